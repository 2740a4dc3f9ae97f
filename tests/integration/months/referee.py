"""Watches the emulator and Home Assistant, and holds them to the oracle."""

from collections import defaultdict, deque

from homeassistant.core import callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util

from custom_components.gpo_display.sicp.emulator import Manner
from tests.virtual_time import now

from .oracle import BACKUP, OFF, ON

CEILING = 30
DAYLIGHT_STEP = 5


class Referee:
    """Its `violations` are found as they happen. The other checks are called after each step."""

    def __init__(self, rig, oracle):
        self.rig, self.oracle = rig, oracle
        self.violations = []
        self.writes = 0
        self.last_writes = deque(maxlen=14)
        self.dead_players = set()
        self.unplugged = set()
        """The displays whose laptop has gone, which is no downtime."""
        self.is_watching = True
        """False while Home Assistant is away, or cannot tell whether the site is open."""
        self.downtime = defaultdict(float)
        self._hourly = defaultdict(deque)
        self._dark, self._dark_at = set(), now()
        self._wrong_since = {}
        self._unwoken = set()
        """The displays that have sent nothing since a power-on that they left unanswered."""
        self._first_day = dt_util.now().date().isoformat()
        rig.chain.on_exchange = self._on_exchange
        async_dispatcher_connect(rig.hass, "gpo_display_problem", self._on_problem)

    def _on_exchange(self, request, reply):
        if reply:
            self._unwoken.discard(int(request[:3]))
        elif request[3:10] == b"PWRW-ON":
            self._unwoken.add(int(request[:3]))
        if request[6:7] == b"W":
            self.writes += 1
            self.last_writes.append(f"{dt_util.now():%m-%d %H:%M:%S}   {request[:10]} {reply[6:]}")
            times = self._hourly[request[:6]]
            times.extend([now()] if reply else ())
            while times and times[0] <= now() - 3600:
                times.popleft()
            if len(times) == CEILING + 1:
                self.violations.append(f"{len(times)} writes of {request[:6]} in an hour")
            self.look()

    @callback
    def _on_problem(self, change):
        if change.event != "cleared":
            return
        set_id = change.device and change.device.subentry.data["set_id"]
        if set_id and self.oracle.screens[set_id].out_of_service:
            return
        display = set_id and self.rig.chain[set_id]
        lasts = {
            "line_down": lambda: self.rig.bridge.mute,
            "not_answering": lambda: display.behaviour.dead,
            "no_signal": lambda: display.on and not self._has_signal(display),
            "on_backup": lambda: (
                self.oracle.screens[set_id].on_backup
                and display.registers["MIN"] == BACKUP
                and "MIN" not in self.oracle.screens[set_id].by_hand
            ),
        }
        if change.problem in lasts and lasts[change.problem]():
            self.violations.append(f"{change.problem} of {set_id} cleared while it lasts")

    def _has_signal(self, display):
        return display.registers["PWR"] == ON and display.registers["SGS"] == b"001"

    def is_reachable(self, display):
        return not (display.behaviour.dead or self.rig.bridge.mute)

    def look(self):
        """Bring the players' signals, and the count of true downtime, up to this moment."""
        for set_id in self._dark:
            self.downtime[set_id] += now() - self._dark_at
        self._dark, self._dark_at = set(), now()
        for set_id, screen in self.oracle.screens.items():
            display, plan = self.rig.chain[set_id], self.oracle.plan(screen)
            is_blank = set_id in self.dead_players and display.registers["MIN"] != BACKUP
            is_blank |= (
                set_id in self.unplugged and display.registers["MIN"] == screen.chosen_source
            )
            display.registers["SGS"] = b"002" if is_blank else b"001"
            is_right = self.is_reachable(display) and (
                self._has_signal(display) and display.registers["MIN"] == plan.get("MIN", b"")
                if plan["PWR"] == ON
                else not display.on
            )
            is_watched = screen.has_hours and self.oracle.is_open and not screen.out_of_service
            # With or without its mains, it is as dark as planned and just as silent.
            is_asleep = display.behaviour.standby is Manner.SILENT and not display.on
            if is_watched and not (is_right or (is_asleep and plan["PWR"] == OFF)):
                self._wrong_since.setdefault(set_id, now())
            else:
                self._wrong_since.pop(set_id, None)
            is_due = self.is_watching and self.oracle.should_show_a_picture(screen)
            if is_due and not (is_right and display.on) and set_id not in self.unplugged:
                self._dark.add(set_id)

    def problems(self):
        listed = self.rig.hass.states.get("sensor.display_line_needs_attention").attributes
        return {int(one["name"].split()[1]): one["problem"] for one in listed["displays"]}

    def check_that_the_owner_is_told(self):
        """A display that has not had its plan for five minutes is listed."""
        for set_id, since in self._wrong_since.items():
            if now() - since > 300:
                assert set_id in self.problems(), f"{set_id} is wrong, and nothing says so"

    def check_plans(self):
        """Each display that we may write to has its plan, except for what it refuses."""
        for set_id, screen in self.oracle.screens.items():
            if screen.out_of_service:
                continue
            display = self.rig.chain[set_id]
            for register, planned in self.oracle.plan(screen).items():
                has = display.registers[register]
                if isinstance(planned, int):
                    is_daylight = register == "DIM" and planned == self.oracle.daylight
                    is_right = abs(int(has) - planned) < (DAYLIGHT_STEP if is_daylight else 1)
                else:
                    is_right = has == planned
                is_refused = f"{register}W" in display.behaviour.refuses
                assert is_right or is_refused, f"{set_id} has {register} {has}, not {planned}"

    def _refused_brightnesses(self):
        """Return the planned brightnesses of the displays that refuse any, and so stay at 80."""
        refusing = (d for d in self.rig.chain.displays if "DIMW" in d.behaviour.refuses)
        screens = (self.oracle.screens[display.set_id] for display in refusing)
        return {self.oracle.plan(s).get("DIM", 80) for s in screens if not s.out_of_service} - {80}

    def is_all_as_planned(self):
        """Whether no display still lacks a value that it refuses."""
        return not self._refused_brightnesses()

    def is_within_a_daylight_step(self):
        """Whether what they lack is so near to 80 that daylight's last step may still hold."""
        return all(
            planned == self.oracle.daylight and abs(planned - 80) < DAYLIGHT_STEP
            for planned in self._refused_brightnesses()
        )

    def check_problems(self):
        """Once all has settled, only a display that is lit on its backup source needs attention."""
        expected = {
            set_id: "on_backup"
            for set_id, screen in self.oracle.screens.items()
            if screen.on_backup
            and not screen.out_of_service
            and self.oracle.plan(screen)["PWR"] != OFF
        }
        # Its mains came back while it should be off, and in standby it is as silent as before.
        not_known_back = {
            set_id: "not_answering"
            for set_id, screen in self.oracle.screens.items()
            if set_id in self._unwoken and self.oracle.plan(screen)["PWR"] == OFF
        }
        assert self.problems().items() <= (expected | not_known_back).items(), self.problems()
        for set_id in expected:
            screen = self.oracle.screens[set_id]
            is_showing = "MIN" not in screen.by_hand | self.oracle.taken_over
            assert set_id in self.problems() or not is_showing

    async def reported_downtime(self):
        """Return by how many seconds the report exceeds the truth, for each display with hours."""
        self.look()
        report = await self.rig.call("gpo_display.get_report", response=True, start=self._first_day)
        return {
            set_id: 3600 * one["downtime_hours"] - self.downtime[set_id]
            for (set_id, screen), one in zip(
                self.oracle.screens.items(), report["displays"], strict=True
            )
            if screen.has_hours
        }

    def forget_wrongs(self):
        """Start timing anew, as nothing could be told while Home Assistant was away."""
        self._wrong_since = dict.fromkeys(self._wrong_since, now())
