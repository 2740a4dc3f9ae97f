"""Every way a call can fail, each with a reason that a front end can translate."""

import reprlib
from collections.abc import Mapping
from typing import ClassVar, Final, Self

MESSAGES: Final = {
    # The line
    "cannot_open": "cannot open {target}: {cause}",
    "connection_lost": "the connection to {target} was lost",
    "line_closed": "the line is closed",
    "line_not_loaded": "the line is not loaded",
    "queue_full": "the line already has {limit} commands waiting; try again shortly",
    "withdrawn": "it was turned off while it waited for its turn to start",
    # A display
    "no_answer": "no answer about {code}; check the power, the cable and the set ID",
    "refused": "the display refused {code}",
    "timed_out": "the command was not done in time; check the display, and those in front of it",
    "not_confirmed": "the display fell silent before it confirmed power-off, and may still be on",
    "in_standby": "the display is in standby; turn it on first",
    "not_ready": "the display is starting or saving power; try again once it shows a picture",
    "cut_off": "set ID {set_id} is in standby and passes nothing on; turn that on first",
    "bad_reply": "the display gave {reply} for {setting}, which is not a valid value",
    "family_unknown": "the family is not known; turn the display on, or choose its family",
    "unsupported": "the {family} family has no {setting}",
    "not_readable": "{setting} cannot be read on the {family} family",
    "not_writable": "{setting} cannot be changed on the {family} family",
    "not_alone": "the display is not alone on the line; disconnect all others first",
    "use_set_id": "the set ID has a step of its own, which checks that the display is alone",
    "settings_refused": "the display refused {settings}",
    # What the user gave
    "out_of_range": "{setting} must be a whole number from {minimum} to {maximum}, not {value}",
    "fan_after_shutdown": (
        "the fans must start below the shutdown temperature of {shutdown} °C, not at {fan} °C; "
        "settings are in °C, and {fan} °F is {celsius} °C"
    ),
    "not_a_choice": "{setting} must be one of {choices}, not {value}",
    "not_a_time": "{setting} must be a time such as 07:30 (in quotes in YAML), not {value}",
    "not_a_date": "{setting} must be a date from 2000-01-01 to 2099-12-31, not {value}",
    "too_many_keys": "one call may press at most {maximum} keys, with their repeats",
    "invalid_delay": "the delay must be from 0 to {maximum} seconds, not {value}",
    "unknown_setting": "there is no setting {setting}",
    "invalid_set_ids": "set IDs must be numbers from 1 to 100, such as 1-4, 7",
    "invalid_host": "the host must be a name or an IP address",
    "invalid_port": "the port must be a number from 1 to 65535",
    "invalid_target": "give a serial port, a URL or host:port",
    "invalid_code": "a code is three letters or digits, not {value}",
    "invalid_data": "data is three or four characters, or as many bytes in hex, not {value}",
    "text_and_hex": "give the data as text or as hex, not both",
    "forbidden_frame": "power reads with PWR, and set ID writes, are never sent this way",
    "wall_shape": "{count} displays in {columns} columns do not fill a rectangle of up to 10 by 10",
    "wall_duplicate": "a display can have only one place in a wall",
    "wall_family": "only the dk family makes a video wall, and set ID {set_id} is {family}",
    "empty_schedule": "a schedule needs an on time, an off time, a repeat, a source or a volume",
    "not_settings": "expected exported settings, or setting names with their values",
    "settings_version": "this release reads settings of version {version}, not {value}",
    "setting_twice": "{setting} is given twice",
    "setting_not_portable": "{setting} is never applied from settings",
    "not_in_file": "the file holds no settings for this set ID",
    "no_saved_settings": "no settings have been saved for it",
    "roster_empty": "there is no row with a set ID and a name",
    "roster_size": "a table may have up to {characters} characters and {rows} rows",
    "roster_heading": "no column is headed {column}; the headings are {value}",
    "roster_counter": "{value} may only count the rows; if it holds set IDs, head it Set ID",
    "roster_which_id": "{value} or a number column may hold the set IDs; head one of them Set ID",
    "roster_quotes": "row {row} has a quote that is not closed",
    "roster_set_id": "row {row} must have a set ID from 1 to 100, not {value}",
    "roster_address": "row {row}: {value} is not the address of a line",
    "roster_elsewhere": "row {row} is for {value}, which is not among these lines",
    "roster_port": "row {row}: {value} is no port from 1 to 65535, or not that of the address",
    "roster_which_display": "row {row}: {value} has several displays, so the row needs a set ID",
    "roster_unknown": "row {row}: set ID {set_id} is not on this line",
    "roster_twice": "row {row} is for the same display as an earlier row",
    "roster_cells": "row {row} has too many or too few cells; check its quotes",
    "roster_name": "row {row}: names are 1 to 50 ordinary characters, not {value}",
    # The command line
    "unusable_file": "cannot use {path}: {cause}",
    "invalid_rate": "a fault's rate must be from 0 to 1, not {value}",
    "invalid_broadcast": "the broadcast address must be an IPv4 address",
    "nothing_found": "no display answered; check the power, the baud rate and for a straight cable",
    "garbled": "only damaged replies came; check that no two displays have the same set ID",
    "bridge_not_server": "the network module is not in TCP server mode",
    "bridge_wrong_port": "the network module listens on another port",
    "bridge_taken": "another client is connected to the network module",
    "bridge_password": "the network module asks for a connection password",
    "bridge_baud_rate": (
        "the network module's baud rate is not 9600, which most displays use; a few use 19200"
    ),
    "bridge_framing": "the network module is not set to 8 data bits, no parity, 1 stop bit",
    "bridge_xon_xoff": "the network module has XON/XOFF flow control on",
    "bridge_rts_cts": "the network module has RTS/CTS flow control on",
}  # fmt: skip

_SHORT = reprlib.Repr()
_SHORT.maxlevel = 1


def quote(value: object) -> str:
    """Show a user's value in a message: short, and free of control characters."""
    try:
        return _SHORT.repr(value)
    except ValueError:  # Before 3.13, Python refuses to shorten a huge number.
        return "a huge number"


class SicpError(Exception):
    """Base of all errors. `reason` is a key of MESSAGES, `details` fills it in.

    The detail `meant` is what the user probably wanted to type.
    """

    messages: ClassVar[Mapping[str, str]] = MESSAGES

    def __init__(self, reason: str, **details: object) -> None:
        self.reason = reason
        self.details = {name: str(value) for name, value in details.items() if value is not None}
        hint = "; did you mean {meant}?" if "meant" in self.details else ""
        super().__init__((self.messages[reason] + hint).format(**self.details))

    def copy(self) -> Self:
        """Return the same error afresh: raising one again would grow its traceback."""
        return type(self)(self.reason, **self.details)


class NotConnectedError(SicpError):
    """The port or socket cannot be opened, or was lost."""


class BusyError(SicpError):
    """The line's queue is full."""


class NoAnswerError(SicpError):
    """The line is open, but the display said nothing."""


class RefusedError(SicpError):
    """The display answered with a refusal."""


class BadReplyError(SicpError):
    """The display answered with a value that the setting cannot have."""


class BadValueError(SicpError, ValueError):
    """The caller's input is wrong. Nothing was sent."""


class NotAloneError(SicpError):
    """A set ID change was stopped, because it could reach other displays."""
