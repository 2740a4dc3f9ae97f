"""Whether each display is right, and whom to tell if it is not.

`monitor.py` subscribes to the plan's results and to the readings, and has `assess.py` apply
`statuses.TABLE` to them. `walls.py` does the same for walls. A status that is a problem goes to the
`Announcer`, which gathers problems with one cause into an *incident*. `watch.py` and `grouped.py`
fire the triggers, without and with their option `group`, in the words of `wording.py`.
"""
