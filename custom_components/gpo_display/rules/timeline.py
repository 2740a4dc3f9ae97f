"""Whether a site is open now, and when that will change. No I/O. Times are Unix timestamps."""

import math
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Final, NamedTuple

GAP_SECONDS: Final = 60
"""A closing that is known to be shorter than this is none."""

type Span = tuple[float, float]


class Input(NamedTuple):
    """What is known of one entity."""

    is_on: bool | None
    """None if it is not known."""
    spans: Sequence[Span] = ()
    """When it is on, as far as it tells."""
    known_until: float = math.inf
    """After this, `spans` says nothing."""
    block: Mapping[str, object] = MappingProxyType({})
    """The settings that it gives while it is on."""

    def is_on_at(self, moment: float) -> bool:
        """Whether it is expected to be on."""
        return any(start <= moment < end for start, end in self.spans)


class Override(NamedTuple):
    """The site is held open, or closed, whatever its entities say."""

    is_open: bool
    until: float


class Timeline(NamedTuple):
    """All inputs of one set of opening hours."""

    hours: Input
    also_open_when: Sequence[Input] = ()
    only_while: Sequence[Input] = ()
    closed_when: Sequence[Input] = ()
    override: Override | None = None

    @property
    def is_open(self) -> bool | None:
        """Whether the site is open now. None if that depends on an input that is not known."""
        if self.override:
            return self.override.is_open
        if any(event.is_on for event in self.also_open_when):
            return True
        needed = [
            self.hours.is_on,
            *(one.is_on for one in self.only_while),
            *(None if one.is_on is None else not one.is_on for one in self.closed_when),
        ]
        if False in needed:
            return False
        return None if None in needed else True

    def is_open_at(self, moment: float) -> bool:
        """Whether the site is expected to be open."""
        if self.override and moment < self.override.until:
            return self.override.is_open
        if any(event.is_on_at(moment) for event in self.also_open_when):
            return True
        is_allowed = all(one.is_on_at(moment) for one in (self.hours, *self.only_while))
        return is_allowed and not any(one.is_on_at(moment) for one in self.closed_when)

    def edges(self, after: float) -> list[float]:
        """Return the moments at which any input changes, in order."""
        edges = {edge for one in self._inputs for span in one.spans for edge in span}
        edges |= {self.override.until} if self.override else set()
        return sorted(edge for edge in edges if after < edge < math.inf)

    def reopens(self, closed_at: float, now: float) -> bool:
        """Whether a closing that began at that time is known to be only a short gap."""
        soon = (moment for moment in (now, *self.edges(now)) if moment < closed_at + GAP_SECONDS)
        return any(map(self.is_open_at, soon))

    def next_change(self, after: float, is_open: bool) -> float | None:
        """Return when the site next opens or closes, if its inputs tell."""
        # A closing needs one input to say so, and an opening needs all of them.
        known_until = min(one.known_until for one in ([self.hours] if is_open else self._inputs))
        for edge in self.edges(after):
            if edge > known_until:
                break
            is_gap = is_open and self.reopens(edge, edge)
            if self.is_open_at(edge) != is_open and not is_gap:
                return edge
        return None

    def was_open_throughout(self, since: float, now: float) -> bool:
        """Whether the inputs show that the site has not closed between these times."""
        has_closed = (self.next_change(since, True) or math.inf) <= now
        return self.reopens(since, since) and not has_closed

    @property
    def _inputs(self) -> Iterable[Input]:
        return (self.hours, *self.also_open_when, *self.only_while, *self.closed_when)
