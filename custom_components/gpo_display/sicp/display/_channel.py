"""Sends one display's requests to its line, with the right address and timeout."""

from dataclasses import dataclass
from typing import Any, Final

from ..line import AS_COMMAND, DisplayTraffic, Line, RequestOptions
from ..protocol import Command, Kind, Priority, address_of
from .power import PowerTracker

SLOW_ACK_SECONDS: Final = 4.0


@dataclass(eq=False, slots=True)
class Channel:
    """One display's access to the line. It holds the set ID, which can change while in use."""

    line: Line
    set_id: int
    power: PowerTracker

    @property
    def address(self) -> str:
        """The set ID as a frame spells it."""
        return address_of(self.set_id)

    @property
    def record(self) -> DisplayTraffic:
        """What the line has seen of this display."""
        return self.line.traffic.displays[self.address]

    def frames_of(self, row: Command[Any]) -> tuple[int, int]:
        """Return how many write frames of a setting it has been sent, and has answered."""
        code, record = row.write or "", self.record
        return record.writes[code], record.answered_writes[code]

    def briefly(self, priority: Priority, tries: int = 1) -> RequestOptions:
        """Return the options for a request that may well go unanswered."""
        wait = min(self.line.timing.reply_timeout, 2 * self.line.brief_wait(self.address))
        return RequestOptions(priority, tries, wait, answer_due=not self.power.silence_is_normal)

    def for_writing(self, row: Command[Any]) -> RequestOptions:
        """Return the options that give a write the time that this display may take over it."""
        record = self.record
        late = record.slow_acks.get(row.write or "")
        if late is None and (not row.slow or f"{row.write}{Kind.WRITE}" in record.last_replies):
            return RequestOptions(linger=SLOW_ACK_SECONDS) if row.slow else AS_COMMAND
        # A write that is repeated too soon would make a slow display start over.
        wait = max(1.25 * late, self.line.timing.reply_timeout) if late else SLOW_ACK_SECONDS
        return RequestOptions(tries=2, wait=wait, linger=SLOW_ACK_SECONDS)
