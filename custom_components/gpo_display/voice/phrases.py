"""Every way to name our displays that could not mean something else."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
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
from ..texts import Texts
from ..walls.device import WallDevice
from .language import Language, Reading, tidy

_PLAYER: Final = "media_player"
_ANSWERED_BY_US: Final = (_PLAYER, "sensor", "binary_sensor", "number", "select", "remote")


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
        player = device.player_id
        if (
            player
            and (state := hass.states.get(player))
            and async_should_expose(hass, assistant, player)
        ):
            names = intent.async_get_entity_aliases(hass, registry.async_get(player), state=state)
            found.append(Speakable(device, player, [*names, device.name], area_id(hass, player)))
    return found


class House(NamedTuple):
    """A snapshot of the names of displays, areas and other devices in Home Assistant."""

    ours: list[Speakable]
    areas: dict[str, frozenset[str]]
    """Each name of an area or floor, and the areas that it means."""
    other_names: frozenset[str]
    areas_with_other_players: frozenset[str | None]
    sources: frozenset[str]
    """The names of our displays' sources."""

    @classmethod
    def survey(cls, hass: HomeAssistant, assistant: str) -> House:
        """Collect the names of displays, areas and other devices."""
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
            # A setting of ours that the user has exposed is Home Assistant's to handle.
            is_ours = entity and entity.platform == DOMAIN and state.domain in _ANSWERED_BY_US
            if not is_ours and async_should_expose(hass, assistant, state.entity_id):
                names.update(map(tidy, intent.async_get_entity_aliases(hass, entity, state=state)))
                if state.domain == _PLAYER:
                    players.add(area_id(hass, state.entity_id))
        ours = exposed(hass, assistant)
        sources = frozenset(
            Texts(hass).source_name(label)
            for one in ours
            if isinstance(one.device, DisplayDevice)
            for label in one.device.source_labels
        )
        return cls(ours, areas, frozenset(names), frozenset(players), sources)


class Phrases:
    """Maps what is said to displays. Slow for a large site, so make it in the executor."""

    def __init__(self, house: House, language: Language) -> None:
        self.language = language
        self._nouns: list[str] = language.data["nouns"]
        self.displays = [one for one in house.ours if isinstance(one.device, DisplayDevice)]
        plurals: list[str] = language.data["plurals"]

        def usable(words: list[str], *, shared: bool) -> list[str]:
            """Leave out another device's name, and what another brand's player answers to."""
            theirs = {*house.other_names, *(language.data["shared_nouns"] if shared else ())}
            return [word for word in words if word not in theirs]

        anywhere = bool(house.areas_with_other_players)
        everywhere = usable(self._nouns, shared=anywhere), usable(plurals, shared=False)
        meanings: dict[str, list[Speakable]] = dict.fromkeys(
            self._ways("all", *everywhere) if self.displays else (), self.displays
        )
        for name, area_ids in house.areas.items():
            if inside := [one for one in self.displays if one.area_id in area_ids]:
                shared = bool(area_ids & house.areas_with_other_players)
                words = usable(self._nouns, shared=shared), usable(plurals, shared=shared)
                for way in language.spellings(name):
                    meanings |= dict.fromkeys(self._ways("area", *words, area=way), inside)
        groups = set(meanings)
        # A name as it is written outranks another's variant.
        for ways in (self._variants, language.spellings):
            named: defaultdict[str, list[Speakable]] = defaultdict(list)
            for one in house.ours:
                for phrase in {way for name in one.names for way in ways(tidy(name))}:
                    named[phrase].append(one)
            meanings |= named
        taken = {"", *house.other_names, *house.areas}
        self.meanings = {phrase: meant for phrase, meant in meanings.items() if phrase not in taken}
        self.here = (
            self._ways("here", *everywhere) - taken - self.meanings.keys()
            if self.displays
            else set()
        )
        """Phrases that mean the displays where the speaker is."""
        self.groups = groups - taken
        """Phrases for all displays, or those of an area."""
        self.areas = {
            way: ids for name, ids in house.areas.items() for way in language.spellings(name)
        }
        """The areas that each name of an area or a floor means."""
        self.other_names = {language.in_digits(name) for name in house.other_names} - {""}
        connectors = (way for one in language.data["sources"] for way in _expansions(one))
        self.sources = {
            way for name in (*house.sources, *connectors) for way in language.spellings(tidy(name))
        } - {""}

    def _ways(self, kind: str, nouns: list[str], plurals: list[str], **given: str) -> set[str]:
        return {
            phrase.format(noun=noun, plural=plural, **given)
            for template in self.language.data["targets"][kind]
            for phrase in _expansions(template)
            for noun in (nouns if "{noun}" in phrase else [""])
            for plural in (plurals if "{plural}" in phrase else [""])
        }

    def _variants(self, name: str) -> set[str]:
        """Return a name with each noun in place of the one that it has, or else beside it."""
        words, ways = name.split(), set()
        if own := next((word for word in words if word in self._nouns), None):
            for noun in self._nouns:
                ways |= self.language.spellings(
                    " ".join(noun if word == own else word for word in words)
                )
        elif name:
            for way in self.language.spellings(name):
                ways |= self._ways("name", self._nouns, [], name=way)
        return ways

    def meaning_of(self, words: str) -> list[Speakable] | None:
        """Return the displays that a phrase means. A name may come with its area."""
        if words in self.meanings:
            return self.meanings[words]
        for joint in self.language.before_an_area.finditer(words):
            named, area_ids = (
                self.meanings.get(words[: joint.start()]),
                self.areas.get(words[joint.end() :]),
            )
            if named and area_ids:
                return [one for one in named if one.area_id in area_ids]
        return None

    def knows(self, reading: Reading) -> bool:
        """Whether every word of a reading is one of ours."""
        values = {
            "": True,
            "level": self.language.level(reading.value) is not None,
            "source": self.language.bare(reading.value) in self.sources,
        }
        return (
            (reading.target in self.here or self.meaning_of(reading.target) is not None)
            and values[reading.slot]
            and self.named_in(reading.exceptions) is not None
        )

    def named_in(self, listing: str) -> list[Speakable] | None:
        """Return the displays in words such as "the menu board and screen 2", or None."""
        words = listing.split()
        for length in range(len(words), 0, -1):
            meant = self.meanings.get(" ".join(words[:length]))
            if meant and (others := self.named_in(" ".join(words[length:]))) is not None:
                walls = [one.device for one in meant if isinstance(one.device, WallDevice)]
                parts = [
                    one for one in self.displays for wall in walls if one.device in wall.members
                ]
                return [*meant, *parts, *others]
        if words and words[0] in self.language.data["joining_words"]:
            return self.named_in(" ".join(words[1:]))
        return None if words else []


def phrases_in(known: Sequence[Phrases], language: str) -> Phrases | None:
    """Return the phrases of a language, which may be given with its region."""
    code = language.replace("_", "-").partition("-")[0]
    return next((one for one in known if one.language.code == code), None)


@cache
def _expansions(template: str) -> list[str]:
    marked = parse_sentence(re.sub(r"<(\w+)>", r"zzz\1zzz", template))
    return [
        re.sub(r"zzz(\w+?)zzz", r"{\1}", " ".join(way.split())) for way in sample_sentence(marked)
    ]
