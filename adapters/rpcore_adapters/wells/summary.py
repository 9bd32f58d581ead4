"""Summarise a well's contents and log quality. Depths are measured depths in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rpcore import quality
from rpcore.arrays import BoolArray, FloatArray
from rpcore.logs import WellLogs
from rpcore.well import Log, WellData, gaps

DepthRange = tuple[float, float]


@dataclass(frozen=True)
class Flagged:
    """How many samples fail a check, and the first and last depth of each run of them."""

    samples: int
    intervals: tuple[DepthRange, ...]


@dataclass(frozen=True, kw_only=True)
class CurveReport:
    """One log. `top` and `base` are its first and last defined samples, and `samples` their count.

    `coverage` is the part of that length outside `gaps`, each of which runs from the last sample
    above it to the first below. `serves` is false where another log takes its role.
    """

    mnemonic: str
    role: str | None
    serves: bool
    unit: str
    origin: str
    derived: bool
    scenario: str | None
    samples: int
    top: float | None
    base: float | None
    step: float | None
    coverage: float
    minimum: float | None
    median: float | None
    maximum: float | None
    gaps: tuple[DepthRange, ...]
    spikes: Flagged
    impossible: Flagged


@dataclass(frozen=True)
class ZoneReport:
    """A zone, and the part of it in which the log of each role is defined."""

    name: str
    top: float
    base: float | None
    coverage: dict[str, float]


@dataclass(frozen=True)
class SurveyReport:
    """The extent of a deviation survey or a checkshot, in its own depth `reference`."""

    stations: int
    top: float
    base: float
    reference: str


@dataclass(frozen=True, kw_only=True)
class WellReport:
    """`roles` names the log that serves each role in situ.

    `washouts` is None without a caliper, and `gauge` says what the caliper was compared with.
    `impossible_vpvs` is None without both a P and an S log.
    """

    name: str
    uwi: str
    x: float | None
    y: float | None
    datum: float | None
    roles: dict[str, str]
    curves: tuple[CurveReport, ...]
    impossible_vpvs: Flagged | None
    washouts: Flagged | None
    gauge: str | None
    zones: tuple[ZoneReport, ...]
    scenarios: tuple[str, ...]
    deviation: SurveyReport | None
    checkshot: SurveyReport | None


def summarise_well(well: WellData) -> WellReport:
    """Summarise the contents and the log quality of a well.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.

    Returns
    -------
    WellReport
        The coverage, gaps and bad samples of each log, and the well's zones and surveys.

    Examples
    --------
    >>> from rpcore_adapters.wells import summarise_well
    >>> summarise_well(store.well("A")).roles  # doctest: +SKIP
    """
    roles = {role: log for role, log in WellLogs(well).roles.items() if log in well.logs}
    serving = {log: role for role, log in roles.items()}
    for scenario in well.scenarios:
        serving |= {log: role for role, log in well.roles(scenario).items() if log.scenario}
    washouts, gauge = _washouts(roles)
    deviation, checkshot = well.deviation, well.checkshot
    return WellReport(
        name=well.name,
        uwi=well.uwi,
        x=well.x,
        y=well.y,
        datum=well.datum,
        roles={role: log.mnemonic for role, log in roles.items()},
        curves=tuple(_curve(log, serving.get(log)) for log in well.logs),
        impossible_vpvs=_impossible_vpvs(roles),
        washouts=washouts,
        gauge=gauge,
        zones=_zones(well, roles),
        scenarios=well.scenarios,
        deviation=_survey(deviation.md, "md") if deviation else None,
        checkshot=_survey(checkshot.depth, checkshot.reference) if checkshot else None,
    )


def _curve(log: Log, served: str | None) -> CurveReport:
    defined = np.isfinite(log.values)
    depth, values, holes = log.depth[defined], log.values[defined], _gaps(log)
    top, base = (float(depth[0]), float(depth[-1])) if depth.size else (None, None)
    low, median, high = np.percentile(values, [0, 50, 100]).tolist() if depth.size else [None] * 3
    return CurveReport(
        mnemonic=log.mnemonic,
        role=log.role or served,
        serves=served is not None,
        unit=log.unit,
        origin=log.origin,
        derived=log.derivation is not None,
        scenario=log.scenario,
        samples=depth.size,
        top=top,
        base=base,
        step=float(np.median(np.diff(depth))) if depth.size > 1 else None,
        coverage=0.0 if top is None or base is None else _coverage(log, top, base),
        minimum=low,
        median=median,
        maximum=high,
        gaps=holes,
        spikes=_flagged(log.depth, quality.spikes(log)),
        impossible=_flagged(log.depth, log.impossible),
    )


def _gaps(log: Log) -> tuple[DepthRange, ...]:
    """Stretches inside a log that hold nulls, or no rows at all."""
    defined = np.flatnonzero(np.isfinite(log.values))
    above, below = defined[:-1], defined[1:]
    broken = (below - above > 1) | gaps(log.depth)[below]
    return _spans(log.depth, above[broken], below[broken])


def _coverage(log: Log, top: float, base: float) -> float:
    """The part of the length from `top` to `base` that is within the log and outside its gaps."""
    if base <= top:
        return float(np.isfinite(log.at(np.array([top]))[0]))
    defined = log.depth[np.isfinite(log.values)]
    lengths = np.diff(np.clip([(defined[0], defined[-1]), *_gaps(log)], top, base)).ravel()
    return max(0.0, float(lengths[0] - lengths[1:].sum()) / (base - top))


def _flagged(depth: FloatArray, bad: BoolArray) -> Flagged:
    edges = np.flatnonzero(np.diff(bad, prepend=False, append=False))
    return Flagged(int(bad.sum()), _spans(depth, edges[::2], edges[1::2] - 1))


def _spans(
    depth: FloatArray, first: NDArray[np.intp], last: NDArray[np.intp]
) -> tuple[DepthRange, ...]:
    return tuple(zip(depth[first].tolist(), depth[last].tolist(), strict=True))


def _impossible_vpvs(roles: dict[str, Log]) -> Flagged | None:
    for names in (("vp", "vs"), ("ip", "is"), ("vpvs",)):
        if all(name in roles for name in names):
            depth = roles[names[0]].depth
            curves = {name: roles[name].at(depth) for name in names}
            return _flagged(depth, quality.impossible_ratios(curves))
    return None


def _washouts(roles: dict[str, Log]) -> tuple[Flagged | None, str | None]:
    if "caliper" not in roles:
        return None, None
    excess = quality.enlargement(roles["caliper"], roles.get("bit_size"))
    gauge = "bit size" if "bit_size" in roles else "local gauge"
    return _flagged(excess.depth, excess.values > quality.WASHOUT), gauge


def _zones(well: WellData, roles: dict[str, Log]) -> tuple[ZoneReport, ...]:
    bottom = max((float(log.depth[-1]) for log in well.logs if log.depth.size), default=0.0)
    reports = []
    for zone in well.zones:
        base = bottom if zone.base is None else zone.base
        coverage = {role: _coverage(log, zone.top, base) for role, log in roles.items()}
        reports.append(ZoneReport(zone.name, zone.top, zone.base, coverage))
    return tuple(reports)


def _survey(depth: FloatArray, reference: str) -> SurveyReport:
    return SurveyReport(depth.size, float(depth.min()), float(depth.max()), reference)
