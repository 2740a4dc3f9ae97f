"""Base classes and helpers for the entities of all platforms.

A platform file, such as `switch.py`, lists entity descriptions and passes them to
`platform.offering`. That creates the entities for each display that has the setting.
"""
