"""Writes a display's plan. Nothing else does, so every write passes its `WriteLimits`."""

import asyncio
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, Final

from homeassistant.core import Context, HomeAssistant
from homeassistant.util import dt as dt_util

from ..const import DOMAIN, LOGGER
from ..devices.display import DisplayDevice
from ..errors import describe
from ..sicp.display import Display, Ending, Receipt
from ..sicp.line import Line
from ..sicp.protocol import Family, NoAnswerError, NotConnectedError, SicpError, plain
from ..sicp.protocol import commands as c
from ..storage.plans import PlanStore, Settings
from ..texts import text
from .claims import without
from .observation import AUTO_DIMMING, BRIGHTNESS, MUTE, POWER, SOURCE, VOLUME, Observation
from .ranks import Claim, Plan
from .write_limits import Result, WriteLimits

EVENT_PLAN_WRITTEN: Final = f"{DOMAIN}_opening_hours"
_WORKED: Final = (Result.DONE, Result.PUT_BACK)
_NUMBERS: Final = (BRIGHTNESS, VOLUME)
# The display is made quiet and takes over its brightness last, so that neither jumps on the way.
_ORDER: Final = (
    (POWER, c.ON), SOURCE, (MUTE, True), (AUTO_DIMMING, False), BRIGHTNESS, VOLUME,
    (MUTE, False), (AUTO_DIMMING, True), (POWER, c.OFF),
)  # fmt: skip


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
                await display.want(rows, keep=False)
            except SicpError as error:
                LOGGER.warning("Set ID %s did not get all its usual values back: %s", set_id, error)
    finally:
        display.detach()


def cause_of(claim: Claim) -> str:
    """Return in words what asks for a write, for the repair issue about too many."""
    return text(f"common.cause_{claim.rank.value.words}", name=claim.rule)


class PlanWriter:
    """Has at most one set of writes under way for its display."""

    def __init__(
        self,
        hass: HomeAssistant,
        device: DisplayDevice,
        store: PlanStore,
        on_end: Callable[[], None],
    ) -> None:
        self.progress = store.progress[device.id]
        self.limits = WriteLimits(self.progress)
        self.is_changing = False
        """Whether the first try of a new power state or source is under way."""
        self.changed_at = -math.inf
        self._hass = hass
        self._device = device
        self._store = store
        self._on_end = on_end
        self._under_way: dict[str, Any] = {}
        self._planned: Settings = {}
        self._task: asyncio.Task[None] | None = None

    @property
    def is_writing(self) -> bool:
        """Whether writes are under way."""
        return bool(self._under_way)

    def follow(self, plan: Plan, lacking: Settings, seen: Observation) -> None:
        """Start writing what a display lacks, or give up writes that the plan no longer wants."""
        self.limits.review(plan, lacking, seen)
        self._planned = plan.values
        for key, value in self._under_way.items():
            if plan.values.get(key) != value:
                self._device.display.withdraw(c.ROWS[key])
        if seen.busy:
            return

        def allow(key: str) -> bool:
            return self.limits.allow(key, plan.winners[key], seen)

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
        if self._task:
            self._task.cancel()

    def note_taken(self, key: str, value: object) -> None:
        """Count a value that the display has acknowledged as reached, also if it limited it."""
        self.progress.reached[key] = value
        self.progress.unsent.discard(key)
        took = self._device.display.readings.values.get(key)
        self.progress.limits.pop(key, None)
        if key in _NUMBERS and took not in (None, value):
            self.progress.limits[key] = took

    def _start(self, values: Settings, plan: Plan, seen: Observation) -> None:
        self._under_way = dict(values)
        self.is_changing = any(
            key not in self.progress.reached and self.limits.is_first(key)
            for key in values.keys() & {POWER, SOURCE}
        )
        self._task = self._device.entry.async_create_background_task(
            self._hass, self._write(plan, seen), "GPO plan", eager_start=False
        )

    async def _write(self, plan: Plan, seen: Observation) -> None:
        context, began = Context(), dt_util.utcnow().timestamp()
        try:
            await self._store.async_secure_usual_values()
            # All at once, so that the line's planner orders them, also among its displays.
            keys = [
                key for key, value in self._under_way.items() if self._planned.get(key) == value
            ]
            with self._device.caused_by(context):
                results = await asyncio.gather(*(self._try(k, plan.winners[k], seen) for k in keys))
        finally:
            if self.is_changing:
                self.changed_at = self._hass.loop.time()
            self._under_way, self.is_changing = {}, False
            self._on_end()
        written = {key: one for key, one in zip(keys, results, strict=True) if one}
        self._tell(written, plan, context, began)

    async def _try(self, key: str, claim: Claim, seen: Observation) -> Result | None:
        """Make one try. Return how it went if that changed the display."""
        display, row, value = self._device.display, c.ROWS[key], claim.settings[key]
        readings = display.readings
        sound = readings.audible_volume, readings.muted
        result = Result.PUT_BACK if key in self.progress.reached else Result.DONE
        try:
            (receipt,) = (await display.attempt({row: value}, background=True)).values()
        except SicpError as error:  # The line has closed, or the display is now of another family.
            receipt = Receipt(Ending.FAILED, None, 0, 0, error)
        if receipt.ending is Ending.REPLACED and not receipt.frames:
            return None
        if receipt.error:
            LOGGER.debug("%s: %s", claim.rule, describe(receipt.error, self._device))
            result = self._failure(receipt.error)
        elif key not in (POWER, *_NUMBERS) and receipt.took != value:
            result = Result.REFUSED  # It acknowledged, and took something else.
        has_worked = result in _WORKED
        # Frames that nobody hears wear nothing out, and must not use up the display's return.
        heard = max(receipt.answered_frames, min(receipt.frames, has_worked))
        self.limits.count(key, cause_of(claim), heard, self._hass.loop.time())
        self.limits.note(key, claim, result, seen.now)
        self._store.note_progress(self._device.id)
        if has_worked:
            self.note_taken(key, value)
        elif receipt.frames and key != POWER:
            readings.may_have_changed([row])  # Only the acknowledgement may have been lost.
        if key == VOLUME and self._store.states[self._device.id].usual.get(VOLUME) == 0:
            # It is muted by its volume, and unmuting must still bring back the level before that.
            readings.audible_volume, readings.muted = sound
        return result if has_worked and receipt.frames else None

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
            reason = "put_back" if result is Result.PUT_BACK else claim.rank.value.words
            value: Any = self.progress.limits.get(key, claim.settings[key])
            shown = device.source_label(value) if key == SOURCE else value
            by_cause[claim.rule or device.name, reason][key] = plain(shown)
        for (name, reason), settings in by_cause.items():
            data: dict[str, Any] = {"name": name, "reason": reason, "settings": settings}
            data |= {"entity_id": device.player_id, "device_id": device.device_id}
            # Dated before the changes of state that it explains, so that they name it as cause.
            self._hass.bus.async_fire(EVENT_PLAN_WRITTEN, data, context=context, time_fired=began)
