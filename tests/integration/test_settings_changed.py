"""Whether a display's settings are still as they were saved."""

import asyncio

SENSOR = "binary_sensor.display_1_settings_changed"


def differences(hass):
    found = hass.states.get(SENSOR).attributes["differences"]
    return {one["name"]: (one["saved"], one["now"], one["pending"]) for one in found}


async def test_a_change_at_the_display_shows_until_it_is_restored_or_saved(rig, hass):
    chain = await rig.start("dk")
    assert rig.state(SENSOR) == "unknown"
    saved_at = (await rig.act("save_settings", 1))["displays"][0]["saved_at"]
    assert (rig.state(SENSOR), hass.states.get(SENSOR).attributes["saved_at"]) == ("off", saved_at)
    for service in ("restore_settings", "save_settings"):
        chain[1].registers["DIM"] = b"033"
        await asyncio.sleep(70)
        assert (rig.state(SENSOR), differences(hass)) == ("on", {"Brightness": (80, 33, False)})
        await rig.reload()
        assert rig.state(SENSOR) == "on"
        await rig.act(service, 1)
        assert (rig.state(SENSOR), differences(hass)) == ("off", {})


async def test_daily_use_is_no_change_and_nothing_more_is_polled(rig, hass):
    chain = await rig.start("dk", settle=120)
    polled = {request[3:6] for request in chain.requests}
    await rig.act("save_settings", 1)
    chain.requests.clear()
    chain[1].registers.update(MIN=b"HD2", VOL=b"003", MUT=b"-ON")
    await asyncio.sleep(600)
    assert rig.state(SENSOR) == "off"
    assert {request[3:6] for request in chain.requests} <= polled


async def test_a_brightness_that_the_display_chooses_is_no_change(rig, hass):
    chain = await rig.start("dk")
    await rig.act("apply_settings", 1, settings={"auto_dimming": True})
    await rig.act("save_settings", 1)
    chain[1].registers["DIM"] = b"033"
    await asyncio.sleep(70)
    assert rig.state(SENSOR) == "off"


async def test_a_brightness_that_opening_hours_set_is_no_change(rig, hass, shop):
    chain = await rig.start("dk")
    await rig.act("save_settings", 1)
    states = rig.history(SENSOR)
    await shop.set_hours()
    await shop.say("on", brightness=30)
    assert chain[1].registers["DIM"] == b"030"
    await shop.say("off")
    await shop.say("on", 60)
    assert (chain[1].registers["DIM"], states) == (b"080", [])


async def test_a_restore_in_standby_is_pending(rig, hass):
    await rig.start("dk")
    await rig.act("save_settings", 1)
    await rig.call("number.set_value", "number.display_1_brightness", value=20)
    await rig.play("turn_off")
    await rig.act("restore_settings", 1)
    assert differences(hass) == {"Brightness": (80, 20, True)}
    await rig.play("turn_on")
    await asyncio.sleep(60)
    assert rig.state(SENSOR) == "off"


async def test_a_failure_in_a_response_is_also_a_notification_until_the_call_works(rig, hass):
    await rig.start("dk", "dk")
    await rig.play("turn_off", 2)
    answer = await rig.act("save_settings", 1, 2)
    assert ["error" in one for one in answer["displays"]] == [False, True]
    (notice,) = rig.notifications()
    assert notice["title"] == "Settings were not saved"
    assert notice["message"].startswith("Display 2: the display is in standby")
    await rig.play("turn_on", 2)
    await rig.act("save_settings", 1, 2)
    assert rig.notifications() == []
