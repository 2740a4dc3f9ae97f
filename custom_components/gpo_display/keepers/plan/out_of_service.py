"""The claim that keeps us from writing to a display that is out of service or being checked."""

from typing import Final

from .claims import KEYS, Claim, Force, Rank

CLAIM: Final = Claim(Rank.OUT_OF_SERVICE, dict.fromkeys(KEYS), force=Force.HANDS_OFF)
