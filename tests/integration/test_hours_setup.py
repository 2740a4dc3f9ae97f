"""Making opening hours, which displays they cover, and their repair issues."""

import asyncio
from unittest.mock import patch

import pytest
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import label_registry as lr
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.gpo_display.diagnostics import async_get_config_entry_diagnostics
from custom_components.gpo_display.rules.coverage import covered_by
from tests.integration.shop import DAYS, OPEN
from tests.integration.test_opening_hours import picture
from tests.integration.texts import TEXTS, check_flow_texts, placeholders_in


@pytest.fixture
async def targets(rig, hass):
    """Ways to name display 1, from the most direct to the least."""
    await rig.start("dk", "dk")
    floor = fr.async_get(hass).async_create("Ground")
    ar.async_get(hass).async_create("Lobby", floor_id=floor.floor_id)
    lr.async_get(hass).async_create("Menus")
    dr.async_get(hass).async_update_device(rig.device_id(1), area_id="lobby", labels={"menus"})
    await rig.call(
        "gpo_display.set_video_wall", displays=[rig.device_id(1)], columns=1, name="Wall"
    )
    await asyncio.sleep(45)
    return [
        {"device_id": rig.device_id(1)},
        {"entity_id": "media_player.wall"},
        {"label_id": "menus"},
        {"area_id": "lobby"},
        {"floor_id": "ground"},
        {"device_id": rig.entry.runtime_data.devices.device_id},
        {"entity_id": "all"},
    ]


@pytest.mark.parametrize("rank", range(6))
async def test_the_more_direct_name_wins(rig, shop, targets, rank):
    await shop.set_hours("Direct", source="hdmi2", **targets[rank])
    direct = shop.entry
    await shop.set_hours("Wide", source="hdmi3", **targets[rank + 1])
    assert (picture(rig.chain)[0], shop.issues()) == ("HD2", {})
    await rig.hass.config_entries.async_remove(direct.entry_id)
    await asyncio.sleep(5)
    assert picture(rig.chain)[0] == "HD3"


async def test_a_tie_is_an_issue_and_nobody_writes(rig, shop, targets):
    await shop.set_hours("First", source="hdmi1", area_id="lobby")
    await shop.set_hours("*Second*", source="hdmi2", area_id="lobby")
    assert shop.issues() == {
        "hours_tie": {"name": "First", "others": r"\*Second\*", "displays": "Display 1"}
    }
    assert picture(rig.chain) == ["HD1", "HD1"]
    await shop.set_hours("*Second*", entity_id="sensor.display_1_status")
    assert (picture(rig.chain), shop.issues()) == (["HD2", "HD1"], {})


async def test_the_target_follows_areas_renames_and_lines(rig, hass, shop, targets):
    first, chain = rig.entry, rig.chain
    await shop.set_hours(source="hdmi2", area_id="lobby", entity_id="media_player.display_1")
    er.async_get(hass).async_update_entity(
        "media_player.display_1", new_entity_id="media_player.door"
    )
    dr.async_get(hass).async_update_device(rig.device_id(1), area_id=None)
    dr.async_get(hass).async_update_device(rig.device_id(2), area_id="lobby")
    await asyncio.sleep(5)
    chain[1].registers["MIN"] = b"HD1"
    await asyncio.sleep(15)
    assert picture(chain) == ["HD2", "HD2"]
    await hass.config_entries.async_remove(first.entry_id)
    await shop.set_hours(entity_id="all")
    other = await rig.wire("dn")
    await rig.load(prefix="other", settle=15)
    assert (picture(other), rig.state("binary_sensor.shop_open")) == (["HD2"], "on")


async def test_an_area_does_not_reach_the_switch(rig, hass, shop, targets):
    await shop.set_hours()
    device_id = er.async_get(hass).async_get("switch.shop_active").device_id
    dr.async_get(hass).async_update_device(device_id, area_id="lobby")
    await rig.call("switch.turn_off", area_id="lobby")
    assert rig.state("switch.shop_active") == "on"


async def test_the_forms(rig, hass, shop, hass_storage):
    assert (await hass.config_entries.flow.async_init("gpo_display", context={"source": "user"}))[
        "menu_options"
    ] == ["serial", "network", "many"]
    chain = await rig.start("dk")
    await shop.set_hours("Taken", area_id=shop.area("Nowhere"))
    flow, answers = (
        await rig.new_flow("opening_hours"),
        {"name": "Shop", "hours": OPEN, "source": "HDMI 2"},
    )
    flow = await rig.submit(flow, answers | {"name": "taken"})
    assert flow["errors"] == {"name": "hours_name_in_use"}
    flow = await rig.submit(flow, answers | {"source": "HDMI 9"})
    assert "Source must be one of" in flow["description_placeholders"]["cause"]
    entry = (await rig.submit(flow, answers))["result"]
    await asyncio.sleep(5)
    assert (picture(chain), entry.supported_subentry_types) == (["HD2"], {})

    flow = await hass.config_entries.flow.async_init(
        "gpo_display", context={"source": "reconfigure", "entry_id": entry.entry_id}
    )
    assert (await rig.submit(flow, answers | {"source": "HDMI 3"}))["reason"] == "hours_changed"
    await asyncio.sleep(5)
    assert picture(chain) == ["HD3"]
    flow = check_flow_texts(
        await hass.config_entries.options.async_init(entry.entry_id), TEXTS["options"]
    )
    await hass.config_entries.options.async_configure(
        flow["flow_id"], {"name": "Store", "hours": OPEN}
    )
    await asyncio.sleep(15)
    assert (entry.options["source"], hass.states.get("binary_sensor.shop_open").name) == (
        None,
        "Store Open",
    )
    assert (await async_get_config_entry_diagnostics(hass, entry))["displays"] == 1
    assert f"gpo_display.{entry.entry_id}.hours" in hass_storage
    await hass.config_entries.async_remove(entry.entry_id)
    assert f"gpo_display.{entry.entry_id}.hours" not in hass_storage


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"entity_id": "none"}, "need a target"),
        ({"name": " "}, "1 to 50"),
        ({"hours": "schedule.gone"}, "no entity schedule.gone"),
        ({"closed_when": "sensor.display_1_status"}, "neither on nor off"),
        ({"backup_source": "hdmi 22"}, "Shop: Source must be one of .* Did you mean hdmi2"),
    ],
)
async def test_bad_opening_hours_make_nothing(rig, hass, shop, data, message):
    await rig.start("dk")
    await shop.say("off")
    with pytest.raises(ServiceValidationError, match=message):
        await rig.call(
            "gpo_display.set_opening_hours",
            **{"entity_id": "all", "name": "Shop", "hours": OPEN} | data,
        )
    assert (hass.config_entries.async_entries("gpo_display"), shop.written()) == ([rig.entry], [])


async def test_the_action_is_for_administrators(rig, hass, hass_read_only_user):
    await rig.start("dk")
    data = {"entity_id": "all", "name": "Shop", "hours": "switch.display_1_auto_dimming"}
    with pytest.raises(Unauthorized):
        await hass.services.async_call(
            "gpo_display",
            "set_opening_hours",
            data,
            blocking=True,
            context=Context(user_id=hass_read_only_user.id),
        )


async def test_a_missing_entity_and_unusable_values_are_issues(rig, hass, shop):
    chain = await rig.start("dk", "dn")
    await shop.say("on", brightness="dim")
    await shop.set_hours(source="hdmi3")
    assert shop.issues()["hours_unusable"] == {
        "name": "Shop", "displays": "Display 1, Display 2",
        "values": "Brightness 'dim', Source 'hdmi3'",
    }  # fmt: skip
    assert picture(chain) == ["HD3", "HD1"]
    hass.states.async_remove(OPEN)
    await asyncio.sleep(15)
    assert shop.issues()["hours_missing"]["entities"] == r"binary\_sensor.shop\_is\_open"
    for key, given in shop.issues().items():
        assert placeholders_in(TEXTS["issues"][key]["description"]) == set(given)
    await shop.say("on")
    await shop.set_hours(source="hdmi2")
    assert shop.issues() == {}


async def test_timers_that_contradict_a_schedule_are_one_issue_with_a_fix(rig, hass, shop):
    assert await async_setup_component(hass, "repairs", {})
    chain = await rig.start("dk", "dn", "dn", "mk", "ts21")
    await shop.schedule(**{day: [{"from": "08:00", "to": "20:00"}] for day in DAYS[:6]})
    await rig.act("set_schedule", 1, off_time="18:30")
    await rig.act("set_schedule", 2, on_time="8:00", off_time="20:00", repeat="mon_sat")
    await rig.act("set_schedule", 3, on_time="8:00", repeat="every_day")
    await rig.act("set_schedule", 4, off_time="22:00")
    await shop.set_hours(hours="schedule.week")
    assert shop.issues() == {"hours_timers": {"name": "Shop", "displays": "Display 1, Display 3"}}
    manager, issue = repairs_flow_manager(hass), {"issue_id": f"hours_timers_{shop.entry.entry_id}"}
    chain[3].behaviour.refuses = {"NTMW"}
    for result in ("abort", "create_entry"):
        flow = await manager.async_init("gpo_display", data=issue)
        assert flow["description_placeholders"]["displays"] == "Display 1, Display 3"
        assert (await manager.async_configure(flow["flow_id"], {}))["type"] == result
        chain[3].behaviour.refuses = set()
    await asyncio.sleep(320)
    assert (chain[1].registers["FTA"], chain[3].registers["NTM0"], shop.issues()) == (
        b"OFF",
        b"\x08\x00\x00",
        {},
    )
    assert (chain[2].registers["NTM0"], chain[4].registers["FTA"]) == (b"\x08\x00\x04", b"-ON")


async def test_without_a_schedule_a_timer_is_judged_by_what_happened(rig, shop):
    await rig.start("dk")
    await rig.act("set_schedule", 1, off_time="12:10")
    await shop.set_hours(seconds=400)
    assert shop.issues() == {}
    await asyncio.sleep(600)
    assert set(shop.issues()) == {"hours_timers"}


@pytest.mark.parametrize(
    ("hours", "holiday", "holiday_at", "expected"),
    [
        ("on", "off", "20:00", "18:00"),
        ("on", "off", "15:00", "15:00"),
        ("off", "off", "20:00", "18:00"),
        ("off", "off", "15:00", None),
        ("on", "on", "15:00", None),
    ],
)
async def test_the_next_change(rig, hass, shop, hours, holiday, holiday_at, expected):
    await rig.start("dk")
    await shop.say(hours, 0, next_event="2027-03-10T18:00:00+01:00")
    times = dict.fromkeys(("start_time", "end_time"), f"2027-03-10 {holiday_at}:00")
    await shop.say(holiday, 0, "calendar.holidays", **times)
    await shop.set_hours(closed_when="calendar.holidays", seconds=1)
    shown = hass.states.get("binary_sensor.shop_open").attributes
    moment = shown["next_change"]
    assert (moment and f"{dt_util.as_local(moment):%H:%M}") == expected
    assert shown["closed_by"] == ["calendar.holidays"] * (holiday == "on")


async def test_an_unrelated_entity_has_no_target_resolved_again(rig, hass, shop):
    await rig.start("dk")
    await shop.set_hours()
    with patch("custom_components.gpo_display.rules.coverage.covered_by", wraps=covered_by) as spy:
        for domain in ("light", "media_player"):
            er.async_get(hass).async_get_or_create(domain, "test", "other")
        await asyncio.sleep(5)
        assert not spy.called
        await shop.set_takeover(seconds=5)
        assert spy.call_count == 1
        shop.put_in("Hall", 1)
        await asyncio.sleep(5)
        assert spy.call_count > 1
