"""What happened, when, and who did it."""

import asyncio
import csv
import io

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockUser

from custom_components.gpo_display.storage import history as stored

from .test_incidents import kill


async def call(hass, action, user=None, **data):
    context, responds = Context(user_id=user and user.id), action.endswith("get_history")
    return await hass.services.async_call(
        *action.split("."), data, True, context, return_response=responds
    )


async def entries(hass, user=None, **data):
    await asyncio.sleep(1)
    return (await call(hass, "gpo_display.get_history", user, **data))["entries"]


async def messages(hass, **data):
    return [(one["kind"], one["message"], one["by"]) for one in await entries(hass, **data)]


@pytest.fixture
def owner(hass):
    return MockUser(name="=Owner", is_owner=True).add_to_hass(hass)


async def test_a_problem_is_one_entry_with_its_start_and_end(rig, hass, shop, hass_storage):
    chain = await rig.start(*["dk"] * 4)
    await shop.set_hours(presence=[], seconds=50)
    kill(chain, 3, 4)
    await asyncio.sleep(180)
    await shop.crash(hass_storage, 60)
    assert [one["ended"] for one in await entries(hass)] == [None]
    kill(chain, 3, 4, dead=False)
    for state in ("on", "off", "on"):
        await shop.say(state, 60)
    (one,) = await entries(hass)
    assert one["time"].startswith("2027-03-10T12:01") and one["ended"].startswith(
        "2027-03-10T12:05"
    )
    assert (one["problem"], one["device_ids"]) == ("not_answering", [*map(rig.device_id, (3, 4))])
    assert one["message"].endswith("Check the cable between Display 2 and Display 3.")
    assert await entries(hass, device_id=rig.device_id(1)) == []
    hass.config_entries.async_remove_subentry(rig.entry, "display4")
    shop.at("2028-04-12 12:00")
    assert await entries(hass) == []
    assert (await entries(hass, start="2027-03-10"))[0]["names"] == ["Display 3", "Display 4"]


async def test_a_line_that_is_down_is_an_entry_for_each_of_its_displays(rig, hass, shop):
    await rig.start("dk", "dk")
    rig.bridge.power_off()
    await asyncio.sleep(60)
    assert await messages(hass, device_id=rig.device_id(2)) == [
        ("problem", "Line down: Display 2. Check the power and the cable of Line.", None)
    ]


def minutes(times):
    return tuple(times[key] and times[key][11:16] for key in ("time", "ended"))


async def test_each_display_of_one_cause_keeps_its_own_start_and_end(rig, hass, shop, hass_storage):
    async def of(set_id):
        return [*map(minutes, await entries(hass, device_id=rig.device_id(set_id)))]

    chain = await rig.start(*["dk"] * 4)
    kill(chain, 3, 4)
    await asyncio.sleep(600)
    kill(chain, 2)
    await asyncio.sleep(600)
    kill(chain, 2, 3, dead=False)
    await asyncio.sleep(300)
    await shop.crash(hass_storage, 300)
    recovered = [[("12:10", "12:20")], [("12:00", "12:20")]]
    assert [await of(n) for n in (2, 3, 4)] == [*recovered, [("12:00", None)]]
    kill(chain, 4, dead=False)
    await asyncio.sleep(200)
    await shop.restart(60)
    assert [await of(n) for n in (2, 3, 4)] == [*recovered, [("12:00", "12:30")]]
    (one,) = await entries(hass)
    assert minutes(one) == ("12:00", "12:30")
    assert {key: minutes(times) for key, times in one["own_times"].items()} == {
        rig.device_id(2): ("12:10", "12:20"),
        rig.device_id(3): ("12:00", "12:20"),
    }


async def test_a_kiosk_that_is_back_is_not_down_for_as_long_as_another(rig, hass, shop):
    await rig.start("dk")
    first, first_id = rig.bridge, rig.device_id(1)
    await rig.wire("dk")
    await rig.load(prefix="kiosk", title="Kiosk")
    for bridge in (first, rig.bridge):
        bridge.power_off()
    await asyncio.sleep(600)
    first.power_on()
    await asyncio.sleep(600)
    assert [*map(minutes, await entries(hass))] == [("12:00", None)]
    assert [*map(minutes, await entries(hass, device_id=first_id))] == [("12:00", "12:10")]


async def test_changes_of_one_caller_within_a_minute_are_one_entry(rig, hass, shop, owner):
    await rig.start("dk", "dk", "dk")
    actions = {
        "action": "gpo_display.apply_settings",
        "data": {"all_displays": True, "settings": {"volume": 5}},
    }
    automation = {
        "alias": "Quiet",
        "triggers": {"trigger": "event", "event_type": "go"},
        "actions": actions,
    }
    assert await async_setup_component(hass, "automation", {"automation": automation})
    await call(
        hass,
        "media_player.select_source",
        owner,
        entity_id="media_player.display_3",
        source="hdmi2",
    )
    await call(hass, "media_player.turn_on", owner, entity_id="all")  # They are on already.
    hass.bus.async_fire("go")
    await asyncio.sleep(30)
    await call(
        hass, "gpo_display.set_power", owner, device_id=[*map(rig.device_id, (1, 2))], power="off"
    )
    assert hass.states.get("media_player.display_1").context.user_id == owner.id
    await asyncio.sleep(40)
    await call(hass, "switch.turn_on", owner, entity_id="switch.display_line_all_displays")
    assert await messages(hass) == [
        ("change", "Display 1, Display 2: turned on.", "=Owner"),
        ("change", "Display 1, Display 2, Display 3: settings applied.", "Quiet"),
        ("change", "Display 3: switched to HDMI 2. Display 2, Display 1: turned off.", "=Owner"),
    ]
    table = (await call(hass, "gpo_display.get_history", limit=1))["csv"]
    assert [row["by"] for row in csv.DictReader(io.StringIO(table))] == ["'=Owner"]
    await rig.call("automation.turn_off", "all")


async def test_staff_see_their_displays_and_no_users_names(rig, hass, shop, owner):
    await rig.start("dk", "dk")
    staff = MockUser().add_to_hass(hass)
    staff.mock_policy({"entities": {"entity_ids": {"media_player.display_1": {"read": True}}}})
    await call(hass, "media_player.turn_off", owner, entity_id="all")
    assert await messages(hass, user=staff) == [("change", "Display 1: turned off.", None)]
    with pytest.raises(Unauthorized):
        await entries(hass, staff, device_id=rig.device_id(2))
    with pytest.raises(Unauthorized):
        await call(hass, "gpo_display.set_out_of_service", staff, device_id=rig.device_id(1))


async def test_takeovers_and_service(rig, hass, shop, owner):
    await rig.start("dk", "dk")
    await shop.set_takeover(source="hdmi2")
    await call(hass, "switch.turn_on", owner, entity_id="switch.alarm_active")
    await shop.restart(100)
    await shop.switch("alarm", False)
    out = {"device_id": rig.device_id(2), "note": " Board\n ordered "}
    await call(hass, "gpo_display.set_out_of_service", owner, **out)
    await shop.restart(60)
    assert hass.states.get("switch.display_2_out_of_service").attributes["note"] == "Board ordered"
    await rig.call("switch.turn_off", "switch.display_2_out_of_service")
    assert await messages(hass) == [
        ("service", "Display 2: back in service.", None),
        ("service", "Display 2: taken out of service, note “Board ordered”.", "=Owner"),
        ("takeover", "Takeover Alarm: Display 1, Display 2.", "=Owner"),
    ]
    assert (await entries(hass))[-1]["ended"].startswith("2027-03-10T12:02")
    with pytest.raises(ServiceValidationError, match="at most 200 characters"):
        await call(hass, "gpo_display.set_out_of_service", **out | {"note": "x" * 201})


async def test_at_the_bound_the_oldest_of_what_flaps_is_dropped(
    rig, hass, shop, hass_storage, monkeypatch
):
    monkeypatch.setattr(stored, "MOST_ENTRIES", 6)
    monkeypatch.setattr(stored, "_BATCH_WEIGHT", 30)
    await rig.start("dk", "dk")
    await rig.play("select_source", 2, source="hdmi3")
    for turn in range(13):
        await asyncio.sleep(61)
        await rig.play("turn_on" if turn % 2 else "turn_off")
    await asyncio.sleep(1)
    await shop.crash(hass_storage)
    answer = await call(hass, "gpo_display.get_history")
    (dropped,) = answer["dropped"]
    assert (dropped["kind"], dropped["count"] + len(answer["entries"])) == ("change", 14)
    assert (len(answer["entries"]), answer["entries"][-1]["names"]) == (8, ["Display 2"])
