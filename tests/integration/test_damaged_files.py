"""No stored file, however damaged, keeps the screens dark or is overwritten unread."""

import asyncio
import json
import random
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from custom_components.gpo_display.storage.file import Format, StoredFile
from custom_components.gpo_display.storage.shapes import Each, of_type

from .test_stored_data import DATA, start_from

FILES = sorted(DATA.glob("stored-v*/gpo_display.*.json"))
JUNK = (None, "x", "", -1, 1e30, 7, [], [None], {}, {"a": 1}, True)
NUMBERS = Format(Each(of_type(int)))


def places(data):
    """Yield each container in some JSON with each of its keys."""
    for key in (
        range(len(data)) if isinstance(data, list) else data if isinstance(data, dict) else ()
    ):
        yield data, key
        yield from places(data[key])


def damage(file, chance):
    kind = chance.choice(
        ("version", "minor_version", "key", "digit", "junk", "junk", "gone", "all")
    )
    container, key = chance.choice([*places(file["data"])] or [(file, "data")])
    if kind.endswith("version"):
        file[kind] += 9
    elif kind == "all":
        file["data"] = chance.choice(JUNK)
    elif kind == "gone" and container is not file:
        del container[key]
    elif kind == "key" and isinstance(container, dict):
        container["from_the_future"] = {"x": 1}
    elif kind == "digit" and isinstance(text := container[key], str) and text:
        at = chance.randrange(len(text))
        container[key] = text[:at] + chance.choice("9x ;=") + text[at + 1 :]
    else:
        container[key] = chance.choice(JUNK)


def is_evident(sound, damaged):
    """Whether the damage is of a kind that no release could have written."""
    if isinstance(sound, dict) and isinstance(damaged, dict):
        # A block holds whatever the user typed.
        keys = (sound.keys() & damaged.keys()) - {"block"}
        return "from_the_future" in damaged or any(is_evident(sound[k], damaged[k]) for k in keys)
    if isinstance(sound, list) and isinstance(damaged, list):
        return any(map(is_evident, sound, damaged, strict=False))
    kinds = {float if type(one) is int else type(one) for one in (sound, damaged)}
    return len(kinds - {type(None)}) > 1


@pytest.mark.parametrize("load_registries", [False])
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.wide) for n in (1, 2))])
@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}{path.suffixes[-2]}")
async def test_any_damage(rig, hass, hass_storage, shop, caplog, path, seed):
    chance, damaged = random.Random(f"{seed} {path.name}"), json.loads(path.read_text())
    for _ in range(1 + 3 * seed):
        if isinstance(damaged["data"], dict):
            damage(damaged, chance)
    await rig.wire("dk")
    second = rig.target
    chain = await rig.wire("dk", "dn", "dk", "dk")
    await shop.say("on", 0)
    files = {path.stem: json.loads(json.dumps(damaged))}
    entries = await start_from(path.parent, hass, hass_storage, rig.target, second, instead=files)
    assert {entry.state.value for entry in entries} == {"loaded"}
    await rig.call("gpo_display.get_report", response=True, period="last_month")
    await rig.call("gpo_display.restore_settings", "all", response=True, dry_run=True)
    await rig.call("gpo_display.set_power", "all", response=True, power="on")
    await asyncio.sleep(200)
    assert chain[1].on
    assert [record.message for record in caplog.records if record.exc_info] == []
    copies = [file for key, file in hass_storage.items() if ".unread-" in key]
    issue = ir.async_get(hass).async_get_issue("gpo_display", "storage_damaged")
    assert [copy["data"] for copy in copies] == [damaged["data"]] * bool(issue)
    sound = json.loads(path.read_text())
    is_newer = any(damaged[key] != sound[key] for key in ("version", "minor_version"))
    assert issue or not (is_newer or is_evident(sound["data"], damaged["data"]))


async def test_what_can_be_read_is_kept_and_the_issue_names_the_rest(rig, shop, hass_storage):
    shop.at("2027-03-09 22:00")
    await rig.start("dk", options={"poll_interval": 60}, settle=3 * 3600)
    name = f"gpo_display.{rig.entry.entry_id}"

    def spoil():
        hass_storage[f"{name}.days"]["data"]["display1"] += ";20271308 10 0 10"
        hass_storage[name]["data"]["display1"]["habits"]["warm_up"] = "soon"
        hass_storage[name]["version"] = 2

    await shop.restart(meanwhile=spoil)
    report = await rig.call("gpo_display.get_report", response=True)
    assert report["site"]["hours_on"] == pytest.approx(3, abs=0.02)
    (issue,) = shop.issues().values()
    assert [line.partition("Not read: ")[2] for line in issue["files"].splitlines()] == [
        "display1/habits/warm\\_up.",
        "display1.",
    ]


def full_disk():
    return patch.object(Store, "_async_write_data", side_effect=WriteError)


def copies_in(storage):
    return [file["data"] for key, file in storage.items() if ".unread-" in key]


async def test_a_file_is_not_overwritten_until_it_has_been_copied(rig, hass, hass_storage):
    await rig.start("dk")
    hass_storage["gpo_display.x"] = before = {"version": 1, "data": {"a": 1, "b": "two"}}
    file, write = StoredFile(hass, "x", NUMBERS), Store._async_write_data  # noqa: SLF001

    async def all_but_copies(store, data):
        if ".unread-" in store.key:
            raise WriteError
        await write(store, data)

    with patch.object(Store, "_async_write_data", all_but_copies):
        assert await file.async_read() == {"a": 1}
        assert (await file.async_write({"a": 2}), hass_storage["gpo_display.x"]) == (False, before)
    await asyncio.sleep(30)
    assert (hass_storage["gpo_display.x"]["data"], copies_in(hass_storage)) == (
        {"a": 2},
        [before["data"]],
    )


@pytest.mark.parametrize("version", [(2, 1), (1, 2)])
async def test_a_sound_file_of_a_newer_release_is_copied(rig, hass, shop, hass_storage, version):
    await rig.start("dk")
    hass_storage["gpo_display.x"] = {
        "version": version[0],
        "minor_version": version[1],
        "data": {"a": 1},
    }
    assert await StoredFile(hass, "x", NUMBERS).async_read() == {"a": 1}
    assert (copies_in(hass_storage), [*shop.issues()]) == ([{"a": 1}], ["storage_damaged"])


@pytest.mark.parametrize("reloads", [False, True])
async def test_a_full_disk_loses_nothing(rig, hass, shop, hass_storage, reloads):
    chain = await rig.start("dk")
    await shop.set_takeover("Talk", source="hdmi3")
    await shop.set_takeover(source="hdmi2", volume=90)
    await shop.switch("talk", True)
    with full_disk():
        await shop.switch("talk", False, 5)
        await shop.switch("alarm", True)
        assert chain[1].registers["MIN"] == b"HD2"
        if reloads:
            await rig.reload()
    await asyncio.sleep(30)
    await shop.crash(hass_storage)
    assert (rig.state("switch.talk_active"), rig.state("switch.alarm_active")) == ("off", "on")
    await shop.switch("alarm", False)
    assert (chain[1].registers["MIN"], chain[1].registers["VOL"]) == (b"HD1", b"050")
    assert shop.issues() == {}


async def test_a_save_that_keeps_failing_is_a_repair_issue(rig, shop):
    await rig.start("dk", settle=60)
    with full_disk():
        await rig.play("volume_set", volume_level=0.2)
        await asyncio.sleep(100)
        assert rig.entry.entry_id in shop.issues()["storage_failing"]["files"]
    await asyncio.sleep(30)
    assert shop.issues() == {}


async def test_a_file_without_a_version_is_copied_as_it_is(rig, hass, hass_storage):
    await rig.start("dk")
    file = StoredFile(hass, "x", NUMBERS)
    hass_storage["gpo_display.x"] = {"vershion": 1}
    (path := Path(hass.config.path(".storage", file.key))).parent.mkdir(exist_ok=True)
    await asyncio.to_thread(path.write_text, '{"vershion": 1}')
    assert await file.async_read() == {}
    assert [copy.read_text() for copy in path.parent.glob("*.unread-*")] == ['{"vershion": 1}']
