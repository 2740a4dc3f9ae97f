import asyncio

import pytest
from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import llm
from homeassistant.setup import async_setup_component

from devtools.acceptance.house import FAMILIES as HOUSE
from devtools.acceptance.house import furnish, misheard, say
from tests.virtual_time import until
from tests.wires import sent, writes

from .rig import our_log


@pytest.fixture(autouse=True)
async def assist(rig, hass):
    for component in ("homeassistant", "conversation", "light", "llm"):
        assert await async_setup_component(hass, component, {})


@pytest.fixture
async def house(rig, hass):
    await rig.start(*HOUSE)
    return await furnish(hass, rig.entry, rig.chain)


async def test_the_table_of_sentences(rig, hass, house):
    count, wrong = await misheard(hass, rig.chain, house)
    assert not wrong, "\n".join(wrong)
    assert count >= 60


async def test_names_and_exposure_are_followed(rig, hass):
    chain = await rig.start("dk", "dk")
    dr.async_get(hass).async_update_device(
        rig.device_id(1), name_by_user="Café (left) {x} | 2nd-floor"
    )
    await asyncio.sleep(5)
    assert "Muted" in await say(hass, "mute the café left x 2nd floor screen")
    async_expose_entity(hass, "conversation", "media_player.display_2", False)
    await say(hass, "mute display 2")
    await say(hass, "set the brightness of all screens to 5")
    assert writes(chain) == [b"001MUTW-ON0", b"001DIMW0050"]


async def test_the_screen_is_the_only_one_or_the_one_in_the_room(rig, hass, house):
    speaker = dr.async_get(hass).async_get_or_create(
        config_entry_id=rig.entry.entry_id, identifiers={("other", "speaker")}
    )
    dr.async_get(hass).async_update_device(speaker.id, area_id="bar")
    assert await say(hass, "mute the screen", speaker.id) == "Muted Menu Board and Bar."
    assert "Window" in await say(hass, "which screen needs attention")


async def test_a_hundred_displays(rig, hass):
    chain = await rig.start(*["ts21"] * 100, settle=20)
    assert await say(hass, "turn off screen ninety nine") == "Turned off Display 99."
    assert (
        await say(hass, "which displays are on")
        == "On: Display 1, Display 2, Display 3, Display 4 and 95 more."
    )
    answer = await say(hass, "switch all screens to hdmi 3")
    assert answer.count("Source must be") == 3 and answer.endswith("97 more failed.")
    assert await say(hass, "turn off all screens") == "Turned off 100 displays."
    assert not any(display.on for display in chain.displays)


async def test_it_says_what_is_slow_impossible_or_forbidden(rig, hass, hass_read_only_user):
    chain = await rig.start("dk", "mk_diamond", warm_up=20)
    assert (
        await say(hass, "set display 2 volume to 5") == "Display 2: that cannot be done by voice."
    )
    assert await say(hass, "dim display 2") == "Display 2: that cannot be done by voice."
    result = await conversation.async_converse(
        hass, "mute display 1", None, Context(user_id=hass_read_only_user.id)
    )
    assert "not allowed" in result.response.speech["plain"]["speech"]
    await rig.play("turn_off")
    await rig.play("turn_on")
    assert await say(hass, "switch display 1 to hdmi 2") == "Display 1: still working on it."
    await until(lambda: chain[1].registers["MIN"] == b"HD2", within=20)


async def test_the_users_own_sentence_goes_first(rig, hass):
    chain = await rig.start("dk")
    own = {
        "triggers": {"trigger": "conversation", "command": "set display 1 source to {anything}"},
        "actions": {"set_conversation_response": "Mine"},
    }
    assert await async_setup_component(hass, "automation", {"automation": own})
    await asyncio.sleep(5)
    assert (await say(hass, "set display 1 source to hdmi 2"), writes(chain)) == ("Mine", [])


@pytest.mark.parametrize("part", ["register_trigger", "subscribe_intents", "trigger_sentences"])
async def test_a_changed_hook_costs_only_the_sentences(rig, monkeypatch, caplog, part):
    monkeypatch.delattr(f"homeassistant.components.conversation.agent_manager.AgentManager.{part}")
    await rig.start("dk")
    await rig.reload()
    assert rig.power() == "on"
    assert ["does not take our sentences" in message for _, message in our_log(caplog)] == [True]


async def use_tool(hass, name, **arguments):
    api = await llm.async_get_api(
        hass, "assist", llm.LLMContext("test", Context(), "en", "conversation", None)
    )
    return await api.async_call_tool(
        llm.ToolInput(tool_name=f"gpo_display__{name}", tool_args=arguments)
    )


async def test_tools_for_language_models(rig, hass, house):
    result = await use_tool(
        hass, "control", area="Lobby", source="HDMI 2", brightness=30, mute=False
    )
    assert [display["brightness"] for display in result.data["displays"]] == ["done", "done"]
    assert sorted(sent(rig.chain, b"MINW")) == [b"001MINWHD20", b"002MINWHD20"]
    assert (await use_tool(hass, "control", names=["Window"], power="on")).error
    (first,) = (await use_tool(hass, "describe", names=["welcome board"])).data["displays"]
    assert (
        first.items()
        >= {"source": "HDMI 2", "brightness": 30, "temperature": 41, "status": "ok"}.items()
    )
    everything = (await use_tool(hass, "describe")).data["displays"]
    assert [display["name"] for display in everything] == [
        "Display 1",
        "Display 2",
        "Menu Board",
        "Bar",
        "Window",
    ]
    for arguments, message in (({"names": ["Secret"]}, "No exposed"), ({}, "holds no")):
        with pytest.raises(HomeAssistantError, match=message):
            await use_tool(hass, "control", power="off", **arguments)
    assert not sent(rig.chain, b"PWRW")
