"""Crossplot polygons and class statistics."""
