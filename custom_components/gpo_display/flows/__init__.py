"""The parts of the config flow, the display flow and the options flow."""
