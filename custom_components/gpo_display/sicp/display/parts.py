"""What a display's reader and writer share."""

from dataclasses import dataclass, field
from typing import Generic, cast

from ..line import Line, Listeners, RequestOptions
from ..protocol import Priority, T, address_of
from ..protocol import commands as c
from .abilities import Abilities
from .power import PowerTracker
from .readings import IN_STANDBY, Readings


@dataclass
class Parts:
    """The owners of one display's state, and where it is."""

    line: Line
    set_id: int
    abilities: Abilities
    power: PowerTracker
    readings: Readings = field(default_factory=Readings)
    on_status: Listeners = field(default_factory=Listeners)
    """Called when power, reachability or the set of settings changes."""
    _published: object = None

    @property
    def address(self) -> str:
        """The set ID as a frame spells it."""
        return address_of(self.set_id)

    def briefly(self, priority: Priority, tries: int = 1) -> RequestOptions:
        """Return the options for a request that will probably not be answered."""
        return RequestOptions(priority, tries, self.line.brief_wait(self.address))

    def publish_status(self) -> None:
        """Tell the listeners if power, reachability or the settings on offer changed."""
        power, abilities = self.power, self.abilities
        if power.state == c.OFF:
            for key in IN_STANDBY:
                self.readings.values.pop(key, None)
        offer = (abilities.family, len(abilities.answered), frozenset(abilities.rested))
        if (status := (power.shown, power.assumed, power.lost, offer)) != self._published:
            self._published = status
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
