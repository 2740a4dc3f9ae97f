"""Connects the library's lines and displays to Home Assistant's entries and devices.

A line is a config entry, and each display is a subentry with a device. The classes here
keep those in step as the user renames, disables or deletes them. `targets.py` works out which
displays the target of an action or trigger means. `clocks.py`, `checks.py` and `pending.py` do the
work on a line's displays that is no part of their plan.
"""
