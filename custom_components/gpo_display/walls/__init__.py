"""Video walls. Each is a subentry of one line and a device, and its panels may be on any lines.

`layout.py` gives each panel its place, and `panels.py` finds the panels that are out of it.
`line_walls.py` keeps the walls of a line in step with its config entry.
"""
