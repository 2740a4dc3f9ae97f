"""The integration's actions, and the displays that their targets mean."""
