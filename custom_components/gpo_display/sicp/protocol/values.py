"""Value types: between a frame's bytes, Python values and what people type."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, time
from difflib import get_close_matches
from functools import lru_cache
from typing import Final, Generic, TypeVar

from .errors import BadValueError, quote

T = TypeVar("T")
Plain = bool | int | str | None

_TIME = re.compile(r"([0-9]{1,2})(?:[:.h]([0-9]{2})(?:[:.]([0-9]{2}))?)? ?(?:([ap])\.?m\.?)?")
_TIME_WORDS: Final = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,9})(?:[.,]0{1,2})?(\D*)")
_LOOSE_NUMBER = re.compile(r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)(\D*)")
_MOST_BITS: Final = 64
PERCENT: Final = ("%", "percent")
CELSIUS: Final = ("°", "°c", "º", "ºc", "c", "\u2103", "degrees", "celsius")
LUX: Final = ("lx", "lux")
_SOURCE_CODE = re.compile(r"(?!000)[A-Z0-9-]{3}")


def fold(text: object) -> str:
    """Reduce text to what matters in a name: `HDMI 1` and `hdmi_1` are the same."""
    return _folded(_text(text))


@lru_cache(maxsize=1024)
def _folded(text: str) -> str:
    return re.sub(r"[\s_.-]", "", text.casefold())


def plain(value: object) -> Plain:
    """Return a value in the form that JSON and YAML can hold."""
    if value is None or isinstance(value, bool | int):
        return value
    return str.__str__(value) if isinstance(value, str) else str(value)


def _text(given: object) -> str:
    if isinstance(given, bool):
        # YAML reads a bare on or off as a boolean.
        return "on" if given else "off"
    if isinstance(given, int) and given.bit_length() > _MOST_BITS:
        return ""  # Python refuses to spell out a huge number.
    return str(given).strip() if isinstance(given, str | int | float) else ""


def is_version(given: object, version: int) -> bool:
    """Whether a file's version field, of whatever type, holds this number."""
    return _text(given) in (str(version), f"{version}.0")


def closest(given: object, spellings: Mapping[str, str]) -> str | None:
    """Return the name that one of these spellings stands for, if it was nearly typed."""
    folded = {fold(text): name for text, name in spellings.items()}
    typed = fold(given)[:60]
    near = get_close_matches(typed, folded, n=len(folded) or 1, cutoff=0.7)
    begun = [text for text in folded if len(typed) > 2 and text.startswith(typed)]
    return next((folded[text] for text in (*begun, *near)), None)


def not_a_choice(
    setting: str, given: object, choices: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> BadValueError:
    """Build the error for a value outside a list."""
    names = list(choices)
    meant = closest(given, {**{name: name for name in names}, **(synonyms or {})})
    return BadValueError(
        "not_a_choice", setting=setting, value=quote(given), choices=", ".join(names), meant=meant
    )


class ValueType(ABC, Generic[T]):
    """How a setting's value lies in a frame's payload."""

    offset = 0
    size = 3

    @abstractmethod
    def decode(self, data: bytes) -> T:
        """Read the value from its own bytes, or raise ValueError."""

    @abstractmethod
    def encode(self, value: T) -> bytes:
        """Return the bytes of a value that `parse` has passed."""

    @abstractmethod
    def parse(self, given: object, setting: str) -> T:
        """Check a value or its text, or raise BadValueError."""

    def extract(self, payload: bytes) -> T:
        """Read the value from a whole payload, or raise ValueError."""
        return self.decode(payload[self.offset : self.offset + self.size])


class Number(ValueType[int]):
    """A whole number in decimal digits."""

    def __init__(
        self, minimum: int, maximum: int, digits: int = 3, unit: tuple[str, ...] = ()
    ) -> None:
        self.unit = unit
        """The spellings that may follow the number."""
        self.minimum = minimum
        self.maximum = maximum
        self.size = digits

    def decode(self, data: bytes) -> int:
        if not data.isdigit() or not self.minimum <= int(data) <= self.maximum:
            raise ValueError(data)
        return int(data)

    def encode(self, value: int) -> bytes:
        return f"{value:0{self.size}}".encode()

    def parse(self, given: object, setting: str) -> int:
        match = _WHOLE_NUMBER.fullmatch(_text(given))
        if (
            match
            and fold(match[2]) in ("", *self.unit)
            and self.minimum <= int(match[1]) <= self.maximum
        ):
            return int(match[1])
        raise BadValueError(
            "out_of_range",
            setting=setting,
            value=quote(given),
            minimum=self.minimum,
            maximum=self.maximum,
            meant=self._probably(_text(given)),
        )

    def _probably(self, text: str) -> int | None:
        if not (match := _LOOSE_NUMBER.fullmatch(text)):
            return None
        number, unit = float(match[1].replace(",", ".")), fold(match[2])
        if self.unit is CELSIUS and unit in ("f", "°f"):
            number = (number - 32) / 1.8
        elif self.unit is PERCENT and number < 1:  # As a media player's volume is given.
            number *= 100
        return round(number) if self.minimum <= round(number) <= self.maximum else None


class Temperature(Number):
    """Degrees, with a minus sign in place of the first digit below freezing."""

    def decode(self, data: bytes) -> int:
        if data[:1] == b"-" and data[1:].isdigit():
            return -int(data[1:])
        return super().decode(data)


class ByteNumber(Number):
    """A whole number in one raw byte."""

    def __init__(self, minimum: int, maximum: int, offset: int, unit: tuple[str, ...] = ()) -> None:
        super().__init__(minimum, maximum, 1, unit)
        self.offset = offset

    def decode(self, data: bytes) -> int:
        return self.parse(data[0], "")

    def encode(self, value: int) -> bytes:
        return bytes([value])


class Flag(ValueType[bool]):
    """On or off."""

    _WORDS: Final = {
        **dict.fromkeys(("on", "true", "yes", "1", "enabled"), True),
        **dict.fromkeys(("off", "false", "no", "0", "disabled"), False),
    }

    def __init__(self, also_on: bytes = b"-ON") -> None:
        self._meanings = {b"-ON": True, also_on: True, b"OFF": False}

    def decode(self, data: bytes) -> bool:
        if data not in self._meanings:
            raise ValueError(data)
        return self._meanings[data]

    def encode(self, value: bool) -> bytes:
        return b"-ON" if value else b"OFF"

    def parse(self, given: object, setting: str) -> bool:
        if (value := self._WORDS.get(_text(given).lower())) is None:
            raise not_a_choice(setting, given, ("on", "off"))
        return value


class Choice(ValueType[str]):
    """One of a list of names."""

    def __init__(
        self,
        codes: Mapping[str, bytes],
        offset: int = 0,
        synonyms: Mapping[str, str] | None = None,
    ) -> None:
        self.codes = codes
        self.offset = offset
        self.size = len(next(iter(codes.values())))
        self._names = {code: name for name, code in codes.items()}
        spellings = {**(synonyms or {}), **{name: name for name in codes}}
        self._spellings = {fold(text): name for text, name in spellings.items()}

    @classmethod
    def counted(
        cls, names: Iterable[str], offset: int, synonyms: Mapping[str, str] | None = None
    ) -> "Choice":
        """Return a choice held in one raw byte that counts from 0."""
        return cls({name: bytes([n]) for n, name in enumerate(names)}, offset, synonyms)

    def decode(self, data: bytes) -> str:
        if data not in self._names:
            raise ValueError(data)
        return self._names[data]

    def encode(self, value: str) -> bytes:
        return self.codes[value]

    def parse(self, given: object, setting: str) -> str:
        if (name := self._spellings.get(fold(given))) is None:
            raise not_a_choice(setting, given, self.codes, self._spellings)
        return name


class SourceCode(str):
    """A code that is sent as it is, even if it spells another source's name, as VGA does."""

    __slots__ = ()


class Source(Choice):
    """A source's standard name or, where it has none, its code."""

    def __init__(
        self, codes: Mapping[str, bytes], synonyms: Mapping[str, str] | None = None
    ) -> None:
        by_code = {code.decode(): name for name, code in codes.items()}
        super().__init__(codes, synonyms={**by_code, **(synonyms or {})})

    def decode(self, data: bytes) -> str:
        code = data.decode("ascii")
        if not _SOURCE_CODE.fullmatch(code):
            raise ValueError(data)
        return self._names.get(data) or SourceCode(code)

    def encode(self, value: str) -> bytes:
        return self.codes.get(value) or value.encode("ascii")

    def parse(self, given: object, setting: str) -> str:
        if isinstance(given, SourceCode):
            return given
        if isinstance(given, str) and given.isascii():
            code = given.strip().upper()
            if fold(code) not in self._spellings and _SOURCE_CODE.fullmatch(code):
                return code
        return super().parse(given, setting)


class TimeOfDay(ValueType[time]):
    """Hour, minute and, unless the frame uses that byte otherwise, second."""

    def __init__(self, *, seconds: bool) -> None:
        self.size = 3 if seconds else 2

    def decode(self, data: bytes) -> time:
        hour, minute, second = data.ljust(3, b"\0")
        return time(hour, minute, second)

    def encode(self, value: time) -> bytes:
        return bytes([value.hour, value.minute, value.second])[: self.size]

    def parse(self, given: object, setting: str) -> time:
        if isinstance(given, time):
            return self.decode(self.encode(given))
        text = " ".join(_text(given).lower().split())
        match = _TIME.fullmatch(_TIME_WORDS.get(text, text))
        # A bare number may be an hour, or what YAML made of 0:07. A bare 7.25 may be a fraction.
        if match and (match[2] or match[4]) and not isinstance(given, float):
            hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
            if not match[4] or 1 <= hour <= 12:
                if match[4]:
                    hour = hour % 12 + (12 if match[4] == "p" else 0)
                with suppress(ValueError):
                    return self.parse(time(hour, minute, second), setting)
        raise BadValueError(
            "not_a_time", setting=setting, value=quote(given), meant=self._probably(given)
        )

    @staticmethod
    def _probably(given: object) -> str | None:
        text = f"{given:.2f}" if isinstance(given, float) else _text(given)
        if isinstance(given, int) and 60 <= given < 6000:  # YAML reads a bare 18:00 as 1080.
            text = f"{given // 60}:{given % 60:02}"
        if match := re.fullmatch(
            r"([0-9]{1,2}?)\D?([0-9]{2})?(?: ?[ap]m)?", text if len(text) > 2 else f"{text}:00"
        ):
            hour, minute = int(match[1]), int(match[2] or 0)
            if hour <= 24 and minute < 60:
                return f"{hour % 24:02}:{minute:02}"
        return None


class Day(ValueType[date]):
    """Day, month and the year since 2000."""

    def decode(self, data: bytes) -> date:
        day, month, year = data
        return self.parse(date(2000 + year, month, day), "")

    def encode(self, value: date) -> bytes:
        return bytes([value.day, value.month, value.year - 2000])

    def parse(self, given: object, setting: str) -> date:
        with suppress(ValueError):
            day = given if isinstance(given, date) else date.fromisoformat(_text(given))
            if 2000 <= day.year <= 2099:
                return day
        raise BadValueError("not_a_date", setting=setting, value=quote(given))
