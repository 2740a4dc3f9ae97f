"""What is kept only because an earlier release had it. Nothing of ours uses it.

`paths.py` keeps old module paths importable, and `merging.py` is a module that was replaced.

These cannot move here, as they are part of classes and packages that are still in use:
the last four methods of `Display`, and `polling.StatusJudge` with its `Status`.

tests/library/test_released_names.py uses each.
"""
