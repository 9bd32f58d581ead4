"""The blind test of a field value, on wells that were left out of its fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.fitting.correlation import pearson
from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import Span
from rpcore.plugin.calibrator import Calibrator, Samples

# Beyond this many wells they are left out in this many groups, which keeps the cost linear.
MOST_FOLDS = 20


@dataclass(frozen=True)
class LeftOut:
    """One well, with its own constant and with that of the others.

    `r` is at the others' value. `agreement` is that r, counted positive if it has the sign that
    the others lead one to expect. `disagrees` is None if there is no r or interval to tell by.
    """

    well: str
    samples: int
    own_value: float
    own_r: float | None
    others_value: float
    r: float | None
    agreement: float | None
    r_ip: float | None
    r_textbook: float | None
    disagrees: bool | None


def leave_one_out(wells: Sequence[Study], intervals: Sequence[Span | None]) -> list[LeftOut]:
    """A row for each one-well study, whose own 90% intervals are given."""
    folds = min(len(wells), MOST_FOLDS)
    rows = {}
    for fold in range(folds):
        others = Study.joined([well for i, well in enumerate(wells) if i % folds != fold])
        for i in range(fold, len(wells), folds):
            rows[i] = _left_out(wells[i], intervals[i], others)
    return [rows[i] for i in range(len(wells))]


def _left_out(well: Study, interval: Span | None, others: Study) -> LeftOut:
    own, theirs = well.fit(), others.fit()
    r = agreement = disagrees = None
    if well.calibrator.target and own.r is not None and theirs.r is not None:
        r = float(others.score(theirs.value, well.samples)[0])
        agreement = r * math.copysign(1, theirs.r)
        disagrees = not agreement >= min(0.75 * abs(own.r), abs(own.r) - 0.05)
    else:
        disagrees = None if interval is None else theirs.value not in interval
    return LeftOut(
        well=well.samples[0].well,
        samples=len(well.samples[0]),
        own_value=own.value,
        own_r=own.r,
        others_value=theirs.value,
        r=r,
        agreement=agreement,
        r_ip=plain_r(well),
        r_textbook=textbook_r(others, well.samples),
        disagrees=disagrees,
    )


def blind_r(rows: Sequence[LeftOut]) -> float | None:
    """The mean r on wells left out, where a sign that the others do not share counts against."""
    found = [row.agreement for row in rows if row.agreement is not None]
    return float(np.nan_to_num(found).mean()) if found else None


def plain_curve(calibrator: Calibrator, samples: Samples) -> FloatArray | None:
    """What one has without calibrating anything: Ip, unless the calibrator names another curve."""
    name, curves = calibrator.plain[0], samples.curves
    if name == "ip" and name not in curves and curves.keys() >= {"vp", "rho"}:
        return curves["vp"] * curves["rho"]
    return curves.get(name)


def plain_r(study: Study) -> float | None:
    """The mean r of the plain alternative with the target."""
    found = []
    for samples in study.samples:
        plain = plain_curve(study.calibrator, samples)
        if plain is None or "target" not in samples.curves:
            return None
        found.append(pearson(plain, samples["target"]))
    return float(np.nan_to_num(found).mean())


def textbook_r(study: Study, wells: Sequence[Samples] | None = None) -> float | None:
    """r at the constant that one would take from a book."""
    value = study.calibrator.textbook
    if value is None or not study.calibrator.target:
        return None
    return float(study.score(value, wells)[0])
