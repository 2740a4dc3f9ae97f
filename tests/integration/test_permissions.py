"""Our actions allow a user what Home Assistant's own would."""

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er

from tests.wires import sent, writes

ONE, TWO = "media_player.display_1", "media_player.display_2"


@pytest.fixture
async def act(rig, hass, hass_read_only_user):
    """Return a function that calls an action as a user who may control display 1 alone."""
    await rig.start("dk", "dk")
    await rig.act("save_settings", 1, 2)
    own = {entity_id: True for entity_id in rig.entity_ids() if "display_1" in entity_id}
    hass_read_only_user.mock_policy({"entities": {"entity_ids": own}})
    rig.chain.requests.clear()

    async def act(action, **data):
        context, answers = Context(user_id=hass_read_only_user.id), action != "set_video_wall"
        return await hass.services.async_call(
            "gpo_display", action, data, True, context, None, answers
        )

    act.user = hass_read_only_user
    return act


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("apply_settings", {"settings": {"volume": 7}}),
        ("set_schedule", {"on_time": "7:00"}),
        ("export_settings", {}),
        ("restore_settings", {}),
        ("get_report", {}),
    ],
)
async def test_each_target_is_checked(rig, act, action, data):
    for target in ({"entity_id": [ONE, TWO]}, {"device_id": rig.device_id(2)}):
        with pytest.raises(Unauthorized):
            await act(action, **target, **data)
    assert not writes(rig.chain)
    for target in (ONE, "all"):
        assert "Display 2" not in str(await act(action, entity_id=target, **data))
    assert all(write.startswith(b"001") for write in writes(rig.chain))


async def test_the_model_of_a_copy_and_the_displays_of_a_wall_are_checked(rig, act):
    with pytest.raises(Unauthorized):
        await act("apply_settings", entity_id=ONE, copy_from=rig.device_id(2))
    with pytest.raises(Unauthorized):
        await act("set_video_wall", displays=[rig.device_id(1), rig.device_id(2)], columns=2)
    assert not writes(rig.chain)


async def test_what_needs_an_administrator(rig, hass, act):
    act.user.mock_policy({"entities": True})
    wall = {"displays": [rig.device_id(1), rig.device_id(2)], "columns": 2}
    for action, data in (
        ("save_settings", {"entity_id": ONE}),
        ("set_video_wall", {**wall, "name": "Window"}),
        (
            "apply_settings",
            {"entity_id": ONE, "settings": {"volume": 7, "shutdown_temperature": 99}},
        ),
    ):
        with pytest.raises(Unauthorized):
            await act(action, **data)
    assert (writes(rig.chain), len(rig.entry.subentries)) == ([], 2)

    await act("set_video_wall", **wall)
    assert sent(rig.chain, b"VDWW")
    assert er.async_get(hass).async_get(rig.entity_id("switch", "video_wall")).disabled
    (copied,) = (await act("apply_settings", entity_id=ONE, copy_from=rig.device_id(2)))["displays"]
    assert copied["skipped"]["shutdown_temperature"] == "not_permitted"
    assert "brightness" in copied["applied"] and not sent(rig.chain, b"TSDW")
