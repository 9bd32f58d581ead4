"""Fitting an inversion: check the stacks, tie the wells, build the model, and run a blind test."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

import rpcore
from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.seismic import joint_tie, time_depth
from rpcore.seismic.blind import BlindTest, Fitted, Prediction, WellSet
from rpcore.seismic.control import Control, TieSearch, search_tie
from rpcore.seismic.elastic_model import MARGIN, curve_of
from rpcore.seismic.findings import findings
from rpcore.seismic.inversion import Inversion
from rpcore.seismic.results import BlindWell, InvertedCurve, WellTie
from rpcore.seismic.stacks import StackCheck

# Every inversion gives these if its wells have the logs, whatever else was asked for.
_ALWAYS = {"ip": {"ip"}, "is": {"ip", "vpvs"}, "vpvs": {"vpvs"}, "rho": {"rho"}}


def fit_inversion(
    curves: Mapping[str, CurveRef],
    wells: Sequence[Control],
    checks: Sequence[StackCheck],
    *,
    name: str,
    method: str,
    polarity: str,
    high_cut: float,
    max_shift: float,
    extended: bool,
) -> Inversion:
    """The inversion for `curves`, by output name."""
    components = tuple(wells[0].logs)
    every = dict(curves)
    for role, needs in _ALWAYS.items():
        if needs <= set(components):
            every.setdefault(role, parse_curve(role))
    functions = {key: curve_of(curve, components) for key, curve in every.items()}
    searches, problems = _search(wells, checks, max_shift)
    band = _band(checks, high_cut, wells[0].step)
    field = WellSet(wells, searches, checks, method=method, band=band, extended=extended)
    fitted = field.fit(wells)

    tests = {key: BlindTest(field, function) for key, function in functions.items()}
    judges = [tests[role].evidence for role in ("ip", "vpvs") if role in components]
    passed = [evidence.best_of(len(judges)).beats_chance for evidence in judges if evidence]
    is_used = fitted.inverter is not None and (any(passed) or not passed)
    if (response := fitted.tie.response) is not None:
        checks = [replace(c, shift=float(s)) for c, s in zip(checks, response.shifts, strict=True)]
    inversion = Inversion(
        name=name,
        method=method,
        polarity=polarity,
        step=wells[0].step,
        band=band,
        components=components,
        stacks=tuple(checks),
        wells=tuple(_tie(w, searches.get(w.name), problems, fitted) for w in wells),
        results=tuple(
            _result(key, every[key], test, field, is_used=is_used) for key, test in tests.items()
        ),
        response=response,
        model=fitted.model,
        version=rpcore.__version__,
    )
    reversal = joint_tie.reversal(list(searches.values()), checks)
    if reversal is not None or any(check.is_reversed for check in checks):
        doubted = tuple(replace(result, polarity_in_doubt=True) for result in inversion.results)
        inversion = replace(inversion, results=doubted)
    return replace(inversion, warnings=tuple(findings(inversion, list(curves), reversal)))


def _search(
    wells: Sequence[Control], checks: Sequence[StackCheck], max_shift: float
) -> tuple[dict[str, TieSearch], dict[str, str]]:
    """Each well's own tie, or else the reason why it has none."""
    searches, problems = {}, {}
    for well in wells:
        try:
            searches[well.name] = search_tie(well, checks, max_shift)
        except MissingDataError as error:
            problems[well.name] = str(error)
    if not searches:
        reasons = [f"{name}: {problem}" for name, problem in problems.items()]
        raise MissingDataError(" ".join(["No well can be tied to these stacks.", *reasons[:5]]))
    return searches, problems


def _band(checks: Sequence[StackCheck], high_cut: float, step: float) -> tuple[float, float]:
    # Resampled logs keep little above three quarters of the Nyquist frequency.
    top = min(float(np.mean([check.band[1] for check in checks])), 0.75 * 500 / step)
    if top < 2 * high_cut:
        raise RpcoreError(
            f"The stacks reach only {top:.0f} Hz, and the model is cut at {high_cut:g} Hz, which "
            f"leaves too little to invert. Check that they are amplitudes, or lower "
            f"{argument('high_cut')}."
        )
    return high_cut, float(round(top))


def _tie(
    well: Control, search: TieSearch | None, problems: Mapping[str, str], fitted: Fitted
) -> WellTie:
    tie, shift = fitted.tie, fitted.tie.shift(search)
    if search is None:
        return WellTie(well=well.name, shift=shift, problem=problems[well.name])
    best, r = search.at(tie.phase)
    is_tied, chance = joint_tie.ties(search, tie.phase), search.match.chance
    problem, flag = "", argument("max_shift")
    if search.further is not None:
        problem = (
            f"It would tie, with r = {search.further.r:.2f}, at a shift of "
            f"{search.further.shift:+g} ms: check its datum, or raise {flag}."
        )
    elif r > chance and not is_tied:
        problem = f"Its best shift, {best:+g} ms, is the largest tried: raise {flag}."
    found = WellTie(
        well=well.name,
        shift=shift,
        is_tied=is_tied,
        r=r,
        chance=chance,
        problem=problem,
    )
    if tie.response is None:
        return found
    seismic, synthetic, stack_r = joint_tie.compared(well, shift, tie.response)
    rows = _extent(seismic)
    return replace(
        found,
        stack_r=tuple(map(float, stack_r)),
        start=float(well.times[rows.start]),
        seismic=seismic[:, rows],
        synthetic=synthetic[:, rows],
    )


def _extent(values: FloatArray) -> slice:
    defined = np.flatnonzero(np.isfinite(np.atleast_2d(values)).any(axis=0))
    return slice(defined[0], defined[-1] + 1) if defined.size else slice(0, 0)


def _result(
    name: str,
    curve: CurveRef,
    test: BlindTest,
    field: WellSet,
    *,
    is_used: bool,
) -> InvertedCurve:
    """A curve with its blind test. Unless the seismic `is_used`, the result is the model."""
    scoring, wells = test.scoring, []
    for found in field.blind:
        weight: float | None = None
        if not is_used:
            weight = 0.0 if found.well.name in field.searches else None
        elif found.update is not None:
            weight = scoring.weight(field.inner[found.well])
        if (well := _blind_well(found, test, weight)) is not None:
            wells.append(well)
    typical = np.nanmean(np.hstack([well.sampled(0.0) for well in field.wells]), axis=1)
    nudged = typical[:, None] + 1e-4 * np.eye(typical.size, typical.size + 1)
    *moved, unmoved = scoring.values(nudged)
    result = InvertedCurve(
        name=name,
        curve=curve,
        weight=scoring.weight(field.blind) if is_used else 0.0,
        spread=math.nan,
        drift=_drift(test, field),
        size=scoring.size,
        sensitivity=np.nan_to_num(np.array(moved) - unmoved) / 1e-4,
        evidence=test.evidence,
        wells=tuple(wells),
    )
    return replace(result, spread=_spread(result, test, field))


def _blind_well(found: Prediction, test: BlindTest, weight: float | None) -> BlindWell | None:
    scoring = test.scoring
    alone, score = scoring.score(found, 0.0), scoring.score(found, weight or 0.0)
    if alone is None or score is None:
        return None
    update = 0.0 if found.update is None else (weight or 0.0) * found.update
    log = scoring.compute(found.logs)
    rows = _extent(log)
    return BlindWell(
        well=found.well.name,
        r=None if weight is None else score.r,
        error=None if weight is None else score.error,
        model_r=alone.r,
        model_error=alone.error,
        start=float(found.well.times[rows.start]),
        log=log[rows],
        result=scoring.compute(found.model + update)[rows],
        model=scoring.compute(found.model)[rows],
    )


def _spread(result: InvertedCurve, test: BlindTest, field: WellSet) -> float:
    """The RMS error at blind wells. It holds the model's own error, which the posterior lacks."""
    if errors := [well.error for well in result.wells if well.error is not None]:
        return math.sqrt(np.mean(np.square(errors)))
    if result.wells:
        return math.sqrt(np.mean([well.model_error**2 for well in result.wells]))
    # A lone well cannot show how the rock varies across the field. Its own variation stands in.
    values = [test.scoring.values(well.sampled(0.0))[well.window] for well in field.wells]
    defined = (everything := np.concatenate(values))[np.isfinite(everything)]
    return float(defined.std()) if defined.size else math.nan


def _drift(test: BlindTest, field: WellSet) -> float:
    """The RMS change of the smoothed logs over `MARGIN`, or over as much of it as they span."""
    changes = []
    for well in field.wells:
        smooth = time_depth.high_cut(
            test.scoring.values(well.sampled(0.0)), well.step, field.band[0]
        )
        if lag := min(round(MARGIN / well.step), int(np.isfinite(smooth).sum()) // 2):
            changes.append((smooth[lag:] - smooth[:-lag]) * MARGIN / (lag * well.step))
    found = np.concatenate([[np.nan], *changes])
    return math.sqrt(np.nanmean(found**2)) if np.isfinite(found).any() else 0.0
