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
    changed_at: dict = field(default_factory=dict)
    chosen_source: bytes | None = None
    had_signal: bool = False
    was_empty: bool = False
    was_on: bool = False
    on_backup: bool = False
    out_of_service: bool = False


@dataclass
class Oracle:
    week: dict
    """By day, its blocks: the first hour, the hour after the last, and the settings."""
    screens: dict
    has_light_sensor: bool = False
    holiday: bool = False
    workday: bool = True
    event: bool = False
    override: tuple | None = None
    """Whether the site is held open, and until when."""
    empty_since: float = math.inf
    quiet_days: set = field(default_factory=set)
    """The open days that have begun since the presence sensor last saw someone."""
    last_open_day: object = None
    sensor_is_dead: bool = False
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
        block_before, self.block = self.block, (block or {}) if is_open else {}
        if "alarm" in self.takeovers and not self.is_contact_on and now >= self.alarm_held_until:
            self.takeovers.remove("alarm")
        self._count_quiet_days(local, is_open)
        self.nobody_there = now >= self.empty_since + PRESENCE_SECONDS and not self.sensor_is_dead
        if has_changed := is_open != self.is_open:
            self.is_open = is_open
            self.resume()
        for screen in self.screens.values():
            self._end_changes(screen, block_before, now)
        return has_changed

    def _count_quiet_days(self, local, is_open):
        if is_open and self.last_open_day != local.date():
            if self.empty_since < math.inf:
                self.quiet_days.add(local.date())
            self.last_open_day = local.date()
        self.sensor_is_dead = len(self.quiet_days - {local.date()}) >= 2

    def is_empty(self, screen):
        is_watched = screen.had_signal and screen.was_on
        return screen.has_sensor and self.nobody_there and not is_watched

    def _end_changes(self, screen, block_before, now):
        if not screen.has_hours:
            return
        if block_before != self.block:
            self.end_changes(screen, *block_before, *self.block)
            if self.is_open and block_before.get("MIN", SOURCE) != self.block.get("MIN", SOURCE):
                screen.on_backup = False
        for _ in range(2):  # A display that goes off is no longer watched.
            is_empty = self.is_empty(screen)
            if is_empty and not screen.was_empty:
                self.end_changes(screen, "MIN", *screen.by_hand)
            screen.was_empty = is_empty
            waited = now >= screen.changed_at.get("PWR", now) + PRESENCE_SECONDS
            if is_empty and waited and screen.by_hand.get("PWR") == ON:
                self.end_changes(screen, "PWR")
            plan = self.plan(screen)
            is_on = screen.was_on if screen.out_of_service else plan["PWR"] == ON
            is_over = now >= screen.changed_at.get("DIM", now) + 12 * 3600
            if self.follows_daylight and (is_over or (screen.was_on and not is_on)):
                self.end_changes(screen, "DIM")
            screen.was_on = is_on
            is_shown = (
                is_on and not screen.out_of_service and plan.get("MIN") == screen.chosen_source
            )
            screen.had_signal |= bool(screen.chosen_source and is_shown)

    @property
    def follows_daylight(self):
        return self.has_light_sensor and "DIM" not in self.block

    def end_changes(self, screen, *registers):
        for register in registers:
            screen.by_hand.pop(register, None)
        if "MIN" in registers:
            screen.chosen_source, screen.had_signal = None, False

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
        for screen in self.screens.values():
            for register, seconds in (("PWR", PRESENCE_SECONDS), ("DIM", 12 * 3600)):
                if register in screen.by_hand:
                    waits.append(screen.changed_at[register] + seconds - now)
        return min((wait for wait in waits if wait > 0), default=600)

    def resume(self):
        for screen in self.screens.values():
            self.end_changes(screen, "MIN", *screen.by_hand)
            screen.on_backup &= not self.is_open

    def of_hours(self, screen, *, with_backup=True):
        """Return the claims of ranks 1 to 4."""
        if not screen.has_hours:
            return {}
        backup = {"MIN": BACKUP} if screen.on_backup and with_backup else {}
        if not self.is_open:
            return {"PWR": OFF, **backup}
        daylight = {} if self.daylight is None else {"DIM": self.daylight}
        power = OFF if self.is_empty(screen) else ON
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
        if screen.out_of_service or not screen.has_hours:
            return False
        if self.takeovers:
            return self.taken_over["PWR"] == ON
        is_blanked = self.of_hours(screen)["PWR"] == OFF and "PWR" not in screen.by_hand
        return self.is_open and not is_blanked

    def set_by_hand(self, screen, register, value, now):
        lower, screen.changed_at[register] = self.of_hours(screen), now
        if register == "MIN" and screen.has_hours:
            as_planned = (lower.get("MIN"), self.of_hours(screen, with_backup=False).get("MIN"))
            screen.chosen_source = None if value in as_planned else value
            screen.had_signal = False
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
            self.end_changes(screen, register)

    def _set_usual(self, screen, register, value):
        # Under opening hours, the docs do not say which source a display has after closing.
        if not (screen.has_hours and register == "MIN"):
            screen.usual[register] = value
