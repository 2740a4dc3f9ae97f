"""Assist: sentences for its own agent, and the abilities that they share with language models."""
