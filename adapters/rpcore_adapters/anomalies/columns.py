"""Choose the attributes of an anomaly table, and format the table as text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from rpcore.curves import CurveRef, output_curve
from rpcore.plugin.registry import get_registry
from rpcore.seismic.anomalies import MARKED, USUAL_CURVES, AnomalyTable
from rpcore_adapters.recipes import resolve_curve
from rpcore_db import Store

ANOMALY_CAPTION = (
    "Body minus background, in standard deviations of the background (* marks 2 or more)"
)
_MOST_CALIBRATIONS = 6


def chosen_columns(
    store: Store | None, curves: Sequence[str | CurveRef]
) -> tuple[list[CurveRef], list[str | CurveRef]]:
    """The curves that were asked for, and those to show if the data give them.

    The second are wanted only without the first. They are the usual attributes and the latest
    calibrations, where those of the field stand in for those of its wells.
    """
    if curves:
        return [resolve_curve(curve, store) for curve in curves], []
    attributes = get_registry().attributes
    records = [] if store is None else store.calibrations(current=True)
    records = [x for x in records if not x.stale and x.attribute in attributes]
    fields = {(x.method, x.target) for x in records if x.well is None}
    leading = [x for x in records if x.well is None or (x.method, x.target) not in fields]
    # A field that fails takes its wells with it, though one of them may look usable alone.
    leading = [x for x in leading if x.figures is None or x.figures.verdict != "do not use"]
    calibrated = [
        replace(output_curve(attributes[x.attribute], None, x.parameters), label=x.name)
        for x in leading[-_MOST_CALIBRATIONS:]
    ]
    return [], [*USUAL_CURVES, *calibrated]


def anomaly_rows(table: AnomalyTable) -> tuple[list[str], list[list[object]]]:
    """The headings and rows, with a body in each column, since attributes have the longer names."""

    def cell(z: float, sign: str = "+") -> str | None:
        return f"{z:{sign}.2f}{' *' * (abs(z) >= MARKED)}" if math.isfinite(z) else None

    bodies = table.rows
    rows: list[list[object]] = [
        [column, *(cell(body.z[column]) for body in bodies)] for column in table.columns
    ]
    contrasts = [body.contrast for body in bodies]
    rows += [
        ["Overall distance D", *(c and cell(c.distance, "") for c in contrasts)],
        ["χ that shows it best", *(c and f"{c.chi:.1f}°" for c in contrasts)],
        ["Samples", *(body.samples for body in bodies)],
        ["Background samples", *(body.background_samples for body in bodies)],
    ]
    return ["", *(body.name for body in bodies)], rows


def place_rows(table: AnomalyTable) -> tuple[list[str], list[list[object]]]:
    """The headings and rows that say where each body and its background are."""
    return ["Body", "Where", "Background"], [[b.name, b.place, b.background] for b in table.rows]
