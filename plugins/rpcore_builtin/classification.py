"""Classification."""

ATTRIBUTES = ()
