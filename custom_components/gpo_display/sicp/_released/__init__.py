"""What is kept only because an earlier release had it. Nothing of ours uses it.

`paths.py` puts each name back where scripts expect it. `methods.py` has old methods of classes that
are still in use, and the other files are modules that were replaced.

tests/library/test_released_names.py uses each.
"""
