"""The declaration of a rock model."""

from collections.abc import Callable
from dataclasses import dataclass

from rpcore.arrays import FloatArray
from rpcore.plugin.attribute import check_name
from rpcore.plugin.parameters import Parameter, Values


@dataclass(frozen=True, eq=False)
class DryRock:
    """A dry frame and its mineral, as a `RockModel` returns them.

    Parameters
    ----------
    bulk_modulus, shear_modulus : ndarray
        Moduli of the dry frame at each porosity, in GPa.
    mineral_modulus : float
        Bulk modulus of the mineral, in GPa.
    mineral_density : float
        Density of the mineral, in g/cm³.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore import DryRock
    >>> solid = 1 - np.array([0.0, 0.2]) / 0.4
    >>> DryRock(37 * solid, 44 * solid, 37.0, 2.65).bulk_modulus.tolist()
    [37.0, 18.5]
    """

    bulk_modulus: FloatArray
    shear_modulus: FloatArray
    mineral_modulus: float
    mineral_density: float


@dataclass(frozen=True, kw_only=True)
class RockModel:
    """The declaration of a model of dry rock against porosity, for use in templates.

    Parameters
    ----------
    name : str
        Lower-case words joined by hyphens.
    label, description : str
        The name and the explanation shown to the user.
    frame : callable
        `frame(porosity, values)` returns the `DryRock` at each porosity (a fraction), given the
        parameter values. Its moduli must be NaN where the model does not hold.
    parameters : tuple of Parameter, optional
        What a user can set.

    Raises
    ------
    RpcoreError
        If the name is malformed.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore import DryRock, RockModel
    >>> linear = RockModel(
    ...     name="linear-quartz",
    ...     label="Linear quartz",
    ...     description="Moduli that fall linearly to zero at a porosity of 0.4.",
    ...     frame=lambda phi, values: DryRock(37 - 92.5 * phi, 44 - 110 * phi, 37.0, 2.65),
    ... )
    >>> linear.frame(np.array([0.2]), {}).shear_modulus.tolist()
    [22.0]
    """

    name: str
    label: str
    description: str
    frame: Callable[[FloatArray, Values], DryRock]
    parameters: tuple[Parameter, ...] = ()

    def __post_init__(self) -> None:
        check_name("rock model", self.name)
