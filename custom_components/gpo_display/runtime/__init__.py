"""What a loaded line keeps running: its devices, memory, clocks and outage reports."""
