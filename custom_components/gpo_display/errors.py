"""Turns the library's errors into translated Home Assistant errors, with the UI's own names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Final, Protocol

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN
from .sicp.display import Display
from .sicp.protocol import FAMILIES, BadValueError, SicpError
from .sicp.protocol import commands as c
from .sicp.tasks import Outcome
from .texts import first_few, setting_name, text


class NamedDisplay(Protocol):
    """What an error's wording needs of a display's device."""

    display: Display

    @property
    def name(self) -> str: ...

    @property
    def line_label(self) -> str: ...

    def neighbour_name(self, set_id: int) -> str: ...


type About = NamedDisplay | str

_MOST_NAMES: Final = 5
_MOST_CAUSES: Final = 3


def _wording(error: SicpError, about: About) -> tuple[str, dict[str, str]]:
    """Return an error's translation key, and its placeholders without our keys and wire codes."""
    details = dict(error.details)
    if code := details.pop("code", None):
        details["setting"] = c.setting_of(code)
    for name in details.keys() & {"setting", "settings"}:
        details[name] = ", ".join(map(setting_name, details[name].split(", ")))
    if family := details.get("family"):
        details["family"] = FAMILIES[family].label
    if (set_id := details.pop("set_id", None)) and not isinstance(about, str):
        details["neighbour"] = about.neighbour_name(int(set_id))
    if "target" in details and not isinstance(about, str):
        details["target"] = about.line_label
    details["name"] = about if isinstance(about, str) else about.name
    return error.reason + ("_near" if "meant" in details else ""), details


def describe(error: SicpError, about: About) -> str:
    """Return an error as a sentence that names what it is about."""
    key, details = _wording(error, about)
    return text(f"exceptions.{key}.message", str(error), **details)


def shown_error(error: SicpError, about: About) -> HomeAssistantError:
    """Return the error to show, naming the display or action that it is about."""
    kind = ServiceValidationError if isinstance(error, BadValueError) else HomeAssistantError
    key, details = _wording(error, about)
    return kind(translation_domain=DOMAIN, translation_key=key, translation_placeholders=details)


def invalid(key: str, **placeholders: str) -> ServiceValidationError:
    """Return an error for bad input that the library never sees."""
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


def failed(key: str, **placeholders: str) -> HomeAssistantError:
    """Return an error for something that was tried, and did not work."""
    return HomeAssistantError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


@contextmanager
def translated(about: About) -> Iterator[None]:
    """Raise any library error as a translated one."""
    try:
        yield
    except SicpError as error:
        raise shown_error(error, about) from error


def failure_of(devices: Iterable[NamedDisplay], outcome: Outcome[Any]) -> HomeAssistantError | None:
    """Return one error for all displays that failed. It groups them by cause, and names a few."""
    return joined(
        [(d, outcome.failures[d.display]) for d in devices if d.display in outcome.failures]
    )


def joined(
    failures: Sequence[tuple[About, SicpError]], *, names_all: bool = False
) -> HomeAssistantError | None:
    """Return one error for these failures, grouped by cause."""
    most_names, most_causes = (len(failures),) * 2 if names_all else (_MOST_NAMES, _MOST_CAUSES)
    if len(failures) < 2:
        return next((shown_error(error, device) for device, error in failures), None)
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for device, error in failures:
        name = device if isinstance(device, str) else device.name
        alike[describe(error, device).partition(name)[2]].append(name)
    causes = sorted(alike, key=lambda cause: -len(alike[cause]))
    told = [first_few(alike[cause], most_names) + cause for cause in causes[:most_causes]]
    if others := sum(len(alike[cause]) for cause in causes[most_causes:]):
        told.append(text("common.more_failures", count=others))
    return failed("displays_failed", count=str(len(failures)), failures=" ".join(told))


def raise_failures(devices: Iterable[NamedDisplay], outcome: Outcome[Any]) -> None:
    """Raise the error of `failure_of`, if any display failed."""
    if error := failure_of(devices, outcome):
        raise error from next(iter(outcome.failures.values()))
