"""The declaration of a rock model."""

from collections.abc import Callable
from dataclasses import dataclass

from rpcore.arrays import FloatArray
from rpcore.plugin.attribute import check_name
from rpcore.plugin.parameters import Parameter, Values


@dataclass(frozen=True, eq=False)
class DryRock:
    """A dry frame and its mineral. Moduli are in GPa and density in g/cm³."""

    bulk_modulus: FloatArray
    shear_modulus: FloatArray
    mineral_modulus: float
    mineral_density: float


@dataclass(frozen=True, kw_only=True)
class RockModel:
    """The dry rock as a function of porosity and the model's parameter values.

    `frame` gives NaN at porosities where the model does not hold.
    """

    name: str
    label: str
    description: str
    frame: Callable[[FloatArray, Values], DryRock]
    parameters: tuple[Parameter, ...] = ()

    def __post_init__(self) -> None:
        check_name("rock model", self.name)
