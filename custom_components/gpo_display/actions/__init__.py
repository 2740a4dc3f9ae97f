"""The handlers of the integration's actions, which `services.py` registers.

A handler finds the displays in the call's target, checks the user's permissions, and passes the
work to the library's `tasks`. The library checks the values, and its errors are translated.
"""
