"""What each manual lists, in wire codes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

Check = Callable[[bytes], bool]


def _words(text: str) -> Check:
    return lambda data: data in text.encode().split()


def _digits(low: int, high: int) -> Check:
    return lambda data: data.isdigit() and low <= int(data) <= high


def _raw(*limits: int) -> Check:
    return lambda data: all(byte <= limit for byte, limit in zip(data, limits, strict=True))


@dataclass(frozen=True)
class Manual:
    """One family's commands. `writes` validates data, and `reads` maps codes to registers."""

    writes: dict[str, Check]
    reads: dict[str, str] = field(default_factory=dict)


def _reads(text: str) -> dict[str, str]:
    return {pair[:3] + pair[7:]: pair[4:] for pair in text.split()}


FOUR_DIGITS: Final = ("AMA", "ANA", "LUX")
INDEXED: Final = ("CTM", "CTS", "NTM", "NTS")

# An indexed register's name ends in its index.
FACTORY_SETTINGS: Final = {
    "PWR": b"-ON", "MIN": b"HD1", "SGS": b"001", "VOL": b"050", "MUT": b"OFF",
    "TPS": b"041", "FAN": b"AUT", "TAT": b"050", "THY": b"003", "TSD": b"080",
    "DIM": b"080", "ADC": b"OFF", "AMA": b"0700", "ANA": b"0200", "LUX": b"0650",
    "FTA": b"OFF", "FTM": b"\x12\x1e\x00", "NTA": b"OFF", "NTM0": b"\x08\x00\x00",
    "NTM1": b"\x02\x32\x00", "VDW": b"OFF", "DPS": b"027",
}  # fmt: skip

_SWITCH = _words("-ON OFF")
_TIME = _raw(23, 59, 59)
_COMMON_WRITES = {
    "PWR": _SWITCH,
    "RMT": _words("MEN SOU LEF RIG ENT -UP DOW EXI"),
    "VOL": _digits(0, 100),
    "TAT": _digits(0, 100),
    "THY": _digits(0, 100),
    "DIM": _digits(0, 100),
    "ADC": _SWITCH,
    "AMA": _digits(0, 3000),
}
_COMMON_READS = "PWS:PWR MIS:MIN VOS:VOL TPS:TPS FAS:FAN TAS:TAT THS:THY DIS:DIM ADS:ADC LUX:LUX"
_AMBIENT_READS = "AMS:AMA ANS:ANA"
_TIMER_READS = "TSS:TSD CTS:CTM0 FTS:FTM NTS:NTM0"
_MK_WRITES = _COMMON_WRITES | {
    "SID": _digits(1, 100),
    "MIN": _words("HD1 HD2 HD3 DP1 DP2"),
    "MUT": _SWITCH,
    "TSD": _digits(70, 100),
    "CTM0": _TIME,
    "FTA": _SWITCH,
    "FTM": _TIME,
    "NTA": _SWITCH,
    "NTM0": _TIME,
}
_MK_READS = f"{_COMMON_READS} {_TIMER_READS} SID:SID SGS:SGS MUT:MUT FTA:FTA NTA:NTA"
_FAN_AND_MIN_AMBIENT = {"FAN": _words("AUT -ON OFF"), "ANA": _digits(0, 3000)}

MANUALS: Final = {
    "mk": Manual(_MK_WRITES, _reads(_MK_READS)),
    "mk_diamond": Manual({"PWR": _SWITCH, "MUT": _SWITCH, "AUT": _words("-PC")}),
    "dk": Manual(
        _MK_WRITES
        | {
            "ANA": _digits(0, 3000),
            "VDW": _SWITCH,
            "HSC": _digits(1, 10),
            "VSC": _digits(1, 10),
            "SDS": _digits(1, 100),
            "HEG": _digits(0, 200),
            "VEG": _digits(0, 200),
            "DPS": _words("027 054"),
            # Its manual only names these.
            "RML": _SWITCH,
            "KPL": _SWITCH,
        },
        _reads(f"{_MK_READS} {_AMBIENT_READS} VDW:VDW DPS:DPS"),
    ),
    "dn": Manual(
        _COMMON_WRITES
        | _FAN_AND_MIN_AMBIENT
        | {
            "MIN": _words("COM -PC HD1 HD2 -AV DMP"),
            "TSD": _digits(70, 100),
            "CTM0": _TIME,
            "CTM1": _raw(31, 12, 99),
            "FTM": _raw(23, 59, 6),
            "NTM0": _raw(23, 59, 6),
            "NTM1": _raw(5, 100, 255),
        },
        _reads(f"{_COMMON_READS} {_AMBIENT_READS} {_TIMER_READS} CTS:CTM1 NTS:NTM1"),
    ),
    "ts21": Manual(
        _COMMON_WRITES | _FAN_AND_MIN_AMBIENT | {"MIN": _words("-PC HD1 HD2 DVI")},
        _reads(f"{_COMMON_READS} {_AMBIENT_READS} SGS:SGS FAN:FAN AMA:AMA ANA:ANA"),
    ),
    # No manual: a series that third-party control systems describe.
    "generic": Manual(
        {code: _COMMON_WRITES[code] for code in ("PWR", "RMT", "VOL", "DIM")}
        | {"MIN": _words("HD1 HD2 HDM -DP"), "RML": _SWITCH, "KPL": _SWITCH},
        _reads("PWS:PWR MIS:MIN VOS:VOL TPS:TPS DIS:DIM"),
    ),
}
