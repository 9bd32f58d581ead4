"""The warnings and the verdict that explain a calibration's numbers in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from rpcore.evidence import LEAST_GAIN, WEAK_R, Evidence, decimals
from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import Span
from rpcore.fitting.validation import LeftOut
from rpcore.plugin.calibrator import Domain

FEW_SAMPLES = 30


def digits_for(value: float, ends: Sequence[float | None] | None, unit: str) -> int:
    """The decimals that a constant's interval justifies: at most one for an angle, or else four.

    >>> digits_for(15.1007, (None, None), ""), digits_for(15.1007, None, "")
    (1, 4)
    """
    low, high = ends or (None, None)
    is_unbounded = ends is not None and low is None and high is None
    return decimals(value, low, high, most=1 if unit == "°" or is_unbounded else 4)


def format_value(value: float, unit: str, digits: int) -> str:
    return f"{value:z.{digits}f}{unit if unit == '°' else ' ' + unit}".strip()


def format_constant(name: str, value: float, ends: Sequence[float | None] | None, unit: str) -> str:
    """A constant as it is quoted, rounded to its interval.

    >>> format_constant("c", 2.4634, (1.7484, 9.6165), "")
    'c = 2.5 (90% interval: 1.7 to 9.6)'
    """
    digits = digits_for(value, ends, unit)
    interval = f" (90% interval: {format_range(ends, unit, digits)})" if ends else ""
    return f"{name} = {format_value(value, unit, digits)}{interval}"


def format_range(ends: Sequence[float | None], unit: str, digits: int) -> str:
    """A stored interval or plateau.

    >>> format_range((80.0, -70.0), "°", 0)
    '80° and up, wrapping round to -70°'
    """
    low, high = ends
    if low is None or high is None:
        if low is not None:
            return f"{format_value(low, unit, digits)} and above"
        return "any value" if high is None else f"{format_value(high, unit, digits)} and below"
    join = "to" if low <= high else "and up, wrapping round to"
    return f"{format_value(low, unit, digits)} {join} {format_value(high, unit, digits)}"


def strength_doubts(found: Evidence, name: str) -> Iterator[str]:
    """The warnings that rest on r: for a field, on r at the wells left out."""
    where = " on wells left out" if found.blind else ""
    r = f"r = {found.score:.2f}{where}" if found.blind else f"|r| = {found.score:.2f}"
    if not found.score >= WEAK_R:
        yield f"The correlation is weak ({r}), so do not rely on this {name}."
    if found.chance is not None and not found.beats_chance:
        yield (
            f"The correlation ({r}) is no better than chance: one unrelated target in twenty "
            f"would reach {found.chance:.2f}. Use a longer interval or more wells."
        )


def doubts(study: Study, value: float, quoted: str) -> Iterator[str]:
    """The other warnings that hold for any calibrator. `quoted` is the value as it is printed."""
    calibrator, domain, name = study.calibrator, study.domain, study.calibrator.parameter
    margin = (domain.high - domain.low) / 360
    if domain.kind == "bounded" and min(value - domain.low, domain.high - value) < margin:
        yield (
            f"The optimum is at the edge of its range ({quoted}): "
            "r is still rising there, so this is a limit and not a peak."
        )
    elif not domain.low <= value <= domain.high:
        yield (
            f"{name} = {quoted} is beyond the edge of its usual range, {domain.low:g} to "
            f"{domain.high:g}. Look at the crossplot before you use it."
        )
    if thin := [f"{len(s)} in {s.well}" for s in study.samples if len(s) < FEW_SAMPLES]:
        yield (
            f"Too few samples ({', '.join(thin)}): at least {FEW_SAMPLES} are needed for a "
            "reliable result."
        )
    yield from dict.fromkeys(text for selection in study.selections for text in selection.outdated)
    if predicted := [selection.well for selection in study.selections if selection.predicted]:
        target = study.selections[0].target
        fluid = calibrator.fluid or (target is not None and target.name in ("sw", "rt"))
        yield (
            f"This rests on predicted shear in {', '.join(predicted)}. A predicted log contains "
            "only the wet "
            + ("trend, so it cannot reveal fluid." if fluid else "trend that it was made from.")
        )


def interval_doubts(name: str, span: Span | None, domain: Domain) -> Iterator[str]:
    if span is None:
        yield "There is no interval: too few resamples of these logs gave an answer."
    elif span.unbounded and span.low < span.high:
        yield f"{name} is unbounded: its 90% interval holds every value."
    elif span.unbounded:
        yield (
            f"{name} is unbounded: its 90% interval runs from {span.low:.2g} up through infinity "
            f"and back from minus infinity to {span.high:.2g}."
        )
    elif (
        domain.kind in ("bounded", "periodic") and np.mean([x in span for x in domain.grid()]) > 0.9
    ):
        yield f"These logs do not constrain {name}: its 90% interval is almost its whole range."


def beside_chance(found: Evidence) -> str:
    """A sentence on what an unrelated target would reach."""
    if found.chance is None:
        return "It was not tested against chance."
    reached = f"An unrelated target could reach {found.chance:.2f} by chance."
    return f"On wells left out, r is {found.score:.2f}. {reached}" if found.blind else reached


def beside_plain(found: Evidence, label: str) -> Iterator[tuple[bool, str]]:
    """How the result compares with the plain alternative, as (whether it gains, a sentence)."""
    if found.plain is None:
        return
    where = " on wells left out" if found.blind else ""
    figures = f"r is {found.score:.2f} against {found.plain:.2f}."
    if found.beats_plain:
        yield True, f"It does better than plain {label}{where}: {figures}"
    elif found.score >= found.plain + LEAST_GAIN:
        yield True, f"Its gain over plain {label}{where} could be chance: {figures}"
    else:
        yield False, f"It does no better than plain {label}{where}: {figures}"


def agreement(rows: Sequence[LeftOut]) -> tuple[bool, str]:
    """Whether no well disagrees with the others, and a sentence to say so."""
    if against := [row.well for row in rows if row.disagrees]:
        return False, f"Wells that disagree with the others: {', '.join(against)}."
    if any(row.disagrees is None for row in rows):
        return True, "Without their intervals, it is not known whether all the wells agree."
    return True, f"All {len(rows)} wells agree with the value from the others."
