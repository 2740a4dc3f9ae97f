"""Background work that runs while a line is loaded, without anyone calling an action.

Each keeper has one job: the statuses of displays and walls, opening hours, counting downtime,
setting clocks, or reporting outages. The coordinator creates them, hands each new display to their
`follow` method, and calls their `check` method at each poll. `checks.py` is the exception: it runs
a display's check when the user asks for one.
"""
