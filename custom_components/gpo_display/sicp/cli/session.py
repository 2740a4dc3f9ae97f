"""What the commands that talk to a line share: its options, its displays and their results."""

import asyncio
import inspect
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Annotated, Any, Final

import typer

from ..bridge import diagnose
from ..display import Display
from ..line import Line, Timing
from ..protocol import (
    AUTO,
    BAUD_RATE,
    BAUD_RATES,
    FAMILIES,
    BadValueError,
    Command,
    Family,
    NoAnswerError,
    NotConnectedError,
    SicpError,
    means_all,
    not_a_choice,
    parse_set_ids,
    parse_target,
)
from ..tasks import Outcome, for_each, identify, sweep
from . import output

Report = dict[str, Any]


def seconds(text: str, least: float, most: float) -> Any:
    """Declare an option that is a time."""
    return typer.Option(min=least, max=most, metavar="SECONDS", help=text)


def baud_option(text: str) -> Any:
    """Declare --baud."""

    def known(rate: int | None) -> int | None:
        if rate not in (None, *BAUD_RATES):
            raise typer.BadParameter(f"displays work at {' or '.join(map(str, BAUD_RATES))} baud")
        return rate

    return typer.Option(callback=known, metavar="RATE", help=f"The baud rate. {text}")


SetIds = Annotated[str, typer.Option("--id", help="Set IDs, such as 1-4,7, or all.")]
SetId = Annotated[str, typer.Option("--id", help="The set ID.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
Trace = Annotated[bool, typer.Option("--trace", help="Print every frame on standard error.")]
_DEFAULT: Final = Timing()


@dataclass
class Session:
    """One run of a command. Its fields are the options that all such commands take."""

    target: Annotated[str, typer.Argument(help="A serial port, a URL or host:port.")]
    family: Annotated[str, typer.Option(help=f"One of {', '.join(FAMILIES)}.")] = AUTO.key
    as_json: AsJson = False
    trace: Trace = False
    timeout: Annotated[float, seconds("Reply time-out.", 0.05, 10)] = _DEFAULT.reply_timeout
    gap: Annotated[float, seconds("Gap between commands.", 0, 10)] = _DEFAULT.command_gap
    warm_up: Annotated[float, seconds("Time to allow for starting.", 0, 120)] = _DEFAULT.warm_up
    stagger: Annotated[float, seconds("Time between two power-ons.", 0, 60)] = (
        _DEFAULT.power_on_stagger
    )

    baud: Annotated[int | None, baud_option("By default 9600. scan also tries 19200.")] = None

    @property
    def chosen_family(self) -> Family:
        """The family that --family names."""
        if (family := FAMILIES.get(self.family.strip().lower())) is None:
            raise not_a_choice("family", self.family, FAMILIES)
        return family

    @asynccontextmanager
    async def line(self) -> AsyncIterator[Line]:
        """Open the line."""
        timing = Timing(self.timeout, self.gap, self.warm_up, self.stagger, self.baud or BAUD_RATE)
        line = Line(parse_target(self.target), timing)
        if self.trace:
            line.traffic.trace = lambda direction, frame: output.note(f"{direction} {frame}")
        async with AsyncExitStack() as stack:
            try:
                await stack.enter_async_context(line)
            except NotConnectedError:
                if problem := await diagnose(line.target, connected=False):
                    raise NotConnectedError(problem.value) from None
                raise
            yield line

    @asynccontextmanager
    async def displays(
        self, set_ids: Sequence[int], *, present_only: bool = False
    ) -> AsyncIterator[list[Display]]:
        """Open the line, and give a display for each set ID. One ID is one display."""
        family = self.chosen_family
        if not set_ids:
            raise BadValueError("invalid_set_ids")
        async with self.line() as line:
            if present_only:
                with output.progress_bar("Scanning") as progress:
                    if not (set_ids := await sweep(line, set_ids, progress)):
                        raise NoAnswerError("nothing_found")
            displays = {set_id: Display(line, set_id, family) for set_id in set_ids}
            yield [displays[set_id] for set_id in set_ids]

    def named(self, text: str) -> AbstractAsyncContextManager[list[Display]]:
        """Give the displays that --id names. `all` means those that answer."""
        return self.displays(parse_set_ids(text), present_only=means_all(text))

    async def on_each(
        self,
        set_ids: str,
        action: Callable[[Display], Awaitable[Report]],
        needs: Iterable[Command[Any]] | None = None,
    ) -> Outcome[Report]:
        """Run an action on each display. `needs` may spare detecting the family."""
        detect = needs is None or any(row.key not in AUTO.commands for row in needs)

        async def run(display: Display) -> Report:
            await prepare(display, detect=detect)
            return await action(display)

        async with self.named(set_ids) as displays:
            with output.progress_bar("Working") as progress:
                return await for_each(displays, run, progress)

    def report(
        self, outcome: Outcome[Report], show: Callable[[dict[int, Report]], None], **more: object
    ) -> None:
        """Print the results, then each failure, and exit with its code. `more` is for JSON."""
        reports = {
            display.set_id: {"set_id": display.set_id, "family": display.family.key, **result}
            for display, result in outcome.results.items()
        }
        if self.as_json:
            for display, error in outcome.failures.items():
                reports[display.set_id] = {
                    "set_id": display.set_id,
                    "error": output.describe(error),
                }
            output.print_json({"displays": [reports[set_id] for set_id in sorted(reports)], **more})
        else:
            show(reports)
        self.report_failures(outcome)

    def report_failures(self, outcome: Outcome[Report]) -> None:
        """Print each failure, and exit with the first one's code."""
        for display, error in outcome.failures.items():
            output.note(f"gpo-sicp: display {display.set_id}: {output.message(error)}")
        first: SicpError | None = next(iter(outcome.failures.values()), None)
        if first:
            raise typer.Exit(output.exit_code(first))


async def prepare(display: Display, *, detect: bool = True) -> None:
    """Learn a display's power and family. Silence fails only if the family is needed."""
    needs_answer = detect and display.family is AUTO
    with suppress(*(() if needs_answer else (NoAnswerError,))):
        await identify(display, detect=detect)


def line_command(command: Callable[..., Any]) -> Callable[..., None]:
    """Turn `async def command(session, ...)` into a command with Session's options too."""
    target, *options = inspect.signature(Session).parameters.values()
    _, *own = inspect.signature(command).parameters.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (target, *own, *options)]

    def run(**given: Any) -> None:
        session = Session(**{p.name: given.pop(p.name) for p in (target, *options)})
        with output.reporting_failure(as_json=session.as_json):
            asyncio.run(command(session, **given))

    run.__doc__ = command.__doc__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run
