"""One rule for whatever is fitted: a claim is tested on data that did not make it.

A result is judged by three figures together: its score on wells left out, the score of the plain
alternative, and the score that chance reaches in the same search. `surrogates` and `chance_level`
measure the third, and `Evidence` turns the three into a verdict.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.arrays import FloatArray

Verdict: TypeAlias = Literal["use", "weak", "do not use"]

# The share of unrelated data that may pass a test.
RISK = 0.05
# A correlation below this explains less than a sixth of the variance.
WEAK_R = 0.4
# A smaller difference from the plain alternative is not worth acting on.
LEAST_GAIN = 0.02


def surrogates(
    series: ArrayLike, count: int = 200, *, seed: int | np.random.Generator = 0
) -> FloatArray:
    """Make series with the smoothness and trend of a real one, but unrelated to anything.

    There are three kinds, because each alone lets too much through on real logs. Circular shifts
    keep the beds and spikes, random Fourier phases keep the spectrum, and random signs on the
    cosine transform keep the size of a trend. All keep the mean and the variance.

    The cosine terms are also shuffled within each third of an octave, which leaves the longest
    waves in place. The exact sizes of the terms record where a bed lies, so with signs alone the
    surrogates of one pay zone would stay partly in step with it, and overstate chance.

    Parameters
    ----------
    series : array_like, shape (..., n)
        Evenly spaced values, with no NaN. Several rows, such as angle stacks, are all scrambled
        in the same way, so they keep their correlations with each other.
    count : int
        The number of surrogates of each kind.
    seed : int or numpy.random.Generator
        The random seed. Pass one generator to get independent surrogates for several wells.

    Returns
    -------
    ndarray, shape (3, count, ..., n)

    Examples
    --------
    >>> surrogates(np.sin(np.arange(50.0)), 20).shape
    (3, 20, 50)
    """
    from scipy import fft

    values, random = np.asarray(series, float), np.random.default_rng(seed)
    size, each = values.shape[-1], (count, *[1] * (values.ndim - 1), -1)
    made = np.empty((3, count, *values.shape))

    # A small shift would leave the series in step with itself.
    margin = max(size // 10, 1)
    # Evenly spread shifts give a steadier level than independent ones.
    shares = (random.permutation(count) + random.random()) / count
    for row, shift in enumerate(margin + (shares * (size - 2 * margin + 1)).astype(int)):
        made[0, row] = np.roll(values, shift, axis=-1)

    turns = np.exp(2j * np.pi * random.random((count, size // 2 + 1)))
    turns[:, 0] = 1
    if size % 2 == 0:
        turns[:, -1] = np.sign(turns[:, -1].real)
    made[1] = fft.irfft(fft.rfft(values) * turns.reshape(each), size)

    signs = random.choice([-1.0, 1.0], (count, size))
    signs[:, 0] = 1
    terms = np.moveaxis(fft.dct(values)[..., _shuffled_terms(size, count, random)], -2, 0)
    made[2] = fft.idct(terms * signs.reshape(each))
    return made


def _shuffled_terms(size: int, count: int, random: np.random.Generator) -> NDArray[np.intp]:
    """An order of the cosine terms in each row. Every term stays in its third of an octave."""
    orders = np.tile(np.arange(size), (count, 1))
    starts = np.unique(np.ceil(2 ** (np.arange(3 * math.log2(size)) / 3)).astype(int))
    for band in np.split(orders, starts, axis=1):
        random.permuted(band, axis=1, out=band)
    return orders


def chance_level(scores: ArrayLike) -> float:
    """The score that unrelated data exceed only one time in twenty.

    Parameters
    ----------
    scores : array_like, shape (kinds, count) or (count,)
        The best score of each surrogate, after the same search as the real data went through.
        Higher is better, and NaN counts as the lowest. A result must beat every kind.

    Returns
    -------
    float

    Examples
    --------
    >>> round(chance_level(np.linspace(0, 1, 1001)), 2)
    0.95
    """
    found = np.nan_to_num(np.atleast_2d(np.asarray(scores, float)), nan=-np.inf)
    # The real score is one more draw, so it is ranked among count + 1.
    count = found.shape[1]
    rank = min(math.ceil((1 - RISK) * (count + 1) - 1e-9), count)
    return float(np.sort(found, axis=1)[:, rank - 1].max())


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """The figures by which a fitted result is judged. They are correlations, or scores like them.

    Attributes
    ----------
    score : float
        The result's score. Higher is better, and 1 is perfect.
    blind : bool
        Whether `score` is from wells that helped with no fitted step.
    plain : float or None
        The score of the plain alternative, such as Ip alone, if there is one.
    chance : float or None
        The `chance_level` of the score, or None if it was not tested against chance.
    chance_gain : float or None
        The `chance_level` of the gain over `plain`, where the plain alternative is all that
        there is to find. None if that was not tested.

    Examples
    --------
    >>> found = Evidence(score=0.48, blind=True, plain=0.13, chance=0.1, chance_gain=0.08)
    >>> found.verdict, found.beats_plain
    ('use', True)
    >>> Evidence(score=0.6, blind=True, chance=0.7).verdict
    'do not use'
    """

    score: float
    blind: bool
    plain: float | None = None
    chance: float | None = None
    chance_gain: float | None = None

    @property
    def beats_chance(self) -> bool:
        """Whether the score was tested against chance, and passed."""
        return self.chance is not None and self.score > self.chance

    @property
    def beats_plain(self) -> bool:
        """Whether the gain over the plain alternative is beyond chance, and worth having."""
        if self.plain is None or self.chance_gain is None or not self.beats_chance:
            return False
        return self.score - self.plain > max(self.chance_gain, LEAST_GAIN)

    @property
    def verdict(self) -> Verdict:
        """The verdict in a word: "use", "weak" or "do not use"."""
        return self._judged()[0]

    @property
    def reason(self) -> str:
        """Why the verdict is what it is, as a clause such as "it is no better than chance"."""
        return self._judged()[1]

    def best_of(self, tried: float) -> Evidence:
        """The same figures for a result that was picked as the best of several searches.

        Chance reaches further with each try. The tail of a regression's r is close to
        (1 − r²)^m for some m, which gives the level at a risk that is `tried` times smaller.

        Parameters
        ----------
        tried : float
            The number of independent searches, which is at least 1.

        Returns
        -------
        Evidence
            A copy with higher levels of chance.
        """
        power = math.log(RISK / tried) / math.log(RISK)

        def raised(level: float | None) -> float | None:
            return level and math.sqrt(1 - (1 - min(level**2, 1)) ** power)

        # A small gain in r grows as the square of what chance adds to the fit.
        gain = self.chance_gain and self.chance_gain * power
        return replace(self, chance=raised(self.chance), chance_gain=gain)

    def _judged(self) -> tuple[Verdict, str]:
        if self.chance is not None and not self.beats_chance:
            return "do not use", "it is no better than chance"
        if not self.score >= WEAK_R / 2:
            return "do not use", "it explains almost nothing"
        if self.score < WEAK_R:
            return "weak", "it explains little"
        if self.chance is None:
            return "weak", "it was not tested against chance"
        if not self.blind:
            return "weak", "no blind well has tested it"
        if self.plain is not None and self.score < self.plain - LEAST_GAIN:
            return "weak", "the plain alternative does better"
        return "use", "it holds on blind wells, beyond chance"


def decimals(value: float, low: float | None, high: float | None, *, most: int = 4) -> int:
    """The number of decimals worth showing, for a value with this interval.

    The last digit shown is the first one of the distance to the nearer end, or the second if the
    first is 1 or 2.

    Parameters
    ----------
    value : float
    low, high : float or None
        The ends of the interval. None is an end that is unbounded or unknown.
    most : int
        The limit, which also applies where there is no interval.

    Returns
    -------
    int

    Examples
    --------
    >>> f"{2.4634:.{decimals(2.4634, 1.7484, 9.6165)}f}"
    '2.5'
    """
    reaches = [abs(end - value) for end in (low, high) if end is not None and end != value]
    reach = min(reaches, default=math.nan)
    if not math.isfinite(reach):
        return most
    return min(max(-math.floor(math.log10(reach / 3)), 0), most)
