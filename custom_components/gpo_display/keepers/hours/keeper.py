"""Applies the rules of opening hours to the displays of one line."""

import asyncio
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Final, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Context, CoreState, HomeAssistant
from homeassistant.util import dt as dt_util

from ...const import DOMAIN, LOGGER
from ...devices.display import DisplayDevice
from ...errors import describe
from ...sicp.polling import Status
from ...sicp.protocol import Command, SicpError, plain
from ...sicp.protocol import commands as c
from ...storage.memory import Memory as Notes
from . import facts, rules
from .coverage import Coverage
from .hours import BLOCK_ROWS, OpeningHours
from .timers import TIMER_ROWS

EVENT_HOURS_ACTED: Final = f"{DOMAIN}_opening_hours"
_NOTE: Final = "hours"
_WATCHED: Final[tuple[Command[Any], ...]] = (*BLOCK_ROWS, c.SIGNAL, c.TEMPERATURE, *TIMER_ROWS)
_KEPT_KEYS: Final = (rules.POWER, *(row.key for row in BLOCK_ROWS))
# On a full line, it takes this long to see a brightness that was changed through the menu.
_AFTER_A_KEY_SECONDS: Final = 200
_KEYS_THAT_CHANGE_NOTHING: Final = ("menu", "exit")


class Standing(NamedTuple):
    """Whether a display is as its opening hours want it, for the status sensor and the record."""

    is_open: bool
    wrong: Status | None = None
    """How it differs from what is wanted, however briefly."""
    wrong_since: float | None = None
    problem: Status | None = None
    """What has been wrong for long enough to announce, until it has stayed right."""
    is_due: bool = False
    """The change that would put it right is the usual one, and is under way."""


@dataclass
class _Watch:
    memory: rules.Memory
    hours: OpeningHours | None = None
    unwatch: Callable[[], None] | None = None
    task: asyncio.Task[None] | None = None
    is_due: bool = False
    keyed_at: float = -math.inf


class HoursKeeper:
    """Keeps the displays of one line as their opening hours want them.

    It runs `rules.decide` for a display when that display or its opening hours change. While a
    timeout is running for a display, such as the wait before a retry, it also does so at each poll.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        notes: Notes,
        on_standing: Callable[[DisplayDevice, Standing | None], None],
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._notes = notes
        self._on_standing = on_standing
        self._coverage = Coverage.of(hass)
        self._watches: dict[DisplayDevice, _Watch] = {}
        self._due: dict[DisplayDevice, None] = {}
        self._unsettled: set[DisplayDevice] = set()
        entry.async_on_unload(self._coverage.on_change.add(lambda: self._check_soon(self._watches)))

    def follow(self, device: DisplayDevice) -> Callable[[], None]:
        """Keep a display to whichever opening hours it is under, until the result is called."""
        watch = self._watches[device] = _Watch(
            facts.recalled(self._notes.notes(device.id).get(_NOTE))
        )
        device.show_set_by_hours(watch.memory.before)
        device.display.on_set_by_hand = partial(self._note_by_hand, device)
        self._check_soon([device])

        def forget() -> None:
            self._stop(watch)
            del self._watches[device]
            self._unsettled.discard(device)

        return forget

    def check_unsettled(self) -> None:
        """Decide for the displays on which time alone may have an effect."""
        self._check_soon([device for device in self._watches if device in self._unsettled])

    def _check_soon(self, devices: Iterable[DisplayDevice]) -> None:
        idle = not self._due
        self._due.update(dict.fromkeys(devices))
        if idle and self._due:
            self._hass.loop.call_soon(self._check_due)

    def _check_due(self) -> None:
        due, self._due = self._due, {}
        for device in due:
            if device.is_in_check:
                self._unsettled.add(device)  # It gets its turn at the first poll after the check.
            elif device in self._watches and not device.display.line.is_closed:
                self._on_standing(device, self._check(device, self._watches[device]))

    def _check(self, device: DisplayDevice, watch: _Watch) -> Standing | None:
        self._unsettled.discard(device)
        hours = self._coverage.hours_of(device)
        if hours is not watch.hours:
            self._stop(watch)
            watch.hours = hours
            if hours:
                watch.unwatch = device.display.watch(_WATCHED, partial(self._check_soon, [device]))
        if hours and hours.active and hours.is_open is not None:
            return self._decide(device, watch, hours)
        if watch.task:
            watch.task.cancel()
        if self._hass.state is CoreState.running:
            if not hours:
                device.show_set_by_hours(())
            return None
        # Until Home Assistant has started, nothing that was known before is taken back.
        was_open = hours.was_open_at(math.inf) if hours and hours.active else None
        if was_open is None and not watch.memory.problem:
            return None
        return Standing(was_open is not False, problem=watch.memory.problem)

    def _decide(self, device: DisplayDevice, watch: _Watch, hours: OpeningHours) -> Standing:
        said = facts.hours_for(device, hours)
        seen = facts.seen_of(device.display, dt_util.utcnow().timestamp())
        if watch.task and said.period != watch.memory.period:
            watch.task.cancel()
        seen = seen._replace(busy=seen.busy or bool(watch.task))
        memory = watch.memory
        if seen.now < watch.keyed_at + _AFTER_A_KEY_SECONDS and not seen.busy:
            for key in memory.reached.keys() & seen.confirmed.keys() - {rules.POWER}:
                if memory.reached[key] != seen.confirmed[key]:
                    memory = rules.changed_by_hand(memory, key, seen.confirmed[key])
        memory, wants, wrong = rules.decide(said, seen, memory)
        self._remember(device, watch, memory)
        if wants:
            watch.is_due = not rules.is_put_back(memory, wants)
            watch.task = self._entry.async_create_background_task(
                self._hass,
                self._write(device, watch, hours, wants, seen),
                "GPO opening hours",
                eager_start=False,
            )
            watch.task.add_done_callback(lambda _: self._written(device, watch))
        waits = (
            memory.problem or memory.slowed or memory.next_try_at > seen.now or memory.blank_since
        )
        if (
            waits
            or wrong
            or seen.silent
            or seen.busy
            or memory.tries
            or seen.confirmed.keys() < seen.last_known.keys()
        ):
            self._unsettled.add(device)
        return Standing(said.is_open, wrong, memory.wrong_since, memory.problem, watch.is_due)

    async def _write(
        self,
        device: DisplayDevice,
        watch: _Watch,
        hours: OpeningHours,
        wants: rules.Settings,
        seen: rules.Seen,
    ) -> None:
        before = watch.memory
        reason = (
            "put_back"
            if not watch.is_due
            else "backup"
            if before.backup is rules.Backup.SHOWING
            else "due"
        )
        device.cause = Context()
        self._hass.bus.async_fire(
            EVENT_HOURS_ACTED,
            {
                "name": hours.name,
                "entity_id": device.player_id,
                "device_id": device.device_id,
                "reason": reason,
                "settings": {
                    key: plain(device.source_label(value) if key == rules.SOURCE else value)
                    for key in _KEPT_KEYS
                    if (value := wants.get(key)) is not None
                },
            },
            context=device.cause,
        )
        worked = False
        try:
            await device.display.want(
                {c.ROWS[key]: value for key, value in wants.items()}, keep=False, by_hand=False
            )
            worked = True
        except SicpError as error:
            LOGGER.debug("%s: %s", hours.name, describe(error, device))
        self._remember(
            device, watch, rules.after_try(before, watch.memory, wants, seen, worked=worked)
        )

    def _written(self, device: DisplayDevice, watch: _Watch) -> None:
        watch.task, watch.is_due, device.cause = None, False, None
        self._check_soon([device])

    def _note_by_hand(self, device: DisplayDevice, key: str, value: object) -> None:
        watch = self._watches.get(device)
        if not watch or not watch.hours:
            return
        if key in _KEPT_KEYS:
            device.cause = None
            self._remember(device, watch, rules.changed_by_hand(watch.memory, key, value))
        elif key == c.REMOTE.key and value not in _KEYS_THAT_CHANGE_NOTHING:
            watch.keyed_at = dt_util.utcnow().timestamp()
        self._check_soon([device])

    def _remember(self, device: DisplayDevice, watch: _Watch, memory: rules.Memory) -> None:
        watch.memory = memory
        device.show_set_by_hours(memory.before)
        if (kept := facts.stored(memory)) != self._notes.notes(device.id).get(_NOTE):
            self._notes.note(device.id, _NOTE, kept)
        if bool(memory.overrides) != device.is_overridden and watch.hours:
            device.is_overridden = bool(memory.overrides)
            watch.hours.on_overrides.notify()

    def _stop(self, watch: _Watch) -> None:
        if watch.unwatch:
            watch.unwatch()
        if watch.task:
            watch.task.cancel()
        watch.unwatch = None
