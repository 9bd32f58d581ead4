"""The store as a welly `Project`."""
