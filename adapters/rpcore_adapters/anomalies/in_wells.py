"""The anomaly table of zones, or of other rock, in one well."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.classification.labels import Rule
from rpcore.curves import CurveRef
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.quality import impossible_ratios
from rpcore.roles import ELASTIC_NAMES
from rpcore.seismic.anomalies import AnomalyTable, Body, SampleReader, score_bodies
from rpcore.well import Log, WellData
from rpcore_adapters.anomalies.columns import chosen_columns
from rpcore_db import Store

# Without a named background, it is the rock within this many metres above and below a body.
_SURROUNDINGS = 100.0


def screen_well(
    store: Store,
    well: str,
    bodies: Mapping[str, str] | Sequence[str] = (),
    *,
    background: str | None = None,
    interval: Interval = WHOLE_WELL,
    curves: Sequence[str | CurveRef] = (),
    chi: Sequence[float] = (),
    k: float | None = None,
) -> AnomalyTable:
    """Score how far bodies of rock in a well stand out from their background.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The name of a stored well.
    bodies : mapping or sequence
        Rules by name, such as ``{"oil": "sw<=0.5 and depth>2155"}``, or else the names of zones.
        A rule may also hold ``zone:NAME`` and ``scenario:NAME``. The default is every zone.
    background : str, optional
        A rule for the background. The default is the rock within 100 m above and below each body.
        A body's own samples are never part of its background.
    interval : Interval
        Only these depths are used.
    curves : sequence
        The columns, as curves or the names of calibrations. The default is the usual attributes
        and the current calibrations.
    chi : sequence of float
        Further columns, of ln EEI at these angles in degrees.
    k : float, optional
        The (Vs/Vp)² of EEI. The default is that of the background.

    Returns
    -------
    AnomalyTable
        With its reasons for doubt in `warnings`.

    Raises
    ------
    MissingDataError
        If the well lacks a curve or a zone, or no body has enough samples.

    Examples
    --------
    >>> table = screen_well(store, "A", {"oil": "sw<=0.5"}, background="sw>=0.9")  # doctest: +SKIP
    >>> table.rows[0].contrast.distance  # doctest: +SKIP
    """
    stored = store.well(well)
    required, optional = chosen_columns(store, curves)
    found, doubts = well_bodies(stored, bodies, background, interval)
    return score_bodies(found, required, optional=optional, chi=chi, k=k, warnings=doubts)


def well_bodies(
    well: WellData,
    bodies: Mapping[str, str] | Sequence[str],
    background: str | None,
    interval: Interval,
) -> tuple[list[Body], list[str]]:
    """The bodies as `screen_well` describes them, and the reasons to doubt their logs."""
    rules = _rules(well, bodies)
    depth = _basis(well)
    if well.log("depth") is None:
        well = well.with_logs([Log("DEPTH", depth, depth + 0.0)])
    depth = depth[interval.contains(well, depth)]
    around = Rule.parse(background or "rest")
    scenarios = {rule.scenario for rule in (around, *(rule for rule, _ in rules.values()))}
    logs = {name: WellLogs(well, name) for name in scenarios}

    def where(rule: Rule) -> FloatArray:
        own = logs[rule.scenario]
        elastic = {r: own.role_at(r, depth) for r in ELASTIC_NAMES if r in own.roles}
        return np.compress((rule.test(own, depth) == 1) & ~impossible_ratios(elastic), depth)

    depths = {name: where(rule) for name, (rule, _) in rules.items()}
    # A file of tops names many zones above the logs, and one sentence is enough for them all.
    empty = [name for name, inside in depths.items() if not bodies and not inside.size]
    doubts = []
    if 0 < len(empty) < len(rules):
        rules = {name: rule for name, rule in rules.items() if name not in empty}
        verb = "are" if empty[1:] else "is"
        doubts.append(f"{', '.join(empty)} {verb} left out, for lack of logs in the interval.")
    rest, found = where(around), []
    for name, (rule, text) in rules.items():
        inside, outside = depths[name], rest
        if rule.scenario == around.scenario:
            outside = np.setdiff1d(outside, inside)
        if background is None and inside.size:
            near = (outside >= inside[0] - _SURROUNDINGS) & (outside <= inside[-1] + _SURROUNDINGS)
            outside = outside[near]
        found.append(
            Body(
                name,
                f"{well.name}, {text}{_span(inside)}",
                (background or "the rock around it") + _span(outside),
                _reader(logs[rule.scenario], inside),
                _reader(logs[around.scenario], outside),
            )
        )
    doubts += [sentence for each in logs.values() for sentence in each.outdated()]
    if any(each.used_prediction for each in logs.values()):
        doubts.append("The table uses predicted shear, so the overall distance is not reliable.")
    return found, list(dict.fromkeys(doubts))


def _rules(
    well: WellData, bodies: Mapping[str, str] | Sequence[str]
) -> dict[str, tuple[Rule, str]]:
    if isinstance(bodies, Mapping) and bodies:
        return {name: (Rule.parse(text), text) for name, text in bodies.items()}
    if isinstance(bodies, str):
        raise RpcoreError("Give the bodies as a list of zones, or as rules by name.")
    zones = [well.zone(name) for name in bodies] or well.zones
    if not zones:
        raise MissingDataError(
            f"{well.name} has no zones. Add some, or give rules as {argument('bodies', '--body')}."
        )
    return {zone.name: (Rule((), (zone.name,), "in-situ"), "zone") for zone in zones}


def _basis(well: WellData) -> FloatArray:
    roles = well.roles()
    if not (elastic := [roles[name] for name in ELASTIC_NAMES if name in roles]):
        raise MissingDataError(f"{well.name} has no velocity, density or impedance log.")
    return elastic[0].depth


def _span(depth: FloatArray) -> str:
    return f", {depth[0]:.0f}-{depth[-1]:.0f} m" if depth.size else ""


def _reader(logs: WellLogs, depth: FloatArray) -> SampleReader:
    return lambda curve: logs.curve(curve).at(depth)
