"""Background work that runs while a line is loaded, without anyone calling an action.

`owners/` follows opening hours and takeovers, and `plan/` keeps each display to what they want.
After each of its decisions, `attention.py` has the display assessed, which gives its status, its
problems and its downtime. Other keepers judge walls, set clocks and report outages.

The coordinator creates the keepers of a line, and hands each new display to their `follow` method.
`checks.py` is the exception: it runs a display's check when the user asks for one.
"""
