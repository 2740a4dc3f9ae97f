"""Checks that whatever a flow shows has its text. The rig applies it to every flow result."""

import json
from pathlib import Path
from string import Formatter

INTEGRATION = Path(__file__).parents[2] / "custom_components/gpo_display"
TEXTS = json.loads((INTEGRATION / "translations/en.json").read_bytes())


def placeholders_in(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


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
        for field, selector in (flow["data_schema"].schema if flow["data_schema"] else {}).items():
            if flow["step_id"] == "source_names":
                # A code that the user added is its own label.
                assert field in step["data"] or str(field).isupper()
                continue
            shown += [step["data"][field], step["data_description"][field]]
            config = getattr(selector, "config", {})
            if key := config.get("translation_key"):
                shown += [TEXTS["selector"][key]["options"][o] for o in config["options"]]
    given = set(flow.get("description_placeholders") or ())
    assert all(placeholders_in(text) <= given for text in shown)
    return flow
