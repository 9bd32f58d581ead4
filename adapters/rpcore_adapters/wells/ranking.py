"""Rank the attributes and the stored calibrations on the labelled samples of wells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError, RpcoreError, argument, command, unknown
from rpcore.fitting.verdict import FEW_SAMPLES
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.parameters import Number
from rpcore.plugin.registry import get_registry
from rpcore.ranking import FEWEST_SAMPLES, FluidSamples, Ranking, score_indicators
from rpcore.roles import VP, VSH
from rpcore.well import IN_SITU, WellData
from rpcore_adapters.wells.derived import lacking
from rpcore_adapters.wells.each_well import each_well
from rpcore_db import Store

_ORDERS = {"coefficient": "coefficient", "roc": "roc_area"}


@dataclass(frozen=True)
class _FluidRule:
    """Which samples are hydrocarbon and which are wet."""

    interval: Interval
    scenarios: tuple[str, ...]
    zones: tuple[str, str] | None
    sw_max: float
    sw_min: float
    vsh_max: float | None

    def __str__(self) -> str:
        hydrocarbon, wet = self.zones or (f"Sw ≤ {self.sw_max:g}", f"Sw ≥ {self.sw_min:g}")
        parts = [
            f"hydrocarbon: {hydrocarbon}; wet: {wet}",
            f"the same rock in {' and '.join(self.scenarios)}" if self.scenarios[1:] else "",
            "" if self.vsh_max is None else f"shale volume ≤ {self.vsh_max:g}",
            str(self.interval),
        ]
        return "; ".join(part for part in parts if part)


@dataclass(frozen=True, eq=False)
class _Labels:
    """One well's labelled samples, their depths, and whether they rest on predicted shear."""

    well: WellData
    depth: FloatArray
    samples: list[FluidSamples]
    predicted: bool
    outdated: list[str]


def rank_indicators(
    store: Store,
    *,
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    scenarios: Sequence[str] = (),
    hydrocarbon_zone: str | None = None,
    wet_zone: str | None = None,
    sw_max: float = 0.5,
    sw_min: float = 0.9,
    vsh_max: float | None = None,
    by: str = "coefficient",
) -> Ranking:
    """Rank the attributes and current calibrations by how well they detect hydrocarbon.

    Samples are labelled as hydrocarbon or wet by their water saturation, or by two zones. The
    samples of all the wells are pooled.

    Parameters
    ----------
    store : Store
        The project database.
    wells : sequence of str, optional
        The names of the wells to use. The default is every well.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenarios : sequence of str, optional
        Compare these fluid-substitution scenarios. A single scenario is compared with the in-situ
        logs. Only rock that holds hydrocarbon in one case and is wet in another is used.
    hydrocarbon_zone, wet_zone : str, optional
        Label the samples by these two zones instead of by saturation. Give both or neither.
    sw_max : float, default 0.5
        The highest water saturation that counts as hydrocarbon.
    sw_min : float, default 0.9
        The lowest water saturation that counts as wet.
    vsh_max : float, optional
        Leave out samples whose shale volume is above this fraction.
    by : str, default "coefficient"
        Sort by the indicator coefficient ("coefficient") or by the area under the ROC curve
        ("roc").

    Returns
    -------
    Ranking
        The indicators, best first, with any reasons for doubt in `warnings`.

    Raises
    ------
    MissingDataError
        If there are too few hydrocarbon or wet samples, or the logs give no attribute.

    Examples
    --------
    >>> from rpcore_adapters.wells import rank_indicators
    >>> rank_indicators(store, scenarios=["gas"]).indicators[0].name  # doctest: +SKIP
    """
    if by not in _ORDERS:
        raise RpcoreError(unknown("order", by, _ORDERS))
    if not 0 <= sw_max < sw_min <= 1:
        raise RpcoreError(
            f"{argument('sw_max')} (the limit for hydrocarbon) must be below {argument('sw_min')} "
            "(the limit for wet rock), and both must lie from 0 to 1."
        )
    Number(argument("vsh_max"), "a fraction", None, minimum=0, maximum=1).parse(vsh_max)
    zones = (hydrocarbon_zone, wet_zone) if hydrocarbon_zone and wet_zone else None
    if (hydrocarbon_zone or wet_zone) and (zones is None or scenarios):
        raise RpcoreError(f"To label samples by zone, give {_both_zones()}, and no scenario.")
    cases = tuple(dict.fromkeys(scenarios if len(set(scenarios)) > 1 else (IN_SITU, *scenarios)))
    rule = _FluidRule(interval, cases, zones, sw_max, sw_min, vsh_max)

    by_well = each_well(store, wells, lambda well: _label(well, rule), " from the ranking")
    labelled = list(by_well.values())
    samples = [part for well in labelled for part in well.samples]
    hydrocarbon = sum(int(part.hydrocarbon.sum()) for part in samples)
    wet = sum(part.hydrocarbon.size for part in samples) - hydrocarbon
    if min(wet, hydrocarbon) < FEWEST_SAMPLES:
        raise MissingDataError(
            f"There are {hydrocarbon} hydrocarbon and {wet} wet samples ({rule}), and both kinds "
            f"are needed. For a wet well, run {command('substitute', 'substitute gas')} and add "
            + argument('scenarios=["gas"]', "--scenario gas")
            + "."
        )
    current = store.calibrations(current=True)
    records = [record for record in current if not record.stale]
    fitted = {record.name for record in records if _fitted_on(record, labelled)}
    scored, chance = score_indicators(samples, records)
    rows = [replace(row, fitted_here=row.calibration in fitted) for row in scored]
    if not rows:
        raise MissingDataError(
            "No attribute can be computed from these logs. Vp, Vs and density are needed."
        )
    rows.sort(key=lambda row: math.inf if math.isnan(x := getattr(row, _ORDERS[by])) else -x)

    warnings = list(dict.fromkeys(text for each in labelled for text in each.outdated))
    if stale := [record.name for record in current if record.stale]:
        warnings.append(f"These calibrations are stale, and were left out: {'; '.join(stale)}.")
    if absent := [x.name for x in records if x.attribute not in get_registry().attributes]:
        warnings.append(
            "These calibrations were left out, because their plugins are not installed: "
            f"{'; '.join(absent)}."
        )
    if predicted := [each.well.name for each in labelled if each.predicted]:
        warnings.append(
            f"The ranking uses predicted shear in {', '.join(predicted)}. Predicted shear follows "
            "only the wet trend, so attributes that use it are not fairly ranked."
        )
    if min(wet, hydrocarbon) < FEW_SAMPLES:
        warnings.append(
            f"Too few samples: at least {FEW_SAMPLES} of each kind are needed for a reliable "
            "ranking."
        )
    if chance is not None and (best := max(row.r or 0.0 for row in rows)) <= chance:
        warnings.append(
            f"No indicator is better than chance: the best r is {best:.2f}, and the best of "
            f"{len(rows)} could reach {chance:.2f} with hydrocarbon at unrelated depths. Use a "
            "longer interval or more wells."
        )
    counts = wet, hydrocarbon
    return Ranking(tuple(rows), str(rule), tuple(by_well), *counts, tuple(warnings), chance)


def _both_zones() -> str:
    return f"{argument('hydrocarbon_zone')} and {argument('wet_zone')}"


def _label(well: WellData, rule: _FluidRule) -> _Labels:
    cases = [WellLogs(well, scenario) for scenario in rule.scenarios]
    if not (basis := [role for role in ("vp", "ip") if role in cases[0].roles]):
        raise lacking(VP)
    depth = cases[0].basis(basis)
    depth = depth[rule.interval.contains(well, depth)]
    if rule.vsh_max is not None:
        if "vsh" not in cases[0].roles:
            raise lacking(VSH)
        depth = depth[cases[0].role_at("vsh", depth) <= rule.vsh_max]
    hydrocarbon, wet = np.stack([_classes(logs, depth, rule) for logs in cases], axis=1)
    keep = hydrocarbon | wet
    if len(cases) > 1:
        keep &= hydrocarbon.any(axis=0) & wet.any(axis=0)
    if not keep.any():
        raise MissingDataError(f"No sample is labelled ({rule}).")
    for logs in cases:
        logs.add_impedances()
    # An attribute that read Sw would be told the answer.
    samples = [
        FluidSamples({r: logs.role_at(r, depth[rows]) for r in logs.roles if r != "sw"}, pay[rows])
        for logs, pay, rows in zip(cases, hydrocarbon, keep, strict=True)
    ]
    predicted = any(logs.used_prediction for logs in cases)
    outdated = [sentence for logs in cases for sentence in logs.outdated()]
    return _Labels(replace(well, logs=()), depth[keep.any(axis=0)], samples, predicted, outdated)


def _classes(logs: WellLogs, depth: FloatArray, rule: _FluidRule) -> tuple[BoolArray, BoolArray]:
    """Which samples are hydrocarbon, and which are wet."""
    if rule.zones is not None:
        pay, wet = (logs.well.zone(name).contains(depth) for name in rule.zones)
        return pay, wet & ~pay
    if "sw" not in logs.roles:
        raise MissingDataError(
            f"It has no Sw. Use {command('derive', 'derive sw')}, or {_both_zones()}."
        )
    sw = logs.role_at("sw", depth)
    return sw <= rule.sw_max, sw >= rule.sw_min


def _fitted_on(record: Calibration, labelled: Sequence[_Labels]) -> bool:
    interval = Interval(record.zone, record.top, record.base)
    for each in (each for each in labelled if each.well.name in record.sources):
        try:
            if interval.contains(each.well, each.depth).any():
                return True
        except MissingDataError:  # its zone is gone, so it cannot be cleared
            return True
    return False
