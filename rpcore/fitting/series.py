"""The attribute at many trial values, for a fit that is a search for the best correlation.

Most calibrators are such a search. Knowing the series that they search through lets the core try
hundreds of targets at once, and test each trial value against the residual that it leaves.
"""

from __future__ import annotations

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore.fitting.correlation import unit_rows
from rpcore.fitting.study import Study
from rpcore.plugin.calibrator import Domain, Samples

# A plugin's own search may stop this far short of the peak in r.
_SLACK = 1e-3


def series(study: Study, samples: Samples, values: FloatArray) -> FloatArray:
    """A row for each trial value, with no mean and a length of 1. It is zero where undefined."""
    with np.errstate(all="ignore"):
        if study.calibrator.series is not None:
            return unit_rows(study.calibrator.series(samples, study.options, values))
        rows = np.zeros((len(values), len(samples)))
        for row, value in zip(rows, values, strict=True):
            try:
                row[:] = study.attribute(samples, study.parameters(value))
            except RpcoreError:
                continue  # the attribute refuses this value, or cannot be had from these curves
        return unit_rows(rows)


def trial_values(domain: Domain) -> FloatArray:
    """Values that cover a domain. A ratio also takes those on the way to infinity."""
    if domain.kind != "projective":
        return domain.grid(91)
    return np.concatenate([domain.grid(41), np.tan(np.radians(np.arange(-89.0, 90, 2)))])


def is_search(study: Study) -> bool:
    """Whether the fit in each well only picks the row of `series` that correlates best."""
    if not study.calibrator.target or any("target" not in s.curves for s in study.samples):
        return False
    for samples in study.samples:
        try:
            fit = study.refit([samples])
        except RpcoreError:
            return False
        target = unit_rows(samples["target"])
        r = abs(float(series(study, samples, np.array([fit.value]))[0] @ target))
        if r == 0 or (fit.r is not None and not abs(abs(fit.r) - r) < _SLACK):
            return False
        if study.calibrator.series is None:
            # The calibrator does not say what it searches, so that must be seen from its answer.
            fits_more = any(study.options.get(key) != x for key, x in fit.parameters.items())
            others = series(study, samples, trial_values(study.domain)) @ target
            if fits_more or np.abs(others).max() > r + _SLACK:
                return False
    return True
