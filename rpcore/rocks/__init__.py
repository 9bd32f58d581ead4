"""Rock physics on logs: derived curves, the dry rock and fluid substitution."""
