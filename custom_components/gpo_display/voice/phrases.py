"""Every way to name our displays that could not mean something else."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Final, NamedTuple

from hassil.parse_expression import parse_sentence
from hassil.sample import sample_sentence
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import intent

from ..const import DOMAIN
from ..devices.display import DisplayDevice
from ..devices.registry import loaded_lines
from ..devices.subentry import SubentryDevice
from ..devices.targets import area_id
from .language import Language, tidy

_PLAYER: Final = "media_player"


class Speakable(NamedTuple):
    """A display or a wall that an assistant may use."""

    device: SubentryDevice
    player: str
    names: list[str]
    area_id: str | None


def exposed(hass: HomeAssistant, assistant: str) -> list[Speakable]:
    """Return the displays and walls whose media player is exposed."""
    registry, found = er.async_get(hass), []
    for device in (device for line in loaded_lines(hass) for device in line.in_use):
        player = device.entity_id(_PLAYER, _PLAYER)
        if (
            player
            and (state := hass.states.get(player))
            and async_should_expose(hass, assistant, player)
        ):
            names = intent.async_get_entity_aliases(hass, registry.async_get(player), state=state)
            found.append(Speakable(device, player, [*names, device.name], area_id(hass, player)))
    return found


class House(NamedTuple):
    """The names in Home Assistant that matter to our sentences."""

    ours: list[Speakable]
    areas: dict[str, frozenset[str]]
    """Each name of an area or floor, and the areas that it means."""
    other_names: frozenset[str]
    areas_with_other_players: frozenset[str | None]

    @classmethod
    def survey(cls, hass: HomeAssistant, assistant: str) -> House:
        """Look around."""
        registry, all_areas = er.async_get(hass), list(ar.async_get(hass).async_list_areas())
        areas = {
            tidy(name): frozenset(area.id for area in all_areas if area.floor_id == floor.floor_id)
            for floor in fr.async_get(hass).async_list_floors()
            for name in (floor.name, *floor.aliases)
        } | {
            tidy(name): frozenset([area.id])
            for area in all_areas
            for name in (area.name, *area.aliases)
        }
        names: set[str] = set()
        players = set()
        for state in hass.states.async_all():
            entity = registry.async_get(state.entity_id)
            if (not entity or entity.platform != DOMAIN) and async_should_expose(
                hass, assistant, state.entity_id
            ):
                names.update(map(tidy, intent.async_get_entity_aliases(hass, entity, state=state)))
                if state.domain == _PLAYER:
                    players.add(area_id(hass, state.entity_id))
        return cls(exposed(hass, assistant), areas, frozenset(names), frozenset(players))


class Phrases:
    """Maps what is said to displays. Slow for a large site, so make it in the executor."""

    def __init__(self, house: House, language: Language) -> None:
        self._language = language
        self._nouns: list[str] = language.data["nouns"]
        self.displays = [one for one in house.ours if isinstance(one.device, DisplayDevice)]
        unshared = [
            noun
            for noun in self._nouns
            if noun not in language.data["shared_nouns"] and noun not in house.other_names
        ]
        meanings: dict[str, list[Speakable]] = dict.fromkeys(
            self._ways("all") if self.displays else (), self.displays
        )
        for name, area_ids in house.areas.items():
            if inside := [one for one in self.displays if one.area_id in area_ids]:
                nouns = (
                    unshared
                    if area_ids & house.areas_with_other_players
                    else [n for n in self._nouns if n not in house.other_names]
                )
                for way in language.spellings(name):
                    meanings |= dict.fromkeys(
                        self._ways("area", area=way) | self._ways("one_in_area", nouns, area=way),
                        inside,
                    )
        # A name as it is written outranks another's variant.
        for ways in (self._variants, language.spellings):
            named: defaultdict[str, list[Speakable]] = defaultdict(list)
            for one in house.ours:
                for phrase in {way for name in one.names for way in ways(tidy(name))}:
                    named[phrase].append(one)
            meanings |= named
        taken = {"", *house.other_names, *house.areas}
        self.meanings = {phrase: meant for phrase, meant in meanings.items() if phrase not in taken}
        nouns = unshared if house.areas_with_other_players else self._nouns
        self.here = (
            self._ways("here", nouns) - taken - self.meanings.keys() if self.displays else set()
        )
        """Phrases that mean the displays where the speaker is."""

    def _ways(self, kind: str, nouns: Iterable[str] | None = None, **given: str) -> set[str]:
        data = self._language.data
        return {
            phrase.format(noun=noun, plural=plural, **given)
            for template in data["targets"][kind]
            for phrase in _expansions(template)
            for noun in (self._nouns if nouns is None else nouns)
            for plural in (data["plurals"] if "{plural}" in phrase else [""])
        }

    def _variants(self, name: str) -> set[str]:
        """Return a name with each noun in place of the one that it has, or else beside it."""
        words, ways = name.split(), set()
        if own := next((word for word in words if word in self._nouns), None):
            for noun in self._nouns:
                ways |= self._language.spellings(
                    " ".join(noun if word == own else word for word in words)
                )
        elif name:
            for way in self._language.spellings(name):
                ways |= self._ways("name", name=way)
        return ways

    def template(self) -> str:
        """Return one template for all phrases. Common words stand once, so that it is quick."""
        return _tree([phrase.split() for phrase in sorted({*self.meanings, *self.here})])


@cache
def _expansions(template: str) -> list[str]:
    marked = parse_sentence(re.sub(r"<(\w+)>", r"zzz\1zzz", template))
    return [
        re.sub(r"zzz(\w+?)zzz", r"{\1}", " ".join(way.split())) for way in sample_sentence(marked)
    ]


def _tree(phrases: list[list[str]]) -> str:
    first_words: defaultdict[str, list[str]] = defaultdict(list)
    for word, group in groupby(filter(None, phrases), key=itemgetter(0)):
        first_words[_tree([phrase[1:] for phrase in group])].append(word)
    branches = "|".join(
        f"({'|'.join(words)}) {rest}".strip() for rest, words in first_words.items()
    )
    return branches and (f"[{branches}]" if [] in phrases else f"({branches})")
