"""Reads an entity, or a Schedule helper's week, as an `Input` of opening hours. No I/O."""

import math
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import Any, Final

from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_OFF,
    STATE_ON,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    WEEKDAYS,
)
from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ..sicp.protocol import commands as c
from .timeline import GAP_SECONDS, Input

type Week = Mapping[str, Any]
"""The response of `schedule.get_schedule` for one helper: its blocks by the name of their day."""

_BLOCK_KEYS: Final = (c.SOURCE.key, c.BRIGHTNESS.key, c.VOLUME.key)
# Their own brightness and source are not meant for displays.
_WITHOUT_BLOCKS: Final = ("light", "media_player")
_DAYS_AROUND: Final = 8
_NOT_KNOWN: Final = (STATE_UNKNOWN, STATE_UNAVAILABLE)
_ON_OR_OFF: Final = frozenset(
    (
        "alert", "automation", "binary_sensor", "calendar", "fan", "humidifier", "input_boolean",
        "light", "media_player", "remote", "schedule", "script", "siren", "switch", "update",
    )
)  # fmt: skip
_ANY_TEXT: Final = ("group", "input_text", "sensor", "text")
ALARM_PANEL: Final = "alarm_control_panel"
UNKNOWN: Final = Input(None)
ALWAYS: Final = Input(True, [(-math.inf, math.inf)])


def can_be_on(state: State) -> bool:
    """Whether an entity can have the state `on`, whatever it has now."""
    attributes = state.attributes
    if "options" in attributes:
        return STATE_ON in attributes["options"]
    is_measurement = ATTR_UNIT_OF_MEASUREMENT in attributes or ATTR_DEVICE_CLASS in attributes
    may_be_either = state.domain in _ANY_TEXT and state.state in (STATE_OFF, *_NOT_KNOWN)
    return (
        state.domain in _ON_OR_OFF
        or state.state == STATE_ON
        or (may_be_either and not is_measurement)
    )


def from_state(state: State | None, now: float) -> Input:
    """Read an entity. A calendar tells its present or next event, and others may tell a change."""
    if state and state.domain == ALARM_PANEL and state.state not in _NOT_KNOWN:
        return ALWAYS if state.state == "triggered" else Input(False)
    if not state or state.state not in (STATE_ON, STATE_OFF):
        return UNKNOWN
    start, end, change = (
        timestamp(state.attributes.get(key)) for key in ("start_time", "end_time", "next_event")
    )
    if end is None or end == start:
        end = math.inf
    if state.state == STATE_OFF:
        start = change or start
        is_to_come = start is not None and start > now - GAP_SECONDS
        return Input(False, [(start, end)] if start and is_to_come else [])
    block = {} if state.domain in _WITHOUT_BLOCKS else _block_in(state.attributes)
    if (end := change or end) < math.inf:
        return Input(True, [(min(start or now, now), end)], block=block)
    # Such as a Workday sensor, of which we know nothing beyond today.
    tomorrow = dt_util.start_of_local_day(dt_util.now().date() + timedelta(days=1)).timestamp()
    return Input(True, [(-math.inf, end)], tomorrow, block)


def from_week(week: Week, now: float) -> Input:
    """Read a Schedule helper by the clock. Its own state goes stale when the clock steps."""
    zone, blocks = dt_util.get_default_time_zone(), {day[:3]: own for day, own in week.items()}
    today, spans, block = datetime.fromtimestamp(now, zone).date(), [], None
    for day in (today + timedelta(days=days) for days in range(-_DAYS_AROUND, _DAYS_AROUND + 1)):
        for one in blocks.get(WEEKDAYS[day.weekday()], ()):
            end_day = day + timedelta(days=one["to"] == time.max)
            start = datetime.combine(day, one["from"], zone).timestamp()
            end = datetime.combine(
                end_day, one["to"] if end_day == day else time(), zone
            ).timestamp()
            spans.append((start, end))
            if start <= now < end:
                block = _block_in(one.get("data") or {})
    return Input(block is not None, spans, now + 7 * 86400, block or {})


def to_last_known(known: Input, now: float) -> dict[str, Any]:
    """Return what to keep of an input, for the time when its entity is unavailable."""
    until = now if known.is_on else math.inf
    for start, end in sorted(known.spans):
        until = max(until, end) if start <= until else until
    return {"on": known.is_on, "until": until if until < math.inf else None}


def from_last_known(kept: Mapping[str, Any] | None, now: float) -> Input:
    """Undo `to_last_known`. An event is over at its end, whether or not its calendar says so."""
    if not kept:
        return UNKNOWN
    until = kept.get("until") or math.inf
    return Input(True, [(-math.inf, until)]) if kept["on"] and now < until else Input(False)


def _block_in(attributes: Mapping[str, Any]) -> dict[str, object]:
    given = {str(key).strip().lower(): value for key, value in attributes.items()}
    return {key: given[key] for key in _BLOCK_KEYS if _is_plain(given.get(key))}


def _is_plain(value: object) -> bool:
    return isinstance(value, str | int | float)


def timestamp(given: object) -> float | None:
    """Read a date, or a date and a time, as an entity or an action gives it."""
    try:
        moment = dt_util.parse_datetime(str(given)) if given else None
    except ValueError:
        return None
    return dt_util.as_local(moment).timestamp() if moment else None
