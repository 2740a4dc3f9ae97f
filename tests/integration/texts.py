"""Checks that whatever a flow shows has its text. The rig applies it to every flow result."""

import json
from pathlib import Path
from string import Formatter

from homeassistant.data_entry_flow import section

INTEGRATION = Path(__file__).parents[2] / "custom_components/gpo_display"
TEXTS = json.loads((INTEGRATION / "translations/en.json").read_bytes())


def placeholders_in(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def _texts_of_fields(schema, step, step_id):
    for field, selector in (schema.schema if schema else {}).items():
        if step_id == "source_names":
            # A code that the user added is its own label.
            assert field in step["data"] or str(field).isupper()
        elif isinstance(selector, section):
            yield step["sections"][field]["name"]
            yield from _texts_of_fields(selector.schema, step["sections"][field], step_id)
        else:
            yield from (step["data"][field], step["data_description"][field])
            config = getattr(selector, "config", {})
            if key := config.get("translation_key"):
                yield from (TEXTS["selector"][key]["options"][o] for o in config["options"])


def check_flow_texts(flow, texts):
    shown = []
    if flow["type"] == "abort":
        shown.append(texts["abort"][flow["reason"]])
    elif flow["type"] == "progress":
        shown.append(texts["progress"][flow["progress_action"]])
    elif flow["type"] == "menu":
        step = texts["step"][flow["step_id"]]
        shown += [step["description"], *(step["menu_options"][o] for o in flow["menu_options"])]
    elif flow["type"] == "form":
        step = texts["step"][flow["step_id"]]
        shown += [step["title"], step["description"]]
        shown += [texts["error"][error] for error in (flow["errors"] or {}).values()]
        shown += _texts_of_fields(flow["data_schema"], step, flow["step_id"])
    given = set(flow.get("description_placeholders") or ())
    assert all(placeholders_in(text) <= given for text in shown)
    return flow
