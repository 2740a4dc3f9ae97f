"""The last known values of one display, and who is told when one changes. No I/O."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, Final, cast

from ..line import Listeners, loop_time
from ..protocol import Command, T
from ..protocol import commands as c

_UNMUTE_VOLUME: Final = 20
# Readings go stale in standby, when only power is asked for. Settings do not.
IN_STANDBY: Final[dict[str, object]] = {
    c.SIGNAL.key: c.SIGNAL_POWER_OFF,
    c.TEMPERATURE.key: None,
    c.ILLUMINANCE.key: None,
}


class Readings:
    """Values by setting key."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.seen_at: dict[str, float] = {}
        self.stale: set[str] = set()
        """Settings to read at the next poll, however lately they were seen."""
        self.audible_volume = _UNMUTE_VOLUME
        """The last volume above 0, for families that mute by volume."""
        self.writes: Counter[tuple[str, int]] = Counter()
        """Acknowledged writes by frame, so that a read that began earlier undoes none."""
        self.watchers: defaultdict[str, Listeners] = defaultdict(Listeners)
        self.on_memory = Listeners()
        """Called when what a display remembers may have changed."""

    def is_watched(self, command: Command[Any]) -> bool:
        """Whether anyone wants this setting polled."""
        return bool(self.watchers.get(command.key))

    def may_have_changed(self, commands: Iterable[Command[Any]]) -> None:
        """Have these settings read at the next poll."""
        self.stale.update(command.key for command in commands)

    def keep(self, rows: Iterable[Command[Any]], payload: bytes) -> None:
        """Take every value of a frame."""
        for row in rows:
            self.store(row, row.reading(payload))

    def store(self, row: Command[T], value: T | None) -> None:
        """Take a new value, or None for one that is no longer known."""
        self.seen_at[row.key] = loop_time()
        self.stale.discard(row.key)
        if self.values.get(row.key) == value:
            return
        self.values[row.key] = value
        if row.key == c.VOLUME.key and value:
            self.audible_volume = cast(int, value)
        if row.key == c.VOLUME.key or not row.reads:
            self.on_memory.notify()
        if watchers := self.watchers.get(row.key):
            watchers.notify()
