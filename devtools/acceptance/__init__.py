"""What must also hold in the newest Home Assistant, which the test plugin does not support."""
