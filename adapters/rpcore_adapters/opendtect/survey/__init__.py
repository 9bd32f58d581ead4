"""Working straight from a survey's folder: its wells, its cubes and its list of attribute sets."""
