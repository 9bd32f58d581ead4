"""The units in which data arrive, and their conversion to rpcore's own units.

Each tuple of units starts with the one that rpcore uses internally.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float

FOOT = 0.3048
# The units of map coordinates, in metres.
GRID_UNITS = {"m": 1.0, "ft": FOOT}


@dataclass(frozen=True)
class Unit:
    """A unit of measurement, and its conversion to rpcore's own unit.

    Parameters
    ----------
    name : str
        The name shown to the user.
    factor : float, default 1.0
        A value times this factor is in rpcore's unit.
    spellings : tuple of str, optional
        Other ways in which files write the unit. Case, spaces and brackets are ignored.
    reciprocal : bool, default False
        Whether to divide the factor by the value instead, as for a slowness.
    rare : bool, default False
        Whether the unit is so unusual that it must be stated, and is never inferred from values.

    Examples
    --------
    >>> from rpcore.units import Unit
    >>> Unit("us/ft", 304_800, reciprocal=True).convert([100.0]).tolist()
    [3048.0]
    """

    name: str
    factor: float = 1.0
    spellings: tuple[str, ...] = ()
    reciprocal: bool = False
    rare: bool = False

    @cached_property
    def _known_as(self) -> frozenset[str]:
        return frozenset(map(_plain, (self.name, *self.spellings)))

    def convert(self, values: ArrayLike) -> FloatArray:
        """Convert values from this unit to rpcore's.

        Parameters
        ----------
        values : array_like
            Values in this unit. They are never changed in place.

        Returns
        -------
        ndarray
            The converted values. If no conversion is needed, it may be the same array.
        """
        array = as_float(values)
        if self.reciprocal:
            with np.errstate(divide="ignore", over="ignore"):
                return np.where(array == 0, array.dtype.type(np.nan), self.factor / array)
        return array if self.factor == 1.0 else array * self.factor


def _ratios(above: str, below: str) -> tuple[str, ...]:
    return tuple(f"{a}{per}{b}" for a in above.split() for b in below.split() for per in "/p")


def _products(left: Unit, right: Unit) -> tuple[str, ...]:
    pairs = [(a, b) for a in left.spellings for b in right.spellings]
    return (*(a + b for a, b in pairs), *(b + a for a, b in pairs))


_METRE = "m meter meters metre metres"
_FEET = "f ft feet foot"
_SECOND = "s sec secs second"
_MILLISECOND = "ms msec msecs millisec millisecs millisecond milliseconds"
_MICROSECOND = "us usec usecs mics micsec micros microsec microsecs microsecond microseconds mus"

LENGTH = (
    Unit("m", 1.0, tuple(_METRE.split())),
    # The US survey foot is two parts in a million longer.
    Unit("ft", FOOT, (*_FEET.split(), "'", "usft", "ftus", "ussurveyfeet", "ussurveyfoot")),
    Unit("km", 1000.0),
    Unit("cm", 0.01),
    Unit("0.1in", 0.00254, ("1in",)),
    Unit("in", 0.0254, ("inch", "inches")),
)
TIME = (
    Unit("ms", 1.0, tuple(_MILLISECOND.split()[1:])),
    Unit("s", 1000.0, ("sec", "secs", "second", "seconds")),
)
VELOCITY = (
    Unit("m/s", 1.0, (*_ratios(_METRE, _SECOND), "ms-1")),
    Unit("km/s", 1000.0, (*_ratios("km", _SECOND), "kms-1")),
    Unit("ft/s", FOOT, (*_ratios(_FEET, _SECOND), "fts-1")),
    Unit("us/ft", 1e6 * FOOT, (*_ratios(_MICROSECOND, _FEET), "usft", "usf"), reciprocal=True),
    Unit("us/m", 1e6, (*_ratios(_MICROSECOND, _METRE), "usm"), reciprocal=True),
    Unit("kft/s", 1000 * FOOT, _ratios("kft", _SECOND), rare=True),
    Unit("ms/m", 1e3, (*_ratios(_MILLISECOND, _METRE), "s/km"), reciprocal=True, rare=True),
    Unit("ms/ft", 1e3 * FOOT, _ratios(_MILLISECOND, _FEET), reciprocal=True, rare=True),
)
DENSITY = (
    Unit(
        "g/cm3",
        1.0,
        (
            *_ratios("g gm gr gram grams gms", "cm3 cc c3 ccm ml"),
            "gcc",
            "gmcc",
            "gc3",
            "gcm3",
            "gcm-3",
            "t/m3",
        ),
    ),
    Unit("kg/m3", 1e-3, (*_ratios("kg k", "m3"), "kgm3", "kgm-3", "k/m")),
    Unit("lb/ft3", 0.45359237e-3 / FOOT**3, _ratios("lb lbs lbm", "ft3 f3 cf cuft"), rare=True),
)
IMPEDANCE = (
    Unit("m/s*g/cm3", 1.0, (*_products(VELOCITY[0], DENSITY[0]), "kpas/m")),
    Unit("km/s*g/cm3", 1000.0, (*_products(VELOCITY[1], DENSITY[0]), "mrayl", "mpas/m")),
    Unit("ft/s*g/cm3", FOOT, _products(VELOCITY[2], DENSITY[0])),
    Unit(
        "m/s*kg/m3",
        1e-3,
        (*_products(VELOCITY[0], DENSITY[1]), "kg/m2s", "kg/m2/s", "kg/sm2", "pas/m", "rayl", "si"),
    ),
)
FRACTION = (
    Unit(
        "fraction",
        1.0,
        (
            *("v/v", "vv", "v/vdecimal", "vol/vol", "m3/m3", "m3m3", "cm3/cm3", "cc/cc", "ft3/ft3"),
            *("cfcf", "cf/cf", "fr", "frac", "fract", "fractn", "fractions", "fractional", "dec"),
            *("decp", "decimal", "ratio", "unitless", "dimensionless", "euc"),
        ),
    ),
    Unit(
        "percent",
        0.01,
        ("%", "pu", "pct", "pc", "pcnt", "prct", "perc", "percentage", "su", "vol%"),
    ),
)
ANGLE = (
    Unit("degrees", 1.0, ("deg", "degree", "degs", "dega", "°", "º")),
    Unit("radians", 180.0 / np.pi, ("rad", "radian")),
)
DIAMETER = (
    Unit("in", 1.0, ("inch", "inches", "ins", '"')),
    Unit("mm", 1 / 25.4),
    Unit("cm", 1 / 2.54),
    Unit("m", 1000 / 25.4),
)

_SYMBOLS = str.maketrans({"µ": "u", "μ": "u", "³": "3", "²": "2", "¹": "1", "⁻": "-", "\\": "/"})


def _plain(text: str) -> str:
    return re.sub(r"[\s()\[\]{}*·×.^_]", "", text.lower().translate(_SYMBOLS).replace("per", "/"))


def find_unit(text: str, units: Sequence[Unit]) -> Unit | None:
    """The one of `units` that `text` spells, whatever its case, brackets and symbols.

    >>> find_unit("µs/Ft", VELOCITY).name
    'us/ft'
    """
    wanted = _plain(text)
    return next((unit for unit in units if wanted in unit._known_as), None)
