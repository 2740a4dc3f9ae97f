"""The menu that follows set-up, and leads to naming, opening hours and the dashboard."""

from collections.abc import Sequence
from typing import Any, Final, NamedTuple, override

from homeassistant.config_entries import SOURCE_USER, ConfigFlowResult, FlowType
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from ..texts import text
from .naming import NamingSteps

JUST_ADDED: Final = "just_added"
"""The key under which a flow is started with a `JustAdded`."""


class JustAdded(NamedTuple):
    """What the flow before has done."""

    entry_ids: Sequence[str]
    summary: str = ""


async def async_start_next_steps(hass: HomeAssistant, added: JustAdded) -> tuple[FlowType, str]:
    """Start a flow at the menu. As another flow's `next_flow`, it opens in the same dialog."""
    # With any other source, a flow that the user leaves would be listed as a discovery.
    flow = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_USER}, data={JUST_ADDED: added}
    )
    return FlowType.CONFIG_FLOW, flow["flow_id"]


class NextSteps(NamingSteps):
    """`next_steps`, to which naming returns."""

    just_added: JustAdded | None = None

    async def async_step_next_steps(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to do next."""
        assert self.just_added
        self.lines_to_name = self.just_added.entry_ids
        return self.async_show_menu(
            step_id="next_steps",
            menu_options=("names", "opening_hours", "dashboard"),
            description_placeholders={"result": self.just_added.summary},
        )

    async def async_step_dashboard(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """End with a link. `frontend/www/setup-panel.js` explains the page behind it."""
        return self.async_abort(reason="all_set")

    @override
    async def async_names_done(self, reason: str, **placeholders: str) -> ConfigFlowResult:
        if not self.just_added:
            return await super().async_names_done(reason, **placeholders)
        summary = text(f"config.abort.{reason}", None, **placeholders)
        self.just_added = self.just_added._replace(summary=summary)
        return await self.async_step_next_steps()
