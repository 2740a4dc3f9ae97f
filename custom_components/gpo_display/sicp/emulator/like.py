"""Builds the display that a report of `gpo-sicp check` describes."""

from collections.abc import Mapping
from typing import Any, Final

from .behaviour import Behaviour, Lacking, Manner, Timers
from .display import EmulatedDisplay
from .manuals import FOUR_DIGITS, INDEXED, MANUALS

_LONGEST_SECONDS: Final = 600


def _seconds(found: Any) -> float:
    if not 0 <= (seconds := float(found or 0)) <= _LONGEST_SECONDS:
        raise ValueError(found)
    return seconds


def _behaviour(traits: Mapping[str, Any]) -> Behaviour:
    starting = traits["starting"]
    return Behaviour(
        standby=Manner(traits["standby"] or Manner.ANSWERS),
        changing=Manner.ANSWERS if starting in (None, "at once") else Manner(starting),
        warm_up=_seconds(traits["warm_up"]),
        reply_delay=_seconds(traits["reply_time"]),
        follows_wildcard=traits["follows_wildcard"],
        blocks_in_standby=bool(traits["blocks_in_standby"]),
        acknowledges_power=traits["power_ack"] != "never",
        power_ack_delay=0 if traits["power_ack"] == "never" else _seconds(traits["power_ack"]),
        source_ack_delay=_seconds(traits["source_ack"]),
        key_ack_delay=_seconds(traits["key_ack"]),
        lacking=Lacking(traits["lacking"] or Lacking.REFUSED),
        pause=_seconds(traits["pause"]),
        saving_power=traits["naps"] is not None,
        naps=bool(traits["naps"]),
        ambient_needs_auto_dimming=bool(traits["ambient_needs_auto_dimming"]),
        timers=Timers(traits["timers"] or Timers.SET),
    )


def _take_reply(display: EmulatedDisplay, read: str, reply: bytes | None) -> None:
    behaviour, code = display.behaviour, read[:3]
    name = read if code in INDEXED else code
    register = MANUALS[display.family].reads.get(name)
    if reply is None:
        behaviour.ignores.add(f"{code}R000{read[3]}")
    elif reply[3:4] == b"E":
        if not (register in ("AMA", "ANA") and behaviour.ambient_needs_auto_dimming):
            behaviour.refuses.add(f"{code}R000{read[3]}")
    else:
        if register is None:
            register = behaviour.extra_reads[name] = {"MUS": "MUT", "PWS": "PWR"}.get(name, name)
        display.registers[register] = reply[4:8] if register in FOUR_DIGITS else reply[4:7]
        behaviour.reply_codes[code] = reply[:3].decode()


def displays_like(report: Mapping[str, Any]) -> list[EmulatedDisplay]:
    """Return the display, and its neighbour if it had one. A bad report raises a built-in error."""
    family = "generic" if report["family"] == "auto" else report["family"]
    display = EmulatedDisplay(int(report["set_id"]), family, _behaviour(report["traits"]))
    for read, reply in report["replies"].items():
        if not display.behaviour.naps:
            _take_reply(display, read, None if reply is None else bytes.fromhex(reply))
    for code, taken in report["write_faults"].items():
        {"refused": display.behaviour.refuses, "ignored": display.behaviour.ignores}[taken].add(
            f"{code}W"
        )
    if not report["replies"]:
        display.registers["PWR"] = b"OFF"
    neighbours = [EmulatedDisplay(int(report["neighbour"]), "dk")] if report["neighbour"] else []
    return [display, *neighbours]
