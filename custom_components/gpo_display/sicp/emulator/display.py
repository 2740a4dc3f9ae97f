"""One emulated display. No I/O."""

import math
from datetime import datetime, timedelta
from typing import Final

from .behaviour import Behaviour, Lacking, Manner, Timers
from .manuals import FACTORY_SETTINGS, FOUR_DIGITS, INDEXED, MANUALS

__all__ = ["Behaviour", "EmulatedDisplay", "Manner"]

_REFUSAL: Final = b"ERROR"
_AMBIENT: Final = ("AMA", "AMS", "ANA", "ANS")
_TIMERS: Final = ("CTM", "CTS", "NTM", "NTS", "NTA", "FTM", "FTS", "FTA")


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
        self._deaf_until = -math.inf
        self.registers["TPS"] = b"%03d" % self.behaviour.temperature
        self.registers["PWR"] = self._lit
        if self.behaviour.timers is not Timers.SET:
            unset = b"\xff" * 3 if self.behaviour.timers is Timers.FF else bytes(3)
            self.registers |= dict.fromkeys(("FTM", "NTM0", "NTM1"), unset)

    @property
    def _lit(self) -> bytes:
        return b"DPM" if self.behaviour.saving_power else b"-ON"

    @property
    def on(self) -> bool:
        """Whether the display is on, or on its way."""
        return self.registers["PWR"] != b"OFF"

    def switch(self, on: bool, now: float) -> None:
        """Change the power, as the remote control or a command does."""
        if on != self.on:
            self.registers["PWR"] = self._lit if on else b"OFF"
            self._busy_until = now + (self.behaviour.warm_up if on else self.behaviour.cool_down)

    def passes_frames(self, now: float) -> bool:
        """Whether the displays behind this one can be reached."""
        started = self.on and not self.behaviour.dead and not self.is_changing(now)
        return started or not self.behaviour.blocks_in_standby

    def is_changing(self, now: float) -> bool:
        """Whether it is still starting or stopping."""
        return now < self._busy_until

    def busy_for(self, now: float) -> float:
        """Return the seconds until it sends the acknowledgement that it owes."""
        return max(0.0, self._deaf_until - now)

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
        if self.behaviour.dead or now < self._deaf_until:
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
        if writing and body not in (None, _REFUSAL):
            self._deaf_until = now + self._ack_delay(code)
            body = body if code != "PWR" or self.behaviour.acknowledges_power else None
        if body is None:
            return None
        if not writing and body != _REFUSAL:
            code = self.behaviour.reply_codes.get(code, code)
        return b"%03d" % self.set_id + code.encode() + body

    def _ack_delay(self, code: str) -> float:
        has = self.behaviour
        delays = {"PWR": has.power_ack_delay, "MIN": has.source_ack_delay, "RMT": has.key_ack_delay}
        return delays.get(code, 0.0)

    def _react(self, code: str, writing: bool, payload: bytes, now: float) -> bytes | None:
        changing = self.is_changing(now)
        works_in_standby = (code, writing) == ("PWR", True) or (
            self.behaviour.timers_in_standby and code in _TIMERS
        )
        if changing or not (self.on or works_in_standby):
            return self._react_half_awake(code, writing, payload, changing)
        if (
            code in _AMBIENT
            and self.behaviour.ambient_needs_auto_dimming
            and self.registers["ADC"] == b"OFF"
        ):
            return _REFUSAL
        name = code + payload[3:].decode("latin-1") if code in INDEXED else code
        if (
            self.behaviour.naps
            and self.registers["PWR"] == b"DPM"
            and code not in ("PWR", "PWS", "SGS")
        ):
            data = None
        else:
            data = self._write(name, payload, now) if writing else self._read(name, now)
        if data is not None:
            return self._body(code, data, payload)
        if writing or self.behaviour.lacking is Lacking.REFUSED:
            return _REFUSAL
        return self._zeros(code, payload) if self.behaviour.lacking is Lacking.ZEROS else None

    def _react_half_awake(
        self, code: str, writing: bool, payload: bytes, changing: bool
    ) -> bytes | None:
        manner = self.behaviour.changing if changing else self.behaviour.standby
        if manner is Manner.SILENT:
            return None
        tells_power = code == "PWS" and not writing and code in self._manual.reads
        if manner is Manner.REFUSES or (manner is Manner.ANSWERS and not tells_power):
            return _REFUSAL
        if manner is Manner.ANSWERS:
            return b"#-ON#" if changing and not self.on else b"#OFF#"
        if manner is Manner.ZEROS and tells_power:
            return b"#" + self.registers["PWR"] + b"#"
        if writing and self.on:
            return self._body(code, payload if code in FOUR_DIGITS else payload[:3], payload)
        return self._zeros(code, payload)

    def _zeros(self, code: str, payload: bytes) -> bytes:
        return self._body(code, b"0000" if code in (*_AMBIENT, "LUX") else b"000", payload)

    def _body(self, code: str, data: bytes, payload: bytes) -> bytes:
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
        if register == "SGS" and (self.registers["PWR"], self.registers["SGS"]) == (b"DPM", b"001"):
            return b"003"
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
