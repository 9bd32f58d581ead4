"""Rock physics and seismic theory as pure array functions, in one unit system."""
