"""The last known values of one display, and who is told when one changes. No I/O."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any, Final, cast

from ..line import Listeners, loop_time
from ..protocol import Command, T
from ..protocol import commands as c

Values = dict[Command[Any], Any]

OVERHEATING_MARGIN: Final = 5
# Overheating ends at a lower temperature than it begins, or a reading at the limit would flap.
COOLED_MARGIN: Final = 8
_UNMUTE_VOLUME: Final = 20
# Readings go stale in standby, when only power is asked for. Settings do not.
IN_STANDBY: Final[dict[str, object]] = {
    c.SIGNAL.key: c.SIGNAL_POWER_OFF,
    c.TEMPERATURE.key: None,
    c.ILLUMINANCE.key: None,
}


class Readings:
    """The cache of one display's values by setting key, with listeners for changes."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.seen_at: dict[str, float] = {}
        self.stale: set[str] = set()
        """Settings to read at the next poll, however lately they were seen."""
        self.changed_at: dict[str, float] = {}
        """When a read last found a value that nobody here had written."""
        self.new_since: dict[str, float] = {}
        """When a value last became another, by whatever cause."""
        self.overheating: bool | None = None
        self.audible_volume = _UNMUTE_VOLUME
        """The last volume above 0, for families that mute by volume."""
        self.revision = 0
        """Goes up whenever the poller should plan its reads anew, as when a watcher is added."""
        self.muted = False
        """Whether the volume is 0 because we muted it."""
        self.pending: dict[str, Any] = {}
        """Values that were set in standby. They are shown, and written once the display is on."""
        self.writes: Counter[tuple[str, int]] = Counter()
        """Counts the writes of each frame. A read that began before one has an old value."""
        self.watchers: defaultdict[str, Listeners] = defaultdict(Listeners)
        self.on_memory = Listeners()
        """Called when what a display remembers may have changed."""

    def watch(self, commands: Iterable[Command[Any]], callback: Callable[[], None]) -> None:
        """Report each change of these settings, and each read of a value that was out of date."""
        for command in commands:
            self.watchers[command.key].add(callback)
        self.revision += 1

    def unwatch(self, commands: Iterable[Command[Any]], callback: Callable[[], None]) -> None:
        """Undo `watch`."""
        for command in commands:
            self.watchers[command.key].remove(callback)
        self.revision += 1

    def is_watched(self, command: Command[Any]) -> bool:
        """Whether anyone wants this setting polled."""
        return bool(self.watchers.get(command.key))

    def may_have_changed(self, commands: Iterable[Command[Any]]) -> None:
        """Have these settings read at the next poll. One that was never read is due anyway."""
        self.stale.update(command.key for command in commands if command.key in self.seen_at)
        self.revision += 1

    def keep(self, rows: Iterable[Command[Any]], payload: bytes) -> None:
        """Take every value of a frame."""
        for row in rows:
            self.store(row, row.reading(payload))

    def store(self, row: Command[T], value: T | None) -> None:
        """Take a new value, or None for one that is no longer known."""
        was_in_doubt = row.key in self.stale or row.key not in self.seen_at
        self.seen_at[row.key] = loop_time()
        self.stale.discard(row.key)
        if self.values.get(row.key) == value:
            if was_in_doubt and (watchers := self.watchers.get(row.key)):
                watchers.notify()
            return
        self.values[row.key] = value
        self.new_since[row.key] = self.seen_at[row.key]
        self._judge_heat()
        if row.key == c.VOLUME.key and value:
            self.audible_volume, self.muted = cast(int, value), False
        if row.portable and row.write:
            self.revision += 1
            self.on_memory.notify()
        if watchers := self.watchers.get(row.key):
            watchers.notify()

    def set_pending(self, row: Command[T], value: T | None) -> None:
        """Keep a value for when the display is on or, with None, drop the one that was kept."""
        if self.pending.get(row.key) == value:
            return
        self.pending[row.key] = value
        if value is None:
            del self.pending[row.key]
        self.on_memory.notify()
        self.watchers[row.key].notify()

    def forget(self, keys: Iterable[str]) -> None:
        """Drop values that no longer hold."""
        for key in keys:
            self.values.pop(key, None)
        self._judge_heat()

    @property
    def headroom(self) -> int | None:
        """The degrees that are left until the display shuts itself down."""
        temperature = self.values.get(c.TEMPERATURE.key)
        limit = self.values.get(c.SHUTDOWN_TEMPERATURE.key)
        return None if temperature is None or limit is None else limit - temperature

    def _judge_heat(self) -> None:
        if (headroom := self.headroom) is None:
            self.overheating = None
        else:
            self.overheating = (
                headroom < COOLED_MARGIN if self.overheating else headroom <= OVERHEATING_MARGIN
            )
