import asyncio

import pytest
from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import chat_session, intent, llm
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component

from devtools.acceptance.difference import add_neighbours, differences
from devtools.acceptance.generated import untrue
from devtools.acceptance.house import FAMILIES as HOUSE
from devtools.acceptance.house import furnish, misheard, say
from tests.virtual_time import until
from tests.wires import sent, writes

from .rig import our_log


@pytest.fixture(autouse=True)
async def assist(rig, hass):
    for component in ("homeassistant", "conversation", "light", "cover", "llm"):
        assert await async_setup_component(hass, component, {})


@pytest.fixture
async def house(rig, hass):
    await rig.start(*HOUSE)
    return await furnish(hass, rig.entry, rig.chain)


async def test_the_table_of_sentences(rig, hass, house):
    count, wrong = await misheard(hass, rig.chain, house)
    assert not wrong, "\n".join(wrong)
    assert count >= 60


@pytest.mark.wide
async def test_what_works_without_our_sentences_is_unchanged(rig, hass, house):
    await add_neighbours(hass)
    count, wrong = await differences(hass, rig.chain)
    assert not wrong, "\n".join(wrong)
    assert count >= 60


@pytest.mark.parametrize("count", [60, pytest.param(400, marks=pytest.mark.wide)])
async def test_generated_sentences_claim_and_change_only_what_is_true(rig, hass, house, count):
    wrong = await untrue(hass, rig.chain, count)
    assert not wrong, "\n".join(wrong)


async def guess(hass, kind, sentence, language="en", platform="conversation", **slots):
    """Hand a sentence to one of Home Assistant's intents, as its guesser does."""
    slots = {key: {"value": value} for key, value in ({"name": "Display 1"} | slots).items()}
    response = await intent.async_handle(
        hass, platform, kind, slots, sentence, language=language, assistant="conversation"
    )
    return response.speech.get("plain", {}).get("speech", "")


@pytest.mark.parametrize(
    ("kind", "sentence", "slots", "frames", "said"),
    [
        ("HassSetVolume", "um, display one to hdmi two", {"volume_level": 2}, "MINWHD2", "HDMI 2"),
        ("HassSetVolume", "um, display 1 to 60", {"volume_level": 60}, "", "Which setting?"),
        ("HassSetVolume", "display 1 audio at 60", {"volume_level": 60}, "VOLW060", "60 percent"),
        ("HassSetVolume", "display 1 timer volume 9", {"volume_level": 9}, "", "not understand"),
        ("HassSetVolumeRelative", "display 1 up by 7", {"volume_step": 7}, "VOLW057", "Changed"),
        ("HassSetVolumeRelative", "crank display 1", {"volume_step": "up"}, "VOLW055", "Turned up"),
        ("HassToggle", "toggle display 1", {}, "PWRWOFF", "Turned off"),
        ("HassTurnOff", "kill the sound of display 1", {}, "", "not understand"),
        ("HassTurnOff", "did you turn off display 1", {}, "", "Display 1 is on."),
        ("HassTurnOff", "should it be off", {}, "", "No opening hours"),
        ("HassTurnOff", "display 1 off and dim display 2", {}, "PWRWOFF", "Turned off"),
        ("HassGetState", "display 1 on or what", {"state": "on"}, "", "Display 1 is on."),
        ("HassGetState", "is display 1 playing", {"state": "playing"}, "", ""),
    ],
)
async def test_a_guess_is_checked_against_the_words(rig, hass, kind, sentence, slots, frames, said):
    chain = await rig.start("dk", "dk")
    assert said in await guess(hass, kind, sentence, **slots)
    assert writes(chain) == [f"001{frames}0".encode()] * bool(frames)


async def test_another_language_and_a_model_are_told_of_a_failure(rig, hass):
    chain = await rig.start("dk", "dk")
    chain[2].behaviour.dead = True
    await asyncio.sleep(30)
    assert await guess(hass, "HassTurnOff", "zet Display 1 uit", "nl") == ""
    assert writes(chain) == [b"001PWRWOFF0"]
    with pytest.raises(intent.IntentHandleError, match="unreachable"):
        await guess(hass, "HassTurnOff", "zet Display 2 uit", "nl", name="Display 2")
    said = await guess(hass, "HassTurnOn", None, platform="model", name="Display 2")
    assert said == "Display 2: not answering."


async def test_should_it_be_on_gives_the_reason_that_holds(rig, hass, shop):
    chain = await rig.start("dk", "dk")
    await shop.set_hours()
    await shop.set_takeover(power="off", device_id=rig.device_id(1))
    await shop.switch("alarm", True)
    chain[2].behaviour.dead = True
    await asyncio.sleep(60)
    assert await say(hass, "should the screens be on") == (
        "The takeover Alarm decides that now: Display 1. "
        "Open now, and meant to be on: Display 2. Display 2: not answering."
    )


async def test_a_display_that_is_unplugged_is_never_said_to_have_obeyed(rig, hass):
    chain = await rig.start("dk", "dk", "dk", "dk")
    chain[4].behaviour.dead = True
    await asyncio.sleep(30)
    for sentence in ("Turn off display 4", "mute display 4", "turn on Display 4"):
        assert await say(hass, sentence) == "Display 4: not answering."
    assert await say(hass, "which displays are off?") == "I cannot tell for Display 4."
    assert await say(hass, "which screens need attention") == "Display 4 is not answering."
    rig.bridge.power_off()
    await asyncio.sleep(60)
    assert await say(hass, "Which displays are on?") == (
        "I cannot tell for Display 1, Display 2, Display 3 and Display 4."
    )
    assert (await say(hass, "which screens need attention")).startswith(
        "4 displays cannot be reached, as the line is down."
    )


async def test_a_group_leaves_out_what_is_out_of_service(rig, hass):
    chain = await rig.start("dk", "dk")
    await rig.call("switch.turn_on", "switch.display_2_out_of_service")
    await asyncio.sleep(3)
    answer = await say(hass, "turn off all screens")
    assert answer == "Turned off Display 1. Display 2: out of service, and left alone."
    assert writes(chain) == [b"001PWRWOFF0"]


async def test_a_rename_during_a_rewrite_is_not_lost(rig, hass):
    chain = await rig.start("dk", "dk")
    registry, reload = dr.async_get(hass), hass.services.async_services()["conversation"]["reload"]

    async def slowly(call):
        registry.async_update_device(rig.device_id(2), name_by_user="Totem")
        await asyncio.sleep(3)
        await reload.job.target(call)

    hass.services.async_register("conversation", "reload", slowly)
    registry.async_update_device(rig.device_id(1), name_by_user="Poster")
    await asyncio.sleep(30)
    await say(hass, "set Totem brightness to 40")
    assert writes(chain) == [b"002DIMW0400"]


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


@pytest.mark.wide
async def test_a_hundred_displays(rig, hass):
    chain = await rig.start(*["ts21"] * 100, settle=20)
    assert await say(hass, "turn off screen ninety nine") == "Turned off Display 99."
    assert (
        await say(hass, "which displays are on")
        == "On: Display 1, Display 2, Display 3, Display 4 and 95 more."
    )
    answer = await say(hass, "switch all screens to hdmi 3")
    assert answer.endswith("and 96 more: no such source.")
    assert await say(hass, "turn off all screens") == "Turned off 100 displays."
    assert not any(display.on for display in chain.displays)


async def test_it_says_what_is_slow_impossible_or_forbidden(rig, hass, hass_read_only_user):
    chain = await rig.start("dk", "mk_diamond", warm_up=20)
    assert await say(hass, "set screen 2 volume to 5") == "Display 2: that cannot be done by voice."
    assert await say(hass, "dim display 2") == "Display 2: that cannot be done by voice."
    result = await conversation.async_converse(
        hass, "mute screen 1", None, Context(user_id=hass_read_only_user.id)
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


async def test_it_can_follow_our_sentence(rig, hass):
    chain = await rig.start("dk", "dk")
    first = await conversation.async_converse(hass, "turn off screen two", None, Context())
    await conversation.async_converse(hass, "turn it back on", first.conversation_id, Context())
    await asyncio.sleep(10)
    assert writes(chain) == [b"002PWRWOFF0", b"002PWRW-ON0"]


@pytest.mark.parametrize(
    ("sentence", "is_ours"),
    [
        ("how do I change the screen brightness on my phone", False),
        ("set the menu board contrast to 40", False),
        ("turn off all screens except the one by the door", False),
        ("mute the screen", False),
        ("put the menu board on HDMI 2", True),
        ("which screens are off", True),
    ],
)
async def test_a_language_model_gets_what_we_do_not_know(hass, house, sentence, is_ours):
    heard = conversation.ConversationInput(
        text=sentence, context=Context(), conversation_id=None, device_id=None,
        satellite_id=None, language="en-US", agent_id="model",
    )  # fmt: skip
    with (
        chat_session.async_get_chat_session(hass) as session,
        conversation.async_get_chat_log(hass, session, heard) as log,
    ):
        assert await conversation.async_handle_sentence_triggers(hass, heard, log) is None
        assert bool(await conversation.async_handle_intents(hass, heard, log)) is is_ours


async def test_the_opening_hours_are_told(rig, hass):
    await rig.start("dk")
    hass.states.async_set("input_boolean.open", "on")
    await rig.call("gpo_display.set_opening_hours", "all", name="Shop", hours="input_boolean.open")
    await asyncio.sleep(5)
    assert await say(hass, "should the screens be on") == "Open now, and meant to be on: Display 1."


async def test_the_sentences_go_with_the_last_line(rig, hass, tmp_path):
    await rig.start("dk")
    assert await say(hass, "mute screen one") == "Muted Display 1."
    await hass.config_entries.async_remove(rig.entry.entry_id)
    await asyncio.sleep(5)
    assert not list(tmp_path.rglob("gpo_display.yaml"))
    assert "Muted" not in await say(hass, "mute screen one")
    assert not [one for one in intent.async_get(hass) if "gpo" in type(one).__module__]


async def test_a_folder_that_cannot_be_written_costs_only_the_sentences(rig, caplog, tmp_path):
    (tmp_path / "custom_sentences").write_text("in the way")
    await rig.start("dk")
    await rig.reload()
    assert rig.power() == "on"
    assert ["could not be written" in message for _, message in our_log(caplog)] == [True]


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
    assert set(sent(rig.chain, b"PWRW")) == {b"006PWRW-ON0"}


async def test_an_area_narrows_the_names_and_blanks_are_ignored(rig, hass, house):
    blanks = {"source": "", "volume": None, "all": False}
    await use_tool(hass, "control", names=["Display 2", ""], area="Lobby", power="off", **blanks)
    await use_tool(hass, "control", names=[" "], area="Bar", mute=True, power="")
    assert sorted(writes(rig.chain)) == [b"002PWRWOFF0", b"003MUTW-ON0", b"004VOLW0000"]
    with pytest.raises(HomeAssistantError, match="No exposed"):
        await use_tool(hass, "control", names=["Menu Board"], area="Lobby", power="off")
