"""Conversion of studies to calibration records, with their evidence."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

import rpcore
from rpcore.calibration import Calibration, correlation_evidence
from rpcore.curves import output_curve
from rpcore.fitting import verdict
from rpcore.fitting.chance import against_chance
from rpcore.fitting.correlation import zero_crossing
from rpcore.fitting.intervals import field_interval, well_interval
from rpcore.fitting.selection import stack
from rpcore.fitting.sensitivity import sensitivity
from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import Span, block_length, plateau
from rpcore.fitting.validation import LeftOut, blind_r, leave_one_out, plain_r, textbook_r
from rpcore.logs import Interval
from rpcore.plugin.parameters import Values, describe
from rpcore.plugin.registry import get_registry


@dataclass(frozen=True, kw_only=True)
class Request:
    """What was asked for, as far as the records need it. `settings` holds only what was given."""

    target: str | None
    interval: Interval
    settings: Values
    scenarios: Sequence[str] = ()
    exclude: Sequence[str] = ()
    resamples: int = 0
    seed: int = 0


def calibrations(wells: Sequence[Study], request: Request, *, field: bool) -> list[Calibration]:
    """A record for each one-well study and, if asked and there are several, one for them all."""
    spans = [_interval(study, request) for study in wells]
    records = [_fitted(study, request, span) for study, span in zip(wells, spans, strict=True)]
    if field and len(wells) > 1:
        whole = Study.joined(wells)
        own = [record.value for record in records]
        span = field_interval(whole, own, spans) if request.resamples else None
        records.append(_fitted(whole, request, span, leave_one_out(wells, spans)))
    return records


def chosen(study: Study, request: Request, value: float) -> Calibration:
    """The record of a value that a user chose, with the r that it gives."""
    r = float(study.score(value)[0])
    record = _record(study, request, value, r if math.isfinite(r) else None)
    return replace(
        record,
        name=f"{record.name} (manual)",
        method="manual",
        options={**record.options, "based_on": study.calibrator.name},
    )


def _interval(study: Study, request: Request) -> Span | None:
    if not request.resamples:
        return None
    return well_interval(study, resamples=request.resamples, seed=request.seed)


def _fitted(
    study: Study, request: Request, span: Span | None, left_out: Sequence[LeftOut] = ()
) -> Calibration:
    calibrator, fit = study.calibrator, study.fit()
    record = _record(study, request, fit.value, fit.r, span, blind_r(left_out))
    evidence = {**record.evidence, "sensitivity": sensitivity(study), "details": dict(fit.details)}
    warnings = [*fit.warnings, *record.warnings]
    sentences = [evidence["verdict"]]
    if request.resamples:
        warnings += verdict.interval_doubts(calibrator.parameter, span, study.domain)
        evidence["bootstrap"] = {
            "resamples": request.resamples,
            "seed": request.seed,
            "block_samples": {samples.well: block_length(samples) for samples in study.samples},
        }
    if calibrator.target:
        domain, unit = study.domain, evidence["unit"]
        evidence["details"]["zero_crossing"] = zero_crossing(study.score, domain.low, domain.high)
        evidence["plateau"] = flat = plateau(study).ends(fit.value)
        digits = verdict.digits_for(fit.value, record.interval, unit)
        sentences.append(
            f"r stays within 1% of its best over {verdict.format_range(flat, unit, digits)}."
        )
    found = record.figures
    findings = list(verdict.beside_plain(found, calibrator.plain[1])) if found else []
    if left_out:
        evidence["wells"] = [asdict(row) for row in left_out]
        findings.append(verdict.agreement(left_out))
        warnings += [sentence for reassuring, sentence in findings if not reassuring]
    elif calibrator.survey is not None:
        (well,) = study.selections
        evidence["details"] |= calibrator.survey(stack(well.cases), well.zones, study.options)
        warnings += evidence["details"].pop("warnings", [])
    sentences += [sentence for _, sentence in findings]
    evidence["verdict"] = " ".join(sentences)
    return replace(record, warnings=tuple(warnings), evidence=_plain(evidence))


def _record(
    study: Study,
    request: Request,
    value: float,
    r: float | None,
    span: Span | None = None,
    r_blind: float | None = None,
) -> Calibration:
    """What a fitted record and a chosen one have in common."""
    calibrator, selections, parameter = study.calibrator, study.selections, study.constant
    attribute = get_registry().attribute(calibrator.attribute)
    parameter.parse(value)  # a value that the attribute would refuse is no calibration
    unit, target = getattr(parameter, "unit", ""), selections[0].target
    ends = span.ends(value) if span else None

    summary = verdict.format_constant(parameter.name, value, ends, unit)
    summary += f" gives r = {r:.2f} with {target.label}." if target and r is not None else "."
    evidence: dict[str, Any] = {
        "unit": unit,
        "verdict": summary,
        "scenarios": list(request.scenarios),
        "excluded": _total(selection.excluded for selection in selections),
    }
    quoted = verdict.format_value(value, unit, verdict.digits_for(value, ends, unit))
    warnings = list(verdict.doubts(study, value, quoted))
    if target is not None:
        trials, r_plain = study.domain.grid(), plain_r(study)
        untested = correlation_evidence(r, r_blind, r_plain)
        found, luckiest = against_chance(study, untested, seed=request.seed)
        warnings[:0] = verdict.strength_doubts(found, parameter.name)
        evidence |= {
            "verdict": f"{summary} {verdict.beside_chance(found)}",
            "advice": found.verdict,
            "label": target.label,
            "curve": {"values": trials, "r": study.score(trials).round(6)},
            "plain": calibrator.plain[1],
            "r_ip": r_plain,
            "r_textbook": textbook_r(study),
            "r_blind": r_blind,
            "r_chance": found.chance,
            "gain_chance": found.chance_gain,
            "luckiest": luckiest,
        }
    well = selections[0].well if len(selections) == 1 else None
    return Calibration(
        name=", ".join(_name_parts(study, request, well)),
        method=calibrator.name,
        attribute=attribute.name,
        parameter=parameter.name,
        # With the defaults, so that a later version of the attribute cannot move the result.
        parameters=_plain(output_curve(attribute, None, study.parameters(value)).parameters),
        value=float(value),
        target=request.target,
        well=well,
        zone=request.interval.zone,
        top=request.interval.top,
        base=request.interval.base,
        r=_plain(r),
        samples=sum(len(samples) for samples in study.samples),
        interval=ends,
        warnings=tuple(warnings),
        line=study.line(value),
        options=_plain(study.options),
        evidence=_plain(evidence),
        sources={selection.well: dict(selection.sources) for selection in selections},
        version=rpcore.__version__,
    )


def _total(counts: Iterable[Mapping[str, int]]) -> dict[str, int]:
    total: Counter[str] = Counter()
    for count in counts:
        total.update(count)
    return dict(total)


def _name_parts(study: Study, request: Request, well: str | None) -> list[str]:
    """Whatever makes this a different calibration, so that only a true repeat shares its name."""
    calibrator, target = study.calibrator, study.selections[0].target
    title = calibrator.label
    if target is not None:
        named = target.name == str(request.target).lower() and target.name in get_registry().roles
        title = f"{title} for {target.label if named else request.target}"
        title = calibrator.titles.get(target.name, title)
    parts = [
        title,
        str(request.interval),
        " + ".join(request.scenarios),
        describe(request.settings),
        f"without {' or '.join(request.exclude)}" if request.exclude else "",
        place_name(well),
    ]
    return [part for part in parts if part]


def place_name(well: str | None) -> str:
    """How a calibration's name ends."""
    if well is None:
        return "field"
    return well if well.lower().startswith("well") else f"well {well}"


def _plain(data: Any) -> Any:
    """As strict JSON data: lists for arrays, None for NaN, and names for objects."""
    if isinstance(data, np.ndarray | np.generic):
        return _plain(data.tolist())
    if isinstance(data, list | tuple):
        return [_plain(item) for item in data]
    if hasattr(data, "items"):
        return {str(key): _plain(item) for key, item in data.items()}
    if isinstance(data, float):
        return data if math.isfinite(data) else None
    return data if data is None or isinstance(data, str | int) else str(getattr(data, "name", data))
