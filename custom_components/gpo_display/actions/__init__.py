"""The integration's actions (services), such as `gpo_display.apply_settings`.

`handlers.py` registers them all. A handler finds the displays in the call's target, checks the
user's permissions, and passes the work to the library's `tasks`.
"""
