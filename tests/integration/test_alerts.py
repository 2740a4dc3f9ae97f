"""Alerts that neither flood nor swallow."""

import asyncio

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import trigger

from .test_incidents import PHONE, Phone, fired, kill, phone  # noqa: F401 - fixtures

# ruff: noqa: F811


@pytest.mark.parametrize("lost", [100, 40])
async def test_a_problem_that_comes_and_goes_is_one_incident(rig, shop, automate, phone, lost):
    chain = await rig.start("dk")
    await automate("needs_attention", also=PHONE, all_clear=True, remind={"minutes": 10})
    for _ in range(900 // (lost + 25)):
        for signal, seconds in ((b"002", lost), (b"001", 25)):
            chain[1].registers["SGS"] = signal
            await asyncio.sleep(seconds)
    first, reminder = await phone.after(500)
    assert first.startswith("Display 1 has no signal.") and reminder.endswith("It comes and goes.")
    await shop.restart()
    assert await phone.after(700) == ["No signal is over for Display 1."]
    history = await rig.call("gpo_display.get_history", response=True)
    assert [one["message"] for one in history["entries"]] == [
        "No signal: Display 1. It came and went."
    ]


@pytest.mark.parametrize("failures", [2, 99])
async def test_a_notifier_that_fails_is_tried_again_for_an_hour(
    rig, hass, shop, automate, failures
):
    calls = []

    async def notify(call):
        calls.append(call.data["message"])
        if len(calls) <= failures:
            raise OSError("The mail server is down")

    hass.services.async_register("notify", "phone", notify)
    chain = await rig.start("dk", "dk")
    await automate(
        "needs_attention",
        also=[{"action": "notify.phone", "data": {"message": "{{ trigger.names }} {{ message }}"}}],
    )
    kill(chain, 2)
    await asyncio.sleep(100)
    await shop.restart()
    await asyncio.sleep(400 if failures == 2 else 3700)
    assert calls == ["['Display 2'] Display 2 is not answering."] * min(failures + 1, 7)
    assert ("not_delivered" in shop.issues()) is (failures == 99)


async def test_the_monthly_report_is_sent_once_its_notifier_is_there(rig, hass, shop, automate):
    await rig.start("dk")
    shop.at("2027-04-01 07:59")
    await automate("monthly_report", send=PHONE)
    await asyncio.sleep(100)
    (message,) = await Phone(hass).after(600)
    assert "2027-03-01" in message


@pytest.mark.parametrize("group", [False, True])
async def test_a_snooze_stops_reminders_and_nothing_else(rig, hass, shop, fired, group):
    chain = await rig.start("dk", "dk")
    with pytest.raises(ServiceValidationError, match="nothing to snooze"):
        await rig.call("gpo_display.snooze", "all")
    told = await fired(("started", {"options": {"group": group, "repeat": {"minutes": 3}}}))
    chain[1].registers["SGS"] = b"002"
    await asyncio.sleep(100)
    await rig.call("gpo_display.snooze", "all")
    await shop.restart()
    await asyncio.sleep(400)
    (listed,) = hass.states.get("sensor.display_line_needs_attention").attributes["displays"]
    assert (len(told), listed["snoozed_until"][:16]) == (1, "2027-03-10T15:01")
    chain[2].registers["SGS"] = b"002"
    await asyncio.sleep(100)
    await rig.call("gpo_display.snooze", "media_player.display_1", duration=0)
    await asyncio.sleep(61)
    assert [(one["name"], one["repeated"]) for one in told[1:]] == [
        ("Display 2", False),
        ("Display 1", True),
    ]


async def test_a_trigger_made_in_the_editor_does_not_fire_again_at_a_restart(
    rig, hass, shop, fired
):
    chain, options = await rig.start("dk", "dk"), {"options": {"group": True}}
    config = [{"platform": "gpo_display.problem_started", **options}]
    config = await trigger.async_validate_trigger_config(hass, config)
    # The editor attaches the trigger itself, to show when it fires.
    leave_the_editor = await trigger.async_initialize_triggers(
        hass, config, lambda *_: None, "editor", "editor", lambda *_, **__: None
    )
    told = await fired(("started", options))
    leave_the_editor()
    kill(chain, 2)
    await asyncio.sleep(120)
    await shop.restart()
    await asyncio.sleep(120)
    assert len(told) == 1
