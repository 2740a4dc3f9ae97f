"""Compares what the library reports with what really happened at the emulator.

Some things cannot be told from the wire. Each such excuse is a method here, with its reason.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from custom_components.gpo_display.sicp.emulator import Manner
from custom_components.gpo_display.sicp.protocol import commands as c
from custom_components.gpo_display.sicp.protocol import printable
from tests.virtual_time import now

# From the manuals: each setting's code, and the data for a value.
WIRE = {
    "power": ("PWR", {"on": b"-ON", "off": b"OFF"}.get),
    "source": ("MIN", {"hdmi1": b"HD1", "hdmi2": b"HD2"}.get),
    "volume": ("VOL", b"%03d".__mod__),
    "brightness": ("DIM", b"%03d".__mod__),
    "mute": ("MUT", {True: b"-ON", False: b"OFF"}.get),
    "remote": ("RMT", {"up": b"-UP"}.get),
}
KEYS = {code: key for key, (code, _) in WIRE.items()}
POWER = {b"-ON": "on", b"OFF": "off", b"DPM": "power_saving"}
# A change at the display may go unseen for a start, a poll and a reconnection.
UNSEEN_SECONDS = 20
RECOVERY_SECONDS = 35
# Calls this close arrive together.
TOGETHER_SECONDS = 0.025


@dataclass(eq=False)
class Call:
    wanted: dict
    keeps: bool
    wildcard: bool
    began: float = math.inf
    ended: float = math.inf
    dark: frozenset = frozenset()
    """The blockers that passed no frames when it began."""
    shown_off: frozenset = frozenset()
    """The displays that were known to be off when it began."""

    def overlaps(self, other):
        return other is not self and other.began <= self.ended and self.began <= other.ended


class Referee:
    def __init__(self, chain):
        self.failures = []
        self.log = []
        self.displays = {}
        self.longest_call = 60 * (len(chain.displays) + 2)
        self._chain = chain
        self._began = now()
        self._calls = []
        self._owed = {}
        self._presses = Counter()
        self._touched_at = defaultdict(lambda: -math.inf)
        self._refused_at = defaultdict(lambda: -math.inf)
        self._unreadable = set()
        self._swapped = set()
        self._trouble_until = self._outage_until = self._restarted_at = -math.inf
        self._noisy_frames = 0
        self._receive, chain.receive = chain.receive, self._on_request
        chain.on_exchange = self._on_exchange

    def note(self, text):
        self.log.append(f"{now() - self._began:8.3f} {text}")

    def fail(self, text):
        self.failures.append(text)
        self.note(f"FAILED: {text}")

    # What the world did

    def touched(self, set_id, key="power"):
        self._touched_at[set_id, key] = now()
        if key == "power" and self._chain[set_id].family == "mk_diamond":
            self._unreadable.add(set_id)

    def swapped(self, set_id):
        self.touched(set_id)
        self._swapped.add(set_id)

    def wire_trouble(self, seconds):
        self._outage_until = max(self._outage_until, now() + seconds)
        # A long outage ends with a reconnection, which may take a while.
        self._trouble_until = max(self._trouble_until, now() + seconds + min(seconds, 11))

    def noise(self, frames):
        self._noisy_frames += frames

    def restarted(self):
        self._restarted_at = now()
        self.wire_trouble(0)
        for display in self._chain.displays:
            # What was under way is forgotten.
            if display.is_changing(now()) or display.busy_for(now()) or self._live(display.set_id):
                self.touched(display.set_id)

    # The wire

    def _on_request(self, data):
        for start in range(0, len(data), 13):
            request = data[start + 1 : start + 12]
            if self._noisy_frames:
                self._noisy_frames -= 1
                self._trouble_until = max(self._trouble_until, now() + 1)
                self.note(f"noise on {printable(request)}")
            if request[6:7] == b"W":
                self._check_was_asked(int(request[:3]), KEYS[request[3:6].decode()], request[7:10])
        self._receive(data)

    def _on_exchange(self, request, reply):
        self.log.append((now() - self._began, request, reply))
        if request[6:7] != b"W" or not (set_id := int(request[:3])):
            return
        key = KEYS[request[3:6].decode()]
        if key == "power":
            self._refused_at[set_id] = now() if reply.endswith(b"ERROR") else -math.inf
        elif self._holds(set_id, key, self._owed.get((set_id, key))):
            self._owed[set_id, key] = None

    def _live(self, set_id):
        return [call for call in self._calls if call.ended > now() - 1 and set_id in call.wanted]

    def _check_was_asked(self, set_id, key, data):
        asked = [
            call.wanted[set_id or 1].get(key)
            for call in self._live(set_id or 1)
            if set_id or call.wildcard
        ]
        if set_id and (pending := self._pending(set_id, key)) is not None:
            kept = (call.wanted.get(set_id, {}).get(key) for call in self._calls if call.keeps)
            asked += [pending] * (pending in kept)
        if data not in [WIRE[key][1](value) for value in asked if value is not None]:
            self.fail(f"{key} of {set_id} was written unasked")
        if key == "remote":
            self._presses[set_id] -= 1
            if self._presses[set_id] < 0:
                self.fail(f"a key was sent twice to {set_id}")

    # Calls

    def began(self, call):
        call.began = now()
        call.dark = frozenset(d.set_id for d in self._chain.displays if not d.passes_frames(now()))
        call.shown_off = frozenset(n for n, d in self.displays.items() if d.value(c.POWER) == "off")
        self._calls.append(call)
        for set_id, values in call.wanted.items():
            self._presses[set_id] += "remote" in values

    def ended(self, call, failures):
        """`failures` is None for a call that was cancelled."""
        call.ended = now()
        self.note(f"{call.wanted} ended: {failures}")
        if call.ended - call.began > self.longest_call:
            self.fail("a call hangs")
        for set_id, values in call.wanted.items():
            for key in values.keys() - {"power", "remote"}:
                pending = self._pending(set_id, key)
                if pending is not None or self._holds(set_id, key, values[key]):
                    self._owed[set_id, key] = pending
            if failures is None:
                continue
            if set_id not in failures:
                for key, value in values.items():
                    self._check_success(call, set_id, key, value)
            elif not self._has_cause(call, set_id, failures[set_id]):
                self.fail(f"display {set_id} failed without a cause: {failures[set_id].reason}")

    def _pending(self, set_id, key):
        return self.displays[set_id].memory()["postponed"].get(key)

    def _holds(self, set_id, key, value):
        display, (code, data) = self._chain[set_id], WIRE[key]
        if key == "power":
            return display.on == (value == "on")
        return value is not None and display.registers[code] == data(value)

    def _check_success(self, call, set_id, key, value):
        replaced = any(
            call.overlaps(other) and key in other.wanted.get(set_id, ()) for other in self._calls
        )
        if key == "remote" or replaced or (call.keeps and self._pending(set_id, key) == value):
            return
        if not self._holds(set_id, key, value) and not self._looked_done(call, set_id, key, value):
            self.fail(f"{key} of {set_id} was reported as set, and is not")

    def _looked_done(self, call, set_id, key, value):
        """Whether the wire showed what it would have shown for a success."""
        display = self._chain[set_id]
        has = display.behaviour
        if self._touched_at[set_id, key] >= call.began:
            return True
        if value == "off" and self._refused_at[set_id] >= call.began:
            return False
        # A display that changed by itself a moment ago may still give its old answers.
        if self._touched_at[set_id, "power"] > call.began - UNSEEN_SECONDS:
            return True
        unheard = has.dead or self._blockers(set_id, call) or self._trouble_until >= call.began
        if display.family == "mk_diamond":
            return set_id in self._unreadable or (
                unheard and not self.displays[set_id].habits.acknowledges_power
            )
        # Silence after power-off is taken for standby.
        return value == "off" and unheard and self.displays[set_id].value(c.POWER) == "off"

    def _blockers(self, set_id, call=None):
        nearer = self._chain.displays[: set_id - 1]
        return [
            display.set_id
            for display in nearer
            if not display.passes_frames(now()) or (call and display.set_id in call.dark)
        ]

    def _has_cause(self, call, set_id, error):
        display, values = self._chain[set_id], call.wanted[set_id]
        if self._trouble_until >= call.began or display.behaviour.dead:
            return True
        if any(
            self._touched_at[n, "power"] > call.began - UNSEEN_SECONDS
            and (n in {set_id} | self._swapped or self._chain[n].behaviour.blocks_in_standby)
            for n in range(1, set_id + 1)
        ):
            return True
        if set_id in self._unreadable or any(
            self._was_in_the_way(n, call) for n in self._blockers(set_id, call)
        ):
            return True
        if (
            display.family == "mk_diamond"
            and not self.displays[set_id].line.traffic.displays[f"{set_id:03}"].replies
        ):
            return True  # It has never sent a byte, so nothing shows that it is there.
        if values.keys() == {"power"}:
            # Silent in standby and never acknowledging, it looks dead until it is turned on.
            mute = (
                display.behaviour.standby is Manner.SILENT
                and not display.behaviour.acknowledges_power
            )
            return mute and values["power"] == "off" and not display.on
        shown = self.displays[set_id].value(c.POWER)
        if error.reason == "in_standby":
            return not call.keeps and not (display.on and shown == "on")
        hides = display.behaviour.standby in HIDES_STANDBY or display.family == "mk_diamond"
        known_off = shown == "off" and set_id in call.shown_off
        unseen_standby = hides and not display.on and not known_off
        return unseen_standby or (display.behaviour.naps and display.behaviour.saving_power)

    def _was_in_the_way(self, blocker, call):
        """Whether a blocker was off, and not because the library chose a bad order."""
        return (
            self._chain[blocker].behaviour.dead
            or blocker in self._unreadable
            or any(
                other.wanted.get(blocker, {}).get("power") == "off"
                and other.began < call.began - TOGETHER_SECONDS
                and call.overlaps(other)
                for other in self._calls
            )
            or (blocker in call.dark and not self._stays_on(blocker, call))
        )

    def _stays_on(self, blocker, call):
        """Whether the last word on a blocker, from before the call until its end, was on."""
        asked = [other for other in self._calls if "power" in other.wanted.get(blocker, ())]
        before = [other for other in asked if other.began <= call.began + TOGETHER_SECONDS]
        words = [other.wanted[blocker]["power"] for other in asked[max(len(before) - 1, 0) :]]
        return bool(before) and set(words) == {"on"} and self._chain[blocker].on

    # When all is quiet

    def check_shown(self):
        for emulated in self._chain.displays:
            set_id, display = emulated.set_id, self.displays[emulated.set_id]
            real, shown = POWER[emulated.registers["PWR"]], display.value(c.POWER)
            reported = display.power.missing or shown is None
            if emulated.family == "mk_diamond":
                continue
            if emulated.behaviour.dead:
                if not reported and not self._may_be_asleep(set_id):
                    self.fail(f"display {set_id} is dead, and not reported")
            elif self._blockers(set_id):
                if not reported and shown != "off":
                    self.fail(f"display {set_id} is out of reach, and shows {shown}")
            elif real == "off" and emulated.behaviour.standby in HIDES_STANDBY:
                if not reported and shown != "off":
                    self.fail(f"display {set_id} is off, and shows {shown}")
            elif reported or shown != real:
                self.fail(f"display {set_id} is {real}, and shows {shown}")
            elif real == "on" and display.value(c.VOLUME) != int(emulated.registers["VOL"]):
                self.fail(f"display {set_id} shows the wrong volume")

    def _may_be_asleep(self, set_id):
        """Whether a silent display could as well be in standby."""
        if self._chain[set_id].behaviour.standby is Manner.SILENT or set_id in self._swapped:
            return True
        never_heard_in_standby = self.displays[set_id].habits.silent_in_standby is None
        return (
            never_heard_in_standby
            or any(
                (n in self._unreadable or not self._chain[n].on)
                and not self.displays[n].habits.passes_frames_in_standby
                for n in range(1, set_id)
            )
            or bool(self._blockers(set_id))
        )

    def check_nothing_is_owed(self):
        for (set_id, key), value in self._owed.items():
            has = self._chain[set_id].behaviour
            excused = (has.naps and has.saving_power) or set_id in self._swapped | self._unreadable
            if value is not None and not excused and not self._holds(set_id, key, value):
                self.fail(f"the pending {key} of {set_id} was never written")

    def check_habits_are_true(self, habits):
        for emulated in self._chain.displays:
            has, set_id = emulated.behaviour, emulated.set_id
            truths = {
                "silent_in_standby": has.standby is Manner.SILENT,
                "acknowledges_power": has.acknowledges_power,
                "passes_frames_in_standby": not has.blocks_in_standby,
            }
            # What a swapped display's predecessor showed stands until it is contradicted.
            for name in () if self._swapped or set_id in self._unreadable else truths:
                if getattr(habits[set_id], name) not in (None, truths[name]):
                    self.fail(f"display {set_id} has the false habit {name}")
            if any(n <= set_id for n in habits[set_id].cuts_off):
                self.fail(f"display {set_id} is said to cut off a nearer one")

    def check_same_habits(self, habits, unglitched):
        for set_id, expected in () if self._swapped else unglitched.items():
            for name in (
                "reports_power",
                "silent_in_standby",
                "acknowledges_power",
                "passes_frames_in_standby",
            ):
                ours, theirs = getattr(habits[set_id], name), getattr(expected, name)
                # With a blocker, it is a matter of timing whether a night gives evidence.
                nearer = self._chain.displays[:set_id]
                may_lack = ours is None and any(d.behaviour.blocks_in_standby for d in nearer)
                if theirs not in (None, ours) and not may_lack and set_id not in self._unreadable:
                    self.fail(f"display {set_id} lacks the habit {name}")

    def frames(self):
        """Return all that happened, with the frames."""
        return "\n".join(
            line
            if isinstance(line, str)
            else f"{line[0]:8.3f}   {printable(line[1])}  {printable(line[2]) or '-'}"
            for line in self.log
        )


# Found like this, a display cannot be told from a dead one, or from one that has no power query.
HIDES_STANDBY = (Manner.SILENT, Manner.REFUSES, Manner.ALL_ZEROS)
