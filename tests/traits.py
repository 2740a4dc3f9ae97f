"""What the manuals leave open, as the emulator's options. The plain display has none of them."""

from custom_components.gpo_display.sicp.emulator import Lacking, Manner, Timers

TRAITS = {
    "standby refuses": {"standby": Manner.REFUSES},
    "standby zeros": {"standby": Manner.ZEROS},
    "standby all zeros": {"standby": Manner.ALL_ZEROS},
    "standby silent": {"standby": Manner.SILENT},
    "blocks": {"blocks_in_standby": True},
    "starts silent": {"changing": Manner.SILENT, "warm_up": 12, "cool_down": 3},
    "starts refusing": {"changing": Manner.REFUSES, "warm_up": 12, "cool_down": 3},
    "starts saying off": {"changing": Manner.ANSWERS, "warm_up": 12, "cool_down": 3},
    "starts pretending": {"changing": Manner.ZEROS, "warm_up": 12},
    "slow acks": {"power_ack_delay": 2.5, "source_ack_delay": 2, "key_ack_delay": 0.8},
    "no power ack": {"acknowledges_power": False},
    "lacks silently": {"lacking": Lacking.IGNORED},
    "lacks with zeros": {"lacking": Lacking.ZEROS},
    "deaf": {"pause": 0.1},
    "follows wildcard": {"follows_wildcard": True},
    "ignores wildcard": {"follows_wildcard": False},
    "naps": {"naps": True},
    "no signal": {"saving_power": True},
    "ambient locked": {"ambient_needs_auto_dimming": True},
    "timers zeros": {"timers": Timers.ZEROS},
    "timers ff": {"timers": Timers.FF},
    "freezing": {"temperature": -5},
}
