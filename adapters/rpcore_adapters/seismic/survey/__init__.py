"""Sections, slices and horizon maps of a survey."""
