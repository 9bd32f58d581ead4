"""Modelled tops, crossplots and χ on seismic as tables, for the command line and the report."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from rpcore.calibration import Calibration
from rpcore.physics.avo import Layer
from rpcore.physics.avo_classes import WIDEST_ANGLE
from rpcore.physics.stacking import projection_weights
from rpcore.seismic.avo_crossplot import AvoCrossplot
from rpcore.seismic.reservoir_top import ReservoirTop

AvoRows: TypeAlias = tuple[list[str], list[list[object]]]

# Gathers have too many weights to read.
_MOST_LISTED = 6


def response_table(top: ReservoirTop) -> AvoRows:
    """The headings, and a row for each fluid case."""
    headings = ["Below the top", "Intercept", "Gradient", "Class", "Reversal", "Critical angle"]
    return headings, [
        [
            "lower layer" if top.well is None else case.scenario,
            f"{found.intercept:.4f}",
            f"{found.gradient:.4f}",
            found.avo_class or "none",
            _degrees(found.reversal) or f"none to {min(found.critical or 90, WIDEST_ANGLE):.0f}°",
            _degrees(found.critical) or "none",
        ]
        for case in top.cases
        for found in [case.response]
    ]


def layer_table(top: ReservoirTop) -> AvoRows:
    """The windows of a top in a well, and the rock that each averages to."""
    assert top.depth is not None
    assert top.window is not None

    def row(name: str, start: float, layer: Layer, samples: int) -> list[object]:
        rock = (f"{value:.{digits}f}" for value, digits in zip(layer, (1, 1, 4), strict=True))
        return [name, f"{start:g}-{start + (top.window or 0):g}", samples, *rock]

    counts = [case.samples or (0, 0) for case in top.cases]
    rows = [row("above", top.depth - top.window, top.cases[0].response.upper, counts[0][0])]
    for case, (_, below) in zip(top.cases, counts, strict=True):
        rows.append(row(f"below, {case.scenario}", top.depth, case.response.lower, below))
    return ["Layer", "Depth [m]", "Samples", "Vp [m/s]", "Vs [m/s]", "Density [g/cm³]"], rows


def trend_table(crossplot: AvoCrossplot) -> AvoRows:
    """The background trend, over what noise alone would give if that is known."""
    facts = crossplot.to_json()
    angles = (_degrees(facts[key]) for key in ("crossplot_angle", "fluid_factor_angle", "chi"))
    name = "background"
    if crossplot.wet is not None:
        name = f"wet background, {facts['background_samples']} samples"
    rows: list[list[object]] = [[name, *angles, f"{facts['correlation']:.2f}"]]
    if (noise := crossplot.noise_angle) is not None:
        rows.append(
            ["noise alone", _degrees(noise), None, None, f"{facts['noise_correlation']:.2f}"]
        )
    return ["Trend", "φ", "θf", "χ", "Correlation of A and B"], rows


def seismic_chi_table(record: Calibration) -> AvoRows:
    """r on the seismic at each χ of note, and what that χ costs in noise."""
    found = record.evidence["seismic"]
    choices = {
        "best on seismic": (record.value, record.r),
        "best on logs": (found.get("logs_chi"), found.get("r_at_logs_chi")),
        "full stack": (found["stack_chi"], found["r_stack"]),
        "intercept": (0.0, found["r_intercept"]),
    }
    rows: list[list[object]] = []
    for name, (chi, r) in choices.items():
        if chi is not None:
            weights = projection_weights(found["angles"], chi)
            listed = (
                ", ".join(f"{w:.3f}" for w in weights) if weights.size <= _MOST_LISTED else None
            )
            rows.append([name, _degrees(chi), f"{r:.2f}", f"{np.linalg.norm(weights):.2f}", listed])
    return ["Projection", "χ", "r on seismic", "Noise gain", "Stack weights"], rows


def _degrees(angle: float | None) -> str | None:
    return None if angle is None or math.isnan(angle) else f"{angle:.1f}°"
