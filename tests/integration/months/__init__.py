"""Random months in a museum, checked against an oracle that knows only the docs."""
