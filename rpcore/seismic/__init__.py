"""Methods that bring wells and seismic together: ties, models, inversion and AVO analysis."""
