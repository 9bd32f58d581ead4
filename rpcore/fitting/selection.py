"""Selection of the rows of a well that a calibrator may use, with a count of those left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.curves import parse_curve
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.logs import Interval, WellLogs
from rpcore.plugin.attribute import InputSet, Output
from rpcore.plugin.calibrator import Calibrator, Samples
from rpcore.plugin.parameters import Values
from rpcore.quality import exclusions, impossible_ratios
from rpcore.recipe import shortfall
from rpcore.roles import ELASTIC_NAMES
from rpcore.well import IN_SITU, Log, WellData, Zone


@dataclass(frozen=True, eq=False)
class Selection:
    """The logs of one well as they are, with a `Samples` for each scenario asked for.

    `target` describes the target; its name is the role, if it has one.
    """

    well: str
    cases: tuple[Samples, ...]
    target: Output | None
    excluded: Mapping[str, int]
    sources: Mapping[str, str]
    predicted: bool
    outdated: tuple[str, ...]
    zones: tuple[Zone, ...]


def select(
    well: WellData,
    calibrator: Calibrator,
    options: Values,
    *,
    target: str | None,
    interval: Interval,
    scenarios: Sequence[str] = (),
    exclude: Collection[str] = (),
) -> Selection:
    """The rows in the interval at which every input and the target is defined and possible."""
    if calibrator.in_situ and set(scenarios) - {IN_SITU}:
        raise RpcoreError(
            f"{calibrator.name} works on the logs as measured. Leave out "
            f"{argument('scenarios', '--scenario')}."
        )
    cases, predicted, described, outdated = [], False, None, []
    sources: dict[str, str] = {}
    excluded: Counter[str] = Counter()
    for scenario in scenarios or [IN_SITU]:
        logs = WellLogs(well, scenario)
        logs.complete(calibrator.inputs)
        roles = _choose_inputs(calibrator, logs.roles, options).role_names
        depth = logs.basis(roles)
        depth = depth[interval.contains(well, depth)]
        curves = {role: logs.role_at(role, depth) for role in roles}
        if target is not None:
            log, ref = logs.curve(target), parse_curve(target)
            curves["target"] = log.at(depth)
            described = Output(log.role or ref.name, ref.label, log.unit or ref.unit)
        screened = logs.screened_at(depth)
        defined = (
            np.isfinite(v) | (screened & (k not in ELASTIC_NAMES)) for k, v in curves.items()
        )
        keep = np.logical_and.reduce(list(defined))
        if not keep.any():
            needed = ", ".join([*roles, *([target] if target else [])])
            where = f" in {interval}" if str(interval) else ""
            raise MissingDataError(f"No sample{where} has all of {needed}.")
        _check_substituted(logs, depth[keep], interval)
        impossible = screened | _impossible(depth, curves)
        reasons = {"impossible": impossible, **exclusions(logs, depth, exclude)}
        for reason, bad in reasons.items():
            excluded[reason] += int((keep & bad).sum())
            keep &= ~bad
        for role in calibrator.optional:
            if role.name in logs.roles:
                curves.setdefault(role.name, logs.role_at(role.name, depth))
        cases.append(Samples(well.name, depth, curves).take(keep))
        sources |= logs.sources(interval)
        predicted |= logs.used_prediction
        outdated += logs.outdated()
    counts = {reason: count for reason, count in excluded.items() if count or reason in exclude}
    return Selection(
        well.name, tuple(cases), described, counts, sources, predicted, tuple(outdated), well.zones
    )


def stack(cases: Sequence[Samples]) -> Samples:
    """Scenarios as one set of rows in depth order, so that a bootstrap block holds them all."""
    if len(cases) == 1:
        return cases[0]
    names = [name for name in cases[0].curves if all(name in case.curves for case in cases)]
    depth = np.concatenate([case.depth for case in cases])
    curves = {name: np.concatenate([case[name] for case in cases]) for name in names}
    return Samples(cases[0].well, depth, curves).take(np.argsort(depth, kind="stable"))


def _check_substituted(logs: WellLogs, depth: FloatArray, interval: Interval) -> None:
    """Outside the depths that it was made for, a scenario is only a copy of the logs."""
    for log in (log for log in logs.used.values() if log.scenario):
        top, base = (log.derivation or {}).get("depths", (-np.inf, np.inf))
        if not ((depth >= top) & (depth <= base)).any():
            raise MissingDataError(
                f"The scenario {log.scenario} was made for {top:g}-{base:g} m, and changes "
                f"nothing in {interval}. Run the fluid substitution over that interval first."
            )


def _choose_inputs(calibrator: Calibrator, available: Collection[str], options: Values) -> InputSet:
    objections = []
    for inputs in calibrator.inputs:
        if set(inputs.role_names) <= set(available):
            objection = inputs.check(options) if inputs.check else None
            if objection is None:
                return inputs
            objections.append(f"From {' + '.join(inputs.role_names)}: {objection}.")
    raise MissingDataError(
        objections[0] if objections else shortfall(calibrator.name, calibrator.inputs, available)
    )


def _impossible(depth: FloatArray, curves: Mapping[str, FloatArray]) -> BoolArray:
    """Rows that are no rock, or whose elastic values are beyond any rock's."""
    bad = impossible_ratios(curves)
    for name in curves.keys() & ELASTIC_NAMES:
        bad |= Log(name, depth, curves[name], role=name).impossible
    return bad
