"""Wells against seismic: time and depth, ties, low-frequency models and inversion."""
