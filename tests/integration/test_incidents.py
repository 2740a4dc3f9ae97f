"""Problems that have one cause are told once, and told when they are over."""

import asyncio

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import callback
from homeassistant.helpers import condition
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.gpo_display.health.causes import break_in

PHONE = [{"action": "notify.phone", "data": {"message": "{{ message }}"}}]


class Phone:
    def __init__(self, hass):
        self._calls = async_mock_service(hass, "notify", "phone")

    async def after(self, seconds):
        """Return the messages since the last call."""
        await asyncio.sleep(seconds)
        messages = [call.data["message"] for call in self._calls]
        self._calls.clear()
        return messages


@pytest.fixture
def phone(hass):
    return Phone(hass)


@pytest.fixture
async def fired(hass, rig):
    async def fired(*triggers):
        found = []
        hass.bus.async_listen("fired", callback(lambda event: found.append(event.data)))
        names = ("name", "message", "names", "areas", "device_ids", "repeated")
        data = {name: f"{{{{ trigger.{name} }}}}" for name in names}
        automation = {
            "triggers": [
                {"trigger": f"gpo_display.problem_{kind}", **config} for kind, config in triggers
            ],
            "actions": {"event": "fired", "event_data": data},
            "mode": "parallel",
        }
        assert await async_setup_component(hass, "automation", {"automation": automation})
        return found

    yield fired
    await rig.call("automation.turn_off", "all")


def kill(chain, *set_ids, dead=True):
    for set_id in set_ids:
        chain[set_id].behaviour.dead = dead


@pytest.mark.parametrize("count", [20, 100])
async def test_a_broken_cable_is_one_message_that_says_where(rig, shop, automate, phone, count):
    chain, behind = await rig.start(*["dk"] * count, settle=30), range(5, count + 1)
    shop.put_in("Egypt", *behind[:8])
    shop.put_in("Rome", *behind[8:])
    await automate("needs_attention", also=PHONE, all_clear=True)
    kill(chain, *behind)
    assert await phone.after(400) == [
        f"{count - 4} displays in Egypt and Rome are not answering. "
        "Check the cable between Display 4 and Display 5."
    ]
    assert "between `Display 4` and `Display 5`" in rig.notifications()[0]["message"]
    (cause,) = rig.hass.states.get("sensor.display_line_needs_attention").attributes["causes"]
    assert (len(cause["device_ids"]), cause["hint"]["key"]) == (count - 4, "hint_cable")
    kill(chain, *behind, dead=False)
    assert await phone.after(200) == [f"Not answering is over for {count - 4} displays."]
    assert rig.notifications() == []


@pytest.mark.parametrize(
    ("chain", "place"),
    [("..xx", 2), (".x.x", None), ("...x", None), ("xxxx", None), (".?xx?", 1), (".??x", None)],
)
def test_where_a_break_is(chain, place):
    assert break_in([{".": False, "x": True, "?": None}[one] for one in chain]) == place


async def test_the_same_problem_within_a_minute_has_one_cause(rig, shop, fired):
    chain = await rig.start(*["dk"] * 4)
    shop.put_in("Lobby", 1, 3)
    grouped = {"options": {"group": True}}
    told = await fired(("started", grouped), ("cleared", grouped))
    for set_id, wait in ((1, 40), (3, 200), (2, 200)):
        chain[set_id].registers["SGS"] = b"002"
        await asyncio.sleep(wait)
    assert [(one["names"], one["areas"]) for one in told] == [
        (["Display 1", "Display 3"], ["Lobby"]),
        (["Display 2"], []),
    ]
    assert told[0]["message"] == "Display 1 and Display 3 in Lobby have no signal."
    assert told[0]["device_ids"] == [rig.device_id(1), rig.device_id(3)]
    told.clear()
    for set_id, messages in ((1, []), (3, ["No signal is over for Display 1 and Display 3."])):
        chain[set_id].registers["SGS"] = b"001"
        await asyncio.sleep(120)
        assert [one["message"] for one in told] == messages


async def test_kiosks_behind_one_switch_are_one_message(rig, automate, phone):
    bridges = []
    for prefix in ("a", "b", "c", "d"):
        await rig.wire("mk")
        await rig.load(prefix=prefix, settle=1)
        bridges.append(rig.bridge)
    await automate("needs_attention", also=PHONE)
    for bridge in bridges:
        bridge.power_off()
    assert await phone.after(300) == ["4 displays cannot be reached, as the line is down."]


async def test_opening_hours_that_are_unavailable_are_one_message(rig, shop, automate, phone):
    await rig.start(*["dk"] * 5)
    await shop.set_hours()
    await automate("needs_attention", also=PHONE)
    await shop.say("unavailable")
    assert await phone.after(500) == [
        "5 displays cannot tell whether you are open. "
        "Check binary_sensor.shop_is_open, which Shop follows."
    ]


@pytest.mark.parametrize("group", [False, True])
async def test_reminders_come_while_the_site_is_open_also_after_a_restart(rig, shop, fired, group):
    chain = await rig.start("dk", "dk")
    await shop.set_hours()
    told = await fired(("started", {"options": {"group": group, "repeat": {"minutes": 10}}}))
    kill(chain, 1)
    await asyncio.sleep(1400)
    assert [one["repeated"] for one in told] == [False, True, True]
    await shop.say("off", 3600)
    assert len(told) == 3
    await shop.say("on", 70)
    assert len(told) == 4
    await shop.restart()
    await asyncio.sleep(620)
    assert [one["repeated"] for one in told[3:]] == [True, True]
    kill(chain, 1, dead=False)
    await asyncio.sleep(1400)
    assert len(told) == 5


async def test_a_restart_loses_no_message_and_repeats_none(
    rig, shop, automate, phone, hass_storage
):
    chain = await rig.start("dk", "dk")
    await automate("needs_attention", also=PHONE, patience={"minutes": 5})
    kill(chain, 2)
    assert await phone.after(120) == []
    await shop.crash(hass_storage, 60)
    assert await phone.after(200) == ["Display 2 is not answering."]
    await rig.call("persistent_notification.dismiss_all")
    await shop.crash(hass_storage, 60)
    assert (await phone.after(900), len(rig.notifications())) == ([], 1)


async def test_a_problem_from_before_the_automation_is_told(rig, shop, automate, phone):
    chain = await rig.start("dk", "dk")
    kill(chain, 2)
    await asyncio.sleep(3600)
    await automate("needs_attention", also=PHONE)
    assert await phone.after(40) == ["Display 2 is not answering."]


@pytest.mark.parametrize("how", ["disabled", "deleted", "out of service", "line disabled"])
async def test_a_display_that_is_no_longer_watched_is_not_called_well(
    rig, hass, automate, phone, how
):
    chain = await rig.start("dk", "dk")
    await automate("needs_attention", also=PHONE, all_clear=True)
    kill(chain, 2)
    assert len(await phone.after(120)) == len(rig.notifications()) == 1
    if how == "disabled":
        by_user = dr.DeviceEntryDisabler.USER
        dr.async_get(hass).async_update_device(rig.device_id(2), disabled_by=by_user)
    elif how == "deleted":
        hass.config_entries.async_remove_subentry(rig.entry, "display2")
    elif how == "line disabled":
        await hass.config_entries.async_set_disabled_by(
            rig.entry.entry_id, ConfigEntryDisabler.USER
        )
    else:
        await rig.call("switch.turn_on", "switch.display_2_out_of_service")
    assert await phone.after(60) == ["No longer watched: Display 2."]
    assert rig.notifications() == []


async def test_there_is_no_all_clear_for_what_was_never_told(rig, automate, phone):
    chain = await rig.start("dk", "dk")
    await automate("needs_attention", also=PHONE, all_clear=True)
    kill(chain, 2)
    await asyncio.sleep(30)
    kill(chain, 2, dead=False)
    assert await phone.after(200) == []


async def test_a_grouped_clearing_waits_for_the_problem_to_stay_away(rig, fired):
    chain = await rig.start("dk", "dk")
    told = await fired(("cleared", {"options": {"group": True, "for": {"minutes": 5}}}))
    for _ in range(3):
        kill(chain, 2)
        await asyncio.sleep(100)
        kill(chain, 2, dead=False)
        await asyncio.sleep(100)
    assert told == []
    await asyncio.sleep(300)
    assert len(told) == 1


async def test_without_group_each_display_fires_and_has_the_new_fields(rig, shop, fired):
    chain = await rig.start("dk", "dk", "dk")
    shop.put_in("Cafe", 2)
    told = await fired(("started", {}))
    for set_id in (1, 2):
        chain[set_id].registers["SGS"] = b"002"
    await asyncio.sleep(60)
    assert sorted(one["message"] for one in told) == [
        "Display 1 has no signal.",
        "Display 2 in Cafe has no signal.",
    ]


async def test_has_problem(rig, hass):
    chain = await rig.start("dk", "dk")

    async def holds(set_id=None, **options):
        config = {"condition": "gpo_display.has_problem", "options": options}
        config |= {"target": {"device_id": rig.device_id(set_id)}} if set_id else {}
        config = await condition.async_validate_condition_config(hass, config)
        return (await condition.async_from_config(hass, config)).async_check()

    assert not await holds()
    kill(chain, 2)
    await asyncio.sleep(60)
    assert (await holds(), await holds(1), await holds(2)) == (True, False, True)
    assert not await holds(problems=["no_signal"])
    rig.bridge.power_off()
    await asyncio.sleep(60)
    assert await holds(1, problems="line_down")


async def test_an_incident_that_grows_is_told_again(rig, shop, automate, phone):
    chain = await rig.start(*["dk"] * 10)
    await automate("needs_attention", also=PHONE)
    kill(chain, 9, 10)
    (first,) = await phone.after(400)
    kill(chain, *range(3, 9))
    (second,) = await phone.after(400)
    assert first.endswith("between Display 8 and Display 9.")
    assert (
        second == "8 displays are not answering. Check the cable between Display 2 and Display 3."
    )
    assert len(rig.notifications()) == 1, "it is the same incident"
    await shop.restart()
    assert await phone.after(400) == []


async def test_an_all_clear_waits_for_the_problem_that_has_followed(rig, fired):
    chain = await rig.start(*["dk"] * 3)
    grouped = {"options": {"group": True}}
    told = await fired(("started", grouped), ("cleared", grouped))
    chain[2].behaviour.dead = True
    await asyncio.sleep(200)
    chain[2].registers["SGS"], chain[2].behaviour.dead = b"002", False
    await asyncio.sleep(300)
    assert [one["message"] for one in told] == [
        "Display 2 is not answering.",
        "Display 2 has no signal.",
        "Not answering is over for Display 2.",
    ]
