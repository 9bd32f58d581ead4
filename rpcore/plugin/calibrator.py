"""The declaration of a calibrator, from which rpcore derives the intervals and checks."""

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
    """The usable rows of one well, as a calibrator receives them. Index it to get a curve.

    Attributes
    ----------
    well : str
        The name of the well.
    depth : ndarray
        Measured depth of each row, in m, in increasing order.
    curves : mapping of str to ndarray
        Float64 curves in rpcore's units, by the name of their role. The target is "target".

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore import Samples
    >>> samples = Samples("A", np.array([2000.0, 2001.0]), {"sw": np.array([0.2, 1.0])})
    >>> samples.take(samples["sw"] > 0.9).depth.tolist()
    [2001.0]
    """

    well: str
    depth: FloatArray
    curves: Mapping[str, FloatArray]

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, name: str) -> FloatArray:
        return self.curves[name]

    def take(self, rows: NDArray[Any] | slice) -> Samples:
        """Select some of the rows.

        Parameters
        ----------
        rows : ndarray or slice
            A mask, a slice or an array of indices.

        Returns
        -------
        Samples
            Those rows of every curve.
        """
        return Samples(self.well, self.depth[rows], {k: v[rows] for k, v in self.curves.items()})


@dataclass(frozen=True)
class Fit:
    """The result that a calibrator's `fit` function returns.

    Parameters
    ----------
    value : float
        The constant.
    r : float, optional
        Its signed correlation with the target, if the method has one.
    parameters : Values, optional
        The values of the attribute's other parameters.
    warnings : tuple of str, optional
        Any reasons to doubt the result.
    details : Values, optional
        Any further JSON data to store with it.
    found_at : float, optional
        Where the search ended, if that was past an end of a periodic domain. `value` is then the
        same direction within the domain.

    Examples
    --------
    >>> from rpcore import Fit
    >>> Fit(18.1, r=0.61, parameters={"k": 0.22}).value
    18.1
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
    """The values that a calibrated constant can take.

    Parameters
    ----------
    low, high : float
        The usual range, over which r is plotted. A fit outside it gets a warning.
    kind : str, default "open"
        "bounded" has no values beyond the ends. "periodic" joins the ends, as for an angle.
        "projective" is a ratio that can run to +∞ and return from −∞. "open" is any other number.

    Raises
    ------
    ValueError
        If the kind is unknown.

    Examples
    --------
    >>> from rpcore import Domain
    >>> Domain(-90, 90, "periodic").wrap(100)
    -80
    """

    low: float
    high: float
    kind: str = "open"

    def __post_init__(self) -> None:
        if self.kind not in ("open", "bounded", "periodic", "projective"):
            raise ValueError(f"'{self.kind}' is not a kind of domain.")

    def grid(self, count: int = 181) -> FloatArray:
        """Make evenly spaced trial values.

        Parameters
        ----------
        count : int, default 181
            The number of values.

        Returns
        -------
        ndarray
            Values from `low` to `high`, with both ends included.
        """
        return np.linspace(self.low, self.high, count)

    def difference(self, values: FloatArray, centre: float) -> FloatArray:
        """Subtract a central value from others.

        Parameters
        ----------
        values : ndarray
            Values of the constant.
        centre : float
            The value to subtract.

        Returns
        -------
        ndarray
            The differences, taken the short way round if the domain is periodic.
        """
        if self.kind != "periodic":
            return values - centre
        period = self.high - self.low
        return (values - centre + period / 2) % period - period / 2

    def wrap(self, value: float) -> float:
        """Bring a value into the range of a periodic domain.

        Parameters
        ----------
        value : float
            A value of the constant.

        Returns
        -------
        float
            The equivalent value from `low` to `high`. In other kinds of domain it is unchanged.
        """
        if self.kind != "periodic" or not math.isfinite(value):
            return value
        return (value - self.low) % (self.high - self.low) + self.low


@dataclass(frozen=True, kw_only=True)
class Calibrator:
    """The declaration of a method that finds one parameter of an attribute from logs.

    Of the functions, only `fit` is required. They are called in the order `prepare`, `constants`,
    `fit`, `fit_field`, `score`, `series` and `survey`.

    Parameters
    ----------
    name : str
        Lower-case words joined by hyphens.
    label, description : str
        The name and the explanation shown to the user.
    attribute, parameter : str
        The names of the attribute, and of the parameter that is calibrated.
    inputs : tuple of InputSet
        The alternative sets of logs that the method can use.
    fit : callable
        `fit(samples, options)` returns the `Fit` for one well, or raises `MissingDataError` if the
        rows cannot give one. Keep it fast, because it may be called on hundreds of resamples and
        unrelated targets.
    domain : Domain or callable
        The values that the constant can take, or a function of the options that returns them.
    target : bool, default True
        Whether the method needs a target curve.
    optional : tuple of Role, optional
        Roles that are passed when the well has them. They may hold NaN.
    options : tuple of Parameter, optional
        What a user can set.
    titles : mapping of str to str, optional
        The name of the result for particular targets, such as "Fluid impedance" for "sw".
    textbook : float, optional
        The constant that one would use without calibrating.
    fluid : bool, default False
        Whether the method is about pore fluid, whatever its target.
    in_situ : bool, default False
        Whether the method works only on in-situ logs, and not on a fluid scenario.
    plain : tuple of str, optional
        The name and label of the prepared curve that is the plain alternative, which needs no
        calibration. The default is P impedance.
    prepare : callable, optional
        `prepare(samples, options)` selects, filters or derives curves, once per well. Rows that it
        leaves NaN are dropped.
    constants : callable, optional
        `constants(wells, options)` returns options that follow from the data, such as the EEI
        constants. They are fixed once per result, for one well or the field, and do not vary in the
        bootstrap.
    fit_field : callable, optional
        `fit_field(wells, options)` returns one `Fit` for several wells. By default the field value
        is the median of the wells' values.
    score : callable, optional
        `score(samples, options, values)` returns the signed r at each trial value. By default the
        attribute is correlated with the target.
    series : callable, optional
        `series(samples, options, values)` returns what `fit` correlates with the target, as one row
        for each trial value. Give it if `fit` only picks the best row, to speed up the interval and
        the test against chance. By default the attribute itself is tried for this. Periodic values
        may lie past the ends of the domain.
    survey : callable, optional
        `survey(samples, zones, options)` returns further JSON data to store. It is called once per
        result for one well, on the rows as they were before `prepare`. A list under "warnings" is
        added to the result's warnings.
    variations : callable, optional
        `variations(options)` returns other options whose effect on the result should be reported.

    Raises
    ------
    RpcoreError
        If the name is malformed.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore import Calibrator, Domain, Fit, InputSet
    >>> from rpcore.roles import IP, IS
    >>> median_ratio = Calibrator(
    ...     name="median-ratio",
    ...     label="Median ratio",
    ...     description="The c at which the median sample has no Poisson impedance.",
    ...     attribute="poisson-impedance",
    ...     parameter="c",
    ...     inputs=(InputSet((IP, IS)),),
    ...     fit=lambda samples, options: Fit(float(np.median(samples["ip"] / samples["is"]))),
    ...     domain=Domain(0, 4),
    ...     target=False,
    ... )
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
        """Get the domain of the constant under some options.

        Parameters
        ----------
        options : Values
            The value of each option.

        Returns
        -------
        Domain
            The domain.
        """
        return self.domain if isinstance(self.domain, Domain) else self.domain(options)
