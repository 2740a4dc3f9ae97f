"""One language's sentences, number words and answers."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice, product
from pathlib import Path
from typing import Any, Final

import yaml
from hassil.intents import Intents
from hassil.recognize import recognize_all
from unicode_rbnf import RbnfEngine

_FOLDER: Final = Path(__file__).parent / "sentences"
_TARGET: Final = "{target}"
_NAMES_SPOKEN: Final = 5


def tidy(words: str) -> str:
    """Reduce text to lower-case words, which hold nothing that a template would read."""
    return " ".join(re.sub(r"[^\w'-]|_", " ", unicodedata.normalize("NFC", words).lower()).split())


class Language:
    """Reads files, so make it in the executor."""

    def __init__(self, code: str) -> None:
        known = {path.stem: path for path in _FOLDER.glob("*.yaml")}
        code = next(name for name in (code, code.partition("-")[0], "en") if name in known)
        self.data: dict[str, Any] = yaml.safe_load(known[code].read_text(encoding="utf-8"))
        self.answers: dict[str, Any] = self.data["answers"]
        engine = RbnfEngine.for_language(code)
        spelt = {n: tidy(engine.format_number(n).text) for n in range(101)}
        self._words = {str(n): {word, word.replace("-", " ")} for n, word in spelt.items()}
        self._digits = {word: digits for digits, words in self._words.items() for word in words}
        self._number_word = re.compile(
            rf"\b({'|'.join(sorted(self._digits, key=len, reverse=True))})\b"
        )
        intents = {
            name: {"data": [{"sentences": [self._whole(sentence) for sentence in sentences]}]}
            for name, sentences in self.data["intents"].items()
        }
        wildcards = {name: {"wildcard": True} for name in ("target", "value")}
        self._intents = Intents.from_dict(
            {"language": code, "intents": intents, "lists": wildcards}
        )

    def _expand(self, template: str) -> str:
        return re.sub(r"<(\w+)>", lambda rule: self.data["rules"][rule[1]], template)

    def _whole(self, template: str) -> str:
        return f"{self.data['before']} {self._expand(template)} {self.data['after']}"

    def triggers(self, targets: str) -> list[str]:
        """Return templates that match our sentences, given one that matches every target.

        A trigger cannot decline a sentence, so the names must stand in it. To keep it short, any
        beginning goes with any end; what that lets in is still about one of our displays.
        """
        halves = [
            sentence.split(_TARGET)
            for sentences in self.data["intents"].values()
            for sentence in sentences
        ]
        starts, ends = (
            "|".join(dict.fromkeys(filter(None, (half[side].strip() for half in halves))))
            for side in (0, 1)
        )
        general = f"[{starts}] {_TARGET} [{ends.replace('{value}', '{more}')}]"
        target = f"[{self.data['article']}] {targets}"
        return [
            self._whole(sentence).replace(_TARGET, target)
            for sentence in (general, *self.data["unclear"])
        ]

    def parse(self, sentence: str) -> list[tuple[str, str, str]]:
        """Return each intent, target and value that a sentence could mean, the best first."""
        order, found = list(self.data["intents"]), []
        for result in recognize_all(sentence, self._intents):
            slots = {name: entity.text.strip() for name, entity in result.entities.items()}
            target = tidy(slots["target"]).removeprefix(f"{self.data['article']} ")
            found.append((result.intent.name, target, slots.get("value", "").strip(" .!?")))
        return sorted(found, key=lambda meaning: (order.index(meaning[0]), len(meaning[2])))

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
        digits = self.in_digits(value)
        return int(digits) if re.fullmatch("[0-9]{1,3}", digits) and int(digits) <= 100 else None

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
