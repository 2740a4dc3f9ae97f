"""What each display should show, by docs/opening-hours.md and docs/takeovers.md.

It imports nothing of the integration. Values are as the emulator's registers hold them.
"""

import math
from dataclasses import dataclass, field
from datetime import timedelta

from ..shop import DAYS

ON, OFF = b"-ON", b"OFF"
SOURCE, BACKUP = b"HD1", b"HD2"
PRESENCE_SECONDS = 120
TAKEOVERS = {
    "alarm": {"PWR": ON, "MIN": b"HD2", "DIM": 100, "VOL": 90, "ADC": OFF, "MUT": OFF},
    "talk": {"PWR": ON, "MIN": b"HD1", "VOL": 35, "MUT": OFF},
    "night": {"PWR": OFF},
}
PRIORITIES = {"alarm": 10, "talk": 0, "night": 0}


@dataclass
class Screen:
    """One display. `usual` is what it has where no claim says otherwise."""

    has_hours: bool
    has_sensor: bool
    usual: dict
    highest_volume: int = 100
    by_hand: dict = field(default_factory=dict)
    on_backup: bool = False
    out_of_service: bool = False


@dataclass
class Oracle:
    week: dict
    """By day, its blocks: the first hour, the hour after the last, and the settings."""
    screens: dict
    holiday: bool = False
    workday: bool = True
    event: bool = False
    override: tuple | None = None
    """Whether the site is held open, and until when."""
    empty_since: float = math.inf
    daylight: int | None = None
    takeovers: list = field(default_factory=list)
    """In the order in which they began."""
    is_contact_on: bool = False
    contact_closed_at: list = field(default_factory=list)
    alarm_held_until: float = -math.inf
    is_open: bool | None = None
    nobody_there: bool = False
    block: dict = field(default_factory=dict)

    def advance(self, local, now):
        """Take the wall clock and the steady clock. Return whether the site opened or closed."""
        blocks = self.week.get(DAYS[local.weekday()], ())
        block = next((data for start, end, data in blocks if start <= local.hour < end), None)
        if self.override and local >= self.override[1]:
            self.override = None
        is_open = self.event or (block is not None and self.workday and not self.holiday)
        is_open = self.override[0] if self.override else is_open
        self.block = block or {}
        if "alarm" in self.takeovers and not self.is_contact_on and now >= self.alarm_held_until:
            self.takeovers.remove("alarm")
        self.nobody_there = now >= self.empty_since + PRESENCE_SECONDS
        if has_changed := is_open != self.is_open:
            self.is_open = is_open
            self.resume()
        return has_changed

    def toggle_the_alarm(self, now):
        self.is_contact_on = not self.is_contact_on
        if self.is_contact_on:
            self.contact_closed_at.append(now)
            self.takeovers += [] if "alarm" in self.takeovers else ["alarm"]
        elif (
            sum(at > now - 600 for at in self.contact_closed_at) >= 3 or now < self.alarm_held_until
        ):
            self.alarm_held_until = now + 300

    def seconds_to_next_edge(self, local, now):
        """Return for how long time alone changes nothing."""
        hour = local.replace(minute=0, second=0, microsecond=0)
        edges = {edge for blocks in self.week.values() for block in blocks for edge in block[:2]}
        ahead = next(n for n in range(1, 25) if (hour.hour + n) % 24 in {0, 2, 3, *edges})
        ends = [hour + timedelta(hours=ahead), *(self.override[1:] if self.override else ())]
        waits = [end.timestamp() - local.timestamp() for end in ends]
        waits += [self.empty_since + PRESENCE_SECONDS - now, self.alarm_held_until - now]
        return min((wait for wait in waits if wait > 0), default=600)

    def resume(self):
        for screen in self.screens.values():
            screen.by_hand.clear()
            screen.on_backup &= not self.is_open

    def of_hours(self, screen, *, with_backup=True):
        """Return the claims of ranks 1 to 4."""
        if not screen.has_hours:
            return {}
        backup = {"MIN": BACKUP} if screen.on_backup and with_backup else {}
        if not self.is_open:
            return {"PWR": OFF, **backup}
        daylight = {} if self.daylight is None else {"DIM": self.daylight}
        power = OFF if screen.has_sensor and self.nobody_there else ON
        claims = {"PWR": power, "MIN": SOURCE, **daylight, **self.block, **backup}
        return claims | ({"ADC": OFF} if "DIM" in claims else {})

    @property
    def taken_over(self):
        held = {}
        for name in sorted(self.takeovers, key=PRIORITIES.get):
            held |= TAKEOVERS[name]
        return held

    def claims(self, screen):
        return self.of_hours(screen) | screen.by_hand | self.taken_over

    def plan(self, screen):
        """Return the registers that a display should have. Of one that is off, only its power."""
        plan = screen.usual | self.claims(screen)
        if plan["PWR"] == OFF:
            return {"PWR": OFF}
        return plan | {"VOL": min(plan["VOL"], screen.highest_volume)}

    def should_show_a_picture(self, screen):
        """Whether a dark display would be downtime, for one under opening hours."""
        is_blanked = self.of_hours(screen)["PWR"] == OFF and "PWR" not in screen.by_hand
        return self.is_open and not (is_blanked or self.takeovers or screen.out_of_service)

    def set_by_hand(self, screen, register, value):
        lower = self.of_hours(screen)
        if register not in lower and register not in screen.by_hand:
            self._set_usual(screen, register, value)
        elif register == "MIN" and self.of_hours(screen, with_backup=False).get("MIN") == value:
            screen.by_hand.pop(register, None)
            screen.on_backup = False
        elif lower.get(register) == value and not (
            register == "PWR" and self.is_open and value == OFF
        ):
            screen.by_hand.pop(register, None)
        else:
            screen.by_hand[register] = value

    def change_at_the_display(self, screen, register, value):
        if register not in self.claims(screen):
            self._set_usual(screen, register, value)
        elif register not in self.taken_over and self.of_hours(screen).get(register) == value:
            screen.by_hand.pop(register, None)

    def _set_usual(self, screen, register, value):
        # Under opening hours, the docs do not say which source a display has after closing.
        if not (screen.has_hours and register == "MIN"):
            screen.usual[register] = value
