"""The AVO of a reservoir top in a well, in situ and under each of its fluid scenarios."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.logs import WellLogs
from rpcore.physics.avo import Layer
from rpcore.physics.avo_classes import (
    CLASS_THRESHOLD,
    WIDEST_ANGLE,
    InterfaceResponse,
    interface_response,
)
from rpcore.physics.backus import backus_average
from rpcore.seismic.well_reflectivity import elastic_rock
from rpcore.well import IN_SITU, WellData, Zone

DEFAULT_WINDOW = 30.0
# The other windows that are tried, as multiples of the one that was asked for.
_OTHER_WINDOWS = (2 / 3, 3 / 2)
# Shares of a window that must be logged: to give an answer, and to give it without a warning.
_LEAST_LOGGED, _WELL_LOGGED = 0.5, 0.9
# Below this share of the measured window, the vertical thickness is worth a warning.
_NEARLY_VERTICAL = 0.8


@dataclass(frozen=True)
class TopCase:
    """The response of a top with one pore fluid below it.

    Attributes
    ----------
    scenario : str
        "in-situ", or the name of a fluid scenario.
    response : InterfaceResponse
        The averaged layers, with A, B, the class and the angles.
    samples : (int, int) or None
        How many log samples were averaged above the top, and below it.
    other_windows : mapping
        The class that a shorter and a longer window give, by their length in metres.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer
    >>> from rpcore.physics.avo_classes import interface_response
    >>> from rpcore.seismic.reservoir_top import TopCase
    >>> response = interface_response(Layer(2400, 1000, 2.3), Layer(2200, 1350, 2.0))
    >>> TopCase("gas", response).response.avo_class
    '3'
    """

    scenario: str
    response: InterfaceResponse
    samples: tuple[int, int] | None = None
    other_windows: Mapping[float, str | None] = field(default_factory=dict)


@dataclass(frozen=True)
class ReservoirTop:
    """The AVO response of a reservoir top with each pore fluid, as `model_top` returns it.

    A model of two layers that come from no well has no well, zone, depth or window.

    Attributes
    ----------
    cases : tuple of TopCase
        The in-situ rock first, and then each fluid scenario.
    threshold : float
        The threshold of the AVO classes.
    well, zone : str or None
        The names of the well and of the zone whose top was modelled.
    depth, window : float or None
        The measured depth of the top, and the length averaged on each side, in m.
    warnings : tuple of str
        The reasons to doubt the result.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer
    >>> from rpcore.physics.avo_classes import interface_response
    >>> from rpcore.seismic.reservoir_top import ReservoirTop, TopCase
    >>> response = interface_response(Layer(2400, 1000, 2.3), Layer(2200, 1350, 2.0))
    >>> ReservoirTop((TopCase("in-situ", response),), 0.02, well="A", depth=2000).title
    'A, top at 2000 m'
    """

    cases: tuple[TopCase, ...]
    threshold: float
    well: str | None = None
    zone: str | None = None
    depth: float | None = None
    window: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """Which top this is, in a few words."""
        if self.well is None:
            return "Two layers"
        return f"{self.well}, {f'top of {self.zone}' if self.zone else 'top'} at {self.depth:g} m"

    @property
    def window_effects(self) -> list[str]:
        """A sentence for each case whose class changes with the length of the window."""
        return [
            f"The {case.scenario} case has {_named(case.response.avo_class)} with "
            f"{self.window:g} m on each side, but {' and '.join(others)}."
            for case in self.cases
            if (
                others := [
                    f"{_named(other)} with {window:g} m"
                    for window, other in case.other_windows.items()
                    if other != case.response.avo_class
                ]
            )
        ]

    def to_json(self) -> list[dict[str, Any]]:
        """Convert the result to plain JSON data, with one object for each case."""
        shared = {key: getattr(self, key) for key in ("well", "zone", "depth", "window")}
        return [
            {
                "scenario": case.scenario,
                "intercept": case.response.intercept,
                "gradient": case.response.gradient,
                "class": case.response.avo_class,
                "reversal": case.response.reversal,
                "critical": case.response.critical,
                "fitted_to": case.response.fitted_to,
                "threshold": self.threshold,
                "upper": case.response.upper._asdict(),
                "lower": case.response.lower._asdict(),
                **shared,
                "samples": case.samples and list(case.samples),
                "other_windows": [{"window": w, "class": c} for w, c in case.other_windows.items()],
                "warnings": list(self.warnings),
            }
            for case in self.cases
        ]


def _named(avo_class: str | None) -> str:
    return "no class" if avo_class is None else f"class {avo_class}"


def model_layers(upper: Layer, lower: Layer, *, threshold: float = CLASS_THRESHOLD) -> ReservoirTop:
    """`interface_response` of two layers, in the form that tables and figures of tops take."""
    case = TopCase(IN_SITU, interface_response(upper, lower, threshold=threshold))
    return ReservoirTop((case,), threshold, warnings=tuple(_critical_doubts([case])))


def model_top(
    well: WellData,
    *,
    depth: float | None = None,
    zone: str | None = None,
    window: float = DEFAULT_WINDOW,
    threshold: float = CLASS_THRESHOLD,
) -> ReservoirTop:
    """Model the AVO of a top, with the in-situ fluid and each stored scenario below it.

    The logs are Backus-averaged over a window above the top and a window below it. The rock above
    is always as logged, so that the cases differ only in the reservoir.

    Parameters
    ----------
    well : WellData
        A well with Vp, Vs and density.
    depth : float, optional
        The measured depth of the top, in metres.
    zone : str, optional
        A zone whose top is meant. Give this or `depth`.
    window : float
        The length that is averaged on each side, in metres along the hole.
    threshold : float
        The size of intercept up to which a reflection counts as dim, and so as class 2.

    Returns
    -------
    ReservoirTop
        The response of each case. Any reasons to doubt it are in its `warnings`.

    Raises
    ------
    MissingDataError
        If the well lacks a log or the zone, or under half of a window is logged.

    Examples
    --------
    >>> from rpcore.well import Log
    >>> md = np.arange(1950.0, 2050.0, 0.5)
    >>> rocks = {"vp": (2400, 2200), "vs": (1000, 1350), "rho": (2.3, 2.0)}
    >>> logs = tuple(Log(k, md, np.where(md < 2000, *v), role=k) for k, v in rocks.items())
    >>> model_top(WellData("A", logs), depth=2000).cases[0].response.avo_class
    '3'
    """
    if (depth is None) == (zone is None):
        raise RpcoreError(f"Name the top with either {argument('depth')} or {argument('zone')}.")
    if not 0 < window < math.inf:
        raise RpcoreError(f"{argument('window')} must be a length above 0 m, and not {window:g}.")
    reservoir = None if zone is None else well.zone(zone)
    top = reservoir.top if reservoir else depth
    if top is None or not math.isfinite(top):
        raise RpcoreError(f"{argument('depth')} must be a measured depth in metres.")

    cap, cases = _LoggedRock(WellLogs(well)), list[TopCase]()
    doubts = [*_window_doubts(well, top, window, reservoir), *cap.gaps(top - window, top)]
    for scenario in (IN_SITU, *well.scenarios):
        try:
            sand = cap if scenario == IN_SITU else _LoggedRock(WellLogs(well, scenario))
            cases.append(_case(cap, sand, top, window, threshold))
        except MissingDataError as error:
            if scenario == IN_SITU:
                raise
            doubts.append(f"The scenario {scenario} is left out. {error}")
            continue
        doubts += [*sand.gaps(top, top + window), *sand.logs.outdated()]
        if sand is not cap and not sand.was_substituted(top, top + window):
            doubts.append(
                f"The scenario {scenario} was not made for {top:g}-{top + window:g} m, so it "
                "shows the in-situ rock. Run the fluid substitution over those depths first."
            )
    if cap.logs.used_prediction:
        doubts.append("The gradient rests on predicted shear, which holds only for wet rock.")
    warnings = tuple(dict.fromkeys([*doubts, *_critical_doubts(cases)]))
    named = reservoir.name if reservoir else None
    return ReservoirTop(tuple(cases), threshold, well.name, named, top, window, warnings)


class _LoggedRock:
    """The elastic logs of a well in one scenario, to be averaged over windows."""

    def __init__(self, logs: WellLogs) -> None:
        self.logs = logs
        self._depth, self._rock = elastic_rock(logs)

    def within(self, top: float, base: float) -> FloatArray:
        return self._depth[Zone("window", top, base).contains(self._depth)]

    def logged(self, top: float, base: float) -> float:
        """The share of a window that has samples."""
        depth = self.within(top, base)
        step = float(np.median(np.diff(depth if depth.size > 2 else self._depth)))
        return depth.size * step / (base - top)

    def averaged(self, top: float, base: float) -> Layer:
        if self.logged(top, base) < _LEAST_LOGGED:
            raise MissingDataError(
                f"Under half of {top:g}-{base:g} m has Vp, Vs and density in "
                f"{self.logs.well.name}, where they run from {self._depth[0]:.0f} to "
                f"{self._depth[-1]:.0f} m. Check the depth, or change {argument('window')}."
            )
        rows = Zone("window", top, base).contains(self._depth)
        whole = backus_average(self._depth[rows], *self._rock[:, rows], length=math.inf)
        return Layer(*(float(log[0]) for log in whole))

    def gaps(self, top: float, base: float) -> Iterator[str]:
        if (share := self.logged(top, base)) < _WELL_LOGGED:
            scenario = "" if self.logs.scenario == IN_SITU else f" in {self.logs.scenario}"
            yield f"Only {share:.0%} of {top:g}-{base:g} m has Vp, Vs and density{scenario}."

    def was_substituted(self, top: float, base: float) -> bool:
        made = (log.derivation or {} for log in self.logs.used.values() if log.scenario)
        spans = [how.get("depths", (-math.inf, math.inf)) for how in made]
        return all(first < base and last >= top for first, last in spans)


def _case(
    cap: _LoggedRock, sand: _LoggedRock, top: float, window: float, threshold: float
) -> TopCase:
    def response(length: float) -> InterfaceResponse:
        upper, lower = cap.averaged(top - length, top), sand.averaged(top, top + length)
        return interface_response(upper, lower, threshold=threshold)

    found, others = response(window), {}
    for length in (float(f"{window * factor:.3g}") for factor in _OTHER_WINDOWS):
        with suppress(MissingDataError):
            others[length] = response(length).avo_class
    samples = cap.within(top - window, top).size, sand.within(top, top + window).size
    return TopCase(sand.logs.scenario, found, samples, others)


def _window_doubts(well: WellData, top: float, window: float, zone: Zone | None) -> Iterator[str]:
    if zone is not None and zone.base is not None and zone.base - top < _WELL_LOGGED * window:
        yield (
            f"{zone.name} is only {zone.base - top:g} m long, so the window of {window:g} m takes "
            f"in the rock below it. Shorten {argument('window')} to model this zone alone."
        )
    tvd = well.tvd(np.array([top - window, top + window]))
    if tvd is not None and (thickness := abs(tvd[1] - tvd[0]) / 2) < _NEARLY_VERTICAL * window:
        yield f"The well is deviated here, so {window:g} m of hole is {thickness:.0f} m vertically."


def _critical_doubts(cases: Sequence[TopCase]) -> Iterator[str]:
    angles = [case.response.critical for case in cases if case.response.critical]
    if angles and min(angles) < WIDEST_ANGLE:
        yield (
            f"The critical angle is only {min(angles):.1f}°. The curve rises steeply towards it, "
            "so two terms describe it poorly, and the gradient depends on the angles used."
        )
