"""Opening hours, a presence sensor, a takeover and some past for the demo."""

import asyncio
import json
import random
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from typing import Final

from custom_components.gpo_display.storage.days import EXPECTED, LIT, OBSERVED, OPEN, Seconds, pack

from . import DOMAIN
from .instance import Instance

HOURS_NAME: Final = "Shop hours (the history is made up)"
TAKEOVER_NAME: Final = "Fire drill"
PRESENCE_NAME: Final = "Someone in the cafe"
PRESENCE: Final = "input_boolean.someone_in_the_cafe"
_DAYS: Final = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HISTORY_DAYS: Final = 62
_OPEN_SECONDS: Final = 14 * 3600
_CAUSES: Final = ("no_signal", "not_answering", "unexpectedly_off", "wrong_source")


async def add_opening_hours(instance: Instance) -> None:
    """Put every display under a schedule, which is widened so that the shop is open now."""
    hour = datetime.now().hour
    opens, closes = min(7, hour), max(21, min(24, hour + 3))
    blocks = [{"from": f"{opens:02}:00:00", "to": f"{closes:02}:00:00"}]
    await instance.websocket("schedule/create", name="Shop week", **dict.fromkeys(_DAYS, blocks))
    await instance.state_becomes("schedule.shop_week", "on")
    data = {
        "entity_id": "all",
        "name": HOURS_NAME,
        "hours": "schedule.shop_week",
        "source": "HDMI 1",
        "presence": await _add_presence_sensor(instance),
        "presence_minutes": 1,
    }
    await instance.api(f"services/{DOMAIN}/set_opening_hours", data)
    takeover = {"name": TAKEOVER_NAME, "source": "HDMI 2", "brightness": 100, "volume": 80}
    await instance.api(f"services/{DOMAIN}/set_takeover", takeover | {"all_displays": True})


async def _add_presence_sensor(instance: Instance) -> str:
    """Add a toggle that stands for a presence sensor in the cafe, and return its entity ID."""
    await instance.websocket("input_boolean/create", name=PRESENCE_NAME, initial=True)
    await instance.websocket("config/entity_registry/update", entity_id=PRESENCE, area_id="cafe")
    return PRESENCE


async def add_history(instance: Instance, entry_ids: list[str]) -> None:
    """Put two made-up months into each line's record, which can be changed while it is disabled."""
    chance = random.Random(0)
    for entry_id in entry_ids:
        subentries = await instance.websocket("config_entries/subentries/list", entry_id=entry_id)
        key = f"{DOMAIN}.{entry_id}.record"
        data = {one["subentry_id"]: _week(chance) for one in subentries}
        await instance.websocket("config_entries/disable", entry_id=entry_id, disabled_by="user")
        await asyncio.to_thread(
            (instance.log.parent / ".storage" / key).write_text,
            json.dumps({"version": 1, "key": key, "data": data}),
        )
        await instance.websocket("config_entries/disable", entry_id=entry_id, disabled_by=None)


def _week(chance: random.Random) -> dict[str, object]:
    days, totals = [], Counter[str]()
    for days_ago in range(_HISTORY_DAYS, 0, -1):
        seconds: Seconds = defaultdict(
            float,
            {OBSERVED: 86400, OPEN: _OPEN_SECONDS, LIT: _OPEN_SECONDS, EXPECTED: _OPEN_SECONDS},
        )
        if chance.random() < 0.2:
            cause, lost = chance.choice(_CAUSES), chance.randint(120, 5400)
            seconds[cause] = lost
            seconds[LIT] -= lost * (cause in ("not_answering", "unexpectedly_off"))
        days.append(pack(date.today() - timedelta(days=days_ago), seconds))
        totals.update(seconds)
    return {"totals": totals, "days": days}


async def make_things_happen(instance: Instance, player: str) -> None:
    """Give the history some real entries: a drill, a change, and a display out of service."""
    drill, display = {"entity_id": "switch.fire_drill_active"}, {"entity_id": player}
    for action, data in (
        ("switch/turn_on", drill),
        ("switch/turn_off", drill),
        (f"{DOMAIN}/set_out_of_service", display | {"note": "Cleaning the glass"}),
        (f"{DOMAIN}/set_out_of_service", display | {"out_of_service": False}),
        (f"{DOMAIN}/apply_settings", display | {"settings": {"brightness": 75}}),
    ):
        await instance.api(f"services/{action}", data)
        await asyncio.sleep(2)


async def check_history(instance: Instance) -> None:
    """Raise unless the history has an entry of each kind that `make_things_happen` causes."""
    answer = await instance.api(f"services/{DOMAIN}/get_history?return_response", {})
    found = {(one["kind"], one["by"]) for one in answer["service_response"]["entries"]}
    if not found >= {(kind, "Demo") for kind in ("takeover", "service", "change")}:
        raise RuntimeError(f"The history lacks something: {answer}")


async def check_report(instance: Instance) -> None:
    """Raise unless the report has the made-up week."""
    start = (date.today() - timedelta(days=7)).isoformat()
    answer = await instance.api(f"services/{DOMAIN}/get_report?return_response", {"start": start})
    if min(one["open_hours"] for one in answer["service_response"]["displays"]) < 7 * 14:
        raise RuntimeError(f"The report lacks the week: {answer}")
