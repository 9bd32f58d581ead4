"""Work directly from a survey's folder: its wells, its cubes and its list of attribute sets."""
