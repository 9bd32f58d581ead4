"""Rock physics: fluid substitution, the dry-rock c, derived logs and the rock models."""

from rpcore.rocks.porosity import porosity_attribute
from rpcore_builtin.rocks.derived_logs import DERIVATIONS
from rpcore_builtin.rocks.dry_c import DRY_C
from rpcore_builtin.rocks.fluid_substitution import FLUID_SUBSTITUTION
from rpcore_builtin.rocks.models import ROCK_MODELS

__all__ = ["ATTRIBUTES", "CALIBRATORS", "DERIVATIONS", "ROCK_MODELS"]

_SANDS = [model for model in ROCK_MODELS if model.name != "shale"]
ATTRIBUTES = (
    FLUID_SUBSTITUTION,
    porosity_attribute("template-porosity", "Template porosity", _SANDS),
)
CALIBRATORS = (DRY_C,)
