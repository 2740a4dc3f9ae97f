"""Writes a display's plan. Nothing else does, so every write passes its `Tries`."""

import asyncio
import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, Final, NamedTuple

from homeassistant.core import Context, HomeAssistant
from homeassistant.util import dt as dt_util

from ...const import DOMAIN, LOGGER
from ...devices.display import DisplayDevice
from ...errors import describe
from ...sicp.display import Display
from ...sicp.line import Line
from ...sicp.protocol import Family, NoAnswerError, NotConnectedError, SicpError, plain
from ...sicp.protocol import commands as c
from ...storage.plans import PlanStore, Settings
from ...texts import text
from .by_hand import without
from .claims import AUTO_DIMMING, BRIGHTNESS, MUTE, POWER, SOURCE, VOLUME, Claim, Plan, Rank
from .seen import Seen
from .tries import Result, Tries

EVENT_PLAN_WRITTEN: Final = f"{DOMAIN}_opening_hours"
_WORKED: Final = (Result.DONE, Result.PUT_BACK)
_NUMBERS: Final = (BRIGHTNESS, VOLUME)
# The display is made quiet and takes over its brightness last, so that neither jumps on the way.
_ORDER: Final = (
    (POWER, c.ON), SOURCE, (MUTE, True), (AUTO_DIMMING, False), BRIGHTNESS, VOLUME,
    (MUTE, False), (AUTO_DIMMING, True), (POWER, c.OFF),
)  # fmt: skip
# The `reason` of the event, for the claims that are more than "due".
_REASONS: Final = {
    Rank.USUAL: "usual",
    Rank.DAYLIGHT: "daylight",
    Rank.BACKUP: "backup",
    Rank.NOBODY_THERE: "nobody_there",
    Rank.TAKEOVER: "takeover",
}


def _place(setting: tuple[str, Any]) -> int:
    return _ORDER.index(setting if setting in _ORDER else setting[0])


def _quietening(values: Settings, known: Settings) -> dict[str, Any]:
    """Return those of some values that make a display quieter, with its power-on. Or nothing."""
    is_quieter = {MUTE: values.get(MUTE), VOLUME: values.get(VOLUME, 100) < known.get(VOLUME, 100)}
    sound = {key: values[key] for key in is_quieter if is_quieter[key]}
    return {POWER: c.ON, **sound} if sound and values.get(POWER) == c.ON else sound


async def async_give_back(line: Line, set_id: int, family: Family, usual: Settings) -> None:
    """Give a display that has been deleted its usual values, if it answers."""
    display = Display(line, set_id, family)
    values = {key: value for key, value in usual.items() if display.can_write(c.ROWS[key])}
    first = _quietening(values, {})
    try:
        for part in (first, without(values, *first)):
            rows = {c.ROWS[key]: value for key, value in sorted(part.items(), key=_place)}
            try:
                await display.want(rows, keep=False, by_hand=False)
            except SicpError as error:
                LOGGER.warning("Set ID %s did not get all its usual values back: %s", set_id, error)
    finally:
        display.detach()


def cause_of(claim: Claim) -> str:
    """Return in words what asks for a write, for the repair issue about too many."""
    return text(f"common.cause_{_REASONS.get(claim.rank, 'hours')}", name=claim.owner)


class _UnderWay(NamedTuple):
    value: Any
    frames_before: int
    task: asyncio.Task[Result | None]


class Writer:
    """Has at most one set of writes under way for its display."""

    def __init__(
        self,
        hass: HomeAssistant,
        device: DisplayDevice,
        store: PlanStore,
        on_end: Callable[[], None],
    ) -> None:
        self.progress = store.progress[device.id]
        self.tries = Tries(self.progress)
        self.is_changing = False
        """Whether the first try of a new power state or source is under way."""
        self.changed_at = -math.inf
        self._hass = hass
        self._device = device
        self._store = store
        self._on_end = on_end
        self._under_way: dict[str, _UnderWay] = {}

    @property
    def is_writing(self) -> bool:
        """Whether writes are under way."""
        return bool(self._under_way)

    def follow(self, plan: Plan, lacking: Settings, seen: Seen) -> None:
        """Start writing what a display lacks, or give up writes that the plan no longer wants."""
        self.tries.review(plan, lacking, seen)
        # One that is on the wire is left to finish, or we would not know what the display has.
        for key, write in self._under_way.items():
            if plan.values.get(key) != write.value and self._frames(key) == write.frames_before:
                write.task.cancel()
        if seen.busy:
            return

        def allow(key: str) -> bool:
            return self.tries.allow(key, plan.winners[key], seen)

        switches = POWER in lacking and allow(POWER)
        takes_values = seen.is_on or (switches and seen.is_off)
        due = {
            key: value
            for key, value in lacking.items()
            if (switches if key == POWER else takes_values and allow(key))
        }
        # The programme that returns must not play at the volume of the one that ends.
        is_urgent = SOURCE in self.progress.unsent
        if SOURCE in due and not is_urgent and (first := _quietening(due, seen.last_known)):
            due = first
        if due:
            self._start(dict(sorted(due.items(), key=_place)), plan, seen)

    def stop(self) -> None:
        """Give up the writes that are under way."""
        for write in self._under_way.values():
            write.task.cancel()

    def note_taken(self, key: str, value: object) -> None:
        """Count a value that the display has acknowledged as reached, also if it limited it."""
        self.progress.reached[key] = value
        self.progress.unsent.discard(key)
        took = self._device.display.readings.values.get(key)
        self.progress.limits.pop(key, None)
        if key in _NUMBERS and took not in (None, value):
            self.progress.limits[key] = took

    def _frames(self, key: str) -> int:
        """Return how many write frames of a setting the display has been sent."""
        return self._device.display.channel.record.writes[c.ROWS[key].write or ""]

    def _start(self, values: Settings, plan: Plan, seen: Seen) -> None:
        """Start all at once, so that the line's planner orders them, also among its displays."""
        self.is_changing = any(
            key not in self.progress.reached and self.tries.is_first(key)
            for key in values.keys() & {POWER, SOURCE}
        )
        start = partial(
            self._device.entry.async_create_background_task,
            self._hass,
            name="GPO plan",
            eager_start=False,
        )
        self._under_way = {
            key: _UnderWay(value, self._frames(key), start(self._try(key, plan.winners[key], seen)))
            for key, value in values.items()
        }
        context = self._device.cause = Context()
        ended = asyncio.gather(*(w.task for w in self._under_way.values()), return_exceptions=True)
        ended.add_done_callback(partial(self._ended, plan, context, dt_util.utcnow().timestamp()))

    def _ended(self, plan: Plan, context: Context, began: float, _: object) -> None:
        tasks = {key: write.task for key, write in self._under_way.items()}
        if self.is_changing:
            self.changed_at = self._hass.loop.time()
        self._under_way, self.is_changing, self._device.cause = {}, False, None
        self._on_end()
        results = {key: task.result() for key, task in tasks.items() if not task.cancelled()}
        self._tell({key: one for key, one in results.items() if one}, plan, context, began)

    async def _try(self, key: str, claim: Claim, seen: Seen) -> Result | None:
        """Make one try. Return how it went if that changed the display."""
        await self._store.async_secure_usual_values()
        display, value, frames_before = self._device.display, claim.settings[key], self._frames(key)
        answered, code = display.channel.record.answered_writes, c.ROWS[key].write or ""
        answered_before = answered[code]
        readings, sound = display.readings, (display.audible_volume, display.readings.muted)
        result = Result.PUT_BACK if key in self.progress.reached else Result.DONE
        try:
            await display.want({c.ROWS[key]: value}, keep=False, by_hand=False)
            if key not in (POWER, *_NUMBERS) and readings.values.get(key) != value:
                result = Result.REFUSED  # It acknowledged, and took something else.
        except SicpError as error:
            LOGGER.debug("%s: %s", claim.owner, describe(error, self._device))
            result = self._failure(error)
        frames, has_worked = self._frames(key) - frames_before, result in _WORKED
        # Frames that nobody hears wear nothing out, and must not use up the display's return.
        counted = max(answered[code] - answered_before, min(frames, has_worked))
        self.tries.count(key, cause_of(claim), counted, self._hass.loop.time())
        self.tries.note(key, claim, result, seen.now)
        self._store.note_progress(self._device.id)
        if has_worked:
            self.note_taken(key, value)
        elif frames and key != POWER:
            display.may_have_changed([c.ROWS[key]])  # Only the acknowledgement may have been lost.
        if key == VOLUME and self._store.remembered[self._device.id].usual.get(VOLUME) == 0:
            # It is muted by its volume, and unmuting must still bring back the level before that.
            readings.audible_volume, readings.muted = sound
        return result if has_worked and frames else None

    def _failure(self, error: SicpError) -> Result:
        power = self._device.display.power
        if error.reason == "in_standby":
            return Result.IN_STANDBY
        if isinstance(error, NotConnectedError) or (
            isinstance(error, NoAnswerError) and (power.silences or power.assumed)
        ):
            return Result.UNANSWERED
        return Result.NAPPING if power.state == c.POWER_SAVING else Result.REFUSED

    def _tell(self, written: dict[str, Result], plan: Plan, context: Context, began: float) -> None:
        """Fire an event for the logbook, for each cause of what was really written."""
        device = self._device
        by_cause: defaultdict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
        for key, result in written.items():
            claim = plan.winners[key]
            reason = "put_back" if result is Result.PUT_BACK else _REASONS.get(claim.rank, "due")
            value: Any = self.progress.limits.get(key, claim.settings[key])
            shown = device.source_label(value) if key == SOURCE else value
            by_cause[claim.owner or device.name, reason][key] = plain(shown)
        for (name, reason), settings in by_cause.items():
            data: dict[str, Any] = {"name": name, "reason": reason, "settings": settings}
            data |= {"entity_id": device.player_id, "device_id": device.device_id}
            # Dated before the changes of state that it explains, so that they name it as cause.
            self._hass.bus.async_fire(EVENT_PLAN_WRITTEN, data, context=context, time_fired=began)
