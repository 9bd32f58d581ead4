"""The chapter on the constants: their values by well, their r curves and their stability."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes

from rpcore.calibration import Calibration
from rpcore_adapters.report.chapter import Chapter
from rpcore_adapters.report.findings import Answer, Finding
from rpcore_adapters.views import plot_r_curves
from rpcore_adapters.views.calibrations import comparison_size, draw_comparison
from rpcore_adapters.views.style import plain
from rpcore_adapters.wells.calibration_tables import comparison, left_out_table, sensitivity_table

_MOST_DRAWN = 60
_MOST_CURVES = 12


def calibrations_chapter(records: Sequence[Calibration], findings: Sequence[Finding]) -> Chapter:
    chapter = Chapter("Constants")
    chapter.table(
        "The constants by well and zone, with 90% intervals. An exclamation mark shows that there "
        "is a warning.",
        *comparison(records),
    )
    if 1 < len(records) <= _MOST_DRAWN:
        width, height = comparison_size(records)
        caption = (
            "The constants by well and zone, with 90% intervals. An open marker shows a "
            "calibration that has a warning or is stale."
        )
        with chapter.figure(caption, height, width) as figure:
            draw_comparison(records, figure)

    curved = [a for f in findings for a in f.answers if "curve" in a.record.evidence]
    chapter.panels(
        "The correlation with the target at every value of the constant. "
        "Where a curve is flat near its peak, the exact value matters little.",
        {answer.record.name: partial(_curves, answer) for answer in curved[:_MOST_CURVES]},
        columns=2,
        height=3.3,
    )
    for record in (finding.best.record for finding in findings):
        chapter.table(f"{record.name}: each well left out in turn.", *left_out_table(record))
        chapter.table(f"{record.name}: sensitivity.", *sensitivity_table(record))
    chapter.table(
        "Warnings, and changes to the data since each calibration was made.",
        ["Calibration", "Warning"],
        [
            (x.name, text)
            for x in records
            for text in (*x.warnings, *(f"Stale: {s}" for s in x.stale))
        ],
    )
    return chapter


def _curves(answer: Answer, ax: Axes) -> None:
    plot_r_curves([*answer.wells, answer.record], ax=ax).set_title(plain(answer.record.name, 60))
