import asyncio
from hashlib import sha256

from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.gpo_display import blueprints
from tests.wires import writes

from .texts import INTEGRATION

PLAYER = "media_player.display_1"


async def test_overheating(rig, hass, automate):
    chain = await rig.start("dk")
    notices = async_mock_service(hass, "persistent_notification", "create")
    messages = async_mock_service(hass, "notify", "phone")
    await automate(
        "overheating",
        display=PLAYER,
        overheating="binary_sensor.display_1_overheating",
        also=[{"action": "notify.phone"}],
    )
    chain[1].registers["TPS"] = b"076"
    await asyncio.sleep(60)
    assert "Display 1" in notices[0].data["message"]
    assert (len(messages), writes(chain)) == (1, [])
    await asyncio.sleep(100)
    assert writes(chain) == [b"001PWRWOFF0"]
    assert notices[-1].data["message"].startswith("`Display 1` was turned off for heat.")


async def test_needs_attention(rig, hass, automate):
    chain = await rig.start("dk", "dk")
    messages = async_mock_service(hass, "notify", "phone")
    await automate(
        "needs_attention", also=[{"action": "notify.phone", "data": {"message": "{{ message }}"}}]
    )
    chain[2].behaviour.dead = True
    await asyncio.sleep(100)
    assert [notice["message"] for notice in rig.notifications()] == [
        "`Display 2` is not answering."
    ]
    chain[2].behaviour.dead = False
    await asyncio.sleep(70)
    assert (rig.notifications(), [call.data["message"] for call in messages]) == (
        [],
        ["Display 2 is not answering."],
    )


async def test_blueprints_come_by_themselves_and_edits_and_deletions_stay(
    rig, hass, tmp_path, monkeypatch, hass_storage
):
    folder, ours = tmp_path / "blueprints/automation/gpo_display", tmp_path / "ours"
    (INTEGRATION / "blueprints").copy(ours)
    monkeypatch.setattr("custom_components.gpo_display.blueprints._OURS", ours)
    folder.mkdir(parents=True)
    (folder / "voice.yaml").write_text("copied by hand")
    # An earlier release installed these two, of which we no longer have the first.
    earlier = ("keep_source.yaml", "restart_player.yaml")
    for name in earlier:
        (folder / name).write_text("an earlier release")
    checksums = dict.fromkeys(earlier, sha256(b"an earlier release").hexdigest())
    hass_storage["gpo_display.blueprints"] = {"version": 1, "data": checksums}
    await rig.start("dk")
    assert {path.stem for path in ours.glob("*.yaml") if not (folder / path.name).exists()} == set()
    (folder / "overheating.yaml").write_text("edited")
    (folder / "monthly_report.yaml").unlink()
    for blueprint in ours.glob("*.yaml"):
        blueprint.write_text("a new release")
    await blueprints.async_install(hass)
    theirs = {"voice": "copied by hand", "overheating": "edited"}
    updated = dict.fromkeys(("needs_attention", "restart_player"), "a new release")
    updated["keep_source"] = "an earlier release"
    assert {path.stem: path.read_text() for path in folder.iterdir()} == theirs | updated
    await hass.config_entries.async_remove(rig.entry.entry_id)
    assert {path.stem: path.read_text() for path in folder.iterdir()} == theirs
