"""Checks what Home Assistant made of a sentence against the words that were said. No I/O.

Its guesser skips words that it does not know. So "set gate 2 to HDMI 1" comes as a volume of 1%,
and "turn off the timer of gate 2" as power-off.
"""

import re
from collections.abc import Iterable
from typing import Final

from .dialogue import UNCLEAR, WHICH_SETTING, Request
from .language import tidy
from .phrases import Phrases, Speakable

# What stands for a name once it has been found. Tidy text has no capitals.
_OURS: Final = "OURS"
_THEIRS: Final = "THEIRS"


def checked(guess: Request, sentence: str, targets: list[Speakable], phrases: Phrases) -> Request:
    """Return the guess if the sentence bears it out. Otherwise, what it does ask, or a refusal."""
    language, cues = phrases.language, phrases.language.data["cues"]
    text = _with_names_marked(language.in_digits(tidy(sentence)), targets, phrases)
    clauses = re.split(rf" (?:{'|'.join(cues['clause'])}) ", text)
    # A clause without a name goes on about the same thing, as in "... and set it to 40".
    own = " ".join(c for c in clauses if _OURS in c or _THEIRS not in c) or text
    words = set(own.split())
    if not words.isdisjoint(cues["should"]):
        return Request("ask_hours")
    if text.partition(" ")[0] in cues["question"] or guess.intent == "which_on":
        return Request(UNCLEAR if words & language.settings else "which_on")
    is_about_sound = not words.isdisjoint(cues["sound"])
    source = _longest_in(own, map(language.in_digits, phrases.sources))
    if source and guess.intent == "volume" and not is_about_sound:
        other_words = set(own.replace(source, "").split()) & (language.settings - {*cues["source"]})
        return Request(UNCLEAR if other_words or words & {*cues["doubt"]} else "source", source)
    if words & ((language.settings - {*cues["sound"]}) | {*cues["doubt"]}) or source:
        return Request(UNCLEAR)
    if guess.intent == "volume" and not is_about_sound:
        return Request(WHICH_SETTING, guess.value)
    takes_a_number = guess.intent in ("volume", "volume_by")
    has_a_spare_number = sum(word.isdecimal() for word in own.split()) > takes_a_number
    is_power = guess.intent.startswith("turn_")
    has_one_clause = len(clauses) == 1 or clauses[-1].isdecimal()
    if has_one_clause and (has_a_spare_number or (is_power and is_about_sound)):
        return Request(UNCLEAR)
    return guess


def _with_names_marked(text: str, targets: list[Speakable], phrases: Phrases) -> str:
    """Replace the names of things, whose words and numbers say nothing of what is wanted."""
    players, marks = {one.player for one in targets}, dict.fromkeys(phrases.other_names, _THEIRS)
    for phrase, meant in phrases.meanings.items():
        marks[phrase] = _OURS if any(one.player in players for one in meant) else _THEIRS
    marks |= dict.fromkeys(phrases.areas, "")
    words, marked = text.split(), []
    while words:
        starts = (" ".join(words[:length]) for length in range(len(words), 0, -1))
        name = next((start for start in starts if start in marks), None)
        marked.append(words[0] if name is None else marks[name])
        words = words[len(name.split()) if name else 1 :]
    return " ".join(filter(None, marked))


def _longest_in(text: str, candidates: Iterable[str]) -> str:
    return max((one for one in candidates if f" {one} " in f" {text} "), key=len, default="")
