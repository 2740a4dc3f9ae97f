"""`gpo-sicp check`, and the emulator playing its report."""

import asyncio
import json

import pytest

from custom_components.gpo_display.sicp.cli.emulate import read_report
from custom_components.gpo_display.sicp.display import Display
from custom_components.gpo_display.sicp.emulator import EmulatedChain
from custom_components.gpo_display.sicp.tasks import check_display
from tests.traits import TRAITS
from tests.virtual_time import until
from tests.wires import make_chain, sent, writes

# The trait's options, and what the check must say of it.
FINDINGS = {
    "standby refuses": {"standby": "refuses"},
    "standby zeros": {"standby": "zeros"},
    "standby all zeros": {"standby": "all-zeros"},
    "standby silent": {"standby": "silent"},
    "blocks": {"blocks_in_standby": True, "follows_wildcard": None},
    "starts silent": {"starting": "silent", "warm_up": 12},
    "starts refusing": {"starting": "refuses", "warm_up": 12},
    "starts saying off": {"starting": "answers", "warm_up": 12},
    "starts pretending": {"starting": "zeros", "warm_up": 12},
    "slow acks": {"power_ack": 2.5, "source_ack": 2, "key_ack": 0.8},
    "no power ack": {"power_ack": "never"},
    "lacks silently": {"lacking": "ignored"},
    "lacks with zeros": {"lacking": "zeros"},
    "deaf": {"pause": 0.11},
    "follows wildcard": {"follows_wildcard": True},
    "ignores wildcard": {"follows_wildcard": False},
    "naps": {"naps": True},
    "ambient locked": {"ambient_needs_auto_dimming": True},
    "timers zeros": {"timers": "zeros"},
    "timers ff": {"timers": "ff"},
    "freezing": {"below_freezing": -5},
}


def different(report):
    return {
        (f["kind"], f["name"]): f["found"]
        for f in report["findings"]
        if f["verdict"] == "different"
    }


def round_trip(cli, tmp_path, *options):
    file = tmp_path / "report.json"
    first = cli.json("check", "--output", file, *options)
    cli.serve(EmulatedChain(read_report(file), paced=True))
    assert cli.json("check", *options)["findings"] == first["findings"]
    return first


@pytest.mark.parametrize("family", ["mk", "dk", "dn", "ts21", "mk_diamond"])
def test_the_plain_display_is_as_assumed_and_is_not_written_to(cli, tmp_path, family):
    chain = cli.wire(family)
    report = round_trip(cli, tmp_path)
    assert (report["family"], different(report), writes(chain)) == (family, {}, [])
    assert report["frames"][0] == "0.000 > 001PWSR0000"
    assert "127.0.0.1" not in (tmp_path / "report.json").read_text()
    table = cli("check").stdout
    assert "as assumed" in table and "not tried" in table


@pytest.mark.parametrize("family", ["dk", "dn"])
@pytest.mark.parametrize("trait", FINDINGS)
def test_each_trait_is_found_and_played_back(cli, tmp_path, trait, family):
    families = [family] * (2 if trait == "blocks" else 1)
    chain = cli.wire(*families, saving_power=trait == "naps", **TRAITS[trait])
    before = dict(chain[1].registers)
    options = ("--family", family) if trait == "naps" else ()
    report = round_trip(cli, tmp_path, "--write", "--yes", *options)
    assert report["traits"].items() >= FINDINGS[trait].items()
    assert chain[1].registers == before
    assert not sent(chain, b"SIDW") + sent(chain, b"TSDW") + sent(chain, b"002PWRW")


def test_commands_that_differ_are_played_back(cli, tmp_path):
    chain = cli.wire("dk", refuses={"MUTR", "THYW"}, ignores={"LUXR"}, extra_reads={"MUS": "MUT"})
    chain[1].registers["SGS"] = b"COM"
    assert different(round_trip(cli, tmp_path, "--write", "--yes")) == {
        ("read", "mute"): "only as MUS",
        ("read", "signal"): "COM#",
        ("read", "illuminance"): "ignored",
        ("write", "fan_hysteresis"): "refused",
    }


def test_it_asks_before_writing_and_leaves_a_display_in_standby_so(cli):
    chain = cli.wire("dk")
    chain[1].registers["PWR"] = b"OFF"
    assert "turns the display off and on" in cli("check", "--write", stdin="n\n", code=1).stderr
    assert "in standby" in cli("check").stderr
    assert writes(chain) == []
    assert "dk" in cli("check", "--write", stdin="y\n").stdout
    assert not chain[1].on


@pytest.mark.parametrize("during", [b"MINW", b"DIMW", b"PWRWOFF", b"PWRW-ON"])
@pytest.mark.parametrize("trait", ["standby silent", "starts pretending", "slow acks"])
async def test_everything_is_put_back_after_an_interruption(connect, during, trait):
    chain = make_chain("dk", follows_wildcard=True, **TRAITS[trait])
    before = dict(chain[1].registers)
    task = asyncio.create_task(check_display(Display(await connect(chain), 1), write=True))
    await until(lambda: sent(chain, during), within=90)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert chain[1].registers == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda report: "{", "not JSON"),
        (lambda report: "[]", "not a report"),
        (lambda report: json.dumps(report | {"version": 2}), "another release"),
        (lambda report: json.dumps(report | {"family": "x"}), "not a report"),
        (lambda report: json.dumps(report | {"set_id": 0}), "from 1 to 100"),
        (
            lambda report: json.dumps(report | {"traits": report["traits"] | {"pause": -1}}),
            "not a report",
        ),
    ],
)
def test_a_bad_report_names_the_cause(cli, tmp_path, change, cause):
    cli.wire("dk")
    (file := tmp_path / "report").write_text(change(cli.json("check")))
    assert cause in cli("emulate", "--like", file, code=2).stderr
