"""What a plugin declares, and the registry that gathers the declarations."""
