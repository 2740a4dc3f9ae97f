"""The claim of a takeover, and which calls it refuses. No I/O."""

from collections.abc import Collection

from ...sicp.protocol import commands as c
from ...storage.plans import Settings
from .claims import AUTO_DIMMING, BRIGHTNESS, MUTE, POWER, SOURCE, VOLUME, Claim, Plan, Rank


def claim(
    name: str, precedence: tuple[int, int], settings: Settings, switches: Collection[str]
) -> Claim:
    """Return a takeover's claim on a display that has these of auto dimming and mute."""
    # A brightness is no use while the display chooses its own, nor a volume while it is muted.
    in_the_way = {AUTO_DIMMING: BRIGHTNESS in settings, MUTE: VOLUME in settings}
    off = {key: False for key in switches if in_the_way[key]}
    return Claim(Rank.TAKEOVER, {**settings, **off}, name, precedence=precedence)


def refusal(plan: Plan, asked: Settings, *, is_hot: bool) -> tuple[str, Claim] | None:
    """Return the first setting of a call that a takeover holds, with that takeover's claim."""
    for key, value in asked.items():
        setting = SOURCE if (key, value) == (c.REMOTE.key, "source") else key
        is_for_safety = is_hot and (key, value) == (POWER, c.OFF)
        if plan.rank_of(setting) is Rank.TAKEOVER and not is_for_safety:
            return setting, plan.winners[setting]
    return None
