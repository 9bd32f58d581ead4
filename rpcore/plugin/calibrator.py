"""The declaration of a calibrator. Intervals, the field value and its checks follow from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import FloatArray
from rpcore.plugin.attribute import InputSet, check_name
from rpcore.plugin.parameters import Parameter, Values
from rpcore.roles import Role
from rpcore.well import Zone


@dataclass(frozen=True, eq=False)
class Samples:
    """The usable rows of one well, in depth order: float64 curves by role, and "target"."""

    well: str
    depth: FloatArray
    curves: Mapping[str, FloatArray]

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, name: str) -> FloatArray:
        return self.curves[name]

    def take(self, rows: NDArray[Any] | slice) -> Samples:
        """The rows of a mask, a slice or a list of indices."""
        return Samples(self.well, self.depth[rows], {k: v[rows] for k, v in self.curves.items()})


@dataclass(frozen=True)
class Fit:
    """A calibrator's answer: the constant, and its signed correlation if it has one.

    `parameters` are the attribute's other parameters; `details` is any further JSON data to keep.
    `found_at` is where the search ended, if that was past an end of a periodic domain and `value`
    is the same direction within it.
    """

    value: float
    r: float | None = None
    _: KW_ONLY
    parameters: Values = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    details: Values = field(default_factory=dict)
    found_at: float | None = None


@dataclass(frozen=True)
class Domain:
    """The values that a constant can take.

    `low` to `high` is its usual range, over which r is drawn; a fit outside it gets a warning.
    "bounded" has nothing beyond those ends, "periodic" joins them, and "projective" is a ratio
    that can run off to +∞ and return from −∞. "open" is any other number.
    """

    low: float
    high: float
    kind: str = "open"

    def __post_init__(self) -> None:
        if self.kind not in ("open", "bounded", "periodic", "projective"):
            raise ValueError(f"'{self.kind}' is not a kind of domain.")

    def grid(self, count: int = 181) -> FloatArray:
        return np.linspace(self.low, self.high, count)

    def difference(self, values: FloatArray, centre: float) -> FloatArray:
        """`values − centre`, the short way round if the domain is periodic."""
        if self.kind != "periodic":
            return values - centre
        period = self.high - self.low
        return (values - centre + period / 2) % period - period / 2

    def wrap(self, value: float) -> float:
        if self.kind != "periodic" or not math.isfinite(value):
            return value
        return (value - self.low) % (self.high - self.low) + self.low


@dataclass(frozen=True, kw_only=True)
class Calibrator:
    """A way to find `parameter` of `attribute` from logs. Only `fit` is required of the functions.

    Each function also gets the options. They are called in this order:

    `prepare(samples)`
        Once per well: selects, filters or derives curves. Rows that it leaves NaN are dropped.
    `constants(wells)`
        Options that follow from the data, such as the EEI constants. They are fixed once per
        result, for one well or the field, and do not vary in the bootstrap.
    `fit(samples)`
        The answer for one well. It may be called on hundreds of resamples and unrelated targets,
        so keep it quick. It raises `MissingDataError` where the rows cannot give an answer.
    `fit_field(wells)`
        One answer for several wells. Without it, the field gets the median of the wells' answers.
    `score(samples, values)`
        Signed r at each trial value. Without it, the attribute is correlated with the target.
    `series(samples, values)`
        What `fit` correlates with the target, as a row for each trial value, if `fit` only picks
        the best row. It makes the interval and the test against chance quick. Without it, the
        attribute itself is tried in that role. Periodic values may lie past the domain's ends.
    `survey(samples, zones)`
        Once per result for one well, on its rows as they were before `prepare`: further JSON
        data to keep. A list under "warnings" joins the result's warnings.

    `target` says whether a target curve is needed. `optional` roles are passed when the well has
    them, and may hold NaN. `titles` names the result by target, such as "Fluid impedance" for sw.
    `textbook` is the constant that one would use without calibrating. `variations` gives, for the
    options in force, other options whose effect is worth reporting. `fluid` marks a method that
    is about pore fluid whatever its target, and `in_situ` one that takes no scenario.
    `plain` is the alternative that needs no calibrating: the name of a prepared curve, and a label.
    """

    name: str
    label: str
    description: str
    attribute: str
    parameter: str
    inputs: tuple[InputSet, ...]
    fit: Callable[[Samples, Values], Fit]
    domain: Domain | Callable[[Values], Domain]
    target: bool = True
    optional: tuple[Role, ...] = ()
    options: tuple[Parameter, ...] = ()
    titles: Mapping[str, str] = field(default_factory=dict)
    textbook: float | None = None
    fluid: bool = False
    in_situ: bool = False
    plain: tuple[str, str] = ("ip", "Ip")
    prepare: Callable[[Samples, Values], Samples] | None = None
    constants: Callable[[Sequence[Samples], Values], Values] | None = None
    fit_field: Callable[[Sequence[Samples], Values], Fit] | None = None
    score: Callable[[Samples, Values, FloatArray], FloatArray] | None = None
    series: Callable[[Samples, Values, FloatArray], FloatArray] | None = None
    survey: Callable[[Samples, Sequence[Zone], Values], Values] | None = None
    variations: Callable[[Values], Sequence[Values]] | None = None

    def __post_init__(self) -> None:
        check_name("calibrator", self.name)

    def domain_for(self, options: Values) -> Domain:
        return self.domain if isinstance(self.domain, Domain) else self.domain(options)
