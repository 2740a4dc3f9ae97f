"""Tools that let a language-model assistant do what our voice sentences do."""

from collections.abc import Mapping
from typing import Any, Final, override

import voluptuous as vol
from homeassistant.components.llm import LLMTools
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.llm import (
    LLM_API_ASSIST,
    LLMContext,
    Tool,
    ToolAnnotations,
    ToolInput,
    ToolResult,
)

from .const import DOMAIN
from .devices.display import DisplayDevice
from .errors import invalid
from .sicp.protocol import fold, quote
from .statuses import PROBLEMS
from .voice.abilities import DONE, PENDING, Assistant
from .voice.language import tidy
from .voice.phrases import House, Speakable, exposed

_PERCENT: Final = vol.All(vol.Coerce(int), vol.Range(0, 100))
_WHICH: Final[dict[Any, Any]] = {
    vol.Optional("names", description="Names or aliases of displays or video walls"): [cv.string],
    vol.Optional("area", description="Only displays in this area or on this floor"): cv.string,
    vol.Optional("all", description="Every display"): cv.boolean,
}


def _chosen(hass: HomeAssistant, assistant: str, arguments: Mapping[str, Any]) -> list[Speakable]:
    """Return the exposed displays that a tool's arguments mean, or raise."""
    house = House.survey(hass, assistant)
    displays = [one for one in house.ours if isinstance(one.device, DisplayDevice)]
    named = {
        name: [one for one in house.ours if fold(name) in map(fold, one.names)]
        for name in arguments.get("names", ())
    }
    if area := arguments.get("area"):
        # An area narrows the names, as in Home Assistant's own tools.
        inside = house.areas.get(tidy(area), ())
        named = {
            name: [one for one in found if one.area_id in inside]
            for name, found in (named or {area: displays}).items()
        }
    for name, found in named.items():
        if not found:
            raise invalid("not_exposed", name=quote(name))
    chosen = [one for found in named.values() for one in found] or (
        displays if arguments.get("all") else []
    )
    if not chosen:
        raise invalid("no_displays")
    return list({one.player: one for one in chosen}.values())


def _without_blanks(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Drop the empty arguments, which some models give for each that they do not use."""

    def is_given(value: object) -> bool:
        return bool(value.strip()) if isinstance(value, str) else value not in (None, [])

    given = {
        name: list(filter(is_given, value)) if isinstance(value, list) else value
        for name, value in arguments.items()
    }
    return {name: value for name, value in given.items() if is_given(value)}


class ControlDisplays(Tool):
    """The tool that changes power, source, brightness or sound."""

    name = f"{DOMAIN}__control"
    title = "Control displays"
    description = "Sets the power, source, brightness, volume or mute of GPO displays and walls."
    integration = DOMAIN
    annotations = ToolAnnotations(destructive=False, idempotent=True, open_world=False)
    parameters = vol.Schema(
        {
            **_WHICH,
            vol.Optional("power"): vol.In(("on", "off")),
            vol.Optional(
                "source", description="Such as HDMI 2, or the owner's name for it"
            ): cv.string,
            vol.Optional("brightness", description="Percent"): _PERCENT,
            vol.Optional("volume", description="Percent"): _PERCENT,
            vol.Optional("mute"): cv.boolean,
        }
    )

    @override
    async def async_call(
        self, hass: HomeAssistant, tool_input: ToolInput, llm_context: LLMContext
    ) -> ToolResult:
        given = self.parameters(_without_blanks(tool_input.tool_args))
        targets = _chosen(hass, llm_context.assistant, given)
        asked = {
            "turn_on": given.get("power") == "on",
            **{name: name in given for name in ("source", "brightness", "volume")},
            "mute": given.get("mute") is True,
            "unmute": given.get("mute") is False,
            "turn_off": given.get("power") == "off",
        }
        assistant = Assistant(hass, llm_context.assistant, llm_context.context)
        outcomes = {
            command: await assistant.do(command, targets, given.get(command))
            for command in asked
            if asked[command]
        }
        results: list[Any] = [
            {"name": one.device.name} | {command: found[n] for command, found in outcomes.items()}
            for n, one in enumerate(targets)
        ]
        return ToolResult(
            {"displays": results},
            error=not any({DONE, PENDING, "slow"} & set(found) for found in outcomes.values()),
        )


class DescribeDisplays(Tool):
    """The tool that reports the state of displays."""

    name = f"{DOMAIN}__describe"
    title = "Describe displays"
    description = (
        "Tells the power, status, source, signal, volume, brightness, temperature and opening "
        "hours of GPO displays; of all, unless some are named. "
        f"One needs attention if its status is {', '.join(PROBLEMS)}."
    )
    integration = DOMAIN
    annotations = ToolAnnotations(
        read_only=True, destructive=False, idempotent=True, open_world=False
    )
    parameters = vol.Schema(_WHICH)

    @override
    async def async_call(
        self, hass: HomeAssistant, tool_input: ToolInput, llm_context: LLMContext
    ) -> ToolResult:
        targets = _chosen(
            hass,
            llm_context.assistant,
            self.parameters(_without_blanks(tool_input.tool_args)) | {"all": True},
        )
        assistant = Assistant(hass, llm_context.assistant, llm_context.context)
        return ToolResult({"displays": [assistant.facts(one) for one in targets]})


@callback
def async_get_tools(hass: HomeAssistant, llm_context: LLMContext, api_id: str) -> LLMTools | None:
    """Offer the tools while any display is exposed."""
    if api_id == LLM_API_ASSIST and llm_context.assistant and exposed(hass, llm_context.assistant):
        return LLMTools(tools=[ControlDisplays(), DescribeDisplays()])
    return None
