"""What each display should have, and whether we may write it now.

Several parties want something of a display: its opening hours, a takeover, a person. Each states a
*claim*. For each setting the claim of the highest rank wins, and the winners are the `Plan`.

    wishes --> claims --> Plan --> what the display lacks --> WriteLimits --> Display.attempt

`ranks.py` has a row for each kind of claim, and `claims.py` its functions. `endings.py` has a row
for each way in which a person's change ends. `decide.py` applies them. All of those are pure
functions of an `Observation`, a `ClaimState` and the time.
`controller.py` collects these facts and publishes each `PlanResult`. Only `writer.py` writes.

Before a claim borrows a setting, the display's own value is stored as its *usual value*, which is
the lowest claim of all. So no claim has code to undo itself: when it ends, the usual value wins.
"""
