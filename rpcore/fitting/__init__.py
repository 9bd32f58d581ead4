"""Calibration of a constant on wells, with measures of how far it can be trusted."""
