"""Turns a sentence into a command or a question, and its outcome into speech."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Final

from ..sicp.protocol import fold
from .abilities import COMMANDS, DONE, Assistant
from .language import Language, tidy
from .phrases import Speakable

_QUESTIONS: Final = {
    "ask_temperature": "temperature",
    "ask_source": "source",
    "ask_brightness": "brightness",
    "ask_volume": "volume",
}
_FEW: Final = 3
_POWER_ASKED: Final = {"which_on": ("on", "idle"), "which_off": ("off",)}


class Dialogue:
    """One sentence and its answer."""

    def __init__(self, assistant: Assistant, language: Language) -> None:
        self._assistant = assistant
        self._language = language
        self._answers = language.answers

    async def answer(self, intent_name: str, targets: list[Speakable], value: str) -> str:
        """Carry out an intent, and say what happened."""
        if intent_name in COMMANDS:
            return await self._command(intent_name, targets, value)
        facts = [self._assistant.facts(one) for one in targets]
        if intent_name in _POWER_ASKED:
            return self._power(intent_name, facts)
        if intent_name in _QUESTIONS:
            found = self._grouped(targets, [one[_QUESTIONS[intent_name]] for one in facts])
            return " ".join(
                self._answers["not_known" if told is None else intent_name].format(
                    names=names, value=told
                )
                for told, names in found.items()
            )
        found, problems = (
            self._grouped(targets, [one["status"] for one in facts]),
            self._answers["problems"],
        )
        said = [
            problems[status].format(names=names)
            for status, names in found.items()
            if status in problems
        ]
        return " ".join(said) or str(self._answers["attention"])

    def _grouped(self, targets: list[Speakable], outcomes: Sequence[Any]) -> dict[Any, str]:
        """Return the spoken names of the displays that have each outcome."""
        names: defaultdict[Any, list[str]] = defaultdict(list)
        for one, outcome in zip(targets, outcomes, strict=True):
            names[outcome].append(one.device.name)
        return {outcome: self._language.listing(group) for outcome, group in names.items()}

    def _power(self, intent_name: str, facts: list[dict[str, Any]]) -> str:
        if len(facts) == 1:
            return str(
                self._answers["is"].format(
                    name=facts[0]["name"], value=self._answers["power"][facts[0]["power"]]
                )
            )
        if names := [one["name"] for one in facts if one["power"] in _POWER_ASKED[intent_name]]:
            return str(self._answers[intent_name].format(names=self._language.listing(names)))
        return str(self._answers[intent_name.replace("which", "none")])

    async def _command(self, command: str, targets: list[Speakable], said: str) -> str:
        value: object = None
        spoken = ""
        if command == "source":
            value, spoken = self._source(targets, said)
        elif said:
            if (value := self._language.level(said)) is None:
                return str(self._answers["bad_level"])
            spoken = str(value)
        outcomes = await self._assistant.do(command, targets, value)
        found, speech = self._grouped(targets, outcomes), []
        if names := found.pop(DONE, None):
            if (done := outcomes.count(DONE)) > _FEW:
                names = self._answers["many"].format(count=done)
            speech.append(self._answers[command].format(names=names, value=spoken))
        for outcome, names in list(found.items())[:_FEW]:
            speech.append(
                self._answers[outcome].format(names=names) if outcome in self._answers else outcome
            )
        if untold := sum(map(outcomes.count, list(found)[_FEW:])):
            speech.append(self._answers["more_failed"].format(count=untold))
        return " ".join(speech)

    def _source(self, targets: list[Speakable], said: str) -> tuple[str, str]:
        """Return the source to ask for, and its name. Numbers may have been said as words."""
        meant = self._language.in_digits(tidy(said)).removeprefix(
            f"{self._language.data['article']} "
        )
        for one in targets:
            for name in self._assistant.facts(one)["sources"]:
                if fold(self._language.in_digits(tidy(name))) in (
                    fold(meant),
                    fold(self._language.in_digits(tidy(said))),
                ):
                    return name, name
        return meant, said
