"""Plays one month. Each method named `on_...` is a kind of step, chosen at random."""

import asyncio
import math
from datetime import timedelta

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from custom_components.gpo_display.sicp.emulator import Manner
from tests.simulation.world import emulated
from tests.traits import TRAITS
from tests.virtual_time import now

from ..shop import DAYS
from ..test_calendars import answer_with, event, shown
from .oracle import BACKUP, OFF, ON, PRESENCE_SECONDS, TAKEOVERS, Oracle, Screen
from .referee import CEILING, Referee

EVENTS, HOLIDAYS, WORKDAY = "calendar.events", "calendar.holidays", "binary_sensor.workday"
MOTION, LIGHT, FIRE = "binary_sensor.motion", "sensor.light", "binary_sensor.fire"
# One behind a blocker may be out of reach for hours. A lost signal is a step of its own.
USABLE = [name for name in TRAITS if name not in ("blocks", "no signal")]
BLOCKS = (
    ({}, {}),
    ({"Brightness": 25}, {"DIM": 25}),
    ({"volume": 90, "source": "HDMI 3"}, {"VOL": 90, "MIN": b"HD3"}),
)
SOURCES = {b"HD1": "hdmi1", b"HD2": "hdmi2", b"HD3": "hdmi3", b"DP1": "displayport1"}
LAPTOP = b"DP1"
USUAL = {"DIM": 80, "VOL": 50, "MUT": OFF, "ADC": OFF}
POLL = 5
REST = 15 * 60
# The time within which a display has its plan. Daylight takes a step every five minutes.
SETTLES = 6 * 60
# Each start of a display is planned, and so is missing from the report. The slowest takes 12 s.
START = 20


class Month:
    """Display 1 is in a gallery with a presence sensor, 2 in a cafe, and 3 has no opening hours."""

    def __init__(self, rig, shop, storage, chance, kinds=()):
        self.rig, self.shop, self.storage, self.chance = rig, shop, storage, chance
        self.kinds = kinds or [name[3:] for name in vars(Month) if name.startswith("on_")]
        self.log = []
        self._allowed_error = 0

    async def set_up(self):
        rig, shop, chance, kinds = self.rig, self.shop, self.chance, self.kinds
        chain = await rig.wire("dk", "dk", "dk")
        self.traits = {n: chance.sample(USABLE, 1) for n in (1, 2, 3)}
        chain.displays[:] = [
            emulated(n, chance.choice(("dk", "mk")), self.traits[n]) for n in (1, 2, 3)
        ]
        chain[chance.randint(1, 3)].behaviour.highest_volume = 60
        chain[chance.randint(1, 3)].behaviour.refuses = chance.choice((set(), set(), {"DIMW"}))
        await rig.load(settle=60)
        shop.put_in("Gallery", 1, MOTION)
        shop.put_in("Cafe", 2)
        screens = {
            n: Screen(n < 3, n == 1, USUAL | ({} if n < 3 else {"PWR": ON, "MIN": b"HD1"}))
            for n in (1, 2, 3)
        }
        for set_id, screen in screens.items():
            screen.highest_volume = chain[set_id].behaviour.highest_volume
        self.oracle = Oracle(await self._make_week(), screens, "daylight" in kinds)
        self.oracle.advance(dt_util.now(), now())
        self.referee = Referee(rig, self.oracle)
        for entity_id in (EVENTS, HOLIDAYS, FIRE, WORKDAY, MOTION):
            await shop.say("on" if entity_id in (WORKDAY, MOTION) else "off", 0, entity_id)
        await shop.say("unavailable", 0, LIGHT, unit_of_measurement="%")
        options = {
            "holiday": {"closed_when": HOLIDAYS},
            "event": {"also_open_when": EVENTS},
            "workday": {"only_while": WORKDAY},
            "presence": {"presence": MOTION, "presence_minutes": PRESENCE_SECONDS // 60},
            "daylight": {"brightness_from": LIGHT, "brightness_min": 40},
            "dead_player": {"backup_source": "hdmi2"},
        }
        chosen = {key: value for kind in kinds for key, value in options.get(kind, {}).items()}
        areas = ["gallery", "cafe"]
        await shop.set_hours(
            hours="schedule.week", source="hdmi1", area_id=areas, seconds=0, **chosen
        )
        if "takeover" in kinds:
            loud = {"source": "hdmi2", "brightness": 100, "volume": 90}
            await shop.set_takeover(when=FIRE, priority=10, seconds=0, **loud)
            await shop.set_takeover("Talk", source="hdmi1", volume=35, seconds=0)
            await shop.set_takeover("Night", power="off", seconds=0)

    async def _make_week(self):
        chance, week, config = self.chance, {}, {}
        for day in DAYS:
            hours = sorted(chance.sample(range(5, 24), 3)) if chance.random() < 0.85 else []
            if hours and chance.random() < 0.3:
                hours[0], hours[-1] = chance.choice((0, 2)), 24
            kinds = [chance.choice(BLOCKS) for _ in hours[1:]]
            spans = list(zip(hours, hours[1:], kinds, strict=False))
            week[day] = [(start, end, kind[1]) for start, end, kind in spans]
            config[day] = [
                {"from": f"{start:02}:00:00", "to": f"{end:02}:00:00", "data": kind[0]}
                for start, end, kind in spans
            ]
        await self.shop.schedule(**config)
        return week

    async def play(self, days):
        """Play these days of the calendar. Steps of the clock skip most of their hours."""
        end = dt_util.now() + timedelta(days=days)
        await self.check()
        while dt_util.now() < end:
            kind = self.chance.choice(self.kinds)
            self.set_id = self.chance.randint(1, 3)
            self.display, self.screen = (
                self.rig.chain[self.set_id],
                self.oracle.screens[self.set_id],
            )
            self.log.append(f"{dt_util.now():%m-%d %H:%M:%S} {kind} {self.set_id}")
            error_before, self._allowed_error = await self.referee.reported_downtime(), 0
            await getattr(self, f"on_{kind}")()
            await self.check()
            for set_id, error in (await self.referee.reported_downtime()).items():
                off_by = error - error_before[set_id]
                assert abs(off_by) <= self._allowed_error + 90, (
                    f"{set_id}'s downtime is off by {off_by}"
                )
        await self.end_every_claim()

    def story(self):
        """Return what led up to a failure."""
        state = {key: value for key, value in vars(self.oracle).items() if key != "week"}
        screens = [
            f"{n} {self.traits[n]} {self.shop.why(n)} {screen}"
            for n, screen in state.pop("screens").items()
        ]
        today = self.oracle.week[DAYS[dt_util.now().weekday()]]
        now_is = f"{dt_util.now():%d %a %H:%M} {today} {state}"
        return "\n".join([*sorted([*self.log[-8:], *self.referee.last_writes]), now_is, *screens])

    async def wait(self, seconds, *, watching=False):
        """Let time pass. Return whether any plan changed meanwhile."""
        end, changed = now() + seconds, False
        while True:
            changed |= self._follow_the_time()
            assert not self.referee.violations, self.referee.violations[0]
            if watching:
                self.referee.check_that_the_owner_is_told()
            if now() >= end:
                return changed
            until_edge = self.oracle.seconds_to_next_edge(dt_util.now(), now()) + 0.001
            await asyncio.sleep(min(end - now(), until_edge, POLL if watching else math.inf))

    def _follow_the_time(self):
        def plans():
            return [self.oracle.plan(screen) for screen in self.oracle.screens.values()]

        before = plans()
        changed = self.oracle.advance(dt_util.now(), now())
        self.referee.look()
        return changed or plans() != before

    async def check(self):
        await self.wait(0)
        while await self.wait(SETTLES):
            pass
        self.referee.check_plans()
        self.referee.check_problems()
        writes = self.referee.writes
        if not await self.wait(self.chance.choice((1, 3, 12)) * POLL):
            if self.referee.is_all_as_planned():
                assert self.referee.writes == writes, "a site that is right was written to"
            elif self.referee.writes != writes or not self.referee.is_within_a_daylight_step():
                assert self.shop.issues().keys() & {"plan_refused", "plan_ceiling"}
            return
        while await self.wait(SETTLES):
            pass

    async def end_every_claim(self):
        hass, oracle = self.rig.hass, self.oracle
        self.log.append("every claim ends")
        for entry in hass.config_entries.async_entries("gpo_display"):
            if entry is not self.rig.entry:
                await hass.config_entries.async_remove(entry.entry_id)
        oracle.takeovers.clear()
        for set_id, screen in oracle.screens.items():
            screen.has_hours = screen.out_of_service = screen.on_backup = False
            oracle.end_changes(screen, "MIN", *screen.by_hand)
            screen.usual["PWR"] = ON
            await self.rig.call("switch.turn_off", f"switch.display_{set_id}_out_of_service")
        await asyncio.sleep(60)
        await self.rig.call("media_player.turn_on", "all")
        await asyncio.sleep(SETTLES)
        self.referee.check_plans()

    def _has_time(self, seconds):
        """Whether nothing changes by itself for that long, so that a step has one outcome."""
        return self.oracle.seconds_to_next_edge(dt_util.now(), now()) > seconds

    @property
    def _is_lit(self):
        return self.display.on and not self.screen.out_of_service

    async def _set(self, entity_id, name):
        """Turn an input on or off, or make it unavailable, in which case its last state holds."""
        state = self.chance.choice(("on", "off", "off", "unavailable"))
        if name == "workday":
            state = {"on": "off", "off": "on"}.get(state, state)
        await self.shop.say(state, 0, entity_id)
        if state != "unavailable":
            setattr(self.oracle, name, state == "on")

    # What people and the house do

    async def on_holiday(self):
        await self._set(HOLIDAYS, "holiday")

    async def on_workday(self):
        await self._set(WORKDAY, "workday")

    async def on_event(self):
        await self._set(EVENTS, "event")

    async def on_override(self):
        is_open = self.chance.random() < 0.5
        until = dt_util.now().replace(minute=30, second=0, microsecond=0)
        until = dt_util.as_local(dt_util.as_utc(until) + timedelta(hours=self.chance.randint(1, 5)))
        data = {"state": "open" if is_open else "closed", "until": until.isoformat()}
        await self.rig.call("gpo_display.override_hours", "binary_sensor.shop_open", **data)
        self.oracle.override = (is_open, dt_util.as_utc(until))

    async def on_presence(self, state=None):
        state = state or self.chance.choice(("on", "off", "unavailable"))
        await self.shop.say(state, 0, MOTION)
        self.oracle.empty_since = (
            min(self.oracle.empty_since, now()) if state == "off" else math.inf
        )
        if state == "on":
            self.oracle.quiet_days.clear()

    async def on_daylight(self):
        level = self.chance.choice((0, *range(0, 101, 10)))
        await self.shop.say(level, 0, LIGHT, unit_of_measurement="%")
        if level or self.oracle.daylight is not None:  # It has not only ever read 0.
            self.oracle.daylight = max(level, 40)

    async def on_stray_reading(self):
        if self.oracle.daylight is None or not (
            self._has_time(400) and self.referee.is_all_as_planned()
        ):
            return
        before, writes = self.rig.state(LIGHT), self.referee.writes
        for level, seconds in ((100 - self.oracle.daylight, 60), (before, 330)):
            await self.shop.say(level, 0, LIGHT, unit_of_measurement="%")
            await self.wait(seconds)
        assert self.referee.writes == writes

    async def on_touching_events(self):
        """A polled calendar goes off between two events, and the site stays open."""
        if "event" not in self.kinds or not self._has_time(700):
            return
        events = [event(-1, 4), event(3, 20)]
        answer_with(self.rig.hass, events)
        self.oracle.event = True
        for state, one, seconds in (("on", 0, 180), ("off", 0, 300), ("on", 1, 10)):
            await self.shop.say(state, 0, EVENTS, **shown(events[one]))
            await self.wait(seconds)
            assert self.oracle.override or self.rig.state("binary_sensor.shop_open") == "on"
        events.clear()
        await self.shop.say("on", 0, EVENTS)

    async def on_takeover(self, name=None):
        running = self.oracle.takeovers
        name = name or self.chance.choice([*TAKEOVERS, *running * 4])
        if name == "alarm":
            self.oracle.toggle_the_alarm(now())
            await self.shop.say("on" if self.oracle.is_contact_on else "off", 0, FIRE)
        else:
            is_starting = name not in running
            (running.append if is_starting else running.remove)(name)
            await self.shop.switch(name, is_starting, 0)

    async def on_resume(self):
        self.oracle.resume()
        await self.shop.switch("shop", True, 0)

    async def on_service(self):
        out = [n for n, screen in self.oracle.screens.items() if screen.out_of_service]
        set_id = out[0] if out else self.set_id
        self.oracle.screens[set_id].out_of_service = not out
        switch = f"switch.display_{set_id}_out_of_service"
        await self.rig.call("switch.turn_off" if out else "switch.turn_on", switch)

    async def on_hand(self):
        chance, rig, set_id = self.chance, self.rig, self.set_id
        power, source = chance.choice((ON, OFF)), chance.choice(list(SOURCES))
        level, volume = chance.randint(1, 20), chance.choice((10, 20, 70))
        register, value, call = chance.choice(
            (
                ("PWR", power, lambda: rig.play("turn_on" if power == ON else "turn_off", set_id)),
                ("MIN", source, lambda: rig.play("select_source", set_id, source=SOURCES[source])),
                ("VOL", volume, lambda: rig.play("volume_set", set_id, volume_level=volume / 100)),
                (
                    "DIM",
                    level,
                    lambda: rig.call(
                        "number.set_value", f"number.display_{set_id}_brightness", value=level
                    ),
                ),
            )
        )
        if (
            self.screen.out_of_service
            or f"{register}W" in self.display.behaviour.refuses
            or not self._has_time(120)
        ):
            return
        self.log[-1] += f" {register} {value}"
        if self.oracle.taken_over.get(register) == value:
            await call()
            return
        if register in self.oracle.taken_over:
            with pytest.raises(HomeAssistantError, match="held by the takeover"):
                await call()
            return
        self.oracle.set_by_hand(self.screen, register, value, now())
        await call()
        if chance.random() < 0.2 and "restart" in self.kinds:
            await self.wait(1)
            await self.on_restart()

    async def on_lecture(self):
        """Someone shows a laptop for a while, and then unplugs it."""
        screen, oracle = self.screen, self.oracle
        planned = oracle.of_hours(screen).get("MIN")
        is_free = planned and not (screen.on_backup or oracle.takeovers or "PWR" in screen.by_hand)
        if not (self._is_lit and is_free and self._has_time(500) and not oracle.nobody_there):
            return
        oracle.set_by_hand(screen, "MIN", LAPTOP, now())
        await self.rig.play("select_source", self.set_id, source=SOURCES[LAPTOP])
        await self.wait(200)
        self.referee.unplugged.add(self.set_id)
        await self.wait(55)
        assert self.display.registers["MIN"] == LAPTOP
        await self.wait(35)
        assert self.display.registers["MIN"] == planned
        oracle.end_changes(screen, "MIN")
        self.referee.unplugged.clear()

    async def on_flapping(self):
        """An input flaps for an hour, after which the ceiling may hold writes back for another."""
        is_presence = self.chance.random() < 0.5
        for turn in range(48):
            if is_presence:
                await self.on_presence("on" if turn % 2 else "off")
            else:
                await self.on_takeover("alarm")
            await self.wait(PRESENCE_SECONDS + 10 if turn % 2 == 0 else 20)
        await self.wait(3600)
        self._allowed_error = CEILING // 2 * START

    # What goes wrong

    def _is_ambiguous_in_standby(self):
        """Whether its going off by itself could not be told from an outage."""
        is_silent = self.display.behaviour.standby is Manner.SILENT
        return is_silent and ("PWR" in self.screen.by_hand or not self.screen.has_hours)

    def _has_a_change_that_off_may_end(self):
        """Whether it matters if its short time off is seen, which depends on the polls."""
        return any("DIM" in one.by_hand or one.had_signal for one in self.oracle.screens.values())

    async def on_remote(self):
        display, on = self.display, self.display.on
        if self.screen.out_of_service or not self._has_time(SETTLES):
            return
        if on and self.chance.random() < 0.5:
            # Its going to the backup source by itself is a failover.
            display.registers["MIN"] = source = self.chance.choice(
                [s for s in SOURCES if s != BACKUP]
            )
            if self.screen.chosen_source and "MIN" not in self.screen.by_hand:
                self.oracle.end_changes(self.screen, "MIN")
            self.oracle.change_at_the_display(self.screen, "MIN", source)
        elif not (self._is_ambiguous_in_standby() or self._has_a_change_that_off_may_end()):
            display.switch(not on, now())
            self.oracle.change_at_the_display(self.screen, "PWR", OFF if on else ON)
        self._allowed_error = 2 * POLL
        await self.wait(SETTLES, watching=True)

    async def _fault(self, is_there):
        """Have a fault last for a while, during which the owner must be told."""
        is_there(True)
        await self.wait(self.chance.choice((3, 12)) * POLL + 400, watching=True)
        is_there(False)
        self._allowed_error = 2 * POLL

    async def on_mains(self):
        if (
            self.screen.out_of_service
            or "PWR" in self.screen.by_hand
            or self._is_ambiguous_in_standby()
            or self._has_a_change_that_off_may_end()
        ):
            return
        self.display.registers["PWR"] = OFF
        await self._fault(lambda dead: setattr(self.display.behaviour, "dead", dead))
        self.oracle.change_at_the_display(self.screen, "PWR", OFF)
        await self.wait(SETTLES, watching=True)

    async def on_outage(self):
        if self._has_a_change_that_off_may_end():
            return
        await self._fault(lambda mute: setattr(self.rig.bridge, "mute", mute))

    async def on_nap(self):
        """It saves power for lack of a signal, and takes no command meanwhile."""
        if self._is_lit and not self.screen.has_hours:
            self.display.behaviour.naps, self.display.registers["PWR"] = True, b"DPM"
            await self.wait(3 * POLL)
            if "takeover" in self.kinds:
                await self.on_takeover("talk")
            await self.wait(3 * POLL)
            self.display.registers["PWR"] = ON if self.display.on else OFF

    async def on_dead_player(self):
        screen, takes = self.screen, 200 + 7 * POLL
        is_on_its_source = self.oracle.of_hours(screen).get("MIN") not in (None, BACKUP)
        is_free = "MIN" not in screen.by_hand and not self.oracle.takeovers
        if self._is_lit and is_on_its_source and is_free and self._has_time(takes):
            self.referee.dead_players.add(self.set_id)
            screen.on_backup = True
            if self.chance.random() < 0.5:
                self.display.registers["MIN"] = BACKUP  # Its own failover is quicker.
            await self.wait(takes, watching=True)
            assert self.display.registers["MIN"] == BACKUP
            self.referee.dead_players.clear()
            self._allowed_error = 2 * POLL

    async def on_heat(self):
        """It is turned off for its heat, and rests."""
        is_held_on = self.oracle.claims(self.screen).get("PWR") == ON
        if not (self._is_lit and is_held_on and self._has_time(8 * POLL + SETTLES)):
            return
        self.display.registers["TPS"] = b"079"
        await self.wait(7 * POLL)
        assert self.referee.problems()[self.set_id] == "overheating"
        if "PWR" not in self.screen.by_hand and not self._has_a_change_that_off_may_end():
            await self.rig.play("turn_off", self.set_id)
            self.display.registers["TPS"] = b"041"
            await self.wait(REST - 60, watching=True)
            assert not self.display.on
        self.display.registers["TPS"] = b"041"
        await self.wait(7 * POLL)

    async def on_hours_unavailable(self):
        hass, takes = self.rig.hass, 300 + POLL
        if not self._has_time(takes + 60) or not self.referee.is_all_as_planned():
            return
        known, writes = hass.states.get("schedule.week"), self.referee.writes
        await self.shop.say("unavailable", 0, "schedule.week")
        is_unknown = self.rig.state("binary_sensor.shop_open") == "unknown"
        self.referee.is_watching = not is_unknown
        await self.wait(takes)
        told = {n for n, problem in self.referee.problems().items() if problem == "hours_unknown"}
        # After a clock step, the helper's old timer may bring it back at any time.
        is_unknown &= self.rig.state("schedule.week") == "unavailable"
        due = {n for n in (1, 2) if is_unknown and not self.oracle.screens[n].out_of_service}
        assert (told, self.referee.writes) == (due, writes)
        hass.states.async_set("schedule.week", known.state, known.attributes)
        self.referee.is_watching = True

    async def on_clock_step(self):
        oracle, local = self.oracle, dt_util.now()
        if oracle.override:
            return
        # The report is compared from day to day, so a step back stays within its day.
        step = self.chance.randint(-local.hour // 2, 30)
        self.shop.freezer.move_to(dt_util.utcnow() + timedelta(hours=step))
        await asyncio.sleep(30)
        self._follow_the_time()
        # The docs do not say which of the openings that were stepped over count.
        await self.on_resume()

    async def on_restart(self):
        """Home Assistant is killed, and loses what it had not saved."""
        away = self.chance.choice((0, 600, 3600))
        self.referee.is_watching = False
        self.referee.look()
        restart = asyncio.create_task(self.shop.crash(self.storage, away))
        await self.wait(away + 5)
        self.referee.is_watching = True
        await self.wait(0)
        await restart
        self.referee.forget_wrongs()
        self._allowed_error += 120 + POLL
