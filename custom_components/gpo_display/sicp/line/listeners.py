"""Callbacks that can come and go while they are being called."""

import logging
from collections.abc import Callable
from functools import partial

_LOGGER = logging.getLogger(__name__)


class Listeners:
    """A set of callbacks. An exception in one is logged, and does not stop the others."""

    __slots__ = ("_callbacks",)

    def __init__(self) -> None:
        self._callbacks: list[Callable[[], None]] = []

    def add(self, callback: Callable[[], None]) -> Callable[[], None]:
        """Add a callback, and return the function that removes it."""
        self._callbacks.append(callback)
        return partial(self.remove, callback)

    def remove(self, callback: Callable[[], None]) -> None:
        """Remove a callback."""
        self._callbacks.remove(callback)

    def notify(self) -> None:
        """Call every callback."""
        for callback in tuple(self._callbacks):
            try:
                callback()
            except Exception:
                _LOGGER.exception("A listener failed")

    def __bool__(self) -> bool:
        return bool(self._callbacks)
