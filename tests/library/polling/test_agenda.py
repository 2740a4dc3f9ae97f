from collections import defaultdict
from itertools import pairwise
from statistics import median

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.gpo_display.sicp.polling import (
    BRIGHTNESS,
    ENVIRONMENT,
    FIRST,
    LIVELY,
    SET_ONCE,
    STATE,
    Agenda,
)

INTERVAL = 5


def drain(agenda, now):
    return list(iter(lambda: agenda.take(now), None))


def gaps_on_a_line(displays, cadences, exchange, seconds):
    """Return the gaps between reads by class, with None for power."""
    agenda, read_at = Agenda(INTERVAL), defaultdict(list)
    for n in range(displays):
        for cadence in cadences:
            agenda.plan((n, cadence), cadence, 0)
    now = 0
    for tick in range(0, seconds, INTERVAL):
        now = max(now, tick)
        for n in range(displays):
            agenda.add_to_round((n, None))
        while now < tick + INTERVAL and (key := agenda.take(now)):
            now += exchange
            read_at[key].append(now)
            agenda.plan(key, key[1], now)
    gaps = defaultdict(list)
    for n in range(displays):
        for cadence in (None, *cadences):
            times = [0, *read_at[n, cadence], seconds]
            gaps[cadence] += [later - earlier for earlier, later in pairwise(times)]
    return gaps


def test_a_read_is_due_at_the_tick_nearest_to_its_period():
    agenda = Agenda(INTERVAL)
    agenda.plan("source", STATE, last=0.4)
    assert [drain(agenda, now) for now in (5, 10, 15)] == [[], ["source"], []]


def test_the_most_overdue_for_its_class_goes_first():
    agenda = Agenda(INTERVAL)
    agenda.plan("brightness", BRIGHTNESS, last=0)
    agenda.plan("temperature", ENVIRONMENT, last=50)
    agenda.plan("source", STATE, last=170)
    assert drain(agenda, 200) == ["temperature", "brightness", "source"]


def test_first_reads_go_by_rank_and_keep_their_place():
    agenda = Agenda(INTERVAL)
    for key, last, rank in (("a", 0, 5), ("b", 1, 5), ("c", 2, -1), ("a", 3, 5)):
        agenda.plan(key, FIRST, last, rank)
    assert drain(agenda, 3) == ["c", "a", "b"]


def test_only_the_latest_plan_counts():
    agenda = Agenda(INTERVAL)
    for key in "abc":
        agenda.plan(key, STATE, last=0)
    agenda.add_to_round("d")
    agenda.plan("a", LIVELY, last=0)
    agenda.plan("b", None, last=0)
    agenda.drop("c")
    agenda.drop("d")
    assert drain(agenda, 1000) == ["a"]


def test_power_gives_every_third_turn_away_but_not_in_its_first_round():
    agenda = Agenda(INTERVAL)
    rounds = []
    for _ in range(2):
        for n in range(100):
            agenda.add_to_round(f"p{n}")
            agenda.plan(f"v{n}", FIRST, last=0)
        rounds.append("".join(key[0] for key in drain(agenda, 0)))
    assert rounds == ["p" * 100 + "v" * 100, "ppv" * 50 + "v" * 50]


def test_a_line_that_is_too_full_stretches_all_periods_alike():
    cadences = (STATE, ENVIRONMENT, BRIGHTNESS)
    gaps = gaps_on_a_line(100, cadences, exchange=0.1, seconds=3600)
    stretches = [median(gaps[cadence]) / cadence.when_full / INTERVAL for cadence in cadences]
    assert stretches[0] > 1.5
    assert stretches == pytest.approx([stretches[0]] * 3, rel=0.1)


@settings(max_examples=15)
@given(
    st.integers(1, 40),
    st.sets(st.sampled_from([LIVELY, STATE, ENVIRONMENT, BRIGHTNESS, SET_ONCE]), min_size=1),
    st.floats(0.2, 1),
)
def test_nothing_starves_however_slow_the_line(displays, cadences, exchange):
    # Values get a third of the wire at the least. A quarter allows for their falling due together.
    wanted_each_second = sum(displays / (c.when_full * INTERVAL) for c in cadences)
    stretch = 1 + wanted_each_second * 4 * exchange
    slack = INTERVAL + 3 * exchange * displays * len(cadences)
    limits = {c: max(c.with_room, c.when_full * stretch) * INTERVAL + slack for c in cadences}
    limits[None] = INTERVAL + 1.5 * exchange * (displays + 1)
    seconds = round(min(1.5 * max(limits.values()), 20_000))
    gaps = gaps_on_a_line(displays, sorted(cadences), exchange, seconds)
    assert {c: max(gaps[c]) for c in limits if max(gaps[c]) > limits[c]} == {}
