"""Builds the YAML document of our sentences for `custom_sentences`.

Names, numbers and sources are written out as rules, and not as slot lists. When no sentence
matches, Assist tries again and lets any words fill a list's slot. Our sentence would then catch
commands for other devices, before Assist's own fuzzy matching could see them.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain, combinations, groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, Final

import yaml
from hassil.errors import HassilError
from hassil.parse_expression import parse_sentence
from hassil.sample import sample_sentence

from .language import tidy
from .phrases import Phrases

INTENT: Final = "GpoDisplay"
_WILDCARDS: Final = ("words", "more", "rest")
_MOST_SAMPLES: Final = 200


def grammar(phrases: Phrases, theirs: Collection[str]) -> dict[str, Any]:
    """Return the document. `theirs` are other devices' names, and the user's own sentences."""
    language, data = phrases.language, phrases.language.data
    everything = {*phrases.meanings, *phrases.here}
    clashes = list(_clashes(everything, theirs))
    names: dict[str, str] = {}

    @cache
    def tree(ways: frozenset[str]) -> str:
        return _tree([way.split() for way in sorted(ways)])

    def rule(ways: Iterable[str]) -> str:
        template = tree(frozenset(ways))
        return template and f"<{names.setdefault(template, f'gpo_{len(names)}')}>"

    level, source = rule(language.levels), rule(phrases.sources)
    units = "|".join(data["percent"])

    article, opener, filler = data["article"], *map(language.expand, ("<opener>", "<filler>"))
    area = rule(phrases.areas) and f" [{language.expand('<in>')} [{article}] {rule(phrases.areas)}]"

    def sentence(template: str, targets: set[str]) -> str:
        named = targets - phrases.groups - phrases.here
        choices = (rule(named) and f"{rule(named)}{area}", rule(targets - named))
        target = "|".join(filter(None, choices))
        return target and (
            template.replace("{target}", f"[{article}] ({target})")
            .replace("{level}", f"{level}[[ ]({units})]")
            .replace("{source}", f"[{article}] {source}")
            .replace("{", "{gpo_")
        )

    def sentences_of(templates: Iterable[str], targets: set[str]) -> Iterator[str]:
        for template in map(language.expand, templates):
            for wording, names in _without_clashes(template, targets, clashes, article).items():
                yield from filter(None, [sentence(wording, names)])

    commands = sentences_of(chain(*data["intents"].values()), everything)
    sentences = [
        *(f"[{opener}] {one} [{filler}] [{filler}]" for one in commands),
        *sentences_of(data["with_exceptions"], phrases.groups),
    ]
    return {
        "language": language.code,
        # The filter would be one regular expression for each sentence, with every name in it.
        "intents": {
            INTENT: {"data": [{"sentences": sentences, "settings": {"filter_with_regex": False}}]}
        },
        "expansion_rules": {name: template for template, name in names.items()},
        "lists": {f"gpo_{name}": {"wildcard": True} for name in _WILDCARDS},
    }


def _without_clashes(
    template: str, targets: set[str], clashes: Iterable[tuple[str, set[str]]], article: str
) -> dict[str, set[str]]:
    """Group names by the wording of a template in which they cannot mean another device.

    A word that would name the other device is dropped if it is one of several choices. Otherwise
    the name does not get this template.
    """
    wordings = dict.fromkeys(targets, template)
    for name, rest in clashes:
        if name in wordings and rest <= _words_in(wordings[name]) | {article}:
            word = re.escape(max(rest, key=len, default=""))
            wordings[name] = re.sub(rf"\|{word}(?=[|)])|(?<=\(){word}\|", "", wordings[name])
            if rest <= _words_in(wordings[name]) | {article}:
                del wordings[name]
    groups: defaultdict[str, set[str]] = defaultdict(set)
    for name, wording in wordings.items():
        groups[wording].add(name)
    return dict(sorted(groups.items()))


def _words_in(template: str) -> set[str]:
    return set(re.findall(r"[\w']+", template))


def _clashes(ours: Collection[str], theirs: Iterable[str]) -> Iterator[tuple[str, set[str]]]:
    """Yield each phrase of ours that stands in a text of theirs, with the text's other words.

    With a lamp "TV backlight", no sentence that has the word "backlight" may mean our "TV".
    """
    for words in map(str.split, theirs):
        for start, end in combinations(range(len(words) + 1), 2):
            if (phrase := " ".join(words[start:end])) in ours:
                yield phrase, {*words[:start], *words[end:]}


def users_sentences(folder: Path, ours: Path) -> set[str]:
    """Return what the other files of a folder take, without their lists and rules."""
    found: set[str] = set()
    for path in sorted({*folder.rglob("*.yaml")} - {ours}):
        # A file that is broken is for Assist to report.
        with suppress(
            OSError, ValueError, LookupError, TypeError, AttributeError, yaml.YAMLError, HassilError
        ):
            for intent in yaml.safe_load(path.read_text(encoding="utf-8"))["intents"].values():
                for template in (line for block in intent["data"] for line in block["sentences"]):
                    bare = parse_sentence(re.sub(r"\{.*?\}|<.*?>", " ", template))
                    found.update(map(tidy, islice(sample_sentence(bare), _MOST_SAMPLES)))
    return found


def _tree(phrases: list[list[str]]) -> str:
    """Return one template for sorted phrases. Common words stand once, so that it is quick."""
    first_words: defaultdict[str, list[str]] = defaultdict(list)
    for word, group in groupby(filter(None, phrases), key=itemgetter(0)):
        first_words[_tree([phrase[1:] for phrase in group])].append(word)
    branches = "|".join(
        f"({'|'.join(words)}) {rest}".strip() for rest, words in first_words.items()
    )
    return branches and (f"[{branches}]" if [] in phrases else f"({branches})")
