"""The table of statuses, row against row."""

from itertools import combinations

import pytest

from custom_components.gpo_display.health.assess import Findings, History, judge
from custom_components.gpo_display.statuses import TABLE, Status

# From docs/entities.md, in order. Each problem has the seconds that it must last.
ORDER = {
    "out_of_service": None, "line_down": 0, "not_answering": 0, "overheating": 0,
    "unexpectedly_off": 120, "unexpectedly_on": 120, "incomplete": 30, "hours_unknown": 295,
    "starting": None, "standby": None, "wrong_source": 120, "no_signal": 7, "on_backup": 0,
    "ok": None,
}  # fmt: skip
PROBLEMS = [status for status, lasts in ORDER.items() if lasts is not None]


def after(*stretches, **more):
    """Judge each second of stretches, each given as its length and what holds in it."""
    history, now = History(), 0
    for seconds, holds in stretches:
        for now in range(now, now + seconds):  # noqa: B020
            found = {Status(status): value for status, value in holds.items()}
            history = judge(Findings(now, found, warm_up=30, **more), history)
        now += 1
    return history.shown, sorted(history.announced)


def test_every_status_has_a_row():
    assert set(TABLE) == set(Status) == set(ORDER)


def test_the_higher_of_any_two_is_shown():
    shown = {pair: after((400, dict.fromkeys(pair, True)))[0] for pair in combinations(ORDER, 2)}
    assert [pair for pair, status in shown.items() if status != pair[0]] == []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_problem_starts_when_it_has_lasted(problem):
    holds = {problem: True, "ok": True}
    assert after((1, {"ok": True}), (ORDER[problem], holds)) == ("ok", [])
    assert after((ORDER[problem] + 1, holds)) == (problem, [problem])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_problem_clears_only_on_evidence(problem):
    started = (400, {problem: True})
    assert after(started, (400, {problem: None, "ok": True}))[1] == [problem]
    assert after(started, (121, {"ok": True})) == ("ok", [])
    assert after(started, (1, {"out_of_service": True})) == ("out_of_service", [])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_what_waits_while_the_site_is_closed(problem):
    quiet = {
        "line_down": "standby",
        "not_answering": "standby",
        "no_signal": "ok",
        "on_backup": "ok",
    }
    expected = (quiet[problem], []) if problem in quiet else (problem, [problem])
    assert after((400, {problem: True}), is_closed=True) == expected
