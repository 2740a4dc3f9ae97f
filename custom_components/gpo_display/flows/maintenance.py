"""The steps that check a display, and that set up the screen which has replaced it."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, Final

import voluptuous as vol
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.helpers.selector import BooleanSelector

from ..actions.saving import async_restore
from ..coordinator import LineCoordinator
from ..devices.deeds import Act, report_deed
from ..devices.display import DisplayDevice
from ..errors import describe
from ..sicp.protocol import AUTO, Family, SicpError
from ..sicp.tasks import AS_ASSUMED, DIFFERENT, NOT_TRIED, CheckReport, apply_settings, scan
from ..texts import escape, setting_name, text
from ..walls.layout import with_its_walls_layout
from .progress import DisplayWorkSteps, Outcome
from .tables import as_bullets

CONF_WRITE: Final = "write"


def _differences(report: CheckReport) -> Iterator[str]:
    """Yield a sentence for each finding. Its text is that of the finding, or else of its kind."""
    for kind, name, verdict, found in report.findings():
        if verdict == DIFFERENT:
            topic = f"common.found_{name if kind == 'trait' else kind}"
            words = {"setting": setting_name(name), "found": escape(str(found))}
            outcome = str(found).replace(" ", "_").replace("-", "_")
            yield text(f"{topic}_{outcome}", "", **words) or text(topic, None, **words)


def _findings(report: CheckReport) -> dict[str, str]:
    counts = Counter(verdict for _, _, verdict, _ in report.findings())
    listed = as_bullets(_differences(report)) or text("common.found_nothing")
    return {
        "as_assumed": str(counts[AS_ASSUMED]),
        "different": str(counts[DIFFERENT]),
        "not_tried": str(counts[NOT_TRIED]),
        "findings": listed if report.reads else text("common.found_in_standby"),
    }


class CheckSteps(DisplayWorkSteps):
    """`check`, `run_check`, then `outcome`."""

    _write = False

    async def async_step_check(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask whether writes may be tried."""
        if user_input is not None:
            self._write = user_input[CONF_WRITE]
            return await self.async_step_run_check()
        schema = vol.Schema({vol.Required(CONF_WRITE, default=False): BooleanSelector()})
        return self.async_show_form(step_id="check", data_schema=schema, last_step=True)

    async def async_step_run_check(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Run the check behind a progress bar."""
        return self.show_work_on_display(self._async_check, "run_check")

    async def _async_check(self, line: LineCoordinator, device: DisplayDevice) -> Outcome:
        if line.checks.is_running or device.display.is_busy:
            return "check_busy", {}
        try:
            report = await line.checks.async_check(
                device, write=self._write, progress=self.async_update_progress
            )
        except SicpError as error:
            return "check_failed", {"cause": escape(describe(error, device))}
        if not report:
            return "line_not_loaded", {}
        return "checked", {"name": escape(device.name), **_findings(report)}


class ReplacedSteps(DisplayWorkSteps):
    """`replaced`, `take_new_screen`, then `outcome`."""

    async def async_step_replaced(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Say what will happen, and go on only when the user confirms."""
        if user_input is None:
            return self.async_show_form(step_id="replaced", last_step=True)
        return await self.async_step_take_new_screen()

    async def async_step_take_new_screen(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Find the screen and restore the settings, behind a progress bar."""
        return self.show_work_on_display(self._async_take_new_screen, "take_new_screen")

    async def _async_take_new_screen(self, line: LineCoordinator, device: DisplayDevice) -> Outcome:
        display = device.display
        try:
            # Twice, so that one lost frame does not hide it.
            asked = display.line, [display.set_id]
            if not (found := await scan(*asked) or await scan(*asked)):
                return "replace_silent", {"set_id": str(display.set_id)}
            notes = _take_family(device, found[display.set_id])
            # What we read of the old screen says nothing about the new one.
            line.polled.refresh(display)
            notes.append(text(f"common.replaced_{await _async_set_up(line, device)}"))
        except SicpError as error:
            return "replace_failed", {"cause": escape(describe(error, device))}
        display.start_afresh()
        line.uptime.restart_hours_on(device)
        report_deed(device, Act.REPLACED, None)
        notes += [text("common.replaced_still_out")] if device.is_out_of_service else []
        return "replaced", {"notes": " ".join(notes)}


def _take_family(device: DisplayDevice, found: Family) -> list[str]:
    """Give a display the family of its new screen, and return what there is to say about that."""
    if found is AUTO:
        return [text("common.replaced_family_unknown")]
    if found is device.display.family:
        return []
    device.display.family = found
    return [text("common.replaced_family", family=found.label)]


async def _async_set_up(line: LineCoordinator, device: DisplayDevice) -> str:
    """Give a new screen the saved settings and its place in a wall. Return how that went."""
    if line.saved.saved_at(device.id):
        return "pending" if (await async_restore(device))["pending"] else "restored"
    await apply_settings(device.display, layout := with_its_walls_layout(device, {}), keep=True)
    return "wall_only" if layout else "unsaved"
