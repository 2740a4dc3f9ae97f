"""Home Assistant loads no entry of an integration that has no flow."""

from homeassistant.config_entries import ConfigFlow


class BareFlow(ConfigFlow, domain="bare"):
    """A flow without steps."""
