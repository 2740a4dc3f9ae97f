"""Voice control through Assist.

`installer.py` writes a file of custom sentences with the displays' names in it. When one is heard,
`intent_handler.py` works out what was meant, `abilities.py` does it, and `dialogue.py` words the
answer. The tools for language models use the same abilities.
"""
