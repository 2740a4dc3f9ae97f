"""What the scripts run: the demo, the benchmark and the packaging."""
