"""Lines, displays and walls as Home Assistant knows them, and which of them a target means."""
