"""What is known of a display at one moment, as plain data for the plan and for its status."""

import math
from collections.abc import Iterator
from types import MappingProxyType
from typing import Any, Final, NamedTuple

from ..sicp.display import COMING_ON, COOLED_MARGIN, Display, Phase
from ..sicp.polling import Health, PolledDisplays
from ..sicp.protocol import commands as c
from ..storage.plans import Settings

POWER: Final = c.POWER.key
SOURCE: Final = c.SOURCE.key
BRIGHTNESS: Final = c.BRIGHTNESS.key
VOLUME: Final = c.VOLUME.key
MUTE: Final = c.MUTE.key
AUTO_DIMMING: Final = c.AUTO_DIMMING.key
KEYS: Final = (POWER, SOURCE, BRIGHTNESS, VOLUME, MUTE, AUTO_DIMMING)
"""The settings that can be claimed. Power is on or off."""
STATUS_ROWS: Final[tuple[c.Command[Any], ...]] = (c.SIGNAL, c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE)
"""What must be polled for a status, besides the settings of the plan."""
_ROWS: Final = tuple(c.ROWS[key] for key in KEYS if key != POWER)
_NOTHING: Final[Settings] = MappingProxyType({})
_NO_PICTURE: Final = ("no_signal", "abnormal", c.POWER_SAVING)
_TRUSTED_SECONDS: Final = 30
# Up to this many, reading every power state and source first takes about a second.
_FEW_DISPLAYS: Final = 20


class Observation(NamedTuple):
    """The facts about one display. Where a fact may be None, that means that we cannot tell."""

    now: float
    confirmed: Settings = _NOTHING
    """What it has now, for certain. While it is off, that is only its power."""
    last_known: Settings = _NOTHING
    """What it last had, or has pending."""
    trusted: frozenset[str] = frozenset()
    """The settings whose last known value will do as the usual one, without reading it first."""
    unreadable: frozenset[str] = frozenset()
    can_be_asked: bool = True
    line_down: bool | None = False
    not_answering: bool | None = False
    silent: bool = False
    """It should answer and does not, whether it or its line is at fault."""
    silent_since: float | None = None
    """When its latest queries began to go unanswered, also if that may mean standby."""
    asleep: bool = False
    """It counts as off only because it is silent, as it may be in standby."""
    starting: bool = False
    saving_power: bool = False
    hot: bool | None = False
    temperature: int | None = None
    headroom: int | None = None
    """The degrees that are left until it shuts itself down."""
    blank: bool | None = False
    """It is on, and has no signal."""
    signal_at: float = -math.inf
    """When it last told whether it has a signal."""
    reports_signal: bool = True
    """If not, only its saving power tells that it has none."""
    busy: bool = False
    """A call for it is under way, or its line is not open."""

    @property
    def is_on(self) -> bool:
        """Whether it is known to be on, with a picture or without."""
        return self.confirmed.get(POWER) == c.ON

    @property
    def is_unheard(self) -> bool:
        """Whether it is silent, through a fault or because it is in standby."""
        return self.silent or self.silent_since is not None

    @property
    def is_off(self) -> bool:
        """Whether it is known to be in standby."""
        return self.confirmed.get(POWER) == c.OFF


def observe(display: Display, polled: PolledDisplays, now: float) -> Observation:
    """Return the facts about a display."""
    power, readings = display.power, display.readings
    silent = power.missing or power.phase_at(now) is Phase.HIDDEN
    reachable = not (silent or display.line.error)
    known = {row.key: display.value(row) for row in _ROWS}
    known[POWER] = power.shown and (c.OFF if power.shown == c.OFF else c.ON)
    known = {key: value for key, value in known.items() if value is not None}
    unreadable = {
        r.key for r in _ROWS if not display.can_read(r) or r.key in display.abilities.failing
    }
    # A value from before a restart or a start is only a guess until it is read again.
    fresh = readings.seen_at.keys() - readings.stale
    pending = readings.pending.keys()
    current = (fresh | unreadable | pending) & {*KEYS} if reachable else set()
    if readings.values.get(c.AUTO_DIMMING.key):
        unreadable.add(BRIGHTNESS)  # The display chooses it.
    is_on = reachable and known.get(POWER) == c.ON
    certain = {POWER, *(fresh - pending - unreadable if is_on else ())} if reachable else set()
    blank, signal_at = _blank(display, fresh) if is_on else (None, -math.inf)
    is_measured = is_on and c.TEMPERATURE.key in fresh
    return Observation(
        now,
        confirmed={key: value for key, value in known.items() if key in certain},
        last_known=known,
        trusted=frozenset(
            {*unreadable, *pending, *_read_lately(display, polled, now)} & {*current, POWER}
        ),
        unreadable=frozenset(unreadable | ({POWER} if power.assumed else set())),
        can_be_asked=can_be_asked(display),
        line_down=_line_down(display, polled),
        not_answering=_not_answering(display, polled),
        silent=silent,
        silent_since=power.silent_since if power.is_unheard else None,
        asleep=power.asleep,
        starting=power.phase in COMING_ON,
        saving_power=is_on and power.state == c.POWER_SAVING,
        hot=_hot(display, fresh) if is_on else None,
        temperature=readings.values.get(c.TEMPERATURE.key) if is_measured else None,
        headroom=readings.headroom if is_measured and c.SHUTDOWN_TEMPERATURE.key in fresh else None,
        blank=blank,
        signal_at=signal_at,
        reports_signal=display.has(c.SIGNAL),
        busy=display.is_busy or not display.line.is_open,
    )


def can_be_asked(display: Display) -> bool:
    """Whether a display answers any query, so that we would notice if it died."""
    return not display.power.assumed or display.can_read(c.VOLUME)


def _read_lately(display: Display, polled: PolledDisplays, now: float) -> Iterator[str]:
    """Yield power and source if they need no reading, which would delay a takeover's picture."""
    power = display.power
    longest = _TRUSTED_SECONDS if len(polled.displays) > _FEW_DISPLAYS else 0
    if power.assumed or power.silences or power.missing or now - power.asked_at < longest:
        yield POWER
    # A source does not change in standby.
    could_change_until = power.since if power.shown == c.OFF else now
    if longest and could_change_until - display.readings.seen_at.get(SOURCE, -math.inf) < longest:
        yield SOURCE


def _line_down(display: Display, polled: PolledDisplays) -> bool | None:
    if polled.health is Health.OK:
        # Just after a start, or while all are silent in standby, the line shows nothing either way.
        is_heard = polled.line.traffic.heard_at > -math.inf and not polled.all_silent
        return False if is_heard else None
    return True if polled.health is Health.DOWN or not display.power.asleep else None


def _not_answering(display: Display, polled: PolledDisplays) -> bool | None:
    power = display.power
    if polled.health is not Health.OK:
        return None
    if power.phase is Phase.HIDDEN or polled.lost_alone(display):
        return True
    has_answered = power.shown is not None and not (power.missing or power.silences)
    return False if has_answered or power.assumed else None


def _is_unread(display: Display, row: c.Command[int] | c.Command[str], fresh: set[str]) -> bool:
    return display.has(row) and row.key not in fresh and row.key not in display.abilities.failing


def _hot(display: Display, fresh: set[str]) -> bool | None:
    readings = display.readings
    if readings.overheating:
        return True
    # After a restart, a display that is still cooling down looks like one that never was too hot.
    is_warm = readings.headroom is not None and readings.headroom < COOLED_MARGIN
    rows = (c.TEMPERATURE, c.SHUTDOWN_TEMPERATURE)
    return None if is_warm or any(_is_unread(display, row, fresh) for row in rows) else False


def _blank(display: Display, fresh: set[str]) -> tuple[bool | None, float]:
    is_saving = display.power.state == c.POWER_SAVING
    if is_saving or not display.has(c.SIGNAL):
        return is_saving, display.channel.record.heard_at
    if _is_unread(display, c.SIGNAL, fresh):
        return None, -math.inf
    read_at = display.readings.seen_at.get(c.SIGNAL.key, -math.inf)
    return display.value(c.SIGNAL) in _NO_PICTURE, read_at
