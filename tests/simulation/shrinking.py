"""Cuts a failing story down to a short one that fails in the same way."""

import re
from dataclasses import replace

from .world import live


def kind_of(failure):
    return re.sub(r"\d+", "N", failure)


def _mentions(event, set_id):
    if event.kind == "scene":
        return any(part[0] == set_id for part in event.details[0])
    return event.details[:1] == (set_id,)


def _simpler(story):
    """Yield the stories that are one step simpler."""
    screens, events = story.screens, story.events
    for n, event in enumerate(events):
        yield replace(story, events=events[:n] + events[n + 1 :])
        parts = event.details[0] if event.kind == "scene" else ()
        for part in parts:
            fewer = event._replace(details=(tuple(p for p in parts if p != part),))
            yield replace(story, events=(*events[:n], fewer, *events[n + 1 :]))
    if len(screens) > 1:
        left = tuple(e for e in events if not _mentions(e, len(screens)))
        yield replace(story, screens=screens[:-1], events=left)
    for n, screen in enumerate(screens):
        for trait in screen.traits:
            plainer = screen._replace(traits=tuple(t for t in screen.traits if t != trait))
            yield replace(story, screens=(*screens[:n], plainer, *screens[n + 1 :]))


async def explain(story, referee):
    """Return the shortest story found that fails as this one did, with its frames."""
    kind, shrunk = kind_of(referee.failures[0]), True
    while shrunk:
        shrunk = False
        for simpler in _simpler(story):
            if kind in map(kind_of, (other := await live(simpler)).failures):
                story, referee, shrunk = simpler, other, True
                break
    return "\n\n".join((referee.frames(), str(story), "\n".join(referee.failures)))
