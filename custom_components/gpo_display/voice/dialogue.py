"""Turns a sentence into a command or a question, and its outcome into speech."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Final, NamedTuple

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN

from ..devices.subentry import SubentryDevice
from ..health.wording import message_for
from ..sicp.protocol import BadValueError, fold
from ..sicp.protocol import commands as c
from ..statuses import PROBLEMS, Status
from ..texts import source_name
from .abilities import COMMANDS, DONE, Assistant
from .language import Language
from .phrases import Speakable

_QUESTIONS: Final = {
    "ask_temperature": "temperature",
    "ask_source": "source",
    "ask_brightness": "brightness",
    "ask_volume": "volume",
    "ask_signal": "signal",
}
# Asked where no display is, these are about all of them.
ABOUT_ALL: Final = ("which_on", "which_off", "attention")
_FEW: Final = 3
LIT: Final = ("on", "idle")
"""The states of a player whose display is on."""
_POWER_ASKED: Final = {"which_on": LIT, "which_off": ("off",)}


UNCLEAR: Final = "unclear"
WHICH_SETTING: Final = "which_setting"


class Request(NamedTuple):
    """A command or a question, or one of the two above for a sentence that is neither."""

    intent: str
    value: object = None
    """A level as a number, or a source as it was said."""


class Answer(NamedTuple):
    """What to say."""

    speech: str
    not_done: Sequence[Speakable] = ()
    """The displays that have not obeyed a command, or not yet."""


def _is_unheard(facts: dict[str, Any]) -> bool:
    is_lost = facts["status"] in (Status.NOT_ANSWERING, Status.LINE_DOWN)
    return is_lost or facts["power"] == STATE_UNAVAILABLE


def _is_known(facts: dict[str, Any]) -> bool:
    """Whether a display's power state is current, and not only its last known one."""
    return facts["power"] != STATE_UNKNOWN and not _is_unheard(facts)


class Dialogue:
    """One sentence and its answer."""

    def __init__(self, assistant: Assistant, language: Language) -> None:
        self._assistant = assistant
        self._language = language
        self._answers = language.answers

    async def answer(self, request: Request, targets: list[Speakable]) -> Answer:
        """Carry out a request, and say what happened."""
        if request.intent in COMMANDS:
            return await self._command(request, targets)
        facts = [self._assistant.facts(one) for one in targets]
        if request.intent in _POWER_ASKED:
            return Answer(self._power(request.intent, facts))
        if request.intent == "ask_hours":
            return Answer(self._plan(targets, facts))
        if request.intent in _QUESTIONS:
            return Answer(self._tell(request.intent, targets, facts))
        return Answer(self._attention(targets))

    def _plan(self, targets: list[Speakable], facts: list[dict[str, Any]]) -> str:
        """Say what decides each display's power now, and which do not answer."""
        answers = self._answers["ask_hours"]

        def wording(known: dict[str, Any]) -> tuple[str, str | None]:
            causes = (known["status"], known["reason"], known["opening_hours"])
            text = next((answers[one] for one in causes if one in answers), None)
            return text or self._answers["not_known"], known["held_by"]

        found = self._grouped(targets, [wording(known) for known in facts])
        said = [text.format(names=names, value=rule) for (text, rule), names in found.items()]
        if silent := [known["name"] for known in facts if _is_unheard(known)]:
            said.append(self._answers["unreachable"].format(names=self._language.listing(silent)))
        return " ".join(said)

    def _attention(self, targets: list[Speakable]) -> str:
        """Say each cause once, in the words of the triggers and the dashboard."""
        by_cause: defaultdict[tuple[Status, object], dict[SubentryDevice, None]] = defaultdict(dict)
        for device in (part for one in targets for part in (one.device, *one.device.displays)):
            if device.own_status in PROBLEMS:
                cause = device.entry.runtime_data.health.incident_of(device)
                by_cause[device.own_status, cause][device] = None
        said = [message_for(problem, list(own)) for (problem, _), own in by_cause.items()]
        if unknown := [one.device.name for one in targets if one.device.status is None]:
            said.append(self._answers["cannot_tell"].format(names=self._language.listing(unknown)))
        return " ".join(said) or str(self._answers["attention"])

    def _grouped(self, targets: list[Speakable], outcomes: Sequence[Any]) -> dict[Any, str]:
        """Return the spoken names of the displays that have each outcome."""
        names: defaultdict[Any, list[str]] = defaultdict(list)
        for one, outcome in zip(targets, outcomes, strict=True):
            names[outcome].append(one.device.name)
        return {outcome: self._language.listing(group) for outcome, group in names.items()}

    def _tell(self, question: str, targets: list[Speakable], facts: list[dict[str, Any]]) -> str:
        """Say one fact of each display. An answer is one text, or one for each value."""
        answer, fact = self._answers[question], _QUESTIONS[question]

        def wording(known: dict[str, Any]) -> tuple[str, object]:
            if _is_unheard(known):
                return self._answers["unreachable"], None
            if (value := known[fact]) is None:
                return self._answers["not_known"], None
            return answer[value] if isinstance(answer, dict) else answer, value

        found = self._grouped(targets, [wording(known) for known in facts])
        return " ".join(
            text.format(names=names, value=value) for (text, value), names in found.items()
        )

    def _power(self, intent_name: str, facts: list[dict[str, Any]]) -> str:
        if len(facts) == 1 and (_is_known(facts[0]) or facts[0]["status"] != Status.LINE_DOWN):
            is_silent = facts[0]["status"] == Status.NOT_ANSWERING
            power = self._answers["power"][STATE_UNAVAILABLE if is_silent else facts[0]["power"]]
            return str(self._answers["is"].format(name=facts[0]["name"], value=power))
        listing, said = self._language.listing, []
        unheard = [one for one in facts if not _is_known(one)]
        asked = _POWER_ASKED[intent_name]
        if names := [one["name"] for one in facts if one["power"] in asked and _is_known(one)]:
            said.append(self._answers[intent_name].format(names=listing(names)))
        if unheard:
            said.append(
                self._answers["cannot_tell"].format(names=listing([one["name"] for one in unheard]))
            )
        return " ".join(said) or str(self._answers[intent_name.replace("which", "none")])

    async def _command(self, request: Request, targets: list[Speakable]) -> Answer:
        command, value = request
        spoken = str(value)
        if command == "source":
            value, spoken = self._source(targets, spoken)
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
        pairs = zip(targets, outcomes, strict=True)
        return Answer(" ".join(speech), [one for one, outcome in pairs if outcome != DONE])

    def _source(self, targets: list[Speakable], said: str) -> tuple[str, str]:
        """Return the source to ask for, and its name. Numbers may have been said as words."""
        meant = self._language.in_digits(self._language.bare(said))
        for one in targets:
            for name in self._assistant.facts(one)["sources"]:
                if fold(self._language.in_digits(self._language.bare(name))) == fold(meant):
                    return name, name
        with suppress(BadValueError):
            return meant, source_name(c.SOURCE.parse(meant))
        return meant, said
