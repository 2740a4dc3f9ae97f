"""What each kind of claim wants, and what starts and ends it. No I/O.

`ranks.py` puts these functions into its table. One that ends in `_wants` returns the claim's
settings. One that begins with `advance_` returns the `ClaimState` after this moment.
"""

from collections.abc import Sequence, Set
from dataclasses import replace
from typing import Any, Final, NamedTuple

from ..rules.wishes import HoursWish, TakeoverWish
from ..sicp.protocol import commands as c
from ..storage.plans import REST_SECONDS, Backup, ClaimState, Settings
from .observation import BRIGHTNESS, KEYS, POWER, SOURCE, Observation

_BLANK_SECONDS: Final = 30
# A player that gets its power with the display, or with the opening, may take this long to boot.
_BOOT_SECONDS: Final = 120
# If the backup has no signal either, the display goes back to where the player will return.
_NEXT_BACKUP: Final = {Backup.UNUSED: Backup.SHOWING, Backup.SHOWING: Backup.SPENT}
# Degrees below the shutdown temperature.
_HOT_DEGREES: Final = 10
_COOL_DEGREES: Final = 15
_COOL_SECONDS: Final = 5 * 60
_HOT_BRIGHTNESS: Final = 50
# Each step of daylight wears the display's memory.
_SMALLEST_STEP: Final = 5
_BETWEEN_STEPS_SECONDS: Final = 5 * 60


class Wanted(NamedTuple):
    """The settings of one claim, and the rule that they come from."""

    settings: Settings
    rule: str | None = None
    """The name of the opening hours or the takeover."""
    occasion: str = ""
    """The opening, closing or start of a takeover that the claim belongs to."""
    precedence: tuple[int, ...] = ()
    """Decides between claims of the same rank."""


class Facts(NamedTuple):
    """All that the claims of one display depend on."""

    state: ClaimState
    seen: Observation
    hours: HoursWish | None = None
    takeovers: Sequence[TakeoverWish] = ()
    hands_off: bool = False
    """It is out of service, or being checked."""
    switches: Sequence[str] = ()
    """Which of auto dimming and mute it has."""

    @property
    def period(self) -> str:
        """The ID of the present opening or closing. Without opening hours it is empty."""
        return self.hours.period if self.hours else ""

    @property
    def is_new_period(self) -> bool:
        """Whether the site has opened, closed or resumed since the last decision."""
        return self.period != self.state.period

    @property
    def open_hours(self) -> HoursWish | None:
        """Its opening hours, while the site is open."""
        return self.hours if self.hours and self.hours.is_open else None

    @property
    def block(self) -> Settings:
        """The settings of its opening hours' present block."""
        return self.open_hours.block if self.open_hours else {}

    @property
    def is_new_block(self) -> bool:
        """Whether a block has begun or ended since the last decision."""
        return self.state.block not in (None, self.block)

    @property
    def is_room_empty(self) -> bool:
        """Whether its sensors see nobody, and no source that a person chose has a signal."""
        seen = self.seen
        is_watched = self.state.had_signal and seen.reports_signal and not seen.is_off
        return bool(self.hours and self.hours.nobody_there) and not is_watched

    def under_hours(self, settings: Settings) -> list[Wanted]:
        """Return these settings, if there are any, as a claim of the display's opening hours."""
        return [Wanted(settings, self.hours.name, self.period)] if self.hours and settings else []


class Others(NamedTuple):
    """What the other claims want, as one rank sees them."""

    planned: Settings
    """The values that win, its own among them."""
    below: Settings
    """The values that would win without it and the ranks above it."""
    above: Set[str]
    """The settings that a higher rank holds."""
    reached: Settings
    """The planned values that the display has had."""


def without(settings: Settings, *keys: str) -> dict[str, Any]:
    """Return settings without some of them."""
    return {key: value for key, value in settings.items() if key not in keys}


def out_of_service_wants(facts: Facts) -> list[Wanted]:
    """Hold every setting, so that nothing is written."""
    return [Wanted(dict.fromkeys(KEYS))] if facts.hands_off else []


def rest_wants(facts: Facts) -> list[Wanted]:
    """Keep a display off while it rests after overheating, unless a person turns it on."""
    return [Wanted({POWER: c.OFF})] if facts.state.rest_until and not facts.seen.is_on else []


def advance_rest(facts: Facts, _: Others) -> ClaimState:
    """Begin a rest if it goes off while overheating. End it in time, or once it is seen cool."""
    state, seen = facts.state, facts.seen
    has_gone_off = seen.is_off or seen.not_answering
    if state.was_hot and has_gone_off:
        return replace(state, was_hot=False, rest_until=seen.now + REST_SECONDS)
    if seen.hot is not None and seen.hot != state.was_hot:
        state = replace(state, was_hot=seen.hot)
    if state.rest_until and (seen.now >= state.rest_until or seen.hot is False):
        return replace(state, rest_until=None)
    return state


def takeover_wants(facts: Facts) -> list[Wanted]:
    """Return a claim for each takeover in force."""
    return [Wanted(one.settings, one.name, one.occasion, one.precedence) for one in facts.takeovers]


def hot_wants(facts: Facts) -> list[Wanted]:
    """Keep the brightness of a hot display down."""
    level = facts.state.hot_level
    return [] if level is None else facts.under_hours({BRIGHTNESS: level})


def advance_hot(facts: Facts, others: Others) -> ClaimState:
    """Begin near the shutdown temperature, and end once it has stayed well below."""
    state, seen, headroom = facts.state, facts.seen, facts.seen.headroom
    is_hot = state.hot_level is not None or (headroom is not None and headroom <= _HOT_DEGREES)
    is_cool = headroom is not None and headroom >= _COOL_DEGREES
    cool_since = (state.cool_since or seen.now) if is_hot and is_cool else None
    has_cooled = cool_since is not None and seen.now - cool_since >= _COOL_SECONDS
    if not (is_hot and facts.hours and facts.hours.dim_when_hot) or has_cooled:
        return replace(state, hot_level=None, cool_since=None)
    own = seen.last_known.get(BRIGHTNESS, _HOT_BRIGHTNESS)
    is_claimed = BRIGHTNESS in {**state.by_hand, **facts.block} or state.daylight is not None
    # It is a limit, so someone at the display may still go lower.
    is_free = not is_claimed and others.reached.get(BRIGHTNESS) == state.hot_level
    level = min(_HOT_BRIGHTNESS, others.below.get(BRIGHTNESS, own), own if is_free else 100)
    return replace(state, hot_level=level, cool_since=cool_since)


def change_wants(facts: Facts) -> list[Wanted]:
    """Hold what a person has changed."""
    return facts.under_hours(facts.state.by_hand)


def nobody_there_wants(facts: Facts) -> list[Wanted]:
    """Turn a display off while its room is empty."""
    return facts.under_hours({POWER: c.OFF}) if facts.open_hours and facts.is_room_empty else []


def backup_wants(facts: Facts) -> list[Wanted]:
    """Hold the backup source, also through a closing, as the player is as dead as before."""
    source = facts.hours and facts.hours.backup_source
    is_showing = facts.state.backup is Backup.SHOWING
    return facts.under_hours({SOURCE: source}) if source and is_showing else []


def advance_backup(facts: Facts, others: Others) -> ClaimState:
    """Time how long the signal has been lost, and change the source once in each opening."""
    state, seen, hours = facts.state, facts.seen, facts.hours
    if not hours or not hours.backup_source:
        return replace(state, backup=Backup.UNUSED, lit_since=None, blank_since=None)
    sources = {block.get(SOURCE, hours.source) for block in (state.block or {}, facts.block)}
    if hours.is_open and (facts.is_new_period or (facts.is_new_block and len(sources) > 1)):
        state = replace(state, backup=Backup.UNUSED)
    lit_since = (state.lit_since or seen.now) if seen.is_on and hours.is_open else None
    has_booted = lit_since is not None and seen.now - lit_since >= _BOOT_SECONDS
    if has_booted and state.backup is Backup.UNUSED and (own := _failed_over_from(facts, others)):
        return replace(state, backup=Backup.SHOWING, usual={SOURCE: own, **state.usual})
    is_on_chosen_source = others.planned.get(SOURCE) in (None, seen.last_known.get(SOURCE))
    may_change = hours.is_known and state.backup in _NEXT_BACKUP and SOURCE not in others.above
    if not (lit_since and seen.blank and is_on_chosen_source and may_change):
        return replace(state, lit_since=lit_since, blank_since=None)
    blank_since = state.blank_since or seen.now
    has_stayed_away = seen.now - blank_since >= _BLANK_SECONDS and seen.signal_at > blank_since
    if has_stayed_away and has_booted:
        return replace(state, blank_since=None, backup=_NEXT_BACKUP[state.backup])
    return replace(state, lit_since=lit_since, blank_since=blank_since)


def _failed_over_from(facts: Facts, others: Others) -> Any:
    """Return the source that a display has left by itself for the backup source, if it has."""
    seen, backup = facts.seen, facts.hours and facts.hours.backup_source
    if seen.busy or facts.is_new_block or SOURCE in others.above:
        return None
    own = others.reached.get(SOURCE) if SOURCE in others.planned else facts.state.shown_source
    is_still_wanted = own == others.planned.get(SOURCE, own)
    return own if is_still_wanted and own != backup == seen.confirmed.get(SOURCE) else None


def block_wants(facts: Facts) -> list[Wanted]:
    """Hold the settings of the present block."""
    return facts.under_hours(facts.block)


def daylight_wants(facts: Facts) -> list[Wanted]:
    """Hold the brightness of the last step."""
    level = facts.state.daylight
    return [] if level is None else facts.under_hours({BRIGHTNESS: level})


def advance_daylight(facts: Facts, others: Others) -> ClaimState:
    """Take the next step, if one is due. While the sensor is unavailable, the last level holds."""
    state, hours, now = facts.state, facts.open_hours, facts.seen.now
    if not (hours and hours.follows_daylight):
        return replace(state, daylight=None, daylight_at=None)
    if state.daylight is None or BRIGHTNESS not in state.usual:  # Nothing has been written yet.
        return replace(state, daylight=hours.daylight, daylight_at=None)
    if state.daylight_at is None:  # The first step, or one just before a restart.
        return replace(state, daylight_at=now)
    # A step that nobody would see only keeps the next one waiting.
    would_show = others.planned.get(POWER) == c.ON and BRIGHTNESS not in others.above
    has_paused = now - state.daylight_at >= _BETWEEN_STEPS_SECONDS
    if has_paused and would_show and _wants_a_step(state, hours):
        return replace(state, daylight=hours.daylight, daylight_at=now)
    return state


def _wants_a_step(state: ClaimState, hours: HoursWish | None) -> bool:
    if not hours or hours.daylight is None or state.daylight is None:
        return False
    smallest = 1 if hours.daylight in hours.daylight_limits else _SMALLEST_STEP
    return abs(hours.daylight - state.daylight) >= smallest


def open_wants(facts: Facts) -> list[Wanted]:
    """Keep a display on, and on its source."""
    if not (hours := facts.open_hours):
        return []
    return facts.under_hours({POWER: c.ON} | ({SOURCE: hours.source} if hours.source else {}))


def closed_wants(facts: Facts) -> list[Wanted]:
    """Keep a display off."""
    return facts.under_hours({POWER: c.OFF}) if facts.hours and facts.hours.is_open is False else []


def usual_wants(facts: Facts) -> list[Wanted]:
    """Write the usual values back."""
    return [Wanted(facts.state.usual)] if facts.state.usual else []


def with_what_was_seen(facts: Facts) -> ClaimState:
    """Remember this moment, so that the next decision can tell what has changed."""
    state, seen = facts.state, facts.seen
    shown = None if seen.busy else seen.confirmed.get(SOURCE, state.shown_source)
    return replace(
        state,
        period=facts.period,
        block=facts.block,
        was_empty=facts.is_room_empty if state.changed_at else None,
        was_on=seen.is_on or (state.was_on and not seen.is_off),
        shown_source=shown,
    )


def is_timed(facts: Facts) -> bool:
    """Whether time alone may start or end one of these claims."""
    state = facts.state
    timers = (state.rest_until, state.was_hot, state.cool_since, state.blank_since)
    return any(timers) or _wants_a_step(state, facts.hours)
