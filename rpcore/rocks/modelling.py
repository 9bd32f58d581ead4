"""Rock models saturated with fluid, from which templates are drawn, fitted and read."""

from __future__ import annotations

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.physics.fluids import Fluid
from rpcore.physics.gassmann import Rock, saturate
from rpcore.plugin.parameters import Number, Values, with_defaults
from rpcore.plugin.rock_model import RockModel

SHEAR_FACTOR = Number(
    "shear_factor",
    "Factor on the dry shear modulus",
    1.0,
    minimum=0.1,
    maximum=2,
    help="Grain-contact models are too stiff in shear, so real sand often needs less than 1.",
)
# Close together near full brine, where the first few percent of gas have most of the effect.
SW_STEPS = 1 - np.linspace(0, 1, 41) ** 3


def modelled_rock(model: RockModel, values: Values, porosity: FloatArray, fluid: Fluid) -> Rock:
    """The model's rock at these porosities. Parameters that are not in `values` take defaults."""
    dry = model.frame(porosity, with_defaults(model.parameters, values))
    return saturate(
        dry.bulk_modulus,
        dry.shear_modulus * values.get(SHEAR_FACTOR.name, 1.0),
        porosity=porosity,
        mineral_modulus=dry.mineral_modulus,
        mineral_density=dry.mineral_density,
        fluid=fluid,
    )
