"""An inversion's checks and scores as tables of text, for the terminal and the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from rpcore.seismic.inversion import Inversion


class TitledRows(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]


def _text(value: float | None, form: str) -> str:
    return "-" if value is None or math.isnan(value) else format(value, form)


def _scores(row: dict[str, Any]) -> list[str]:
    return [_text(row["r"], ".2f"), _text(row["error"], ".1%"), _text(row["model_error"], ".1%")]


def inversion_tables(inversion: Inversion) -> list[TitledRows]:
    """The stack checks, the ties, and the blind test."""
    facts, first = inversion.to_json(), inversion.results[0]
    stacks = [
        [
            f"{row['angle']:g}°",
            f"{row['shift']:+g}",
            f"{row['amplitude']:.2f}",
            f"{row['peak']:.0f}",
            "{:.0f} to {:.0f}".format(*row["band"]),
            _text(row["scale"], ".3g"),
            _text(row["tie_r"], ".2f"),
        ]
        for row in facts["stacks"]
    ]
    wells = [
        [
            row["well"],
            f"{row['shift']:+g}",
            _text(row["tie_r"], ".2f"),
            _text(row["tie_chance"], ".2f"),
            "yes" if row["tied"] else "no" if row["tie_r"] is not None else "no seismic",
            *_scores(row),
        ]
        for row in facts["wells"]
    ]
    results = [
        [
            row["name"],
            *_scores(row),
            _text(row["model_r"], ".2f"),
            _text(row["chance"], ".2f"),
            f"{row['weight']:.0%}",
            row["verdict"],
        ]
        for row in facts["results"]
    ]
    scores = ["Blind r", "Error", "Model's error"]
    return [
        TitledRows(
            "Stacks, with the shift and RMS amplitude of each relative to the near stack",
            ["Angle", "Shift, ms", "RMS ratio", "Peak, Hz", "Band, Hz", "Wavelet scale", "Tie r"],
            stacks,
        ),
        TitledRows(
            f"Well ties, and the blind test of {first.curve.label} at each well",
            ["Well", "Shift, ms", "Tie r", "By chance", "Ties", *scores],
            wells,
        ),
        TitledRows(
            "Mean scores at the blind wells, with r from {:g} to {:g} Hz".format(*facts["band"]),
            ["Output", *scores, "Model's r", "By chance", "Seismic used", "Verdict"],
            results,
        ),
    ]


def headline(inversion: Inversion) -> str:
    """One or two sentences on the first result."""
    result = inversion.results[0]
    phase = inversion.response.phase if inversion.response else 0
    made = f"'{inversion.name}' is a {inversion.method.replace('bayes', 'Bayes')} inversion"
    made += f", with wavelets of phase {phase:+g}°." if phase else "."
    if result.error is None:
        return f"{made} No blind well has tested its {result.curve.label}."
    return (
        f"{made} At wells left out, the RMS error of {result.curve.label} is {result.error:.1%}, "
        f"against {result.model_error:.1%} for the low-frequency model alone, and r in the seismic "
        f"band is {result.r:.2f}. Verdict: {result.verdict}."
    )


def inversion_list(inversions: Sequence[Inversion]) -> TitledRows:
    rows = [
        [
            str(x.id),
            x.name,
            x.method,
            x.results[0].name,
            *_scores(x.results[0].to_json()),
            x.results[0].verdict,
            "superseded" if x.superseded else "stale" if x.stale else "",
        ]
        for x in inversions
    ]
    scores = ["Blind r", "Error", "Model's error"]
    return TitledRows("", ["Id", "Name", "Method", "Curve", *scores, "Verdict", "State"], rows)
