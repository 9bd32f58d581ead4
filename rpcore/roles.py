"""Roles, which say what kind of quantity an input is, whichever curve or cube supplies it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rpcore import units as u
from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.errors import RpcoreError

IMPEDANCE_UNIT = "(m/s)·(g/cm³)"
# In g/cm³. Feet for metres, or a swap, takes an impedance over its velocity beyond these.
ROCK_DENSITIES = (1.0, 5.0)
# Beyond this share of the highest typical value, the fastest rock in metres may be slow in feet.
FASTEST_SHARE = 0.85


@dataclass(frozen=True)
class Role:
    """A kind of input, such as P velocity.

    Parameters
    ----------
    name : str
        The name by which kernels and users refer to the input.
    label : str
        The name shown in forms and messages.
    unit : str, optional
        rpcore's unit for the quantity, as it is printed.
    units : tuple, optional
        The units that can be converted, starting with rpcore's own.
    positive : bool, default False
        Whether zero and negative values mean undefined.
    possible : tuple of float, optional
        The range of possible values, in rpcore's unit. Data whose median lies outside it contradict
        their stated unit.
    typical : tuple of float, optional
        The narrower range of usual values, which is used to infer a unit that is not stated.
    amplitude : bool, default False
        Whether this is a seismic amplitude. If so, a run of zeros at either end of a volume's trace
        is a mute, and reaches the kernel as NaN.

    Examples
    --------
    >>> from rpcore.roles import VP
    >>> VP.convert([100.0], VP.find_unit("us/ft")).round().tolist()
    [3048.0]
    """

    name: str
    label: str
    unit: str = ""
    units: tuple[u.Unit, ...] = ()
    positive: bool = False
    possible: tuple[float, float] | None = None
    typical: tuple[float, float] | None = None
    amplitude: bool = False

    def find_unit(self, text: str | None) -> u.Unit:
        """Look up one of this role's units by its spelling.

        Parameters
        ----------
        text : str or None
            The unit as a file or a user wrote it, or None for rpcore's own unit.

        Returns
        -------
        u.Unit
            The unit.

        Raises
        ------
        RpcoreError
            If the text is not a unit of this role.
        """
        choices = self.units or (u.Unit(self.unit),)
        found = choices[0] if text is None else u.find_unit(text, choices)
        if found is None:
            if not self.units:
                raise RpcoreError(
                    f"{self.label} is read without conversion, so leave out the unit '{text}'."
                )
            known = ", ".join(unit.name for unit in choices)
            raise RpcoreError(f"'{text}' is not a unit of {self.label}. Use one of: {known}.")
        return found

    def convert(self, values: ArrayLike, unit: u.Unit | None = None) -> FloatArray:
        """Convert values to the form that a kernel takes.

        Parameters
        ----------
        values : array_like
            The values.
        unit : u.Unit, optional
            Their unit, if it is not rpcore's own.

        Returns
        -------
        ndarray
            The values in rpcore's unit, with NaN where they are undefined.
        """
        array = as_float(values) if unit is None else unit.convert(values)
        if not self.positive or array.min(initial=np.inf) > 0:
            return array
        return undefined_unless(array > 0, array)

    def likely_units(self, values: ArrayLike) -> list[u.Unit]:
        """Find the units in which some values would be typical of rock.

        Parameters
        ----------
        values : array_like
            Values in an unknown unit.

        Returns
        -------
        list
            Each unit that puts their median in the `typical` range, unless it is a rare one.
        """
        usual = (unit for unit in self.units if not unit.rare)
        return [unit for unit in usual if self._within(self.typical, values, unit)]

    def contradiction(self, values: ArrayLike, unit: u.Unit | None = None) -> str | None:
        """Check whether some values can be this quantity in the stated unit.

        Parameters
        ----------
        values : array_like
            The values.
        unit : u.Unit, optional
            Their stated unit, if it is not rpcore's own.

        Returns
        -------
        str or None
            The reason why they cannot, as a clause for a message, or None if they can.
        """
        array = as_float(values)
        live = array[np.isfinite(array) & (array != 0)]
        unit = unit or self.find_unit(None)
        if live.size == 0:
            return None
        # A few negative samples are nulls or overshoot; band-limited data has about half.
        if self.positive and (negative := float(np.mean(live < 0))) > 0.2:
            return (
                f"{negative:.0%} of its values are negative, so it is band-limited (relative) "
                f"data or holds an undeclared null, and absolute {self.label} is needed"
            )
        if self._within(self.possible, live, unit):
            return None
        likely = " or ".join(other.name for other in self.likely_units(live))
        stated = f" in {unit.name}" if unit.name else ""
        return f"its median, {np.median(live):.6g}, is impossible for {self.label}{stated}" + (
            f"; the values look like {likely}" if likely else ""
        )

    def is_typical(self, values: ArrayLike, unit: u.Unit | None = None) -> bool:
        """Check whether the median of some values is in the `typical` range.

        Parameters
        ----------
        values : array_like
            The values.
        unit : u.Unit, optional
            Their unit, if it is not rpcore's own.

        Returns
        -------
        bool
            True if it is, or if the role has no typical range.
        """
        return self._within(self.typical, values, unit or self.find_unit(None))

    def _within(self, span: tuple[float, float] | None, values: ArrayLike, unit: u.Unit) -> bool:
        converted = self.convert(values, unit)
        defined = converted[np.isfinite(converted)]
        return span is None or defined.size == 0 or bool(span[0] <= np.median(defined) <= span[1])


VP = Role("vp", "P velocity", "m/s", u.VELOCITY, True, (300, 9000), (1400, 7000))
VS = Role("vs", "S velocity", "m/s", u.VELOCITY, True, (50, 5500), (400, 4000))
RHO = Role("rho", "Density", "g/cm³", u.DENSITY, True, (0.5, 6), (1, 3.5))
IP = Role("ip", "P impedance", IMPEDANCE_UNIT, u.IMPEDANCE, True, (300, 28000), (1500, 20000))
IS = Role("is", "S impedance", IMPEDANCE_UNIT, u.IMPEDANCE, True, (50, 16000), (500, 12000))
VPVS = Role("vpvs", "Vp/Vs", positive=True, possible=(1, 30))
GR = Role("gr", "Gamma ray", "API")
SW = Role("sw", "Water saturation", "v/v", u.FRACTION, False, (-0.1, 1.5), (0.02, 1.2))
VSH = Role("vsh", "Shale volume", "v/v", u.FRACTION, False, (-0.1, 1.2), (0.012, 1.1))
PHI = Role("phi", "Porosity", "v/v", u.FRACTION, False, (-0.1, 0.8), (0.008, 0.6))
RT = Role("rt", "Deep resistivity", "ohm·m", positive=True)
RW = Role("rw", "Water resistivity", "ohm·m", positive=True)
CALIPER = Role("caliper", "Caliper", "in", u.DIAMETER, True, (2, 45), (4, 30))
BIT_SIZE = Role("bit_size", "Bit size", "in", u.DIAMETER, True, (2, 45), (4, 30))
INTERCEPT = Role("intercept", "Intercept", amplitude=True)
GRADIENT = Role("gradient", "Gradient", amplitude=True)
STACKS = tuple(Role(f"stack{n}", f"Stack {n}", amplitude=True) for n in range(1, 7))
# Two meanings of one released name. The typical ranges are what tells one from the other.
INCIDENCE = Role("angle", "Angle of incidence", "°", u.ANGLE, False, (0, 90), (3, 45))
CROSSPLOT_ANGLE = Role("angle", "Crossplot angle", "°", u.ANGLE, False, (-180, 180), (35, 135))
# True vertical depth below the well's datum. Wells supply it from their deviation survey.
TVD = Role("tvd", "True vertical depth", "m", u.LENGTH)

ELASTIC_NAMES = tuple(role.name for role in (VP, VS, RHO, IP, IS, VPVS))
LOG_ROLES = (VP, VS, RHO, IP, IS, VPVS, GR, SW, VSH, PHI, RT, RW, CALIPER, BIT_SIZE, TVD)
