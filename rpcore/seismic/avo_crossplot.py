"""The crossplot of gradient against intercept, with the lines that help to read it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, argument
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.physics.avo_classes import CLASS_THRESHOLD
from rpcore.physics.background import FEWEST_LIVE, Scatter, fluid_factor, fluid_factor_angle
from rpcore.physics.stacking import projection_weights
from rpcore.physics.wavelets import Wavelet, ricker
from rpcore.seismic.reservoir_top import ReservoirTop
from rpcore.seismic.well_reflectivity import reflectivity_logs
from rpcore.well import WellData

# Beyond this ratio of width to length, the samples form more of a cloud than a line.
_WIDEST_TREND = 0.5
# Within this many degrees of the axis of noise, a trend cannot be told from noise.
_LIKE_NOISE = 3.0
# A trend that turns by more degrees than this between the halves of its samples is not one trend.
_MOST_TURN = 15.0
# No earth has intercepts of a greater RMS, so amplitudes that do are not reflection coefficients.
_LOUDEST = 0.3
# The metres above and below a top that give its background.
_AROUND = 200.0
# Rock of a lower water saturation is pay, and it reflects this many metres above and below itself.
_PAY_SW, _PAY_REACH = 0.7, 50.0
_FEWEST_WET = 20


class Guide(NamedTuple):
    """A line over the crossplot."""

    kind: Literal["background", "noise", "class"]
    label: str
    intercept: tuple[float, float]
    gradient: tuple[float, float]


@dataclass(frozen=True, eq=False)
class AvoCrossplot:
    """Samples of intercept and gradient, and the background trend that they follow.

    Attributes
    ----------
    intercept, gradient : ndarray
        The samples, at normal polarity. Undefined and muted ones are dropped.
    source : str
        Where they come from, in words.
    angles : tuple of float
        The angles of incidence that they were fitted to, if they come from stacks or gathers.
    tops : tuple of ReservoirTop
        Modelled interfaces to show with them.
    threshold : float
        The threshold of the AVO classes.
    wet : ndarray of bool, optional
        Which samples the background is fitted to, where that is known. The default is all.
    holds_pay : bool
        Whether the background is known to be fitted to pay too, for lack of wet samples.

    Examples
    --------
    >>> a = np.array([-0.04, -0.02, 0.01, 0.03, 0.05])
    >>> plot = AvoCrossplot(a, -2 * a, "five interfaces", angles=(10, 20, 30))
    >>> round(plot.angle, 1), round(plot.chi, 1), round(plot.noise_angle, 1)
    (63.4, 26.6, 82.4)
    """

    intercept: FloatArray
    gradient: FloatArray
    source: str
    angles: tuple[float, ...] = ()
    tops: tuple[ReservoirTop, ...] = ()
    threshold: float = CLASS_THRESHOLD
    wet: BoolArray | None = None
    holds_pay: bool = False

    def __post_init__(self) -> None:
        a, b = np.ravel(self.intercept), np.ravel(self.gradient)
        live = np.isfinite(a + b) & ((a != 0) | (b != 0))
        if live.sum() < FEWEST_LIVE:
            raise MissingDataError(
                f"{self.source} has only {live.sum()} live samples of intercept and gradient. "
                "Choose a longer window, within the data."
            )
        object.__setattr__(self, "intercept", a[live])
        object.__setattr__(self, "gradient", b[live])
        object.__setattr__(self, "wet", None if self.wet is None else np.ravel(self.wet)[live])

    @cached_property
    def scatter(self) -> Scatter:
        """The second moments of the samples that the background is fitted to."""
        return Scatter.of(*self._background)

    @property
    def _background(self) -> tuple[FloatArray, FloatArray]:
        rows = slice(None) if self.wet is None else self.wet
        return self.intercept[rows], self.gradient[rows]

    def _halves(self) -> list[float]:
        """The φ of the first half of the background's samples, and that of the second."""
        a, b = (np.array_split(term, 2) for term in self._background)
        return [float(Scatter.of(*half).angle) for half in zip(a, b, strict=True)]

    @cached_property
    def _noise(self) -> Scatter | None:
        """The covariance that white noise in every stack gives A and B, up to a factor."""
        if not self.angles:
            return None
        return Scatter.of(projection_weights(self.angles, 0), projection_weights(self.angles, 90))

    @property
    def angle(self) -> float:
        """The crossplot angle φ of the principal axis, in degrees, with tan φ = −B/A."""
        return float(self.scatter.angle)

    @property
    def chi(self) -> float:
        """The χ at which the background reflects nothing, which is 90° − φ."""
        return (180 - self.angle) % 180 - 90

    @property
    def noise_angle(self) -> float | None:
        """The φ that noise alone would give, if the angles of incidence are known."""
        return None if self._noise is None else float(self._noise.angle)

    @property
    def fluid_factor(self) -> FloatArray:
        """Each sample's distance from the background line. It is negative at the top of gas."""
        return fluid_factor(self.intercept, self.gradient, self.angle)

    @property
    def is_reflectivity(self) -> bool:
        """Whether the amplitudes could be reflection coefficients, as classes and tops need."""
        return bool(self.scatter.aa < _LOUDEST**2)

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt that the background line describes the rock."""
        found = []
        if (width := float(self.scatter.width)) > _WIDEST_TREND:
            found.append(f"The background trend is weak: it is {width:.0%} as wide as it is long.")
        first, second = self._halves()
        if abs((first - second + 90) % 180 - 90) > _MOST_TURN:
            found.append(
                f"The background trend is unsteady: φ is {first:.0f}° in one half of its samples "
                f"and {second:.0f}° in the other. Do not rely on its φ, θf or χ."
            )
        if self.holds_pay:
            found.append(
                f"Too little of the rock lies more than {_PAY_REACH:g} m from pay, so the "
                "background is fitted to the pay too, and is pulled towards it. Take a longer "
                "interval if the logs allow it."
            )
        if self.noise_angle is not None and abs(self.angle - self.noise_angle) < _LIKE_NOISE:
            found.append(
                f"The trend, at φ = {self.angle:.1f}°, lies along the axis of noise alone, at "
                f"{self.noise_angle:.1f}°. It may describe the noise and not the rock."
            )
        if not self.is_reflectivity:
            found.append(
                "The amplitudes are not reflection coefficients, so the AVO classes and modelled "
                f"tops are not drawn. Give the scale of a well tie as {argument('scale')}."
            )
        return found

    @property
    def drawn_tops(self) -> tuple[ReservoirTop, ...]:
        """The modelled tops, unless the samples are on another scale than they are."""
        return self.tops if self.is_reflectivity else ()

    @property
    def reach(self) -> float:
        """How far from the origin a figure must reach, to hold the tops and the samples."""
        responses = [case.response for top in self.drawn_tops for case in top.cases]
        modelled = [abs(term) for each in responses for term in (each.intercept, each.gradient)]
        sizes = np.maximum(np.abs(self.intercept), np.abs(self.gradient))
        return 1.15 * max([float(np.percentile(sizes, 99.9)), *modelled])

    def class_places(self, reach: float) -> dict[str, tuple[float, float]]:
        """Find where to write the name of each AVO class on a figure.

        Parameters
        ----------
        reach : float
            How far the figure's axes extend from the origin.

        Returns
        -------
        dict
            The intercept and gradient of each label. It is empty if the amplitudes are not
            reflection coefficients.
        """
        if not self.is_reflectivity:
            return {}
        t, low = self.threshold, -0.95 * reach
        far = max((reach + t) / 2, 1.5 * t)
        places = {"1": (far, low), "3": (-far, low), "4": (-far, 0.05 * reach)}
        is_wide = t > 0.11 * reach
        return places | ({"2a": (t / 2, low), "2b": (-t / 2, low)} if is_wide else {"2": (0, low)})

    def guides(self, reach: float) -> list[Guide]:
        """Make the background line, the axis of noise and the class boundaries for a figure.

        Parameters
        ----------
        reach : float
            How far the lines extend on each side of the origin.

        Returns
        -------
        list of Guide
            Each line's `kind` and `label`, and the `intercept` and `gradient` of its ends.
        """

        def axis(angle: float) -> tuple[tuple[float, float], tuple[float, float]]:
            a, b = reach * math.cos(math.radians(angle)), -reach * math.sin(math.radians(angle))
            return (-a, a), (-b, b)

        theta = float(fluid_factor_angle(self.angle))
        incidence = "" if math.isnan(theta) else f", θf = {theta:.1f}°"
        name = "Background" if self.wet is None else "Wet background"
        name += " with pay" * self.holds_pay
        label = f"{name}: φ = {self.angle:.1f}°{incidence}, χ = {self.chi:.1f}°"
        found = [Guide("background", label, *axis(self.angle))]
        if (noise := self.noise_angle) is not None:
            found.append(Guide("noise", f"Noise alone: φ = {noise:.1f}°", *axis(noise)))
        if self.is_reflectivity:
            t = self.threshold
            edges = [((-reach, reach), (0.0, 0.0)), ((-t, -t), (-reach, reach))]
            edges += [((a, a), (-reach, 0.0)) for a in (0.0, t)]
            found += [Guide("class", "", *edge) for edge in edges]
        return found

    def to_json(self) -> dict[str, Any]:
        """Convert the results to plain JSON data, without the samples."""
        noise = self._noise
        return {
            "source": self.source,
            "samples": self.intercept.size,
            "background_samples": self._background[0].size,
            "crossplot_angle": self.angle,
            "fluid_factor_angle": float(fluid_factor_angle(self.angle)),
            "chi": self.chi,
            "correlation": float(self.scatter.correlation),
            "trend_width": float(self.scatter.width),
            "noise_angle": self.noise_angle,
            "noise_correlation": None if noise is None else float(noise.correlation),
            "interfaces": [
                case | {"fluid_factor": self._fluid_factor_of(case["intercept"], case["gradient"])}
                for top in self.tops
                for case in top.to_json()
            ],
            "warnings": self.warnings,
        }

    def _fluid_factor_of(self, intercept: float, gradient: float) -> float:
        return float(fluid_factor(np.array(intercept), np.array(gradient), self.angle))


def well_crossplot(
    well: WellData,
    interval: Interval = WHOLE_WELL,
    *,
    wavelet: Wavelet | None = None,
    tops: Sequence[ReservoirTop] = (),
    threshold: float = CLASS_THRESHOLD,
) -> AvoCrossplot:
    """Make the intercept-gradient crossplot of a well's band-limited reflectivity.

    If the well has a log of water saturation, the background is fitted away from its pay.

    Parameters
    ----------
    well : WellData
        A well with Vp, Vs and density. Its sonic log gives the two-way time.
    interval : Interval
        The depths to plot.
    wavelet : Wavelet, optional
        The band of the seismic data. The default is a Ricker wavelet of 25 Hz.
    tops : sequence of ReservoirTop
        Modelled interfaces to show, from `model_top`.
    threshold : float
        The threshold of the AVO classes.

    Returns
    -------
    AvoCrossplot

    Raises
    ------
    MissingDataError
        If the well lacks a log, or the interval is too short to reflect.

    Examples
    --------
    >>> from rpcore.well import Log
    >>> md = np.arange(2000.0, 2300.0, 0.5)
    >>> vp = 3000 + 200 * np.sin(md / 12)
    >>> rock = {"vp": vp, "vs": vp / 2, "rho": np.full(md.size, 2.3)}
    >>> well = WellData("A", tuple(Log(k, md, v, role=k) for k, v in rock.items()))
    >>> round(well_crossplot(well).angle)
    45
    """
    pulse = wavelet or ricker(25, 0.5)
    logs = WellLogs(well)
    intercept, gradient = reflectivity_logs(logs, pulse, interval)
    wet = _away_from_pay(logs, intercept.depth)
    source = ", ".join(filter(None, [well.name, str(interval), pulse.name]))
    found = AvoCrossplot(intercept.values, gradient.values, source, (), tuple(tops), threshold, wet)
    if found.wet is None or found.wet.sum() >= _FEWEST_WET:
        return found
    return replace(found, wet=None, holds_pay=not found.wet.all())


def _away_from_pay(logs: WellLogs, depth: FloatArray) -> BoolArray | None:
    """A bright top and base would turn the background towards themselves, and so hide."""
    if "sw" not in logs.roles:
        return None
    sw = logs.curve("sw")
    pay = sw.depth[sw.values < _PAY_SW]
    first, last = (np.searchsorted(pay, depth + side * _PAY_REACH) for side in (-1, 1))
    # A stray sample or two is no reflector.
    wet: BoolArray = last - first < 3
    return wet


def crossplot_around(
    well: WellData, top: ReservoirTop, wavelet: Wavelet | None = None
) -> AvoCrossplot:
    """The well's crossplot for the rock on either side of a modelled top, with that top on it."""
    assert top.depth is not None
    around = Interval(None, max(top.depth - _AROUND, 0), top.depth + _AROUND)
    return well_crossplot(well, around, wavelet=wavelet, tops=[top], threshold=top.threshold)
