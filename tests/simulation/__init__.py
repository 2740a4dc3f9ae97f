"""Random days on an emulated line: `stories` makes them, `world` plays them, `referee` judges."""
