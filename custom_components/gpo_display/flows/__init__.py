"""The steps of the config flow, the subentry flows and the options flow.

Each `...Steps` class is a mixin with a few related steps. `config_flow.py` and `display.py` combine
them into the flows that Home Assistant runs.
"""
