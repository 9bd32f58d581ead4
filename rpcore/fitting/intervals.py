"""The 90% interval of a constant, for one well or for a field."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.fitting.correlation import unit_rows
from rpcore.fitting.series import is_search, series
from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import CONFIDENCE, Departures, Span, bootstrap_interval, reach

# The normal deviate that leaves 5% on each side.
_Z = 1.645
# An F test rejects a value with this many times the least misfit, on only two degrees of freedom.
_MOST_MISFIT = 5.3


def well_interval(study: Study, *, resamples: int, seed: int = 0) -> Span | None:
    """The interval for one well: by testing each value where that can be done, or else resampling.

    Scenarios are resampled, since the contrast between them is modelled and has no spectrum.
    """
    (samples,) = study.samples
    if np.unique(samples.depth).size == len(samples) and is_search(study):
        return _tested_interval(study)
    return bootstrap_interval(study, resamples=resamples, seed=seed)


def _tested_interval(study: Study) -> Span:
    """The values about the best one whose residual has nothing to gain from a change of value.

    At the true value, the residual is uncorrelated with the way in which the attribute changes.
    That correlation is a sum of products over the cosine transform, whose terms are close to
    independent however smooth the logs, so the sum of their squares is its variance. A bootstrap
    of real logs is too narrow, as the fit has already absorbed the residual's longest waves.
    """
    from scipy.fft import dct

    (samples,), fit, domain = study.samples, study.fit(), study.domain
    offsets, target = Departures.of_study(study), unit_rows(samples["target"])
    centre = fit.value if fit.found_at is None else fit.found_at
    best = float(series(study, samples, np.array([centre]))[0] @ target) ** 2
    # A declared series is smooth through the ends of its range. An attribute may stop there.
    is_smooth = domain.kind == "periodic" and study.calibrator.series is not None

    def holds(trials: FloatArray) -> BoolArray:
        values = centre + trials if is_smooth else offsets.values(trials)
        step = 1e-5 * np.maximum(domain.high - domain.low, np.abs(values))
        inwards = np.where(values > (domain.low + domain.high) / 2, -step, step)
        here, near = series(study, samples, values), series(study, samples, values + inwards)
        r = here @ target
        change = near - here * np.einsum("ij,ij->i", here, near)[:, None]
        products = dct(change, norm="ortho") * dct(target - here * r[:, None], norm="ortho")
        is_level = products.sum(axis=1) ** 2 <= _Z**2 * (products**2).sum(axis=1)
        # Where one long wave is all there is, that test rejects nothing, however poor the fit.
        kept = is_level & here.any(axis=1) & (1 - r**2 <= _MOST_MISFIT * (1 - best))
        # The trials run outwards, and a gap is bridged if a value beyond it fits half as well.
        return np.asarray(kept | np.logical_or.accumulate((kept & (r**2 > best / 2))[::-1])[::-1])

    below, above = (reach(holds, limit) for limit in offsets.limits)
    return offsets.span(below, above)


def field_interval(field: Study, own: Sequence[float], spans: Sequence[Span | None]) -> Span:
    """Student's t interval on the wells' `own` values, taken out to the field's value if need be.

    A few wells can agree by luck, so it reaches at least as far as the standard error that their
    own intervals, `spans`, imply.
    """
    from scipy.special import stdtrit

    offsets, count = Departures.of_study(field), len(own)
    found = offsets.of(np.array(own))
    between = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * found.std(ddof=1)
    within = np.median([span.width / 2 / _Z for span in spans if span is not None] or [0.0])
    centre, half = float(found.mean()), float(max(between, within)) / math.sqrt(count)
    below, above = min(centre - half, 0.0), max(centre + half, 0.0)
    lowest, highest = offsets.limits
    if field.domain.kind not in ("periodic", "projective"):
        return offsets.span(max(below, lowest), min(above, highest))
    is_whole = above - below >= highest - lowest
    return offsets.span(lowest, highest) if is_whole else offsets.span(below, above)
