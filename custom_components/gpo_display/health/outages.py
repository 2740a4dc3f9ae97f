"""Reports outages: once in the log, and as a repair issue if the network module tells the cause."""

from collections.abc import Iterable
from typing import Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import LOGGER
from ..devices.display import DisplayDevice
from ..devices.names import line_label
from ..issues import raise_issue, withdraw_issue
from ..sicp.bridge import BridgeProblem, ask
from ..sicp.line import Listeners
from ..sicp.polling import Health, PolledDisplays
from ..sicp.protocol import BAUD_RATES, socket_address
from ..texts import escape

_ASK_EVERY_SECONDS: Final = 60


class OutageReporter:
    """Reports a line that is down once, and a silent display only while its line works."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, polled: PolledDisplays) -> None:
        self.cause: BridgeProblem | None = None
        """What the repair issue is about, while there is one."""
        self.on_change = Listeners()
        self._hass = hass
        self._entry = entry
        self._polled = polled
        self._line_reported = False
        self._displays_reported: set[str] = set()
        self._ask_at = 0.0

    @property
    def _name(self) -> str:
        return line_label(self._hass, self._entry)

    def check(self, devices: Iterable[DisplayDevice]) -> None:
        """Report what has changed since the last check."""
        self._log_line()
        for device in devices:
            self._log_display(device)
        if not self._in_trouble:
            self._ask_at = 0.0
            self.withdraw_issue()
        elif self._hass.loop.time() >= self._ask_at:
            self._ask_at = self._hass.loop.time() + _ASK_EVERY_SECONDS
            self._entry.async_create_background_task(self._hass, self._ask_bridge(), "GPO bridge")

    def withdraw_issue(self) -> None:
        """Remove the repair issue, if there is one."""
        withdraw_issue(self._hass, self._entry.entry_id)
        self._show_cause(None)

    def _show_cause(self, cause: BridgeProblem | None) -> None:
        if cause != self.cause:
            self.cause = cause
            self.on_change.notify()

    @property
    def _in_trouble(self) -> bool:
        # Silence in standby may be normal, but the bridge can tell if it is not.
        return self._polled.health is not Health.OK or self._polled.all_silent

    def _log_line(self) -> None:
        polled = self._polled
        if polled.health is not Health.OK and not self._line_reported:
            self._line_reported = True
            cause = polled.line.error or "it is open, but no display answers"
            LOGGER.warning("The line %s is unavailable: %s", self._name, cause)
        elif self._line_reported and not self._in_trouble:
            self._line_reported = False
            LOGGER.info("The line %s is back", self._name)

    def _log_display(self, device: DisplayDevice) -> None:
        if device.id not in self._displays_reported:
            if self._polled.lost_alone(device.display) and not device.is_out_of_service:
                self._displays_reported.add(device.id)
                LOGGER.warning("%s on %s does not answer", device.name, self._name)
        elif not device.display.power.missing:
            self._displays_reported.remove(device.id)
            LOGGER.info("%s on %s answers again", device.name, self._name)

    async def _ask_bridge(self) -> None:
        line = self._polled.line
        address = socket_address(line.target)
        bridge = address and await ask(address[0])
        problem = address and bridge and bridge.problem(address[1], connected=line.error is None)
        rate = bridge and bridge.baud_rate
        # Displays that are silent in standby say nothing against a rate that some do use.
        may_be_right = rate in BAUD_RATES and self._polled.health is Health.OK
        is_only_a_suspicion = problem is BridgeProblem.BAUD_RATE and may_be_right
        if not problem or is_only_a_suspicion or not self._in_trouble:
            self.withdraw_issue()
            return
        words = {"line": escape(self._name), "rate": str(rate)}
        raise_issue(self._hass, self._entry.entry_id, problem.value, words)
        self._show_cause(problem)
