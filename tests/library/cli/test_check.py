"""`gpo-sicp check`, and the emulator playing its report."""

import asyncio
import json
import os
import shlex
import signal
from functools import partial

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
    cli.serve(EmulatedChain(read_report(file)[0], paced=True))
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
@pytest.mark.wide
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


def test_one_value_at_most_is_changed_at_any_time(cli):
    chain = cli.wire("dk")
    before, changed = dict(chain[1].registers), []
    chain.on_exchange = lambda *_: changed.append(len(before.items() - chain[1].registers.items()))
    cli("check", "--write", "--yes")
    assert (max(changed), changed[-1]) == (1, 0)


def when_sent(cli, frame, *steps):
    """Take these steps a second apart, from when a frame first reaches the display."""
    waiting = [*steps]

    def watch(request, _):
        while frame in request and waiting:
            cli.runner.get_loop().call_later(len(waiting) - 1, waiting.pop())

    cli.chain.on_exchange = watch


def run_the_advice(cli, stderr):
    for command in (
        stderr.partition("Once the display answers, run:\n")[2].splitlines()[0].split("&&")
    ):
        _, name, _, *words = shlex.split(command)
        cli(name, *words)


@pytest.fixture
def hang_up_is():
    """Set what SIGHUP does, which would otherwise depend on whether pytest runs under nohup."""
    before = signal.getsignal(signal.SIGHUP)
    yield partial(signal.signal, signal.SIGHUP)
    signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize(("frame", "times"), [(b"DIMW", 1), (b"PWRWOFF", 1), (b"001PWRWOFF", 2)])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_restores(cli, monkeypatch, hang_up_is, frame, times, number):
    hang_up_is(lambda *_: None)
    monkeypatch.setattr(os, "isatty", lambda _: False)
    chain = cli.wire("dk", warm_up=5)
    before = dict(chain[1].registers)
    when_sent(cli, frame, *[partial(signal.raise_signal, number)] * times)
    told = cli("check", "--write", "--yes", code=130).stderr
    assert "Restoring the display" in told and "The display is as it was." in told
    assert chain[1].registers == before


def test_under_nohup_a_closed_terminal_does_not_stop_it(cli, hang_up_is):
    hang_up_is(signal.SIG_IGN)
    cli.wire("dk")
    when_sent(cli, b"DIMW", partial(signal.raise_signal, signal.SIGHUP))
    assert "warm_up" in cli("check", "--write", "--yes").stdout


def test_a_third_interruption_gives_up_and_says_what_to_run(cli):
    chain = cli.wire("dk", warm_up=5)
    before = dict(chain[1].registers)
    when_sent(cli, b"001PWRWOFF", *[partial(signal.raise_signal, signal.SIGINT)] * 3)
    told = cli("check", "--write", "--yes", code=130).stderr
    assert "Still restoring" in told and not chain[1].on
    run_the_advice(cli, told)
    assert chain[1].registers == before


@pytest.mark.parametrize("was_on", [True, False])
def test_a_lost_connection_says_what_to_run(cli, was_on):
    chain = cli.wire("dk")
    chain[1].registers["PWR"] = b"-ON" if was_on else b"OFF"
    before = dict(chain[1].registers)
    when_sent(cli, b"DIMW", cli.bridge.power_off)
    told = cli("check", "--write", "--yes", code=3).stderr
    assert chain[1].registers != before
    cli.runner.run(call(cli.bridge.power_on))
    run_the_advice(cli, told)
    assert chain[1].registers == before


async def call(function):
    function()


def test_a_connection_that_comes_back_is_waited_for(cli):
    chain = cli.wire("dk")
    before = dict(chain[1].registers)
    when_sent(cli, b"DIMW", cli.bridge.power_off, *[lambda: None] * 15, cli.bridge.power_on)
    assert "The display is as it was." in cli("check", "--write", "--yes", code=3).stderr
    assert chain[1].registers == before


def test_the_advice_for_a_killed_check_restores_everything(cli):
    chain = cli.wire("dn")
    before = dict(chain[1].registers)
    told = cli("check", "--write", "--yes").stderr
    chain[1].registers.update(DIM=b"001", MIN=b"HD2", PWR=b"OFF")
    run_the_advice(
        cli, told.replace("this puts everything back:", "Once the display answers, run:")
    )
    assert chain[1].registers == before


def test_a_value_that_the_power_cycle_resets_is_put_back(cli):
    chain = cli.wire("dk")
    before = dict(chain[1].registers)
    when_sent(cli, b"PWRW-ON", lambda: chain[1].registers.update(VOL=b"005"))
    cli("check", "--write", "--yes")
    assert chain[1].registers == before


def test_it_stops_at_a_value_that_cannot_be_put_back(cli):
    chain = cli.wire("dk", refuses={"VOLW050"})
    told = cli("check", "--write", "--yes", code=1).stderr
    assert "power=on volume=50\n" in told.partition("Not everything was put back")[2]
    assert not sent(chain, b"DIMW") + sent(chain, b"PWRW")


def test_a_brightness_that_the_display_chooses_is_not_written(cli):
    chain = cli.wire("dk")
    chain[1].registers["ADC"] = b"-ON"
    cli("check", "--write", "--yes")
    assert sent(chain, b"VOLW") and not sent(chain, b"DIMW")


def test_on_a_terminal_the_advice_stays_on_one_line(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    cli.wire("dk")
    told = cli("check", "--write", "--yes").stderr
    assert "Checking" in told
    assert any("gpo-sicp set" in line and "displayport_speed" in line for line in told.split("\n"))
