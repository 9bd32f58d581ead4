"""The χ that suits the recorded seismic, which need not be the χ that suits the logs.

Noise, wrong angles and unbalanced stacks all move it. The rows here are samples in time along each
well, and `rpcore.fitting` gives them the interval, the field value, the wells left out and the
level of chance, as it does for logs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.calibration import Calibration
from rpcore.curves import parse_curve
from rpcore.errors import MissingDataError, argument
from rpcore.evidence import WEAK_R, Evidence, chance_level, surrogates
from rpcore.fitting.correlation import (
    RCurve,
    Rotation,
    directions_at,
    mean_curve,
    strongest,
    unit_rows,
)
from rpcore.fitting.records import Request, calibrations
from rpcore.fitting.selection import Selection
from rpcore.fitting.study import Study
from rpcore.logs import Interval, WellLogs
from rpcore.physics.avo import sin2
from rpcore.physics.impedance import eei_exponents
from rpcore.physics.stacking import full_stack_chi, projection_weights
from rpcore.plugin.attribute import InputSet, Output
from rpcore.plugin.calibrator import Calibrator, Domain, Fit, Samples
from rpcore.plugin.parameters import Number, Values, WaveletParameter
from rpcore.roles import GRADIENT, INTERCEPT, Role
from rpcore.seismic.inversion import placement_marks
from rpcore.seismic.tie import FEWEST_SAMPLES
from rpcore.seismic.time_depth import TimeDepth
from rpcore.seismic.well_reflectivity import elastic_rock, synthetic_trace
from rpcore.well import Log

# The well's own traces of ln Vp, ln Vs and ln density, and its Vs/Vp. A well may lack them.
_MODELLED = ("vp_trace", "vs_trace", "rho_trace")
_RATIO = "vs_over_vp"


def _curve(wells: Sequence[Samples]) -> RCurve:
    return mean_curve([Rotation(w["intercept"], w["gradient"], w["target"]) for w in wells])


def _fit(wells: Sequence[Samples], options: Values) -> Fit:
    return Fit(*strongest(_curve(wells), -90, 90))


def _constants(wells: Sequence[Samples], options: Values) -> Values:
    ratios = [well[_RATIO][0] for well in wells if _RATIO in well.curves]
    return {"k": float(np.mean(ratios)) ** 2} if options["k"] is None and ratios else {}


SEISMIC_CHI = Calibrator(
    name="seismic-chi",
    label="Seismic chi",
    description=(
        "Find the χ at which the recorded stacks correlate best with a target along the wells."
    ),
    attribute="projection",
    parameter="chi",
    inputs=(InputSet((INTERCEPT, GRADIENT)),),
    optional=tuple(Role(name, name) for name in _MODELLED),
    options=(
        WaveletParameter("wavelet", "Wavelet", help="The wavelet of the well tie."),
        Number(
            "k",
            "K",
            None,
            minimum=0.01,
            maximum=0.75,
            help="The (Vs/Vp)² of the logs' own gradient. The default is that of the logs.",
        ),
    ),
    domain=Domain(-90, 90, "periodic"),
    plain=("full_stack", "stacking"),
    constants=_constants,
    fit=lambda samples, options: _fit([samples], options),
    fit_field=_fit,
    score=lambda samples, options, chi: _curve([samples])(chi),
    series=lambda samples, options, chi: (
        directions_at(chi) @ np.array([samples["intercept"], samples["gradient"]])
    ),
)


def seismic_study(
    logs: WellLogs,
    relation: TimeDepth,
    times: FloatArray,
    recorded: FloatArray,
    target: str,
    options: Values,
    interval: Interval,
) -> Study:
    """One well beside the intercept and gradient `recorded` along it, as two rows at `times`.

    `options` are those of `SEISMIC_CHI`, with the `angles` of the stacks.
    """
    log, described, wavelet = logs.curve(target), parse_curve(target), options["wavelet"]
    if (defined := log.values[np.isfinite(log.values)]).size and not np.ptp(defined):
        raise MissingDataError(f"{described.label} is {defined[0]:.4g} throughout.")
    curves = {
        "intercept": recorded[0],
        "gradient": recorded[1],
        "full_stack": recorded[0] + sin2(options["angles"]).mean() * recorded[1],
        "target": synthetic_trace(log, relation, times, wavelet),
    }
    live = np.isfinite(np.sum(list(curves.values()), axis=0))
    if live.sum() < FEWEST_SAMPLES:
        first, last = relation.span(log)
        raise MissingDataError(
            f"{described.label} lies at {first:.0f} to {last:.0f} ms, and overlaps only "
            f"{live.sum()} live samples of the seismic. Check the checkshot, {argument('start')} "
            f"and {argument('end')}."
        )
    md = relation.md_at(times)
    with suppress(MissingDataError):
        depth, rock = elastic_rock(logs)
        inside = (depth >= md[live][0]) & (depth <= md[live][-1])
        if inside.any():
            traces = [
                synthetic_trace(Log(name, depth, np.log(values)), relation, times, wavelet)
                for name, values in zip(_MODELLED, rock, strict=True)
            ]
            curves |= dict(zip(_MODELLED, traces, strict=True))
            curves[_RATIO] = np.full(times.size, rock[1, inside].sum() / rock[0, inside].sum())
    selection = Selection(
        logs.well.name,
        (Samples(logs.well.name, md, curves).take(live),),
        Output(log.role or described.name, described.label),
        excluded={},
        sources=logs.sources(interval) | placement_marks(logs.well),
        predicted=False,
        outdated=tuple(logs.outdated()),
        zones=(),
    )
    study = Study.prepared(SEISMIC_CHI, options, [selection])
    study.fit()
    return study


def seismic_calibrations(
    wells: Sequence[Study], request: Request, *, field: bool
) -> list[Calibration]:
    """The records of any calibration, with the comparison of seismic and logs added to each."""
    records = calibrations(wells, request, field=field)
    studies = [*wells, Study.joined(wells)]
    return [_compared(x, study, request.seed) for x, study in zip(records, studies, strict=False)]


def _compared(record: Calibration, study: Study, seed: int) -> Calibration:
    angles = study.options["angles"]
    stack_chi = full_stack_chi(angles)
    weights = projection_weights(angles, record.value)
    found: dict[str, Any] = {
        "angles": list(angles),
        "weights": weights.tolist(),
        "noise_gain": float(np.linalg.norm(weights)),
        "stack_chi": stack_chi,
        "r_stack": float(study.score(stack_chi)[0]),
        "r_intercept": float(study.score(0.0)[0]),
        **_against_logs(study, seed),
        **_tie(study, seed),
    }
    label, figures = record.evidence["label"], record.figures
    assert figures is not None
    mistied, negative = list(_tie_doubts(found)), list(_doubts(figures, found, label))
    answer = negative or [f"For {label}, the gradient adds to the full stack."]
    conclusion = " ".join([*mistied, *answer, *_beside_logs(found)])
    evidence = {
        **record.evidence,
        "label": f"{label} on seismic",
        "verdict": f"{record.evidence['verdict']}\n{conclusion}",
        "seismic": found | {"target": label, "conclusion": conclusion},
    }
    # The line would lead to the target's reflectivity, which is in nobody's units.
    warnings = (*mistied, *record.warnings, *negative)
    return replace(record, line=None, evidence=evidence, warnings=warnings)


def _against_logs(study: Study, seed: int) -> dict[str, Any]:
    """The χ of the wells' own A and B, and whether the recorded gradient resembles theirs."""
    if not (modelled := _modelled_wells(study)):
        return {}
    curve = mean_curve([Rotation(w["own_a"], w["own_b"], w["target"]) for w in modelled])
    chi, r = strongest(curve, -90, 90)
    random, tests, by_chance = np.random.default_rng(seed), {}, []
    for well in modelled:
        seen = _beyond(well["gradient"], well["intercept"])
        own = _beyond(well["own_b"], well["own_a"])
        tests[well.well] = float(seen @ own)
        by_chance.append(surrogates(seen, seed=random) @ own)
    return {
        "logs_chi": chi,
        "logs_r": r,
        "logs_curve": curve(study.domain.grid()).round(6).tolist(),
        "r_at_logs_chi": float(study.score(chi)[0]),
        "gradient_r": float(np.mean(list(tests.values()))),
        "gradient_chance": chance_level(np.mean(by_chance, axis=0)),
        "gradient_r_by_well": tests,
    }


def _tie(study: Study, seed: int) -> dict[str, float]:
    """How the full stack matches the wells' own, at the polarity and shifts that were stated."""
    if not (modelled := _modelled_wells(study)):
        return {}
    random, ties, by_chance = np.random.default_rng(seed), [], []
    mean_sin2 = sin2(study.options["angles"]).mean()
    for well in modelled:
        own_stack = well["own_a"] + mean_sin2 * well["own_b"]
        seen, own = unit_rows(np.array([well["full_stack"], own_stack]))
        ties.append(seen @ own)
        by_chance.append(surrogates(seen, seed=random) @ own)
    return {"tie_r": float(np.mean(ties)), "tie_chance": chance_level(np.mean(by_chance, axis=0))}


def _modelled_wells(study: Study) -> list[Samples]:
    return [well for well in (_modelled(s, study.options["k"]) for s in study.samples) if well]


def _modelled(samples: Samples, k: float | None) -> Samples | None:
    """The rows at which the well has its own A and B, with those added."""
    if k is None or _RATIO not in samples.curves:
        return None
    traces = np.array([samples[name] for name in _MODELLED])
    own = {"own_a": traces[0] + traces[2], "own_b": np.array(eei_exponents(90.0, k)) @ traces}
    rows = np.isfinite(traces).all(axis=0)
    well = Samples(samples.well, samples.depth, {**samples.curves, **own}).take(rows)
    return well if len(well) >= FEWEST_SAMPLES else None


def _beyond(gradient: FloatArray, intercept: FloatArray) -> FloatArray:
    """The gradient less its regression on the intercept, with a length of 1."""
    a, b = unit_rows(np.array([intercept, gradient]))
    rest = b - a * (a @ b)
    return unit_rows(rest) if rest @ rest > 1e-10 else np.zeros_like(rest)


def _tie_doubts(found: Values) -> Iterator[str]:
    """The search takes r of either sign, so on its own it cannot notice a wrong polarity."""
    if "tie_r" not in found or (r := found["tie_r"]) > found["tie_chance"]:
        return
    polarity, shifts = argument("polarity"), argument("shifts", "--well-shift")
    if r < -found["tie_chance"]:
        yield (
            f"The full stack is the opposite of the logs' synthetic (r = {r:.2f}), so the sign of "
            f"every r on this seismic is probably wrong. Check {polarity} and {shifts} against a "
            "well tie."
        )
    else:
        yield (
            f"The full stack does not tie the logs' synthetic (r = {r:.2f}, against "
            f"{found['tie_chance']:.2f} by chance), so this result may say little about the "
            f"seismic. Check {polarity} and {shifts} against a well tie."
        )


def _doubts(figures: Evidence, found: Values, label: str) -> Iterator[str]:
    """The negative answers, said plainly."""
    is_usable = figures.beats_chance and figures.score >= WEAK_R
    if not is_usable:
        logs_do = abs(found.get("logs_r", 0)) >= WEAK_R
        yield f"This seismic has no usable χ for {label}{', although the logs have one' * logs_do}."
    if not figures.beats_plain and (is_usable or abs(found["r_stack"]) >= WEAK_R):
        yield (
            f"For {label}, this seismic shows no gain over its full stack, which is the projection "
            f"at χ = {found['stack_chi']:.1f}° and has the least noise."
        )


def _beside_logs(found: Values) -> Iterator[str]:
    if "logs_chi" not in found:
        yield "No well has Vp, Vs and density here, so the gradient itself could not be tested."
        return
    yield (
        f"The logs give r = {found['logs_r']:.2f} at χ = {found['logs_chi']:.0f}°, where the "
        f"seismic gives {found['r_at_logs_chi']:.2f}."
    )
    r, chance = found["gradient_r"], found["gradient_chance"]
    meaning = "so the wells confirm nothing in it"
    if r > chance:
        meaning = f"so it holds {'real' if r >= WEAK_R else 'a little real'} information"
    yield (
        f"Apart from the intercept, the recorded gradient matches the logs' with r = {r:.2f}, "
        f"against {chance:.2f} by chance, {meaning}."
    )
