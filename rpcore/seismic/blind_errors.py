"""An inversion's errors at its blind wells, as a loss of contrast and what is left as noise.

A poor inversion is not the log plus noise. It stays near its model, and so lacks the beds. Its
error is therefore split as Σ (gain − 1)·detail + noise. The log has two details: its beds, above
the model's high cut, and the thick units that only other wells supply. All are natural logarithms.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.seismic import spectra
from rpcore.seismic.results import InvertedCurve

# Below this share of the model's high cut lies the trend with depth, which all wells share.
_TREND = 1 / 8


def details(
    log: FloatArray, low_pass: Callable[[FloatArray, float], FloatArray], low_cut: float
) -> FloatArray:
    """The log's beds and its thick units, as two rows. `low_pass` takes a log and a frequency."""
    return -np.diff([log, low_pass(log, low_cut), low_pass(log, low_cut * _TREND)], axis=0)


def error_model(
    curves: Sequence[InvertedCurve | None], step: float, low_cut: float
) -> tuple[FloatArray, FloatArray]:
    """Each curve's two gains, and the covariance of their noise. A missing curve has no error.

    Together they give each curve its `spread`. Without a blind well, all of that is noise.
    """
    gains, spreads, noises = np.ones((len(curves), 2)), np.zeros(len(curves)), {}
    for index, curve in enumerate(curves):
        if curve is None:
            continue
        spreads[index] = np.nan_to_num(curve.spread)
        if not (samples := _blind_samples(curve, step, low_cut)):
            continue
        rows = np.array(list(samples.values()))
        error, detail = rows[:, 0], rows[:, 1:]
        if error.any():
            gains[index] = (1 + np.linalg.lstsq(detail, error)[0]).clip(0)
            noise = error - detail @ (gains[index] - 1)
            spreads[index] *= np.linalg.norm(noise) / np.linalg.norm(error)
            noises[index] = dict(zip(samples, noise, strict=True))
    correlation = np.eye(len(curves))
    if noises and (shared := sorted(set.intersection(*map(set, noises.values())))):
        # The bias at a well is part of the noise, so the mean is not removed.
        rows = np.array([[noise[key] for key in shared] for noise in noises.values()])
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        correlation[np.ix_(list(noises), list(noises))] = rows @ rows.T
    return gains, correlation * np.outer(spreads, spreads)


def _blind_samples(
    curve: InvertedCurve, step: float, low_cut: float
) -> dict[tuple[str, int], FloatArray]:
    """The error and the log's details, by well and sample of the seismic."""
    found = {}

    def low_pass(log: FloatArray, hertz: float) -> FloatArray:
        return spectra.band_pass(log, step, None, hertz)

    # As for `spread`, wells that tested only the model count only if there are no others.
    for well in [well for well in curve.wells if well.error is not None] or curve.wells:
        log = np.log(well.log)
        rows = np.column_stack([np.log(well.result) - log, *details(log, low_pass, low_cut)])
        for sample, row in enumerate(rows, int(well.start / step + 0.25)):
            if np.isfinite(row).all():
                found[well.well, sample] = row
    return found
