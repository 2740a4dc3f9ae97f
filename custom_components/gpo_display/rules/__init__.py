"""What the owner has set up, and what it wants now: opening hours and takeovers.

Each is a `Rule`: a config entry that follows the user's entities, and writes to no display.
`Coverage` says which rules each display is under, and `wishes.py` puts what they want into that
display's terms. The package `plan` subscribes to that.
"""
