"""Callbacks that can come and go while they are being called."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

_LOGGER = logging.getLogger(__name__)


class Listeners:
    """A set of callbacks. An exception in one is logged, and does not stop the others."""

    __slots__ = ("_callbacks",)

    def __init__(self) -> None:
        self._callbacks: tuple[Callable[[], None], ...] = ()

    def add(self, callback: Callable[[], None]) -> Callable[[], None]:
        """Add a callback, and return the function that removes it."""
        self._callbacks += (callback,)
        return _Removal(self, callback)

    def remove(self, callback: Callable[[], None]) -> None:
        """Remove a callback."""
        place = self._callbacks.index(callback)
        self._callbacks = self._callbacks[:place] + self._callbacks[place + 1 :]

    def notify(self) -> None:
        """Call every callback."""
        for callback in self._callbacks:
            try:
                callback()
            except Exception:
                _LOGGER.exception("A listener failed")

    def __bool__(self) -> bool:
        return bool(self._callbacks)


@dataclass(slots=True, eq=False)
class _Removal:
    """Removes a callback. A site keeps thousands, and a `partial` is six times the size."""

    listeners: Listeners
    callback: Callable[[], None]

    def __call__(self) -> None:
        self.listeners.remove(self.callback)
