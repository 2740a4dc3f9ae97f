"""Which calls a takeover refuses. No I/O."""

from ...sicp.protocol import commands as c
from ...storage.plans import Settings
from .claims import POWER, SOURCE, Claim, Plan, Rank


def refusal(plan: Plan, asked: Settings, *, is_hot: bool) -> tuple[str, Claim] | None:
    """Return the first setting that a call would take from a takeover, with that claim."""
    for key, value in asked.items():
        setting = SOURCE if (key, value) == (c.REMOTE.key, "source") else key
        is_for_safety = is_hot and (key, value) == (POWER, c.OFF)
        is_what_is_held = setting == key and plan.values.get(key) == value
        if plan.rank_of(setting) is Rank.TAKEOVER and not (is_for_safety or is_what_is_held):
            return setting, plan.winners[setting]
    return None
