"""What a calibration's numbers mean, in words: its warnings and its verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import Span
from rpcore.fitting.validation import LeftOut
from rpcore.plugin.calibrator import Domain

WEAK_R = 0.4
FEW_SAMPLES = 30
# A gain in |r| over plain Ip that is smaller than this is not worth a second inverted volume.
LEAST_GAIN = 0.02


def format_value(value: float, unit: str) -> str:
    """A constant as it is quoted: an angle to a tenth of a degree, a ratio to four decimals."""
    return f"{value:.1f}°" if unit == "°" else f"{value:.4f} {unit}".strip()


def format_range(ends: Sequence[float | None], unit: str) -> str:
    """A stored interval or plateau.

    >>> format_range((80.0, -70.0), "°")
    '80.0° and up, wrapping round to -70.0°'
    """
    low, high = ends
    if low is None or high is None:
        if low is not None:
            return f"{format_value(low, unit)} and above"
        return "any value" if high is None else f"{format_value(high, unit)} and below"
    join = "to" if low <= high else "and up, wrapping round to"
    return f"{format_value(low, unit)} {join} {format_value(high, unit)}"


def doubts(study: Study, value: float, r: float | None, unit: str) -> Iterator[str]:
    """The warnings that hold for any calibrator."""
    calibrator, domain, name = study.calibrator, study.domain, study.calibrator.parameter
    if calibrator.target and not (r is not None and abs(r) >= WEAK_R):
        yield f"The correlation is weak (|r| = {abs(r or 0):.2f}): there is no usable {name} here."
    margin = (domain.high - domain.low) / 360
    if domain.kind == "bounded" and min(value - domain.low, domain.high - value) < margin:
        yield (
            f"The optimum is at the edge of its range ({format_value(value, unit)}): "
            "r is still rising there, so this is a limit and not a peak."
        )
    elif not domain.low <= value <= domain.high:
        yield (
            f"{name} = {value:.4g} is beyond the edge of its usual range, {domain.low:g} to "
            f"{domain.high:g}. Look at the crossplot before you use it."
        )
    if thin := [f"{len(s)} in {s.well}" for s in study.samples if len(s) < FEW_SAMPLES]:
        yield f"Too few samples ({', '.join(thin)}): at least {FEW_SAMPLES} are wanted."
    yield from dict.fromkeys(text for selection in study.selections for text in selection.outdated)
    if predicted := [selection.well for selection in study.selections if selection.predicted]:
        target = study.selections[0].target
        fluid = calibrator.fluid or (target is not None and target.name in ("sw", "rt"))
        yield (
            f"This rests on predicted shear in {', '.join(predicted)}. That holds only the wet "
            + ("trend, so it cannot reveal fluid." if fluid else "trend that it was made from.")
        )


def interval_doubts(name: str, span: Span | None, domain: Domain) -> Iterator[str]:
    if span is None:
        yield "There is no interval: too few resamples of these logs gave an answer."
    elif span.unbounded:
        yield (
            f"{name} is unbounded: its 90% interval runs from {span.low:.4g} up through infinity "
            f"and back from minus infinity to {span.high:.4g}."
        )
    elif (
        domain.kind in ("bounded", "periodic") and np.mean([x in span for x in domain.grid()]) > 0.9
    ):
        yield f"These logs do not settle {name}: its 90% interval is almost its whole range."


def beside_ip(r: float, r_ip: float, where: str = "") -> tuple[bool, str]:
    """Whether an r, positive if of the expected sign, beats plain Ip, and a sentence to say so."""
    better = r >= abs(r_ip) + LEAST_GAIN
    outcome = "does better than" if better else "does no better than"
    return better, f"It {outcome} plain Ip{where}: r is {r:.2f} against {abs(r_ip):.2f}."


def field_findings(rows: Sequence[LeftOut]) -> Iterator[tuple[bool, str]]:
    """What leaving wells out shows, as (whether it is reassuring, a sentence)."""
    pairs = [(x.agreement, x.r_ip) for x in rows if x.agreement is not None and x.r_ip is not None]
    if pairs:
        r, r_ip = np.mean(pairs, axis=0)
        yield beside_ip(r, r_ip, " on wells left out")
    if against := [row.well for row in rows if row.disagrees]:
        yield False, f"Wells that disagree with the others: {', '.join(against)}."
    elif any(row.disagrees is None for row in rows):
        yield True, "Without their intervals, it is not known whether all the wells agree."
    else:
        yield True, f"All {len(rows)} wells agree with the value from the others."
