"""Whatever a script imported from a release still imports, under the name `gpo_sicp`."""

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
