"""A request, and which replies belong to it. No I/O."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Final

from .frame import EVERY_DISPLAY, SOLE_DISPLAY, Frame, Kind

LATE_REPLY_SECONDS: Final = 5.0


class Priority(IntEnum):
    """The priority of a request, most urgent first."""

    COMMAND = 0
    POWER = 1
    STATE = 2
    ENVIRONMENT = 3
    SETTINGS = 4


@dataclass(frozen=True, slots=True)
class Request:
    """A frame to send, with what is needed to recognise its reply."""

    frame: Frame
    aliases: tuple[str, ...] = ()
    """Other codes that the reply may carry."""
    indexed: bool = False
    """Whether byte 11 chooses between values that share the code."""
    repeatable: bool = True
    """False where sending it twice would act twice."""
    changed_by: str | None = None
    """For a read, the code that writes its value."""
    power_asked: bytes | None = field(init=False, repr=False, compare=False)
    """The data of a power command, if this is one."""

    def __post_init__(self) -> None:
        is_power_command = self.frame.code == "PWR" and self.frame.kind is Kind.WRITE
        object.__setattr__(
            self, "power_asked", self.frame.payload[:3] if is_power_command else None
        )

    def concerns(self, reply: Frame) -> bool:
        """Whether the reply is from this display and about this setting."""
        sent = self.frame
        return (
            sent.address in (reply.address, SOLE_DISPLAY)
            and (reply.code == sent.code or reply.code in self.aliases)
            and (
                not self.indexed
                or reply.kind is Kind.REFUSAL
                or reply.payload[3:] in (b"#", sent.payload[3:])
            )
        )

    def accepts(self, reply: Frame) -> bool:
        """Whether the reply settles this request: for a write, with its value."""
        sent = self.frame.payload
        return self.concerns(reply) and (
            self.frame.kind is Kind.READ
            or reply.kind is Kind.REFUSAL
            or reply.payload in (sent, sent[:3] + b"#")
        )


@dataclass(slots=True, eq=False)
class Debt:
    """A request that timed out, whose reply may still come."""

    request: Request
    sent_at: float
    on_paid: Callable[[Frame], None] | None = None
    outdated: bool = False
    """A later write may have made the reply untrue."""
    written: bytes = b""
    """That write's data. A reply that shows it is true, whichever read it answers."""

    def serves(self, request: Request, reply: Frame) -> bool:
        """Whether a reply to this timed-out request also answers the request in flight."""
        owed, asked = self.request.frame, request.frame
        if owed.kind is Kind.WRITE:
            return self.request == request and not self.outdated
        if asked.kind is Kind.WRITE:
            # Whichever it answers, it shows the value that is being written.
            return reply.kind is Kind.ANSWER and request.accepts(reply)
        # Both reads concern the reply, so only the index can set them apart.
        current = not self.outdated or reply.payload[:3] == self.written
        return owed.payload[3] == asked.payload[3] and current


class Debts:
    """The requests that timed out lately, so that a late reply is not matched to a newer one."""

    def __init__(self) -> None:
        self._debts: list[Debt] = []

    def add(
        self, request: Request, sent_at: float, on_paid: Callable[[Frame], None] | None = None
    ) -> None:
        """Expect a late reply to this request."""
        self._expire(sent_at)
        self._debts.append(Debt(request, sent_at, on_paid))

    def forgive(self, request: Request) -> None:
        """Stop expecting a reply to this request."""
        self._debts = [debt for debt in self._debts if debt.request is not request]

    def note_sent(self, request: Request) -> None:
        """Mark the awaited replies whose value this write may change as outdated."""
        sent = request.frame
        if sent.kind is not Kind.WRITE:
            return
        for debt in self._debts:
            owed = debt.request
            if (
                sent.address in (owed.frame.address, EVERY_DISPLAY)
                and sent.code == (owed.changed_by or owed.frame.code)
                and request != owed
            ):
                debt.outdated, debt.written = True, sent.payload[:3]

    def settle(self, reply: Frame, now: float) -> Debt | None:
        """Remove and return the oldest timed-out request that this reply could answer."""
        self._expire(now)
        for debt in self._debts:
            if debt.request.accepts(reply):
                self._debts.remove(debt)
                return debt
        return None

    def _expire(self, now: float) -> None:
        while self._debts and now - self._debts[0].sent_at > LATE_REPLY_SECONDS:
            del self._debts[0]
