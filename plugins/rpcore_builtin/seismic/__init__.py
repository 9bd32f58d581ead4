"""Seismic."""

ATTRIBUTES = ()
CALIBRATORS = ()
