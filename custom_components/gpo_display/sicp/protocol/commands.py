"""The command table: one row a setting. families.py says who has which."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any, Final, Generic, NamedTuple

from .errors import BadReplyError
from .frame import Frame, Kind, printable
from .request import Priority, Request
from .values import (
    CELSIUS,
    LUX,
    PERCENT,
    ByteNumber,
    Choice,
    Day,
    Flag,
    Number,
    Source,
    T,
    Temperature,
    TimeOfDay,
    ValueType,
)

ON: Final = "on"
OFF: Final = "off"
POWER_SAVING: Final = "power_saving"
EVERY_DAY: Final = "every_day"
SIGNAL_POWER_OFF: Final = "power_off"


class Read(NamedTuple):
    """One way to ask for a value."""

    code: str
    data: bytes = b"000"


@dataclass(frozen=True, eq=False)
class Command(Generic[T]):
    """One setting, such as the volume: its wire codes and its value type.

    Some frames hold several settings, such as a timer's time and repeat. Those have the same
    `slot`.
    """

    key: str
    write: str | None
    reads: tuple[Read, ...]
    """In the order to try, where the manuals give more than one."""
    value: ValueType[T]
    poll: Priority = Priority.SETTINGS
    index: int | None = None
    aliases: tuple[str, ...] = ()
    """Codes that a reply to a read may carry."""
    used_bytes: int = 3
    """Data bytes past these mean nothing, and are written as zero."""
    repeatable: bool = True
    portable: bool = True
    """Whether exported settings carry it."""
    written: ValueType[T] | None = None
    """The values that can be written, where they are fewer."""
    slow: bool = False
    """Its acknowledgement may come seconds late."""
    unset: bytes = bytes(3)
    """What to write for the rest of a frame that has never been set."""
    needs: str | None = None
    """A switch that may have to be on for this setting to be read or written."""
    documented: bool = True
    """False where only third-party control systems describe it."""
    read_in_doubt: bool = False
    """The manuals print its read in a form that is unsafe to send, and ours may be refused."""

    @cached_property
    def slot(self) -> tuple[str, int]:
        """Identify the frame that holds this setting."""
        return (self.write or self.reads[0].code, self.index or 0)

    @property
    def works_in_standby(self) -> bool:
        """Whether it belongs to the timers or the clock, which a display runs in standby too."""
        return self.write in ("CTM", "NTM", "NTA", "FTM", "FTA")

    def parse(self, given: object) -> T:
        """Check a value, or its text."""
        return self.value.parse(given, self.key)

    def parse_for_writing(self, given: object) -> T:
        """Check a value to be written. A display can report more than it can be told."""
        return (self.written or self.value).parse(given, self.key)

    def decode(self, payload: bytes) -> T:
        """Return the value in a reply, or raise BadReplyError."""
        if (value := self.reading(payload)) is None:
            raise BadReplyError("bad_reply", setting=self.key, reply=printable(payload))
        return value

    def reading(self, payload: bytes) -> T | None:
        """Return the value in a reply, if it holds one."""
        return _reading(self.value, payload)

    def read_request(self, address: str, form: Read | None = None) -> Request:
        """Build the request that reads this setting."""
        return _read_request(self, address, (form or self.reads[0]).code)

    def write_request(self, address: str, data: bytes) -> Request:
        """Build the request that writes this setting's frame."""
        frame = Frame(address, self.write or "", Kind.WRITE, self._payload(data))
        return Request(frame, indexed=self.index is not None, repeatable=self.repeatable)

    def _payload(self, data: bytes) -> bytes:
        # Four-digit values fill the index byte themselves.
        return (data + str(self.index or 0).encode())[:4]


@lru_cache(maxsize=256)  # Most displays give the same few values all day.
def _reading(value_type: ValueType[T], payload: bytes) -> T | None:
    try:
        return value_type.extract(payload)
    except ValueError:
        return None


@cache  # Polls send the same few all day, on every line.
def _read_request(row: Command[Any], address: str, code: str) -> Request:
    # Never a value: a display that overlooks the R would take it as a write.
    frame = Frame(address, code, Kind.READ, b"000%d" % (row.index or 0))
    return Request(frame, row.aliases, indexed=row.index is not None, changed_by=row.write)


ROWS: Final[dict[str, Command[Any]]] = {}
"""Every setting by key."""


def _row(key: str, write: str | None, reads: str, value: ValueType[T], **more: Any) -> Command[T]:
    """Add a row. `reads` lists its read codes."""
    ROWS[key] = command = Command(key, write, tuple(map(Read, reads.split())), value, **more)
    return command


# fmt: off
_SOURCE_WORDS: Final = {
    "vga": "pc", "pc (vga)": "pc", "d-sub": "pc", "ypbpr": "component", "composite": "av",
    "media player": "dmp", "media player (dmp)": "dmp",
}
_REPEAT_WORDS: Final = {
    "never": OFF, "daily": EVERY_DAY, "weekdays": "mon_fri", "workdays": "mon_fri",
    "monday to friday": "mon_fri", "monday-friday": "mon_fri", "monday to saturday": "mon_sat",
    "monday-saturday": "mon_sat", "weekend": "sat_sun", "weekends": "sat_sun",
    "saturday and sunday": "sat_sun", "sunday": "sun", "sundays": "sun",
}
SOURCES: Final = Source({
    "hdmi1": b"HD1", "hdmi2": b"HD2", "hdmi3": b"HD3",
    "displayport1": b"DP1", "displayport2": b"DP2",
    "pc": b"-PC", "dvi": b"DVI", "component": b"COM", "av": b"-AV", "dmp": b"DMP",
}, _SOURCE_WORDS)
KEYS: Final = Choice({
    "menu": b"MEN", "source": b"SOU", "left": b"LEF", "right": b"RIG",
    "enter": b"ENT", "up": b"-UP", "down": b"DOW", "exit": b"EXI",
}, synonyms={"ok": "enter", "back": "exit", "input": "source"})
SIGNALS: Final = Choice({
    SIGNAL_POWER_OFF: b"000", "normal": b"001", "no_signal": b"002",
    POWER_SAVING: b"003", "abnormal": b"004",
})
POWER_STATES: Final = Choice({ON: b"-ON", OFF: b"OFF", POWER_SAVING: b"DPM"})
FAN_MODES: Final = Choice({"auto": b"AUT", ON: b"-ON", OFF: b"OFF"}, synonyms={"automatic": "auto"})
LINK_SPEEDS: Final = Choice(
    {"2_7_gbps": b"027", "5_4_gbps": b"054"}, synonyms={"2.7": "2_7_gbps", "5.4": "5_4_gbps"}
)
REPEATS: Final = Choice.counted(
    (OFF, "once", EVERY_DAY, "mon_fri", "mon_sat", "sat_sun", "sun"), 2, _REPEAT_WORDS
)
TIMER_SOURCES: Final = Choice.counted(
    ("component", "pc", "hdmi1", "hdmi2", "av", "dmp"), 0, _SOURCE_WORDS
)
_ON_OR_OFF = Choice({ON: b"-ON", OFF: b"OFF"}, synonyms={"true": ON, "false": OFF, "standby": OFF})
_PERCENT = Number(0, 100, unit=PERCENT)
_CELSIUS = Number(0, 100, unit=CELSIUS)
_AMBIENT = Number(0, 3000, digits=4, unit=LUX)
_HDMI1_AT_20 = bytes([2, 20, 0])
_TIME = TimeOfDay(seconds=True)

SET_ID = _row("set_id", "SID", "SID", Number(1, 100), portable=False)
POWER = _row("power", "PWR", "PWS", POWER_STATES, poll=Priority.POWER, portable=False, written=_ON_OR_OFF, slow=True)
REMOTE = _row("remote", "RMT", "", KEYS, repeatable=False, portable=False, slow=True)
AUTO_ADJUST = _row("auto_adjust", "AUT", "", Choice({"pc": b"-PC"}), repeatable=False, portable=False, slow=True)

SOURCE = _row("source", "MIN", "MIS", SOURCES, poll=Priority.STATE, slow=True)
VOLUME = _row("volume", "VOL", "VOS", _PERCENT, poll=Priority.STATE)
MUTE = _row("mute", "MUT", "MUT MUS", Flag(), poll=Priority.STATE, aliases=("MUT", "MUS"))
SIGNAL = _row("signal", None, "SGS", SIGNALS, poll=Priority.STATE)

# The manuals give no range for the sensors. No panel that still answers is hotter.
TEMPERATURE = _row("temperature", None, "TPS", Temperature(0, 150), poll=Priority.ENVIRONMENT)
ILLUMINANCE = _row("illuminance", None, "LUX", Number(0, 9999, digits=4), poll=Priority.ENVIRONMENT)

FAN_MODE = _row("fan_mode", "FAN", "FAS", FAN_MODES, aliases=("FAN", "FAS"))
FAN_START_TEMPERATURE = _row("fan_start_temperature", "TAT", "TAS", _CELSIUS)
FAN_HYSTERESIS = _row("fan_hysteresis", "THY", "THS", _CELSIUS)
SHUTDOWN_TEMPERATURE = _row("shutdown_temperature", "TSD", "TSS", Number(70, 100, unit=CELSIUS))

BRIGHTNESS = _row("brightness", "DIM", "DIS", _PERCENT)
AMBIENT_MIN = _row("ambient_min", "ANA", "ANS", _AMBIENT, aliases=("ANA", "ANS"), needs="auto_dimming")
AMBIENT_MAX = _row("ambient_max", "AMA", "AMS", _AMBIENT, aliases=("AMA", "AMS"), needs="auto_dimming")
AUTO_DIMMING = _row("auto_dimming", "ADC", "ADS", Flag(also_on=b"AUT"), aliases=("ADC",))

CLOCK = _row("clock", "CTM", "CTS", _TIME, index=0, portable=False)
DATE = _row("date", "CTM", "CTS", Day(), index=1, portable=False)

ON_TIMER_SOURCE = _row("on_timer_source", "NTM", "NTS", TIMER_SOURCES, index=1, used_bytes=2, unset=_HDMI1_AT_20)
ON_TIMER_VOLUME = _row("on_timer_volume", "NTM", "NTS", ByteNumber(0, 100, offset=1, unit=PERCENT), index=1, used_bytes=2, unset=_HDMI1_AT_20)
ON_TIME = _row("on_time", "NTM", "NTS", _TIME, index=0)
ON_TIMER_REPEAT = _row("on_timer_repeat", "NTM", "NTS", REPEATS, index=0)
ON_TIMER = _row("on_timer", "NTA", "NTA", Flag(), read_in_doubt=True)
OFF_TIME = _row("off_time", "FTM", "FTS", _TIME, index=0)
OFF_TIMER_REPEAT = _row("off_timer_repeat", "FTM", "FTS", REPEATS, index=0)
OFF_TIMER = _row("off_timer", "FTA", "FTA", Flag(), read_in_doubt=True)

WALL_COLUMNS = _row("wall_columns", "HSC", "", Number(1, 10))
WALL_ROWS = _row("wall_rows", "VSC", "", Number(1, 10))
WALL_POSITION = _row("wall_position", "SDS", "", Number(1, 100))
WALL_EDGE_HORIZONTAL = _row("wall_edge_horizontal", "HEG", "", Number(0, 200))
WALL_EDGE_VERTICAL = _row("wall_edge_vertical", "VEG", "", Number(0, 200))
VIDEO_WALL = _row("video_wall", "VDW", "VDW", Flag())

DISPLAYPORT_SPEED = _row("displayport_speed", "DPS", "DPS", LINK_SPEEDS)

REMOTE_LOCK = _row("remote_lock", "RML", "", Flag(), documented=False)
KEYPAD_LOCK = _row("keypad_lock", "KPL", "", Flag(), documented=False)
# fmt: on


_KEYS_BY_CODE: Final = {
    code: row.key
    for row in reversed(ROWS.values())
    for code in (row.write, *(form.code for form in row.reads))
} | {"NTM": ON_TIME.key, "NTS": ON_TIME.key}


def setting_of(code: str) -> str:
    """Return the key of the setting that a wire code reads or writes. Any other stays as it is."""
    return _KEYS_BY_CODE.get(code, code)


def read_only(command: Command[T]) -> Command[T]:
    """Return the row for a family that cannot write it."""
    return replace(command, write=None)


def write_only(command: Command[T]) -> Command[T]:
    """Return the row for a family that cannot read it."""
    return replace(command, reads=())


def also_read_by_write_code(command: Command[T]) -> Command[T]:
    """Return the row for a family that may want the write code with R."""
    return replace(command, reads=(*command.reads, Read(command.slot[0])))


def without_seconds(command: Command[Any]) -> Command[Any]:
    """Return a timer's row for a family whose third byte is something else."""
    return replace(command, value=TimeOfDay(seconds=False))
