"""The sensitivity of a constant to choices that could have been made differently."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError
from rpcore.fitting.study import Study
from rpcore.physics.backus import backus_average, running_mean
from rpcore.physics.impedance import NOMINAL_DENSITY
from rpcore.plugin.calibrator import Samples
from rpcore.plugin.parameters import Values, describe

# Dominant frequencies, in Hz, of good and of ordinary seismic data.
_FREQUENCIES = (50, 25)

_Change = Callable[[Samples], Samples]


def sensitivity(study: Study) -> list[dict[str, Any]]:
    """The constant and r for other windows, options and bandwidths; None where there is none."""
    rows = []
    for case, change, options in _cases(study):
        selections = [replace(s, cases=tuple(map(change, s.cases))) for s in study.selections]
        try:
            fit = Study.prepared(study.calibrator, {**study.given, **options}, selections).fit()
            rows.append({"case": case, "value": fit.value, "r": fit.r})
        except MissingDataError:
            rows.append({"case": case, "value": None, "r": None})
    return rows


def _cases(study: Study) -> Iterator[tuple[str, _Change, Values]]:
    yield "Upper 80% of the window", lambda s: s.take(slice(len(s) - len(s) // 5)), {}
    yield "Lower 80% of the window", lambda s: s.take(slice(len(s) // 5, None)), {}
    variations = study.calibrator.variations
    for options in variations(study.options) if variations else ():
        yield describe(options), lambda s: s, options
    if all(_is_elastic(case) for selection in study.selections for case in selection.cases):
        for frequency in _FREQUENCIES:
            yield f"Upscaled to {frequency} Hz", partial(_upscale, frequency=frequency), {}


def _is_elastic(samples: Samples) -> bool:
    names = samples.curves.keys()
    return names >= {"vp", "vs", "rho"} or names >= {"ip", "is"} or names >= {"ip", "vpvs"}


def _upscale(samples: Samples, frequency: float) -> Samples:
    """Backus-averaged over a quarter of the P wavelength, with the other curves averaged alike."""
    if len(samples) == 0:
        return samples
    curves, depth = samples.curves, samples.depth
    rho = curves.get("rho", np.full(len(samples), NOMINAL_DENSITY))
    vp: FloatArray
    vs: FloatArray
    if "ip" in curves:
        vp = curves["ip"] / rho
        vs = curves["is"] / rho if "is" in curves else vp / curves["vpvs"]
    else:
        vp, vs = curves["vp"], curves["vs"]
    length = float(np.nanmean(vp)) / frequency / 4
    vp, vs, rho = backus_average(depth, vp, vs, rho, length=length)
    elastic = {"vp": vp, "vs": vs, "rho": rho, "ip": vp * rho, "is": vs * rho, "vpvs": vp / vs}
    upscaled = {
        name: elastic[name] if name in elastic else running_mean(depth, values, length)
        for name, values in curves.items()
    }
    return Samples(samples.well, depth, upscaled)
