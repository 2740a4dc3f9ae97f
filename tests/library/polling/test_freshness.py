from custom_components.gpo_display.sicp.polling import Freshness


def test_a_hold_up_shows_for_an_hour_or_two_however_many_reads_follow():
    freshness = Freshness()
    freshness.note("power", 0, 42.4)
    freshness.note("set once", 0, 1200)
    summaries = {}
    for now in range(1200, 7500):
        freshness.note("power", now - 5.02, now)
        if now in (7000, 7400):
            summaries[now] = freshness.summary()
    assert summaries == {
        7000: {
            "power": {"median": 5, "longest": 42},
            "set once": {"median": 1200, "longest": 1200},
        },
        7400: {"power": {"median": 5, "longest": 5}},
    }
