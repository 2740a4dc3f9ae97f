import math

import pytest

from custom_components.gpo_display.sicp.polling import Facts, cadence_of
from custom_components.gpo_display.sicp.protocol import commands as c

CALM = {
    "unread": False, "failed": False, "keeps_failing": False, "napping": False,
    "changed_ago": math.inf, "headroom": math.inf, "signal_stands_in": False,
}  # fmt: skip


@pytest.mark.parametrize(
    ("row", "facts", "expected"),
    [
        (c.SIGNAL, {}, "signal"),
        (c.SIGNAL, {"signal_stands_in": True}, "beside power"),
        (c.SOURCE, {"signal_stands_in": True}, "state"),
        (c.ILLUMINANCE, {}, "environment"),
        (c.BRIGHTNESS, {}, "brightness"),
        (c.AUTO_DIMMING, {}, "settings"),
        (c.ON_TIME, {}, "set once"),
        (c.ON_TIME, {"unread": True}, "first"),
        (c.SOURCE, {"changed_ago": 119}, "lively"),
        (c.SOURCE, {"changed_ago": 120}, "state"),
        (c.ILLUMINANCE, {"changed_ago": 1}, "environment"),
        (c.TEMPERATURE, {"headroom": 11}, "environment"),
        (c.TEMPERATURE, {"headroom": 10}, "hot"),
        (c.TEMPERATURE, {"headroom": -1}, "hot"),
        (c.ILLUMINANCE, {"headroom": 10}, "environment"),
        (c.VOLUME, {"unread": True, "failed": True}, "retry"),
        (c.VOLUME, {"changed_ago": 1, "failed": True, "keeps_failing": True}, "rarely"),
        (c.SIGNAL, {"napping": True}, "signal"),
        (c.SOURCE, {"napping": True, "unread": True}, "rarely"),
        (c.VOLUME, {"napping": True, "unread": True}, None),
    ],
    ids=lambda given: getattr(given, "key", str(given)),
)
def test_the_first_rule_that_applies_decides(row, facts, expected):
    cadence = cadence_of(Facts(row, **CALM | facts))
    assert (cadence and cadence.name) == expected
