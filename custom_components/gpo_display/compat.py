"""Helpers that Home Assistant does not promise to integrations. Each is None if it has moved."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from .const import LOGGER


def _find(module: str, name: str, loss: str) -> Callable[..., Any] | None:
    try:
        helper: Callable[..., Any] = getattr(
            import_module(f"homeassistant.components.{module}"), name
        )
    except ImportError, AttributeError:
        LOGGER.warning("This Home Assistant has no %s, so %s. All else works", name, loss)
        return None
    return helper


get_blueprints = _find(
    "automation.helpers", "async_get_blueprints", "changed blueprints show only after a restart"
)
automations_with_blueprint = _find(
    "automation", "automations_with_blueprint", "our blueprints stay when the last line goes"
)
should_expose = _find(
    "homeassistant.exposed_entities",
    "async_should_expose",
    "new temperature sensors are not exposed to Assist",
)
expose_entity = _find(
    "homeassistant.exposed_entities",
    "async_expose_entity",
    "a line's or a wall's switch stays exposed to Assist in an area",
)
