"""What runs by itself while a line is loaded: statuses, outage reports, clocks and notices."""
