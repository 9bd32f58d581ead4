"""Rock physics."""

ATTRIBUTES = ()
CALIBRATORS = ()
ROCK_MODELS = ()
