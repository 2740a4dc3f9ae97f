"""The usual value: what a display had before a claim borrowed the setting."""

import asyncio
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import replace
from typing import Final

from homeassistant.core import HomeAssistant

from ..devices.display import DisplayDevice
from ..sicp.line import RequestOptions
from ..sicp.protocol import Priority, SicpError
from ..sicp.protocol import commands as c
from ..storage.plans import ClaimState, Progress, Settings
from .claims import without
from .observation import POWER, SOURCE, Observation
from .ranks import Plan, Rank

# On a long line, these reads must not get ahead of any display's picture.
_AFTER_THE_PICTURE: Final = RequestOptions(Priority.STATE)


def advance(state: ClaimState, plan: Plan, seen: Observation, progress: Progress) -> ClaimState:
    """Keep the values that are about to be replaced, and drop those that are no longer needed."""
    progress.read_to_borrow &= _unstored(state, plan)
    ready = _unstored(state, plan) - awaited(state, plan, seen, progress)
    borrowed = {key: seen.last_known[key] for key in ready & seen.last_known.keys()}
    # Once opening hours have set something for good, there is nothing to return to either.
    returned = (state.usual.keys() & progress.reached.keys()) - plan.held_above(Rank.OPEN)
    if not (borrowed or returned):
        return state
    return replace(state, usual={**without(state.usual, *returned), **borrowed})


def awaited(state: ClaimState, plan: Plan, seen: Observation, progress: Progress) -> set[str]:
    """Return the settings that must be read before they are written, to learn the usual value."""
    return _unstored(state, plan) - seen.trusted - progress.read_to_borrow


def before_change(state: ClaimState, plan: Plan, seen: Observation, keys: Set[str]) -> ClaimState:
    """Take the last known values as the usual ones, for settings that a person is about to set.

    We would rather read them first, but after that person's change it is too late.
    """
    known = _unstored(state, plan) & keys & seen.last_known.keys()
    return replace(state, usual={**state.usual, **{key: seen.last_known[key] for key in known}})


def restored(state: ClaimState, saved: Settings, held: Settings) -> ClaimState:
    """Take saved settings as the usual ones. The `held` ones are written when their claim ends."""
    usual = {**without(state.usual, *saved), **held}
    return replace(state, usual=usual, by_hand=without(state.by_hand, *saved))


def _unstored(state: ClaimState, plan: Plan) -> set[str]:
    """Return the borrowed settings whose usual value is not stored yet."""
    return {key for key, claim in plan.winners.items() if claim.rank.value.borrows} - {*state.usual}


class UsualReader:
    """Reads power first, then the source, then the rest, so that the picture comes soonest."""

    def __init__(
        self,
        hass: HomeAssistant,
        device: DisplayDevice,
        progress: Progress,
        on_end: Callable[[], None],
    ) -> None:
        self._hass = hass
        self._device = device
        self._progress = progress
        self._on_end = on_end
        self._under_way: asyncio.Task[None] | None = None

    def follow(self, awaited: Set[str], seen: Observation) -> None:
        """Start reading what a claim is waiting to borrow, if the display can tell it now."""
        can_tell = awaited if seen.is_on and not seen.is_unheard else awaited & {POWER}
        if self._under_way or seen.busy or not can_tell:
            return
        keys = can_tell & {POWER} or can_tell & {SOURCE} or can_tell
        self._under_way = self._device.entry.async_create_background_task(
            self._hass, self._read(keys), "GPO usual values", eager_start=False
        )

    def stop(self) -> None:
        """Give up the reads that are under way."""
        if self._under_way:
            self._under_way.cancel()

    async def _read(self, keys: Set[str]) -> None:
        display = self._device.display
        with suppress(SicpError):
            if POWER in keys:
                await display.reader.glance()
            else:
                await display.await_ready()
                await asyncio.gather(*map(self._read_value, sorted(keys)))
        # A display that is on and will not tell must not hold the claim back. What it last had is
        # then its usual value.
        is_there = not display.power.silences and display.value(c.POWER) != c.OFF
        if display.line.is_open and (is_there or POWER in keys):
            self._progress.read_to_borrow |= keys
        self._under_way = None
        self._on_end()

    async def _read_value(self, key: str) -> None:
        display = self._device.display
        options = RequestOptions() if key == SOURCE else _AFTER_THE_PICTURE
        try:
            await display.reader.read(display.row(c.ROWS[key]), options)
        except SicpError:
            await display.reader.glance(options.priority)
