"""How far a constant could move: ranges of it, resampling, and the plateau of r."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError
from rpcore.fitting.correlation import varies
from rpcore.fitting.filters import detrend
from rpcore.fitting.study import Study
from rpcore.plugin.calibrator import Domain, Samples

CONFIDENCE = 0.90
_FEWEST_BLOCKS = 5
# The jackknife leaves out each of this many parts of the window in turn.
_PARTS = 4
# Of the target's variance in the well, for a resample to count.
_LEAST_SPREAD = 0.1
_CIRCLE = Domain(-90, 90, "periodic")


@dataclass(frozen=True)
class Span:
    """A range of a constant. `low` exceeds `high` if it passes where the domain's ends join.

    For a ratio that place is infinity, and `unbounded` is then set. `width` is measured as
    `Departures` are.
    """

    low: float
    high: float
    unbounded: bool = False
    width: float = field(default=0.0, compare=False)

    def __contains__(self, value: float) -> bool:
        if self.low <= self.high:
            return self.low <= value <= self.high
        return value >= self.low or value <= self.high

    def ends(self, value: float) -> tuple[float | None, float | None]:
        """The ends as stored: of the branch that holds `value`, with None for an infinite one."""
        if not self.unbounded:
            return self.low, self.high
        if self.low <= self.high:
            return None, None
        return (self.low, None) if value >= self.low else (None, self.high)


@dataclass(frozen=True)
class Departures:
    """Distances from the best value, measured so that the domain has no seam near it.

    `allowed` is as far as a constant with an open domain can go.
    """

    domain: Domain
    best: float
    allowed: tuple[float, float] | None = None

    @classmethod
    def of_study(cls, study: Study) -> Departures:
        """About the study's constant. An open one may go well beyond its usual range."""
        domain, best, constant = study.domain, study.fit().value, study.constant
        far = 3 * (domain.high - domain.low) + abs(best)
        low = max(best - far, getattr(constant, "minimum", -math.inf))
        high = min(best + far, getattr(constant, "maximum", math.inf))
        return cls(domain, best, (low, high) if domain.kind == "open" else None)

    def of(self, values: FloatArray) -> FloatArray:
        if self.domain.kind == "projective":
            return _CIRCLE.difference(np.degrees(np.arctan(values)), self._angle)
        return self.domain.difference(values, self.best)

    def values(self, offsets: FloatArray) -> FloatArray:
        if self.domain.kind == "projective":
            return np.asarray(np.tan(np.radians(self._angle + offsets)))
        return np.array([self.domain.wrap(self.best + float(offset)) for offset in offsets])

    @property
    def limits(self) -> tuple[float, float]:
        low, high, kind = self.domain.low, self.domain.high, self.domain.kind
        if kind in ("periodic", "projective"):
            half = 90 if kind == "projective" else (high - low) / 2
            return -half, half
        low, high = self.allowed or (low, high)
        return min(low - self.best, 0), max(high - self.best, 0)

    def span(self, below: float, above: float) -> Span:
        low, high = map(float, self.values(np.array([below, above])))
        whole, ratio = (below, above) == self.limits, self.domain.kind == "projective"
        if whole and ratio:
            low, high = -math.inf, math.inf
        elif whole and self.domain.kind == "periodic":
            low, high = self.domain.low, self.domain.high
        return Span(low, high, ratio and (whole or low > high), above - below)

    def covering(self, below: float, above: float) -> Span:
        """The span that holds these two departures and the best value, within the domain."""
        below, above, (lowest, highest) = min(below, 0.0), max(above, 0.0), self.limits
        if self.domain.kind not in ("periodic", "projective"):
            return self.span(max(below, lowest), min(above, highest))
        is_whole = above - below >= highest - lowest
        return self.span(lowest, highest) if is_whole else self.span(below, above)

    @property
    def _angle(self) -> float:
        return math.degrees(math.atan(self.best))


def block_length(samples: Samples) -> int:
    """Rows in a bootstrap block, from the log whose autocorrelation reaches furthest.

    This is the rule of Politis and White (2004) for the circular bootstrap, on the size of the
    autocorrelation: a correlation depends on products of logs, so the negative lobes of
    band-limited data count as much as the positive. There are always at least five blocks.
    """
    # Rows at one depth are scenarios of one rock: they are averaged here and drawn together.
    depth, level = np.unique(samples.depth, return_inverse=True)
    count, longest = len(depth), 1.0
    for values in samples.curves.values():
        if count < 2 * _FEWEST_BLOCKS or not np.isfinite(values).all():
            continue
        log = detrend(depth, np.bincount(level, values) / np.bincount(level))
        if not varies(log):
            continue
        power = np.abs(np.fft.rfft(log - log.mean(), 2 * count)) ** 2
        covariance = np.fft.irfft(power)[:count]
        rho = _until_faded(np.abs(covariance[1:] / covariance[0]))
        reach = 2 * (rho @ np.arange(1, rho.size + 1)) / (1 + 2 * rho.sum())
        longest = max(longest, (1.5 * reach**2 * count) ** (1 / 3))
    return max(1, min(round(longest * len(samples) / count), len(samples) // _FEWEST_BLOCKS))


def _until_faded(rho: FloatArray) -> FloatArray:
    """Up to twice the first lag from which it stays small for as many lags again."""
    large = np.concatenate([[0], np.cumsum(rho > 0.2)])
    lags = np.arange(rho.size // 2)
    faded = np.flatnonzero(large[2 * lags + 1] == large[lags])
    return rho[: 2 * faded[0]] if faded.size else rho[: rho.size // 2]


def _draw(count: int, length: int, random: np.random.Generator) -> NDArray[Any]:
    starts = random.integers(count, size=-(-count // length))
    return np.sort(((starts[:, None] + np.arange(length)) % count).ravel()[:count])


def _spread(samples: Samples) -> float:
    return float(samples["target"].var()) if "target" in samples.curves else 0.0


def resampled_interval(study: Study, *, resamples: int, seed: int = 0) -> Span | None:
    """The 90% interval of one well's constant, or None if too few resamples give an answer.

    It needs nothing of a calibrator but its fit. A block bootstrap sees the scatter from bed to
    bed, and its percentiles are widened for the small number of blocks, as Student's t widens a
    normal interval (Hesterberg 2015). Real logs also wander over lengths that no block spans, so
    the interval reaches at least as far as that of a jackknife on quarters of the window.
    """
    from scipy.special import ndtr, stdtrit

    random, (samples,) = np.random.default_rng(seed), study.samples
    count, length, tail = len(samples), block_length(samples), (1 - CONFIDENCE) / 2
    found = _departures(study, (_draw(count, length, random) for _ in range(resamples)))
    if found.size < max(20, resamples / 4):
        return None
    blocks = count / length
    widened = ndtr(math.sqrt(blocks / (blocks - 1)) * stdtrit(blocks - 1, tail))
    below, above = np.quantile(found, [widened, 1 - widened])

    part = np.arange(count) * _PARTS // count
    found = _departures(study, (part != left_out for left_out in range(_PARTS)))
    freedom = found.size - 1
    half = stdtrit(freedom, 1 - tail) * found.std() * math.sqrt(freedom) if freedom > 0 else 0.0
    return Departures.of_study(study).covering(float(min(below, -half)), float(max(above, half)))


def _departures(study: Study, draws: Iterable[NDArray[Any]]) -> FloatArray:
    """How far the constant moves on each draw of the well's rows that gives an answer."""
    (samples,), values = study.samples, []
    least = _LEAST_SPREAD * _spread(samples)
    for drawn in map(samples.take, draws):
        # A draw that all but misses the only pay says nothing about the constant.
        if _spread(drawn) >= least:
            with suppress(MissingDataError):
                values.append(study.refit([drawn]).value)
    found = Departures.of_study(study).of(np.array(values))
    return found[np.isfinite(found)]


def plateau(study: Study, fraction: float = 0.01) -> Span:
    """The range around the constant over which |r| stays within `fraction` of its value there."""
    offsets = Departures(study.domain, study.fit().value)
    floor = (1 - fraction) * abs(study.score(offsets.best)[0])

    def holds(trials: FloatArray) -> NDArray[np.bool_]:
        return np.asarray(np.abs(study.score(offsets.values(trials))) >= floor)

    below, above = (reach(holds, limit) for limit in offsets.limits)
    return offsets.span(below, above)


def reach(holds: Callable[[FloatArray], NDArray[np.bool_]], limit: float) -> float:
    """How far towards `limit` a condition that holds at zero goes on holding."""
    trials = np.linspace(0.0, limit, 61)
    for _ in range(3):
        failing = np.flatnonzero(~holds(trials[1:]))
        if failing.size == 0:
            return float(trials[-1])
        trials = np.linspace(trials[failing[0]], trials[failing[0] + 1], 11)
    return float(trials[0])
