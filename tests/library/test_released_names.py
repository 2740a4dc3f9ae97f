"""Whatever a script imported from a release still imports, under the name `gpo_sicp`."""

import asyncio
import subprocess
import sys
from collections import defaultdict
from operator import attrgetter
from pathlib import Path

import pytest

from custom_components.gpo_display import sicp
from tests.wires import make_chain

TEXT = (Path(__file__).parents[1] / "data/released-names.txt").read_text()
NAMES = defaultdict(list)
for owner, *names in (line.split() for line in TEXT.splitlines() if not line.startswith("#")):
    NAMES[owner] += names
MODULES = [owner for owner in NAMES if owner.startswith("gpo_sicp")]


def test_every_module_path_offers_its_names_without_home_assistant(tmp_path):
    (tmp_path / "gpo_sicp").symlink_to(Path(sicp.__file__).parent)
    program = "".join(
        f"import {module}; {module}.__name__; from {module} import {', '.join(NAMES[module])}\n"
        for module in MODULES
    )
    program += "import sys; assert 'homeassistant' not in sys.modules"
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, check=False
    )
    assert (run.returncode, run.stderr.decode()) == (0, "")
    assert set(sicp.__all__) >= set(NAMES["gpo_sicp"])


@pytest.mark.parametrize("owner", sorted(NAMES.keys() - set(MODULES)))
async def test_objects_keep_their_attributes(owner):
    line = sicp.Line("socket://127.0.0.1:1")
    samples = {
        "Line": line, "Display": sicp.Display(line, 1), "Chain": sicp.Chain(line),
        "Family": sicp.FAMILIES["dk"], "Timing": sicp.Timing(), "FrameReader": sicp.FrameReader(),
        "Frame": sicp.commands.POWER.read_request("001").frame,
        "SicpError": sicp.SicpError("line_closed"),
    }  # fmt: skip
    name, _, part = owner.partition(".")
    sample = attrgetter(part)(samples[name]) if part else samples[name]
    assert [attribute for attribute in NAMES[owner] if not hasattr(sample, attribute)] == []


async def test_a_script_written_against_the_release(connect):
    chain = make_chain("dk")
    line = await connect(chain)
    display, c = sicp.Display(line, 1, sicp.FAMILIES["dk"]), sicp.commands
    await display.read(c.VOLUME, tries=1, wait=0.2)
    await line.exchange(c.MUTE.write_request("001", b"-ON"), sicp.request.Priority.POWER, tries=1)
    assert (await sicp.settings.export_settings(display))["settings"]["mute"] is True
    await display.send_power("off", tries=1)
    assert (display.power.state, display.value(c.VOLUME)) == ("off", 50)


async def test_what_is_kept_only_for_earlier_releases_still_works(connect):
    chain = make_chain("dk")
    line = await connect(chain)
    display, polled, c = sicp.Display(line, 1, sicp.FAMILIES["dk"]), sicp.Chain(line), sicp.commands
    judge, verdicts = sicp.polling.StatusJudge(display), []
    polled.add(display)
    display.watch(sicp.polling.STATUS_ROWS, lambda: None)
    for change in ({}, {"SGS": b"002"}, {"TPS": b"079"}, {"PWR": b"OFF"}):
        chain[1].registers.update(change)
        for _ in range(12):
            polled.poll()
            await asyncio.sleep(5)
            verdict = judge.judge(polled)
        verdicts.append(verdict)
    await polled.close()
    assert (verdicts, judge.is_settled) == (["ok", "no_signal", "overheating", "standby"], True)

    display = sicp.Display(await connect(chain := make_chain("dk")), 1, sicp.FAMILIES["dk"])
    await display.send_power("on")
    await display.await_power()
    await display.set_when_sent(c.VOLUME, lambda: 7)
    await sicp.merging.MergedWrites().submit({c.BRIGHTNESS: 9}, lambda new: display.set_many(new()))
    await display.read(c.VOLUME)
    assert (display.value(c.VOLUME), chain[1].registers["DIM"]) == (7, b"009")
    assert sicp.old_merging is sicp.merging
    assert not display.line.traffic.displays["001"].doubtful
    assert (sicp.poller.PROBE_SECONDS, sicp.polling.cadence.REST_SECONDS) == (30, 600)
