"""One emulated display. No I/O."""

import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Final

from .manuals import FACTORY_SETTINGS, FOUR_DIGITS, INDEXED, MANUALS

_REFUSAL: Final = b"ERROR"


class Manner(StrEnum):
    """How a display behaves in standby, or while its power changes."""

    ANSWERS = "answers"
    """It answers the power query, with the old state while that changes."""
    REFUSES = "refuses"
    SILENT = "silent"


@dataclass
class Behaviour:
    """What the manuals leave open, or contradict themselves on."""

    dead: bool = False
    standby: Manner = Manner.ANSWERS
    changing: Manner = Manner.ANSWERS
    warm_up: float = 0.0
    cool_down: float = 0.0
    reply_delay: float = 0.0
    follows_wildcard: bool | None = None
    """By default ts21 alone, whose manual documents it."""
    refuses: set[str] = field(default_factory=set)
    """Code, R or W, and optionally data: `VOSR`, `MINWHD3`."""
    ignores: set[str] = field(default_factory=set)
    extra_reads: dict[str, str] = field(default_factory=dict)
    """Read code to register."""
    reply_codes: dict[str, str] = field(default_factory=dict)
    """Read code to the code that its reply carries."""
    time_reply_end: bytes | None = None
    """`#` or `index`, for all replies about times."""
    highest_volume: int = 100
    clock_rate: float = 1.0


class EmulatedDisplay:
    """Answers frames as its family's manual says. Times are seconds on any steady clock."""

    def __init__(self, set_id: int, family: str, behaviour: Behaviour | None = None) -> None:
        self.set_id = set_id
        self.family = family
        self.behaviour = behaviour or Behaviour()
        self.registers = dict(FACTORY_SETTINGS)
        self.keys: list[str] = []
        self._manual = MANUALS[family]
        self._busy_until = -math.inf
        self._clock: tuple[datetime, float] | None = None

    @property
    def on(self) -> bool:
        """Whether the display is on, or on its way."""
        return self.registers["PWR"] != b"OFF"

    def switch(self, on: bool, now: float) -> None:
        """Change the power, as the remote control or a command does."""
        if on != self.on:
            self.registers["PWR"] = b"-ON" if on else b"OFF"
            self._busy_until = now + (self.behaviour.warm_up if on else self.behaviour.cool_down)

    def clock(self, now: float) -> datetime:
        """Return the display's own time. It starts from this computer's."""
        if self._clock is None:
            self._clock = (datetime.now(), now)
        shown, since = self._clock
        return shown + timedelta(seconds=(now - since) * self.behaviour.clock_rate)

    def set_clock(self, shown: datetime, now: float) -> None:
        """Set the display's own time."""
        self._clock = (shown, now)

    def answer(self, request: bytes, now: float) -> bytes | None:
        """Act on the eleven bytes between STX and ETX, and return those of the reply."""
        address, code, payload = request[:3], request[3:6].decode(), request[7:]
        writing = request[6:7] == b"W"
        if self.behaviour.dead:
            return None
        if address == b"000":
            follows = self.behaviour.follows_wildcard
            if (self.family == "ts21" if follows is None else follows) and code == "PWR":
                self._react(code, writing, payload, now)
            return None
        if address == b"FFF":
            if code != "SID" or code not in self._manual.writes:
                return None
        elif address != b"%03d" % self.set_id:
            return None
        text = request[3:].decode("latin-1")
        if text.startswith(tuple(self.behaviour.ignores)):
            return None
        if text.startswith(tuple(self.behaviour.refuses)) or (code == "SID") != (address == b"FFF"):
            body: bytes | None = _REFUSAL
        else:
            body = self._react(code, writing, payload, now)
        if body is None:
            return None
        if not writing and body != _REFUSAL:
            code = self.behaviour.reply_codes.get(code, code)
        return b"%03d" % self.set_id + code.encode() + body

    def _react(self, code: str, writing: bool, payload: bytes, now: float) -> bytes | None:
        changing = now < self._busy_until
        if changing or (not self.on and (code, writing) != ("PWR", True)):
            manner = self.behaviour.changing if changing else self.behaviour.standby
            if manner is Manner.SILENT:
                return None
            if manner is Manner.REFUSES or writing or code != "PWS":
                return _REFUSAL
            if changing and code in self._manual.reads:
                return b"#OFF#" if self.on else b"#-ON#"
        name = code + payload[3:].decode("latin-1") if code in INDEXED else code
        data = self._write(name, payload, now) if writing else self._read(name, now)
        if data is None:
            return _REFUSAL
        return b"#" + (data + self._reply_end(code, payload))[:4]

    def _reply_end(self, code: str, payload: bytes) -> bytes:
        choice = self.behaviour.time_reply_end
        if choice and code in (*INDEXED, "FTM", "FTS"):
            return b"#" if choice == b"#" else payload[3:]
        return payload[3:] if code in INDEXED else b"#"

    def _read(self, name: str, now: float) -> bytes | None:
        register = self.behaviour.extra_reads.get(name) or self._manual.reads.get(name)
        if register == "SID":
            return b"%03d" % self.set_id
        if register == "CTM0":
            shown = self.clock(now)
            return bytes([shown.hour, shown.minute, shown.second])
        if register == "CTM1":
            shown = self.clock(now)
            return bytes([shown.day, shown.month, shown.year - 2000])
        return self.registers.get(register or "")

    def _write(self, name: str, payload: bytes, now: float) -> bytes | None:
        data = payload if name in FOUR_DIGITS else payload[:3]
        check = self._manual.writes.get(name)
        if not check or not check(data):
            return None
        if name == "PWR":
            self.switch(data == b"-ON", now)
        elif name == "SID":
            self.set_id = int(data)
        elif name in ("RMT", "AUT"):
            self.keys.append(data.decode())
        elif name == "CTM0":
            hour, minute, second = data
            shown = self.clock(now).replace(hour=hour, minute=minute, second=second, microsecond=0)
            self.set_clock(shown, now)
        elif name == "CTM1":
            day, month, year = data
            try:
                self.set_clock(self.clock(now).replace(2000 + year, month, day), now)
            except ValueError:
                return None
        else:
            if name == "VOL":
                data = b"%03d" % min(int(data), self.behaviour.highest_volume)
            self.registers[name] = data
        return data
