"""The files that the integration keeps in Home Assistant's .storage, one module for each.

Every later release must load them whole. tests/data/stored-v* has a sample of each format.
"""
