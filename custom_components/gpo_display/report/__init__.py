"""What happened: for how long each display showed its picture, and why it did not.

`uptime.py` subscribes to `health`, and counts each display's time into the stored record.
`figures.py` adds up the days of a period from `periods.py`, and `writing.py` gives the result as
CSV and in words.

`history.py` records incidents, takeovers and what people did, and `entries.py` gives them back.
"""
