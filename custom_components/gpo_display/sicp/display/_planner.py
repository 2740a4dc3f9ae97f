"""Holds the goals of a line, and runs their steps."""

import asyncio
import logging
import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, Final, NamedTuple

from ..line import Line, loop_time
from ..protocol import Command, NoAnswerError, NotConnectedError, RefusedError, SicpError
from ..protocol import commands as c
from ._cabling import Cabling, Member
from ._channel import SLOW_ACK_SECONDS
from ._driver import Driver
from ._goals import TOGETHER_SECONDS, Ending, Goal, Receipt
from ._power_rules import Earlier, PowerRules
from ._steps import RETRY_SECONDS, Action, LineView, Step
from ._value_rules import ValueRules
from .phases import Phase
from .readings import Values

# The most that a frame is expected to wait for one of each other display.
_TURN_SECONDS: Final = 0.3
_LOGGER: Final = logging.getLogger(__name__)
_WRITTEN: Final = Step(Action.DONE, "it has taken the value")
_REPLACED: Final = Step(Action.DONE, "another call has the last word")


def next_steps(line: LineView) -> list[tuple[Member, Goal, Step]]:
    """Return a step for each goal: on from near to far, then values, then off from far to near."""
    for_power, for_value, earlier = PowerRules(line), ValueRules(line), Earlier()
    power = [(m, m.goals.power) for m in line.order if m.goals.power]
    goals = (
        *((m, goal) for m, goal in power if goal.value == c.ON),
        *((m, goal) for m in line.order if m.goals.others for goal in m.goals.in_order()),
        *((m, goal) for m, goal in power[::-1] if goal.value == c.OFF),
    )
    steps = []
    for m, goal in goals:
        if goal is m.goals.power:
            step = for_power.step_for(m, goal, earlier)
            earlier = earlier.then(m, goal, step, line.now)
        else:
            step = for_value.step_for(m, goal)
        steps.append((m, goal, step))
    return steps


class Client(NamedTuple):
    """What the planner needs of one display."""

    driver: Driver
    on_end: Callable[[Goal, Step], None]
    """Told how each goal ended."""
    value_of: Callable[[Command[Any]], Any]


class Planner:
    """Orders and runs the goals of a line's displays, and fails those past their deadline."""

    def __init__(self, line: Line) -> None:
        self.cabling = Cabling(line.traffic)
        self._line = line
        self._clients: dict[Member, Client] = {}
        self._tasks: dict[Member, asyncio.Task[None]] = {}
        self._next_plan: asyncio.Handle | None = None
        line.on_close.add(self._on_close)

    def deadline(self, member: Member, values: Values) -> float:
        """Return when a call made now must be over. Most failures are known long before."""
        order, timing = self.cabling.order(), self._line.timing
        place = order.index(member) if member in order else 0
        # Displays that may be blockers change one after the other.
        if values.get(c.POWER) == c.OFF:
            before = [n for n in order[place + 1 :] if n.power.shown != c.OFF or n.goals]
        else:
            before = [n for n in order[:place] if n.power.phase is not Phase.ON]
        changes = [member, member, *(n for n in before if n.may_block)]
        frames = len(values) + len(member.goals.others)
        turn = timing.power_on_stagger + frames * (_TURN_SECONDS + timing.command_gap)
        return (
            loop_time()
            + len(order) * turn
            + sum(
                n.power.allowance(c.ON) + n.power.allowance(c.OFF) + 2 * SLOW_ACK_SECONDS
                for n in changes
            )
        )

    async def want(
        self,
        client: Client,
        values: Values,
        *,
        keep: bool,
        as_group: bool = False,
        background: bool = False,
    ) -> dict[Command[Any], Receipt]:
        """Record goals, wait until each has ended, and return what came of them."""
        member, now = client.driver.member, loop_time()
        if self._line.is_closed or member not in self.cabling.members:
            raise NotConnectedError("line_closed")
        deadline, named_at = self.deadline(member, values), -math.inf if as_group else now
        endings = {row: asyncio.get_running_loop().create_future() for row in values}
        before = {row: member.channel.frames_of(row) for row in values}
        for row, ending in endings.items():
            goal = Goal(row, values[row], now, deadline, named_at, background, {ending: keep})
            goal.frames_before = before[row][0]
            self.add(client, goal)
        try:
            if endings:
                await asyncio.wait(endings.values(), timeout=deadline - now)
        finally:
            for goal in member.goals:
                for ending in goal.callers.keys() & endings.values():
                    del goal.callers[ending]
                    if not goal.callers and not goal.unattended:
                        self._remove(member, goal)
            errors = {
                row: ending.exception() if ending.done() else NoAnswerError("timed_out")
                for row, ending in endings.items()
            }
        receipts = {}
        for row, error in errors.items():
            if error is not None and not isinstance(error, SicpError):
                raise error
            sent, answered = map(operator.sub, member.channel.frames_of(row), before[row])
            how = Ending.FAILED if error else endings[row].result()
            receipts[row] = Receipt(how, client.value_of(row), sent, answered, error)
        return receipts

    def withdraw(self, member: Member, row: Command[Any]) -> None:
        """End a background write of which no frame has been sent."""
        goal = member.goals.writing(row.key)
        if goal and goal.background and member.channel.frames_of(row)[0] == goal.frames_before:
            _answer(goal, _REPLACED)
            self._remove(member, goal)

    def add(self, client: Client, goal: Goal) -> None:
        """Record a goal. It replaces an older one for the same setting, whose callers return."""
        member = client.driver.member
        if old := goal.is_write and member.goals.writing(goal.row.key):
            is_for_a_group = goal.named_at < goal.asked_at and not goal.unattended
            if old.value == goal.value:
                old.named_at = goal.named_at = max(old.named_at, goal.named_at)
                if not old.tries:
                    old.callers |= goal.callers
                    old.background &= goal.background
                    return
                goal.callers, old.callers = old.callers | goal.callers, {}
            elif is_for_a_group and goal.asked_at - old.named_at < TOGETHER_SECONDS:
                _answer(goal, _REPLACED)  # What names one display outranks a group.
                return
            _answer(old, _REPLACED)
            self._remove(member, old)
        member.goals.add(goal)
        self._clients[member] = client
        self.review()

    def leave(self, member: Member) -> None:
        """Stop working on a display."""
        self.cabling.members.discard(member)
        if task := self._tasks.get(member):
            task.cancel()
        if member in self._clients:
            self._fail_all(member, NotConnectedError("line_closed"))

    def review(self) -> None:
        """Plan again soon, after any other calls that arrive with this one."""
        if self._next_plan:
            if not isinstance(self._next_plan, asyncio.TimerHandle):
                return
            self._next_plan.cancel()
        self._next_plan = asyncio.get_running_loop().call_soon(self._plan)

    def _plan(self) -> None:
        self._next_plan, now = None, loop_time()
        self._clients = {member: client for member, client in self._clients.items() if member.goals}
        if not self._clients or self._line.is_closed:
            return
        for member, client in self._clients.items():
            if member.power.advance(now):
                client.driver.publish()
        wake_at = now + RETRY_SECONDS / 4
        view = LineView(self.cabling.order(), self._line.traffic.heard_at, now)
        for member, goal, step in next_steps(view):
            _log(member, goal, step)
            if step.at > now:
                wake_at = min(wake_at, step.at)
            elif goal not in member.goals or step.action is Action.WAIT:
                continue
            elif step.action in (Action.DONE, Action.IN_STANDBY, Action.FAIL):
                self._end(member, goal, step)
            elif not member.goals.busy:
                member.goals.busy, member.goals.switching = goal, step.action is Action.SWITCH
                self._tasks[member] = asyncio.create_task(
                    self._take(member, goal, step.action), name="SICP step"
                )
        # A timer may fire a hair early.
        self._next_plan = self._next_plan or asyncio.get_running_loop().call_at(
            wake_at + 0.001, self._plan
        )

    async def _take(self, member: Member, goal: Goal, action: Action) -> None:
        driver = self._clients[member].driver
        try:
            for done in await driver.take(action, goal, partial(self._answer_early, member, goal)):
                self._end(member, done, _WRITTEN)
            is_pending_retry = goal.unattended and goal.error
            if is_pending_retry and goal in member.goals:
                # It must outlast a restart while it waits for its next try.
                self._clients[member].on_end(
                    goal, Step(Action.IN_STANDBY, "it will be tried again")
                )
        except NotConnectedError as error:
            self._fail_all(member, error)
        except SicpError as error:
            if error.reason != "withdrawn":
                self._end(member, goal, Step(Action.FAIL, error.reason, error=error))
        except Exception as error:  # A caller's own function must not leave it waiting.
            for outcome in goal.callers:
                outcome.set_exception(error)
            goal.callers.clear()
            self._end(member, goal, Step(Action.FAIL, "the caller's function raised"))
        finally:
            member.goals.busy, member.goals.switching = None, False
            del self._tasks[member]
            self.review()

    def _answer_early(self, member: Member, goal: Goal) -> None:
        """Let callers go on while a write is checked. If it was ignored, it becomes pending."""
        all_accept_pending = goal.callers and all(goal.callers.values())
        if goal in member.goals and all_accept_pending:
            self._clients[member].on_end(goal, _WRITTEN)
            _answer(goal, _WRITTEN)
            goal.unattended = True

    def _end(self, member: Member, goal: Goal, step: Step) -> None:
        if goal not in member.goals:
            return
        client, is_power = self._clients[member], goal is member.goals.power
        self._remove(member, goal)
        if is_power and step.action is Action.DONE:
            client.driver.switched(goal)
        elif is_power:
            client.driver.gave_up(goal, step.error)
        client.on_end(goal, step)
        if step.action is Action.IN_STANDBY:
            kind = NoAnswerError if member.power.silences else RefusedError
            step = step._replace(error=kind("in_standby"))
        _answer(goal, step)
        went_unanswered = step.action is Action.FAIL and isinstance(step.error, NoAnswerError)
        if went_unanswered and member.power.is_unheard and not is_power:
            for other in list(member.goals.others):  # Each would only wait for the same silence.
                self._end(member, other, step)

    def _remove(self, member: Member, goal: Goal) -> None:
        if goal is member.goals.power and member.goals.switching:
            self._line.withdraw_power_on(member.channel.address)
        member.goals.remove(goal, loop_time())
        self.review()

    def _fail_all(self, member: Member, error: SicpError) -> None:
        for goal in member.goals:
            self._end(member, goal, Step(Action.FAIL, error.reason, error=error))

    def _on_close(self) -> None:
        for member in list(self._clients):
            self._fail_all(member, NotConnectedError("line_closed"))


def _log(member: Member, goal: Goal, step: Step) -> None:
    """Say why a goal takes a step, each time that the reason changes."""
    if step.reason != goal.reason and not member.goals.busy:
        goal.reason, action = step.reason, step.action.name.lower()
        _LOGGER.debug(
            "Set ID %s, %s: %s, as %s", member.channel.set_id, goal.row.key, action, step.reason
        )


def _answer(goal: Goal, step: Step) -> None:
    """Tell those who wait for a goal how it ended."""
    can_be_pending = step.action is Action.IN_STANDBY and goal.is_write
    ending = Ending.PENDING if step.action is Action.IN_STANDBY else Ending.TAKEN
    for outcome, keeps in goal.callers.items():
        if step.error and not (keeps and can_be_pending):
            outcome.set_exception(step.error.copy())
        else:
            outcome.set_result(Ending.REPLACED if step is _REPLACED else ending)
    goal.callers.clear()
