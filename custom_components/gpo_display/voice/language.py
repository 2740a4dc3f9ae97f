"""One language's sentences, number words and answers."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, product
from pathlib import Path
from typing import Any, Final, NamedTuple

import yaml
from hassil.intents import Intents
from hassil.recognize import recognize_all
from home_assistant_intents import get_intents
from unicode_rbnf import RbnfEngine

_FOLDER: Final = Path(__file__).parent / "sentences"
_TRANSLATIONS: Final = Path(__file__).parents[1] / "translations"
_SLOTS: Final = ("level", "source")
_NAMES_SPOKEN: Final = 5


def tidy(words: str) -> str:
    """Reduce text to lower-case words, which hold nothing that a template would read."""
    return " ".join(re.sub(r"[^\w'-]|_", " ", unicodedata.normalize("NFC", words).lower()).split())


class Reading(NamedTuple):
    """One possible parse of a sentence, before its names and values have been looked up."""

    intent: str
    target: str
    slot: str
    """What the value is: `level`, `source`, or nothing."""
    value: str
    exceptions: str


def _words_of_entities(code: str) -> set[str]:
    platforms = json.loads((_TRANSLATIONS / f"{code}.json").read_text(encoding="utf-8"))["entity"]
    names = (entity.get("name", "") for own in platforms.values() for entity in own.values())
    return {word for name in names for word in tidy(name).split()}


def all_languages() -> list[Language]:
    """Read every file of sentences."""
    return [Language(path) for path in sorted(_FOLDER.glob("*.yaml"))]


class Language:
    """The sentences and answers of one language. It reads files, so create it in the executor."""

    def __init__(self, path: Path) -> None:
        self.code = path.stem
        self.data: dict[str, Any] = yaml.safe_load(path.read_text(encoding="utf-8"))
        self.answers: dict[str, Any] = self.data["answers"]
        engine = RbnfEngine.for_language(self.code)
        spelt = {n: tidy(engine.format_number(n).text) for n in range(101)}
        self._words = {str(n): {word, word.replace("-", " ")} for n, word in spelt.items()}
        self._digits = {word: digits for digits, words in self._words.items() for word in words}
        self._number_word = re.compile(
            rf"\b({'|'.join(sorted(self._digits, key=len, reverse=True))})\b"
        )
        self.levels: dict[str, int] = self.data["levels"] | {
            way: int(digits) for digits, words in self._words.items() for way in (digits, *words)
        }
        """Each way to say a percentage."""
        self.settings = {*self.data["settings"], *_words_of_entities(self.code)}
        """The words that show a sentence to be about a setting."""
        self.settings -= {*self.data["not_settings"]}
        self._except = re.compile(rf"\s{self.expand('<except>')}\s")
        self.before_an_area = re.compile(rf" {self.expand('<in>')} ({self.data['article']} )?")
        opener, filler = map(self.expand, ("<opener>", "<filler>"))
        self._fillers = re.compile(rf"^\W*{opener}\b\W*|(\W+{filler})+\W*$", re.IGNORECASE)
        templates: defaultdict[str, list[str]] = defaultdict(list)
        for name, sentences in self.data["intents"].items():
            templates[name] += (self.expand(f"{one} [<except> {{but}}]") for one in sentences)
        self._intents = Intents.from_dict(
            {
                "language": self.code,
                "intents": {
                    name: {"data": [{"sentences": own}]} for name, own in templates.items()
                },
                "lists": {name: {"wildcard": True} for name in ("target", "but", *_SLOTS)},
                # Such as "please". Assist lets these stand in any sentence.
                "skip_words": (get_intents(self.code) or {}).get("skip_words", []),
            }
        )

    def expand(self, template: str) -> str:
        """Put each rule's words in its place."""
        return re.sub(r"<(\w+)>", lambda rule: self.data["rules"].get(rule[1], rule[0]), template)

    def parse(self, sentence: str) -> list[Reading]:
        """Return each way to understand a sentence, the shortest value first."""
        found = []
        # A name may end in such a word, so the sentence is also read as it is.
        ways = dict.fromkeys((sentence, self._fillers.sub("", sentence)))
        for result in (one for way in ways for one in recognize_all(way, self._intents)):
            said = {name: entity.text.strip(" .!?") for name, entity in result.entities.items()}
            target, *inside = self._except.split(tidy(said["target"]), maxsplit=1)
            slot = next((name for name in _SLOTS if name in said), "")
            exceptions = tidy(" ".join([*inside[-1:], said.get("but", "")]))
            found.append(
                Reading(result.intent.name, self.bare(target), slot, said.get(slot, ""), exceptions)
            )
        return sorted(found, key=lambda reading: len(reading.value))

    def bare(self, words: str) -> str:
        """Return tidy text without its article."""
        return tidy(words).removeprefix(f"{self.data['article']} ")

    def in_digits(self, words: str) -> str:
        """Spell the numbers in tidy text as digits."""
        return self._number_word.sub(lambda number: self._digits[number[1]], words)

    def spellings(self, words: str) -> set[str]:
        """Return the ways to say tidy text: its numbers as digits or words, with hyphens or not."""
        choices = [
            {word, *self._words.get(word.lstrip("0"), ())} for word in self.in_digits(words).split()
        ]
        ways = {words, *(" ".join(way) for way in islice(product(*choices), 16))}
        return ways | {tidy(way.replace("-", " ")) for way in ways}

    def level(self, value: str) -> int | None:
        """Return the percentage that was said, if it is one."""
        for unit in self.data["percent"]:
            value = value.lower().removesuffix(unit).strip()
        return self.levels.get(value)

    def listing(self, names: Sequence[str]) -> str:
        """Join names as they are spoken. A long list ends in a count."""
        if len(names) > _NAMES_SPOKEN:
            names = [
                *names[: _NAMES_SPOKEN - 1],
                self.answers["more"].format(count=len(names) - _NAMES_SPOKEN + 1),
            ]
        return (
            names[0]
            if len(names) == 1
            else str(self.answers["and"].format(first=", ".join(names[:-1]), last=names[-1]))
        )
