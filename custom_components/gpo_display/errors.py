"""Library errors as translated ones."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN
from .sicp.protocol import BadValueError, SicpError


def translate(error: SicpError, name: str) -> HomeAssistantError:
    """Return the error to show, naming the display or action that it is about."""
    kind = ServiceValidationError if isinstance(error, BadValueError) else HomeAssistantError
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.reason,
        translation_placeholders={"name": name, **error.details},
    )


def invalid(key: str, **placeholders: str) -> ServiceValidationError:
    """Return an error for bad input that the library never sees."""
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


@contextmanager
def translated(name: str) -> Iterator[None]:
    """Raise any library error as a translated one."""
    try:
        yield
    except SicpError as error:
        raise translate(error, name) from error


def raise_failures(failures: list[tuple[str, SicpError]]) -> None:
    """Raise one error that names every display that failed, if any did."""
    if len(failures) == 1:
        raise translate(failures[0][1], failures[0][0]) from failures[0][1]
    if failures:
        names_by_cause: Mapping[str, list[str]] = {str(error): [] for _, error in failures}
        for name, error in failures:
            names_by_cause[str(error)].append(name)
        raise HomeAssistantError(
            translation_domain=DOMAIN,
            translation_key="displays_failed",
            translation_placeholders={
                "count": str(len(failures)),
                "failures": ". ".join(
                    f"{', '.join(names)}: {cause}" for cause, names in names_by_cause.items()
                ),
            },
        )
