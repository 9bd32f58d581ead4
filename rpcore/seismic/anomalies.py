"""How far bodies of rock stand out from their background, in each attribute and overall."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.fitting.correlation import pearson
from rpcore.physics.impedance import eei_exponents
from rpcore.seismic.flat_spot import FlatSpot

# Gives a curve at each of a fixed set of samples, or raises `MissingDataError`.
SampleReader: TypeAlias = Callable[[str | CurveRef], FloatArray]

MARKED = 2.0
USUAL_CURVES = ("ip", "vpvs", "lambda_rho", "mu_rho", "bulk_modulus", "intercept", "gradient")
_ALIKE = 0.95
_FEWEST_IN_BODY, _FEWEST_AROUND = 2, 10
# A background whose two axes correlate more closely than this is a line, and has no width.
_COLLINEAR = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Body:
    """A body to be scored. `place` says where it is, and `around` what its background is.

    A body `is_selected` if its own values marked it out, as a polygon class does.
    """

    name: str
    place: str
    around: str
    read: SampleReader
    read_background: SampleReader
    flat_spot: FlatSpot | None = None
    is_selected: bool = False


@dataclass(frozen=True, eq=False)
class Contrast:
    """The overall difference between a body and its background, on two axes.

    The axes are ln Ip and ln GI for impedances, or intercept A and gradient B for amplitudes.

    Attributes
    ----------
    difference : ndarray
        d, the body's mean less the background's mean, on each axis.
    covariance : ndarray
        C, the 2 by 2 covariance of the background.
    k : float or None
        The (Vs/Vp)² from which GI was computed. It is None for A and B.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.seismic.anomalies import Contrast
    >>> contrast = Contrast(np.array([3.0, 4.0]), np.eye(2), k=None)
    >>> contrast.distance, round(contrast.chi, 1)
    (5.0, 53.1)
    """

    difference: FloatArray
    covariance: FloatArray
    k: float | None

    @property
    def distance(self) -> float:
        """The Mahalanobis distance, D = √(dᵀC⁻¹d). No projection has a greater `|z|`."""
        return math.sqrt(self.difference @ np.linalg.solve(self.covariance, self.difference))

    @property
    def chi(self) -> float:
        """The χ, in degrees, of the most anomalous projection, C⁻¹d. Its `|z|` equals D."""
        first, second = np.linalg.solve(self.covariance, self.difference)
        return (math.degrees(math.atan2(second, first)) + 90) % 180 - 90

    def z_at(self, chi: ArrayLike) -> FloatArray:
        """Compute how far the body stands out in ln EEI, or in A·cos χ + B·sin χ.

        Parameters
        ----------
        chi : array_like
            The angles χ, in degrees.

        Returns
        -------
        ndarray
            The z at each angle, in standard deviations of the background.
        """
        radians = np.radians(np.asarray(chi, float))
        weights = np.stack([np.cos(radians), np.sin(radians)], axis=-1)
        variance = ((weights @ self.covariance) * weights).sum(axis=-1)
        return np.asarray(weights @ self.difference / np.sqrt(variance))


@dataclass(frozen=True, eq=False)
class Anomaly:
    """One row of an `AnomalyTable`.

    Attributes
    ----------
    name, place, background : str
        The body, where it is, and what it was compared with.
    samples, background_samples : int
        How many samples each has.
    z : mapping
        By column, the body's mean less the background's, in standard deviations of the background.
    contrast : Contrast or None
        The overall anomaly, with its `distance` and `chi`. It is None if the data give neither
        two impedances nor intercept and gradient.
    flat_spot : FlatSpot or None
        The test of the body's base against the top horizon, where there is one.
    is_selected : bool
        Whether the body was marked out by its own values, as by a polygon class.

    Examples
    --------
    >>> from rpcore_adapters.anomalies import screen_well
    >>> row = screen_well(store, "A", ["Oil sand"]).rows[0]  # doctest: +SKIP
    >>> row.z["P impedance"], row.contrast.distance  # doctest: +SKIP
    """

    name: str
    place: str
    background: str
    samples: int
    background_samples: int
    z: Mapping[str, float]
    contrast: Contrast | None
    flat_spot: FlatSpot | None
    is_selected: bool


@dataclass(frozen=True, eq=False)
class AnomalyTable:
    """A table of how far each body stands out from its background in each attribute.

    `screen_well` and `screen_cubes` return one.

    Attributes
    ----------
    rows : tuple of Anomaly
        One row for each body.
    columns : tuple of str
        The labels of the attributes.
    alike : tuple of (str, str, float)
        The pairs of columns that correlate above 0.95 in the background, with their r.
    warnings : tuple of str
        The reasons to doubt the table.

    Examples
    --------
    >>> from rpcore.seismic.anomalies import AnomalyTable
    >>> table = AnomalyTable((), ("Ip", "EEI"), alike=(("Ip", "EEI", 0.99),))
    >>> table.remarks
    ["'Ip' and 'EEI' correlate above 0.95, so count them as one."]
    """

    rows: tuple[Anomaly, ...]
    columns: tuple[str, ...]
    alike: tuple[tuple[str, str, float], ...]
    warnings: tuple[str, ...] = ()

    @property
    def remarks(self) -> list[str]:
        """Sentences that a reader needs in order to interpret the table."""
        found = [
            f"{row.name} does not stand out: no χ shows it by more than "
            f"{row.contrast.distance:.1f} standard deviations."
            for row in self.rows
            if row.contrast is not None and row.contrast.distance < MARKED
        ]
        if any(row.is_selected for row in self.rows):
            found.append(
                "The bodies of a polygon class were picked by their values, so they are bound to "
                "stand out on its axes. Compare them with a body that a well has proved."
            )
        for *others, last in self._groups():
            found.append(
                f"{', '.join(others)} and {last} correlate above {_ALIKE}, so count them as one."
            )
        tested = [(row.name, row.flat_spot) for row in self.rows if row.flat_spot is not None]
        found += [f"The base of {name}: {test.reason}" for name, test in tested]
        if any(test.verdict == "not credible" for _, test in tested):
            found.append(
                "A body may end at the floor of its reservoir, or where the class fades, and still "
                "hold hydrocarbon. Pick the suspected contact, and test it alone."
            )
        return found

    def _groups(self) -> list[list[str]]:
        """The quoted names of columns that are all alike. Each joins the first group that fits."""
        pairs, groups = {(one, other) for one, other, _ in self.alike}, list[list[str]]()
        for column in self.columns:
            fits = (group for group in groups if all((one, column) in pairs for one in group))
            if (group := next(fits, None)) is None:
                groups.append([column])
            else:
                group.append(column)
        return [[f"'{column}'" for column in group] for group in groups if len(group) > 1]

    def to_json(self) -> dict[str, Any]:
        """Convert the table to plain JSON data."""
        return {
            "columns": list(self.columns),
            "bodies": [
                {
                    "name": row.name,
                    "place": row.place,
                    "background": row.background,
                    "samples": row.samples,
                    "background_samples": row.background_samples,
                    "z": dict(row.z),
                    "marked": [column for column, z in row.z.items() if abs(z) >= MARKED],
                    "distance": row.contrast and row.contrast.distance,
                    "chi": row.contrast and row.contrast.chi,
                    "k": row.contrast and row.contrast.k,
                    "flat_spot": row.flat_spot and row.flat_spot.to_json(),
                }
                for row in self.rows
            ],
            "alike": [{"columns": [one, other], "r": r} for one, other, r in self.alike],
            "warnings": list(self.warnings),
        }


def score_bodies(
    bodies: Sequence[Body],
    curves: Sequence[str | CurveRef] = (),
    *,
    optional: Sequence[str | CurveRef] = (),
    chi: Sequence[float] = (),
    k: float | None = None,
    warnings: Sequence[str] = (),
) -> AnomalyTable:
    """The table of `curves`, of those `optional` ones that the data give, and of each `chi`.

    A z is not divided by √n, because neighbouring samples are not independent. Without `k`, GI
    takes the (Vs/Vp)² of the backgrounds' mean velocities, so that all the rows share one χ scale.
    """
    if k is not None and not 0 < k < 0.75:
        raise RpcoreError(f"{argument('k')} is (Vs/Vp)², and must lie between 0 and 0.75.")
    if not all(-90 <= angle <= 90 for angle in chi):
        raise RpcoreError(f"{argument('chi')} must lie between −90° and 90°.")
    sides = [(_Side(body.read), _Side(body.read_background)) for body in bodies]
    columns = _columns(sides[0][1], curves, optional)
    k = _shared_k([around for _, around in sides], k)
    rows, doubts, backgrounds = [], [*warnings], []
    for body, pair in zip(bodies, sides, strict=True):
        own, around = (side.values(columns, chi, k) for side in pair)
        counts = [max(int(np.isfinite(v).sum()) for v in side.values()) for side in (own, around)]
        if counts[0] < _FEWEST_IN_BODY or counts[1] < _FEWEST_AROUND:
            doubts.append(
                f"{body.name} is left out: it has {counts[0]} defined samples and its background "
                f"has {counts[1]}, where {_FEWEST_IN_BODY} and {_FEWEST_AROUND} are needed."
            )
            continue
        z = {name: _z(own[name], around[name]) for name in own}
        contrast = _contrast(*pair, k)
        rows.append(
            Anomaly(
                body.name,
                body.place,
                body.around,
                counts[0],
                counts[1],
                z,
                contrast,
                body.flat_spot,
                body.is_selected,
            )
        )
        backgrounds.append(around)
    if not rows:
        raise MissingDataError(" ".join(doubts[len(warnings) :]))
    if lacking := [row.name for row in rows if row.contrast is None]:
        doubts.append(
            f"There is no overall distance for {', '.join(lacking)}. It needs two impedances, or "
            "intercept and gradient, that vary independently in the background."
        )
    return AnomalyTable(tuple(rows), tuple(rows[0].z), _alike(backgrounds), tuple(doubts))


class _Side:
    """The samples of a body or of a background. Each role is read once."""

    def __init__(self, read: SampleReader) -> None:
        self.read, self._role = read, cache(read)

    def roles(self, *names: str) -> FloatArray | None:
        """These roles as rows, or None if the data lack one."""
        with suppress(MissingDataError):
            return np.array([self._role(name) for name in names], float)
        return None

    def axes(self, k: float | None) -> FloatArray | None:
        """ln Ip and ln GI as rows, or A and B where there is no K."""
        if k is None:
            return self.roles("intercept", "gradient")
        a, b, d = eei_exponents(90.0, k)
        # Vp^a·Vs^b·ρ^d is Ip^a·Is^b·ρ^(d − a − b), and the last power is zero at K = 0.25.
        rock = self.roles(*("ip", "is", "rho")[: 2 if k == 0.25 else 3])
        if rock is None:
            return None
        logs = np.log(rock)
        return np.array([logs[0], np.array([a, b, d - a - b])[: len(logs)] @ logs])

    def values(
        self, columns: Mapping[str, str | CurveRef], chi: Sequence[float], k: float | None
    ) -> dict[str, FloatArray]:
        found = {label: np.asarray(self.read(curve), float) for label, curve in columns.items()}
        for angle in chi:
            if (axes := self.axes(k)) is None:
                raise MissingDataError("A χ needs two impedances, or intercept and gradient.")
            radians = math.radians(angle)
            found[f"χ = {angle:g}°"] = math.cos(radians) * axes[0] + math.sin(radians) * axes[1]
        return found


def _columns(
    side: _Side, curves: Sequence[str | CurveRef], optional: Sequence[str | CurveRef]
) -> dict[str, str | CurveRef]:
    """The curves by label. Two that share a label are told apart by their parameters."""
    given = list(curves)
    for curve in optional:
        with suppress(MissingDataError):
            side.read(curve)
            given.append(curve)
    if not given:
        raise MissingDataError(
            "None of the usual attributes can be computed from these data. Name the curves with "
            f"{argument('curves', '--curve')}."
        )
    refs = {str(parse_curve(curve)) + parse_curve(curve).label: curve for curve in given}.values()
    labels = [parse_curve(curve).label or str(curve) for curve in refs]
    return {
        label if labels.count(label) == 1 else str(curve): curve
        for label, curve in zip(labels, refs, strict=True)
    }


def _shared_k(backgrounds: Sequence[_Side], k: float | None) -> float | None:
    """K as given, or the backgrounds' own, or 0.25 without density. None without impedances."""
    if backgrounds[0].roles("ip", "is") is None:
        return None
    rocks = [rock for side in backgrounds if (rock := side.roles("ip", "is", "rho")) is not None]
    if not rocks and k not in (None, 0.25):
        raise MissingDataError(f"Without density, K can only be 0.25. Leave out {argument('k')}.")
    if k is not None or not rocks:
        return k or 0.25
    rock = _complete(np.concatenate(rocks, axis=1))
    vp, vs = (rock[:2] / rock[2]).sum(axis=1)
    return float((vs / vp) ** 2) if rock.size else 0.25


def _complete(rows: FloatArray) -> FloatArray:
    return rows[:, np.isfinite(rows).all(axis=0)]


def _z(own: FloatArray, around: FloatArray) -> float:
    own, around = own[np.isfinite(own)], around[np.isfinite(around)]
    if own.size < _FEWEST_IN_BODY or around.size < _FEWEST_AROUND or not _varies(around):
        return math.nan
    return float((own.mean() - around.mean()) / around.std(ddof=1))


def _varies(values: FloatArray) -> bool:
    """Whether they differ by more than the rounding of single precision."""
    return bool(np.ptp(values) > 1e-6 * np.abs(values).max())


def _contrast(body: _Side, background: _Side, k: float | None) -> Contrast | None:
    own, around = body.axes(k), background.axes(k)
    if own is None or around is None:
        return None
    own, around = _complete(own), _complete(around)
    if own.shape[1] < _FEWEST_IN_BODY or around.shape[1] < _FEWEST_AROUND:
        return None
    if not all(map(_varies, around)) or abs(pearson(around[0], around[1])) > _COLLINEAR:
        return None
    return Contrast(own.mean(axis=1) - around.mean(axis=1), np.cov(around), k)


def _alike(backgrounds: Sequence[Mapping[str, FloatArray]]) -> tuple[tuple[str, str, float], ...]:
    pooled = {name: np.concatenate([each[name] for each in backgrounds]) for name in backgrounds[0]}
    found = []
    for one, other in combinations(pooled, 2):
        pair = _complete(np.array([pooled[one], pooled[other]]))
        if pair.shape[1] >= _FEWEST_AROUND and all(map(_varies, pair)):
            found.append((one, other, pearson(pair[0], pair[1])))
    return tuple(pair for pair in found if abs(pair[2]) > _ALIKE)
