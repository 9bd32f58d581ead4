"""The 90% interval of a constant, for one well or for a field."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.fitting.correlation import unit_rows
from rpcore.fitting.series import is_search, series
from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import CONFIDENCE, Departures, Span, reach, resampled_interval

# The normal deviate that leaves 5% on each side.
_Z = 1.645
# An F test rejects a value with this many times the least misfit, on only two degrees of freedom.
_MOST_MISFIT = 5.3
# The cosine terms that carry a trend: the mean, and waves of up to two cycles in the window.
_LONG_WAVES = 5


def well_interval(study: Study, *, resamples: int, seed: int = 0) -> Span | None:
    """The interval for one well: by testing each value where that can be done, or else resampling.

    Scenarios are resampled, since the contrast between them is modelled and has no spectrum.
    """
    (samples,), (well,) = study.samples, study.selections
    is_one_log = len(well.cases) == 1 and np.unique(samples.depth).size == len(samples)
    if is_one_log and is_search(study):
        return _tested_interval(study)
    return resampled_interval(study, resamples=resamples, seed=seed)


def _tested_interval(study: Study) -> Span:
    """The values about the best one whose residual has nothing to gain from a change of value."""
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
        # Where one long wave is all there is, the other test rejects nothing, however poor the fit.
        fits = here.any(axis=1) & (1 - r**2 <= _MOST_MISFIT * (1 - best))
        kept = fits & _has_nothing_to_gain(here, near, target)
        # The trials run outwards, and a gap is bridged if a value beyond it fits half as well.
        return np.asarray(kept | np.logical_or.accumulate((kept & (r**2 > best / 2))[::-1])[::-1])

    below, above = (reach(holds, limit) for limit in offsets.limits)
    return offsets.span(below, above)


def _has_nothing_to_gain(here: FloatArray, near: FloatArray, target: FloatArray) -> BoolArray:
    """For each row of `here`, whether a step towards `near` explains no more than chance would.

    At the true value, the residual is uncorrelated with the way in which the attribute changes.
    That correlation is a sum of products over the cosine transform, whose terms are close to
    independent however smooth the logs, so the sum of their squares is its variance.

    Away from the best value the residual also holds signal, which would inflate that variance. So
    each term's noise is its misfit to a fit made without it. The longest waves are the exception:
    a fit absorbs a trend that they share, so their whole residual counts as noise.
    """
    from scipy.fft import dct

    change = unit_rows(near - here * np.einsum("ij,ij->i", here, near)[:, None])
    residual = target - here * (here @ target)[:, None]
    here, change, residual = (dct(rows, norm="ortho") for rows in (here, change, residual))
    gain = np.einsum("ij,ij->i", change, residual)
    leverage = here**2 + change**2
    noise = (residual - change * gain[:, None]) / np.maximum(1 - leverage, 1e-9)
    noise[:, :_LONG_WAVES] = residual[:, :_LONG_WAVES]
    return np.asarray(gain**2 <= _Z**2 * ((change * noise) ** 2).sum(axis=1))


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
    return offsets.covering(centre - half, centre + half)
