"""Wells on the seismic: their paths, ties, low-frequency models and inversion."""
