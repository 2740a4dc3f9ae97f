"""What a display's reader and writers share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Final, Generic, cast

from ..line import AS_COMMAND, DisplayTraffic, Line, Listeners, RequestOptions, loop_time
from ..protocol import Command, Kind, Priority, T, address_of
from ..protocol import commands as c
from .abilities import Abilities
from .habits import Habits
from .phases import Event, Phase
from .power import PowerTracker
from .readings import IN_STANDBY, Readings

SLOW_ACK_SECONDS: Final = 4.0


@dataclass(eq=False)
class Parts:
    """The owners of one display's state, and where it is."""

    line: Line
    set_id: int
    abilities: Abilities
    habits: Habits
    power: PowerTracker
    readings: Readings = field(default_factory=Readings)
    on_status: Listeners = field(default_factory=Listeners)
    """Called when power, reachability or the set of settings changes."""
    _published: object = None
    _saved: object = None

    @property
    def address(self) -> str:
        """The set ID as a frame spells it."""
        return address_of(self.set_id)

    @property
    def record(self) -> DisplayTraffic:
        """What the line has seen of this display."""
        return self.line.traffic.displays[self.address]

    @property
    def phase(self) -> Phase:
        """The phase of its power at this moment."""
        return self.power.phase_at(loop_time())

    def briefly(self, priority: Priority, tries: int = 1) -> RequestOptions:
        """Return the options for a power query that may well go unanswered."""
        wait = min(self.line.timing.reply_timeout, 2 * self.line.brief_wait(self.address))
        return RequestOptions(priority, tries, wait, answer_due=not self.power.silence_is_normal)

    def for_writing(self, row: Command[Any]) -> RequestOptions:
        """Return the options that give a write the time that this display may take over it."""
        record = self.record
        late = record.slow_acks.get(row.write or "")
        if late is None and (not row.slow or f"{row.write}{Kind.WRITE}" in record.last_replies):
            return RequestOptions(linger=SLOW_ACK_SECONDS) if row.slow else AS_COMMAND
        # Sent again too soon, it would start the slow work afresh.
        wait = max(1.25 * late, self.line.timing.reply_timeout) if late else SLOW_ACK_SECONDS
        return RequestOptions(tries=2, wait=wait, linger=SLOW_ACK_SECONDS)

    def tell(self, event: Event) -> None:
        """Move the power by an event, and publish the result."""
        self.power.take(event, loop_time())
        self.publish_status()

    def recall_habits(self, stored: Mapping[str, Any]) -> None:
        """Take back the habits, and give the line those that it goes by."""
        self.habits.recall(stored)
        self.record.pause.seconds = self.habits.pause
        self.record.slow_acks.update(self.habits.slow_acks)

    def publish_status(self) -> None:
        """Tell the listeners if power, reachability or the settings on offer changed."""
        power, abilities, habits, record = self.power, self.abilities, self.habits, self.record
        habits.pause = record.pause.seconds
        if habits.slow_acks != record.slow_acks:
            habits.slow_acks = dict(record.slow_acks)
        if habits != self._saved:
            self._saved = replace(habits)
            self.readings.on_memory.notify()
        offer = (abilities.family, len(abilities.answered), frozenset(abilities.rested))
        if (
            status := (power.phase, power.assumed, self.line.error is None, offer)
        ) != self._published:
            self._published = status
            if power.state == c.OFF:
                self.readings.forget(IN_STANDBY)
            self.on_status.notify()
            self.readings.on_memory.notify()


class Forward(Generic[T]):
    """An attribute that belongs to one of an object's parts."""

    def __init__(self, part: str) -> None:
        self._part = part

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, whole: object, _: type | None = None) -> T:
        return cast(T, getattr(getattr(whole, self._part), self._name) if whole else self)

    def __set__(self, whole: object, value: T) -> None:
        setattr(getattr(whole, self._part), self._name, value)
