"""Every entity, state, error, action and field has its text. Flows: see texts.py."""

import json
import re

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.service import async_get_all_descriptions

from custom_components.gpo_display.sicp.bridge import BridgeProblem
from custom_components.gpo_display.sicp.protocol import MESSAGES

from .texts import INTEGRATION, TEXTS, check_flow_texts, placeholders_in

ICONS = json.loads((INTEGRATION / "icons.json").read_bytes())
# Reasons that no action or entity can raise: the flows word theirs anew, the rest are the CLI's.
NOT_RAISED = {
    "invalid_set_ids", "invalid_host", "invalid_port", "invalid_target", "not_alone",
    "use_set_id", "unusable_file", "invalid_rate", "invalid_broadcast", "nothing_found",
    "garbled", "not_in_file", *(reason for reason in MESSAGES if reason.startswith("roster_")),
    *BridgeProblem,
}  # fmt: skip


async def test_entities_and_states(rig, hass, shop, all_entities):
    await rig.start("mk", "mk_diamond", "dk", "dn", "ts21")
    await shop.set_hours()
    used = set()
    for entity_id in er.async_get(hass).entities:
        entry = er.async_get(hass).async_get(entity_id)
        used.add((entry.domain, entry.translation_key))
        texts = TEXTS["entity"][entry.domain][entry.translation_key]
        attributes = hass.states.get(entity_id).attributes
        if entry.domain == "media_player":
            sources = texts["state_attributes"]["source"]["state"]
            assert set(attributes.get("source_list", ())) <= set(sources)
            continue
        assert entry.original_name == texts["name"]
        assert set(attributes.get("options", ())) <= set(texts.get("state", ()))
        has_icon = entry.translation_key in ICONS["entity"].get(entry.domain, ())
        assert has_icon or entry.original_device_class or entry.domain == "remote"
    assert used == {(domain, key) for domain, keys in TEXTS["entity"].items() for key in keys}


async def test_actions_and_fields(rig, hass):
    await rig.start("dk")
    described = (await async_get_all_descriptions(hass))["gpo_display"]
    assert set(described) == set(TEXTS["services"]) == set(ICONS["services"])
    for name, service in hass.services.async_services_for_domain("gpo_display").items():
        texts = TEXTS["services"][name]
        schema = getattr(service.schema, "validators", [service.schema])[0]
        taken = {str(key) for key in schema.schema if not str(key).endswith("_id")}
        assert (
            taken - {"metadata"} == set(described[name]["fields"]) == set(texts.get("fields", ()))
        )
        assert all(
            t["name"] and t["description"] for t in (texts, *texts.get("fields", {}).values())
        )
        for field in described[name]["fields"].values():
            if select := field["selector"].get("select"):
                options = TEXTS["selector"][select["translation_key"]]["options"]
                assert all(options[o["value"]] == o["label"] for o in select["options"])


def test_errors():
    files = [path for path in INTEGRATION.rglob("*.py") if not {"sicp", "flows"} & set(path.parts)]
    source = "".join(path.read_text() for path in files)
    own = set(re.findall(r'(?:invalid\(|failed\(|translation_key=)\s*"(\w+)"', source)) - set(
        TEXTS["device"]
    )
    near = {
        f"{reason}_near"
        for reason in ("not_a_choice", "unknown_setting", "not_a_time", "out_of_range")
    }
    assert set(TEXTS["exceptions"]) == own | near | {"held"} | (MESSAGES.keys() - NOT_RAISED)
    reworded = {"code": "setting", "set_id": "neighbour"}
    for reason in MESSAGES.keys() - NOT_RAISED:
        shown = placeholders_in(TEXTS["exceptions"][reason]["message"])
        given = {reworded.get(name, name) for name in placeholders_in(MESSAGES[reason])}
        assert given - {"neighbour"} | {"name"} <= shown <= given | {"name"}


def test_every_reason_that_the_library_raises_has_a_message():
    source = "".join(path.read_text() for path in (INTEGRATION / "sicp").rglob("*.py"))
    raised = set(re.findall(r'(?:[a-z]Error|lacks)\(\s*"([a-z_]+)"', source))
    assert len(raised) > 30
    assert raised <= MESSAGES.keys()


@pytest.mark.parametrize("problem", BridgeProblem)
def test_bridge_problems(problem):
    assert placeholders_in(TEXTS["issues"][problem]["description"]) - {"rate"} == {"line"}
    assert problem in TEXTS["config"]["error"]
    assert problem in TEXTS["config_subentries"]["display"]["error"]
    assert problem in MESSAGES


async def test_options(rig, hass):
    await rig.start("dk")
    flow = await hass.config_entries.options.async_init(rig.entry.entry_id)
    assert check_flow_texts(flow, TEXTS["options"])["type"] == "form"
