"""Finding a constant from wells, and how far to trust it."""
