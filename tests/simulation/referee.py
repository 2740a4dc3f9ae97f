"""Compares what the library reports with what really happened at the emulator.

Some things cannot be told from the wire. Each such excuse is a method here, with its reason. An
excuse rests on the emulator's truth and on what the wire showed, never on the library's beliefs.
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
# It takes this long to tell standby from a start, in which a display may say off too.
STANDBY_SECONDS = 75
FEW = 10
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
    seen_off: frozenset = frozenset()
    """The displays that had last said or acknowledged off when it began."""

    def overlaps(self, other):
        return other is not self and other.began <= self.ended and self.began <= other.ended


@dataclass
class Heard:
    """What the wire has shown of one display."""

    at: float = -math.inf
    first_at: float = math.inf
    """Since the library last started."""
    acknowledges: bool = False
    off_since: float | None = None
    """Since when it has said or acknowledged off."""
    told_on_at: float = -math.inf
    """When it was last sent a power-on, which it may or may not have got."""
    standbys: int = 0
    in_standby: bool = False
    """It has answered throughout a standby."""
    passes_frames: bool = False
    """One behind it has answered throughout its standby."""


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
        self._dark_at = defaultdict(lambda: -math.inf)
        """When each blocker last kept a frame from passing."""
        self._refused_at = defaultdict(lambda: -math.inf)
        self._unreadable = set()
        self._swapped = set()
        self._has_blocked = set()
        self._heard = defaultdict(Heard)
        self._trouble_until = self._outage_until = -math.inf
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
        if self._chain[set_id].behaviour.blocks_in_standby:
            self._has_blocked.add(set_id)

    def wire_trouble(self, seconds):
        self._outage_until = max(self._outage_until, now() + seconds)
        # A long outage ends with a reconnection, which may take a while.
        self._trouble_until = max(self._trouble_until, now() + seconds + min(seconds, 11))

    def noise(self, frames):
        self._noisy_frames += frames

    def restarted(self):
        for heard in self._heard.values():
            heard.first_at = math.inf
        self.wire_trouble(0)
        for display in self._chain.displays:
            # What was under way is forgotten.
            if display.is_changing(now()) or display.busy_for(now()) or self._live(display.set_id):
                self.touched(display.set_id)

    # The wire

    def _on_request(self, data):
        for start in range(0, len(data), 13):
            request = data[start + 1 : start + 12]
            for display in self._chain.displays:
                if not display.passes_frames(now()):
                    self._dark_at[display.set_id] = now()
            if self._noisy_frames:
                self._noisy_frames -= 1
                self._trouble_until = max(self._trouble_until, now() + 1)
                self.note(f"noise on {printable(request)}")
            if request[6:7] == b"W":
                self._check_was_asked(int(request[:3]), KEYS[request[3:6].decode()], request[7:10])
        self._receive(data)

    def _on_exchange(self, request, reply):
        self.log.append((now() - self._began, request, reply))
        if not (set_id := int(request[:3])):
            return
        self._listen(set_id, request, reply)
        if request[6:7] != b"W":
            return
        key = KEYS[request[3:6].decode()]
        if key == "power":
            self._refused_at[set_id] = now() if reply.endswith(b"ERROR") else -math.inf
        elif self._holds(set_id, key, self._owed.get((set_id, key))):
            self._owed[set_id, key] = None

    def _listen(self, set_id, request, reply):
        heard, is_power_write = self._heard[set_id], request[3:7] == b"PWRW"
        if is_power_write and request[7:10] == b"-ON":
            heard.told_on_at = now()
        if not reply or self._trouble_until >= now():
            return
        heard.at, heard.first_at = now(), min(heard.first_at, now())
        if request[3:6] in (b"PWR", b"PWS") and not reply.endswith(b"ERROR"):
            heard.acknowledges |= is_power_write
            is_off = not self._chain[set_id].on
            heard.standbys += is_off and not heard.off_since
            heard.off_since = (heard.off_since or now()) if is_off else None
            heard.in_standby |= self._is_long_off(set_id)
        for nearer in self._nearer(set_id):
            self._heard[nearer.set_id].passes_frames |= self._is_long_off(nearer.set_id)

    def _is_long_off(self, set_id):
        since = self._heard[set_id].off_since
        is_undisturbed = (
            since and max(self._trouble_until, self._touched_at[set_id, "power"]) < since
        )
        return bool(is_undisturbed) and now() - since > STANDBY_SECONDS

    def _nearer(self, set_id):
        displays = self._chain.displays
        return displays[: displays.index(self._chain[set_id])]

    def _live(self, set_id):
        return [call for call in self._calls if call.ended > now() - 1 and set_id in call.wanted]

    def _check_was_asked(self, set_id, key, data):
        # A frame that was on its way as a later call came cannot be called back.
        asked = [
            call.wanted[set_id or 1].get(key)
            for call in self._live(set_id or 1)
            if (set_id and not self._is_replaced(call, set_id, key, now() - 1, ties=False))
            or (not set_id and call.wildcard)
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
        call.seen_off = frozenset(n for n, heard in self._heard.items() if heard.off_since)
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

    def _is_replaced(self, call, set_id, key, by, *, ties):
        """Whether another call had the last word on a setting, by that time.

        Calls of the same instant have no order. `ties` says whether those count.
        """

        value = call.wanted[set_id].get(key)

        def outranks(other):
            is_together = abs(other.began - call.began) < 2 * TOGETHER_SECONDS
            if is_together and other.wildcard != call.wildcard:
                return call.wildcard  # What names one display outranks a call for all.
            return other.began > call.began or (ties and other.began == call.began)

        return key != "remote" and any(
            call.overlaps(other) and other.began <= by and outranks(other)
            for other in self._calls
            if other.wanted.get(set_id, {}).get(key, value) != value
        )

    def _check_success(self, call, set_id, key, value):
        replaced = self._is_replaced(call, set_id, key, now(), ties=True)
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
        heard = self._heard[set_id]
        if display.family == "mk_diamond":
            return set_id in self._unreadable or (unheard and not heard.acknowledges)
        return value == "off" and unheard and self._silence_confirms_off(set_id)

    def _silence_confirms_off(self, set_id):
        heard, has = self._heard[set_id], self._chain[set_id].behaviour
        may_be_known_silent = has.standby is Manner.SILENT or set_id in self._swapped
        return heard.off_since or (may_be_known_silent and not heard.acknowledges)

    def _blockers(self, set_id, call=None):
        return [
            display.set_id
            for display in self._nearer(set_id)
            if not display.passes_frames(now()) or (call and display.set_id in call.dark)
        ]

    def _has_cause(self, call, set_id, error):
        display, values = self._chain[set_id], call.wanted[set_id]
        if self._trouble_until >= call.began or display.behaviour.dead:
            return True
        blockers = {d.set_id for d in self._nearer(set_id) if d.behaviour.blocks_in_standby}
        blockers |= self._has_blocked & {d.set_id for d in self._nearer(set_id)}
        if any(
            self._touched_at[n, "power"] > call.began - UNSEEN_SECONDS for n in (set_id, *blockers)
        ):
            return True
        is_hurried = call.wildcard and len(call.wanted) > FEW
        is_new = any(self._heard[n].standbys < 2 for n in blockers)
        gives_no_sign = display.family == "mk_diamond" or (
            not display.behaviour.acknowledges_power and self._heard[set_id].standbys < 2
        )
        if is_hurried and blockers and (is_new or gives_no_sign):
            # A long line goes off at once, until a standby has shown the blocker. One that is
            # never asked, or is cut off before it has said off, cannot show it.
            return True
        if any(n > set_id and self._dark_at[n] >= call.began for n in blockers):
            # It really was cut off, and the caller is told. The library takes the cables to follow
            # the set IDs. Before a first standby, no order of frames would suit both cablings.
            return True
        if set_id in self._unreadable or any(
            self._was_in_the_way(n, call) for n in self._blockers(set_id, call)
        ):
            return True
        if display.family == "mk_diamond" and self._heard[set_id].first_at > call.ended - 1:
            # Until its power had failed, it had never sent a byte to show that it is there.
            return True
        if values.keys() == {"power"}:
            # Silent in standby and never acknowledging, it looks dead until it is turned on.
            mute = (
                display.behaviour.standby is Manner.SILENT
                and not display.behaviour.acknowledges_power
            )
            return mute and values["power"] == "off" and not display.on
        if error.reason == "in_standby":
            return not call.keeps and (not display.on or set_id in call.seen_off)
        hides = display.behaviour.standby in HIDES_STANDBY or display.family == "mk_diamond"
        heard = self._heard[set_id]
        known_off = set_id in call.seen_off and heard.off_since
        if known_off and display.family == "mk_diamond":
            known_off = heard.told_on_at < heard.off_since  # It cannot be asked whether it obeyed.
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
                elif not reported and real != "off" and not self._seems_off(set_id):
                    self.fail(f"display {set_id} is lit and out of reach, and shows off")
            elif real == "off" and emulated.behaviour.standby in HIDES_STANDBY:
                if not reported and shown != "off":
                    self.fail(f"display {set_id} is off, and shows {shown}")
            elif reported or shown != real:
                self.fail(f"display {set_id} is {real}, and shows {shown}")
            elif real == "on" and display.value(c.VOLUME) != int(emulated.registers["VOL"]):
                self.fail(f"display {set_id} shows the wrong volume")

    def _seems_off(self, set_id):
        """Whether it went off, and the wire cannot have shown that someone turned it on again."""
        is_unseen = self._touched_at[set_id, "power"] > self._heard[set_id].at - UNSEEN_SECONDS
        return is_unseen or self._silence_confirms_off(set_id)

    def _may_be_asleep(self, set_id):
        """Whether a silent display could as well be in standby."""
        if self._chain[set_id].behaviour.standby is Manner.SILENT or set_id in self._swapped:
            return True
        may_cut_it_off = [
            display
            for display in self._chain.displays
            if display.set_id < set_id
            and (display.set_id in self._unreadable or not display.on)
            and not self._heard[display.set_id].passes_frames
        ]
        return not self._heard[set_id].in_standby or may_cut_it_off or self._blockers(set_id)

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
            if any(nearer.set_id > set_id for nearer in self._nearer(set_id)):
                del truths["passes_frames_in_standby"]  # That one seems to be heard through it.
            # What a swapped display's predecessor showed stands until it is contradicted.
            for name in () if self._swapped or set_id in self._unreadable else truths:
                if getattr(habits[set_id], name) not in (None, truths[name]):
                    self.fail(f"display {set_id} has the false habit {name}")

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
                nearer = (*self._nearer(set_id), self._chain[set_id])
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
