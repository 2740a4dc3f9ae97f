"""Plays a story on an emulated line, through a real socket, as the integration would."""

import asyncio
import json
from contextlib import suppress
from dataclasses import dataclass, field

from custom_components.gpo_display.sicp.display import Display
from custom_components.gpo_display.sicp.emulator import (
    Behaviour,
    EmulatedChain,
    EmulatedDisplay,
    Fault,
    TcpBridge,
)
from custom_components.gpo_display.sicp.line import Line
from custom_components.gpo_display.sicp.polling import PolledDisplays
from custom_components.gpo_display.sicp.protocol import FAMILIES, SicpError
from custom_components.gpo_display.sicp.protocol import commands as c
from custom_components.gpo_display.sicp.tasks import for_each, power_all
from tests.traits import TRAITS
from tests.virtual_time import now

from .referee import Call, Referee
from .stories import GLITCHES

POLL_SECONDS = 5
# Enough for a start that nobody saw, and for the next polls.
SETTLES = 50
NIGHT, DAY = 65, 20


def emulated(set_id, family, traits):
    options = {option: value for name in traits for option, value in TRAITS[name].items()}
    return EmulatedDisplay(set_id, family, Behaviour(**options))


@dataclass
class Running:
    """What a restart ends."""

    polled: PolledDisplays
    displays: dict[int, Display]
    calls: list[asyncio.Task] = field(default_factory=list)
    ticker: asyncio.Task | None = None


class World:
    """Each kind of event is a method."""

    def __init__(self, screens, swapped_cables=()):
        self.screens = list(screens)
        order = list(range(1, len(screens) + 1))
        if swapped_cables and max(swapped_cables) <= len(screens):
            one, other = swapped_cables
            order[one - 1], order[other - 1] = other, one
        self.chain = EmulatedChain((emulated(n, *screens[n - 1]) for n in order), paced=True)
        self.referee = Referee(self.chain)
        self._bridge = TcpBridge(self.chain)
        self._mending = []
        self._outages = {"cable": 0, "network": 0}

    async def __aenter__(self):
        await self._bridge.__aenter__()
        self._start({})
        await asyncio.sleep(1)
        return self

    async def __aexit__(self, *_):
        for task in self._mending:
            task.cancel()
        await self._stop()
        await self._bridge.__aexit__()

    async def play(self, events):
        for event in events:
            self.referee.note(f"{event.kind} {event.details}")
            if asyncio.iscoroutine(done := getattr(self, f"_{event.kind}")(*event.details)):
                await done
            if event.gap:
                await asyncio.sleep(event.gap)
        await self._calls_end()
        await asyncio.gather(*self._mending)
        self.chain.forget_planned_faults()
        await asyncio.sleep(SETTLES)
        self.referee.check_shown()

    async def ordinary_days(self, count):
        """Mend everything, then open and close the site. Return the habits afterwards."""
        for display in self.chain.displays:
            if display.behaviour.dead:
                self._mains_return(display.set_id, "off")
        await asyncio.sleep(2 * POLL_SECONDS)
        for power in ("on", *("off", "on") * count):
            self.referee.note(f"an ordinary all-{power}")
            self._all(power)
            await self._calls_end()
            await asyncio.sleep(DAY if power == "on" else NIGHT)
        await asyncio.sleep(DAY)
        self.referee.check_shown()
        self.referee.check_nothing_is_owed()
        return {set_id: display.habits for set_id, display in self._running.displays.items()}

    def _start(self, memories):
        line = Line(self._bridge.url)
        self._running = running = Running(PolledDisplays(line), {})
        for set_id, screen in enumerate(self.screens, 1):
            running.displays[set_id] = display = Display(line, set_id, FAMILIES[screen.family])
            display.recall(json.loads(memories.get(set_id, "{}")))
            display.watch([c.VOLUME], lambda: None)
            running.polled.add(display)
        self.referee.displays = running.displays
        line.start()

        async def tick():
            while True:
                await asyncio.sleep(POLL_SECONDS)
                running.polled.poll()

        running.ticker = asyncio.create_task(tick())

    async def _stop(self):
        self._running.ticker.cancel()
        await self._running.polled.close()
        await self._calls_end()

    async def _calls_end(self):
        if calls := self._running.calls:
            _, hanging = await asyncio.wait(calls, timeout=self.referee.longest_call)
            for task in hanging:
                self.referee.fail("a call hangs")
                task.cancel()
            for task in calls:
                with suppress(asyncio.CancelledError):
                    await task
            calls.clear()

    def _call(self, wanted, run, *, keeps=False, wildcard=False):
        """Start a call. `run` gives the error of each display that failed."""
        call = Call(wanted, keeps, wildcard)

        async def make():
            self.referee.began(call)
            failures = None
            try:
                failures = await run()
            except SicpError as error:
                failures = dict.fromkeys(wanted, error)
            finally:
                self.referee.ended(call, failures)

        self._running.calls.append(asyncio.create_task(make()))

    def _set(self, set_id, key, value):
        display = self._running.displays[set_id]

        async def run():
            await display.set(c.ROWS[key], value)
            return {}

        self._call({set_id: {key: value}}, run)

    def _power(self, set_id, power):
        self._set(set_id, "power", power)

    _strict_value = _set

    def _key(self, set_id):
        if self.screens[set_id - 1].family != "mk_diamond":
            self._set(set_id, "remote", "up")

    def _value(self, set_id, key, value):
        self._scene([(set_id, key, value)])

    def _scene(self, parts):
        wanted, displays = {}, self._running.displays
        for set_id, key, value in parts:
            wanted.setdefault(set_id, {})[key] = value

        async def run():
            rows = {displays[n]: {c.ROWS[k]: v for k, v in wanted[n].items()} for n in wanted}
            return _by_set_id(await for_each(rows, lambda one: one.want(rows[one])))

        self._call(wanted, run, keeps=True)

    def _all(self, power):
        line, displays = self._running.polled.line, self._running.displays

        async def run():
            return _by_set_id(await power_all(line, displays.values(), on=power == "on"))

        self._call({set_id: {"power": power} for set_id in displays}, run, wildcard=True)

    def _cancel(self):
        if waiting := [task for task in self._running.calls if not task.done()]:
            waiting[-1].cancel()

    def _remote(self, set_id, power):
        display = self.chain[set_id]
        if not display.behaviour.dead and not display.is_changing(now()):
            if display.on != (power == "on"):
                self.referee.touched(set_id)
            display.switch(power == "on", now())

    def _remote_volume(self, set_id, volume):
        if self.chain[set_id].on:
            self.referee.touched(set_id, "volume")
            self.chain[set_id].registers["VOL"] = b"%03d" % volume

    def _mains(self, set_id, seconds, power_after):
        display = self.chain[set_id]
        if not display.behaviour.dead:
            self.referee.touched(set_id)
            display.behaviour.dead = True
            display.registers["PWR"] = b"OFF"
            if seconds:
                self._after(seconds, lambda: self._mains_return(set_id, power_after))

    def _mains_return(self, set_id, power):
        self.referee.touched(set_id)
        self.chain[set_id].behaviour.dead = False
        self.chain[set_id].switch(power == "on", now())

    def _swap(self, set_id, traits):
        self.referee.swapped(set_id)
        self.screens[set_id - 1] = screen = self.screens[set_id - 1]._replace(traits=traits)
        place = self.chain.displays.index(self.chain[set_id])
        self.chain.displays[place] = emulated(set_id, *screen)

    def _outage(self, kind, seconds):
        def count(change):
            self._outages[kind] += change
            self._bridge.mute = bool(self._outages["cable"])
            (self._bridge.power_off if self._outages["network"] else self._bridge.power_on)()

        self.referee.wire_trouble(seconds)
        count(1)
        self._after(seconds, lambda: count(-1))

    def _noise(self, fault, times):
        self.chain.inject(Fault(fault), times=times)
        self.referee.noise(times)

    async def _restart(self):
        self.referee.restarted()
        await self._stop()
        memories = {n: json.dumps(d.memory()) for n, d in self._running.displays.items()}
        await asyncio.sleep(2)
        self._start(memories)

    def _after(self, seconds, action):
        async def later():
            await asyncio.sleep(seconds)
            action()

        self._mending.append(asyncio.create_task(later()))


def _by_set_id(outcome):
    return {display.set_id: error for display, error in outcome.failures.items()}


async def live(story):
    """Play a story, and return its referee."""
    async with World(story.screens, story.swapped_cables) as world:
        await world.play(story.events)
        glitched = any(event.kind in GLITCHES for event in story.events)
        habits = await world.ordinary_days(2 if glitched else 0)
    world.referee.check_habits_are_true(habits)
    if glitched:
        async with World(world.screens, story.swapped_cables) as twin:
            await asyncio.sleep(DAY)
            world.referee.check_same_habits(habits, await twin.ordinary_days(2))
        if twin.referee.failures:
            return twin.referee
    return world.referee
