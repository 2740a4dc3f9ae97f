"""Connects the library's lines and displays to Home Assistant's entries and devices.

A line is a config entry, and each display or wall is a subentry with a device. The classes here
keep those in step as the user renames, disables or deletes them. `targets.py` works out which
displays the target of an action or trigger means.
"""
