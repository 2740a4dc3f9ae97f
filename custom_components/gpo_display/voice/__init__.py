"""Voice control through Assist.

`installer.py` writes a file of custom sentences with the displays' names in it. When one is heard,
`intent_handler.py` works out what was meant, `abilities.py` does it, and `dialogue.py` words the
answer. Any other sentence goes to Home Assistant's own intents, which `builtin.py` answers for
displays once `guesses.py` has checked them. The tools for language models use the same abilities.
"""
