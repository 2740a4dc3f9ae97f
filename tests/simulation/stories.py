"""Makes a story from a seed: a line of displays, and what happens to it."""

import random
from dataclasses import dataclass
from typing import NamedTuple

from custom_components.gpo_display.sicp.emulator import Fault
from tests.traits import TRAITS

FAMILIES = ("dk", "dk", "dn", "mk", "ts21", "mk_diamond")
# Seconds until the next event. Most bugs hide where two things overlap.
GAPS = (0, 0, 0, 0.02, 0.3, 1, 3, 3, 8, 15, 40)
# How often each kind of event comes.
WEIGHTS = {
    "power": 8, "value": 6, "strict_value": 1, "key": 1, "all": 4, "scene": 3, "cancel": 1,
    "remote": 2, "remote_volume": 1, "mains": 1, "swap": 0.5, "outage": 1, "noise": 2,
    "restart": 0.7,
}  # fmt: skip
GLITCHES = ("mains", "outage", "noise")


class Screen(NamedTuple):
    family: str
    traits: tuple[str, ...]


class Event(NamedTuple):
    kind: str
    details: tuple
    gap: float


@dataclass(frozen=True)
class Story:
    screens: tuple[Screen, ...]
    events: tuple[Event, ...]
    swapped_cables: tuple[int, ...] = ()
    """Two set IDs whose places on the chain are exchanged."""

    def __str__(self):
        lines = [f"display {n}: {s.family} {list(s.traits)}" for n, s in enumerate(self.screens, 1)]
        lines += [f"cables swapped: {self.swapped_cables}"] * bool(self.swapped_cables)
        lines += [f"{event.kind} {event.details}, then {event.gap} s" for event in self.events]
        return "\n".join(lines)


def make_story(seed):
    """Every third story has ordinary displays only, and every tenth a long line."""
    chance = random.Random(seed)
    most_traits = 4 if seed % 3 else 0
    screens = tuple(
        Screen(chance.choice(FAMILIES), _traits(chance, most_traits))
        for _ in range(chance.randint(12, 14) if seed % 10 == 9 else chance.randint(1, 6))
    )
    kinds = chance.choices(list(WEIGHTS), list(WEIGHTS.values()), k=chance.randint(4, 20))
    events = tuple(
        Event(kind, _details(chance, kind, screens, most_traits), chance.choice(GAPS))
        for kind in kinds
    )
    is_out_of_order = seed % 5 == 2 and len(screens) > 1
    swapped = chance.sample(range(1, len(screens) + 1), 2) if is_out_of_order else ()
    return Story(screens, events, tuple(swapped))


def _traits(chance, most):
    # Blockers make the hardest stories, so they get a second ticket.
    drawn, options = [], set()
    for name in chance.sample([*TRAITS, "blocks"], chance.randint(0, most)):
        if not options & TRAITS[name].keys():
            drawn.append(name)
            options |= TRAITS[name].keys()
    return tuple(drawn)


def _value(chance, screen):
    if screen.family == "mk_diamond":
        return "mute", chance.random() < 0.5
    return chance.choice(
        [
            ("source", chance.choice(("hdmi1", "hdmi2"))),
            ("volume", chance.choice((0, chance.randint(1, 99)))),
            ("brightness", chance.randint(1, 99)),
        ]
    )


def _scene(chance, screens):
    return tuple(
        (set_id, key, value)
        for set_id, screen in enumerate(screens, 1)
        for key, value in (("power", chance.choice(("on", "off"))), _value(chance, screen))
        if chance.random() < 0.6
    )


def _details(chance, kind, screens, most_traits):
    set_id = chance.randint(1, len(screens))
    power = chance.choice(("on", "off"))
    makers = {
        "power": lambda: (set_id, power),
        "value": lambda: (set_id, *_value(chance, screens[set_id - 1])),
        "strict_value": lambda: (set_id, *_value(chance, screens[set_id - 1])),
        "key": lambda: (set_id,),
        "all": lambda: (power,),
        "scene": lambda: (_scene(chance, screens),),
        "remote": lambda: (set_id, power),
        "remote_volume": lambda: (set_id, chance.randint(0, 99)),
        "mains": lambda: (set_id, chance.choice((2, 20, 90, None)), power),
        "swap": lambda: (set_id, _traits(chance, most_traits)),
        "outage": lambda: (chance.choice(("cable", "network")), chance.choice((2, 2, 10, 60))),
        "noise": lambda: (chance.choice(list(Fault)).value, chance.randint(1, 6)),
    }
    return makers.get(kind, tuple)()
