"""The chance level of a calibration, from unrelated targets put through the same search."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rpcore.arrays import FloatArray, reuse_freed_memory
from rpcore.evidence import RISK, Evidence, chance_level, surrogates
from rpcore.fitting.correlation import unit_rows
from rpcore.fitting.series import is_search, series, trial_values
from rpcore.fitting.study import Study
from rpcore.fitting.validation import plain_curve
from rpcore.plugin.calibrator import Samples

# Surrogates of each kind come in rounds, and only a close call needs more than the fewest.
_ROUND, _FEWEST_ROUNDS, _MOST_ROUNDS = 100, 2, 20

# From a stack of targets for each well in turn, to the best |r| that the search finds for each.
_Search = Callable[[Iterable[FloatArray]], FloatArray]


def against_chance(study: Study, found: Evidence, *, seed: int = 0) -> tuple[Evidence, list[int]]:
    """`found` with the levels that chance reaches, in r and in the gain over the plain alternative.

    For the gain, each surrogate keeps the part of the target that the plain alternative explains,
    and scrambles only the rest. A level stays None if the calibrator cannot be tested so.
    Also returns the numbers of the surrogates that scored highest, which `calibration.tries` uses.
    """
    if any("target" not in samples.curves for samples in study.samples):
        return found, []
    # An open domain does not say how far its search goes.
    is_quick = study.domain.kind != "open" and is_search(study)
    search = _peak_search(study) if is_quick else partial(_refit_each, study)
    random = np.random.default_rng(seed)
    reuse_freed_memory()

    def scores() -> FloatArray:
        return search(_unrelated(s, s["target"], random) for s in study.samples)

    def gains() -> FloatArray:
        plain_r = []

        def targets() -> Iterator[FloatArray]:
            for samples in study.samples:
                made, r = _plain_and_unrelated(study, samples, random)
                plain_r.append(r)
                yield made

        return np.asarray(search(targets()) - np.abs(np.mean(plain_r, axis=0)))

    level, luckiest = _level(scores, found.score)
    found = replace(found, chance=level)
    if found.plain is not None and found.beats_chance:
        found = replace(found, chance_gain=_level(gains, found.score - found.plain)[0])
    return found, luckiest


def _level(draw: Callable[[], FloatArray], real: float) -> tuple[float | None, list[int]]:
    """The level of chance, from as many rounds as it takes to tell whether `real` is above it."""
    drawn = np.hstack([draw().reshape(3, -1) for _ in range(_FEWEST_ROUNDS)])
    if not math.isfinite(chance_level(drawn)):
        return None, []
    luckiest = np.argsort(-drawn, axis=None)[: round(RISK * drawn.size)]
    while (count := drawn.shape[1]) < _MOST_ROUNDS * _ROUND:
        beaten = (drawn >= real).sum(axis=1).max()
        if abs(beaten - RISK * count) > 2 * math.sqrt(count * RISK * (1 - RISK)):
            break
        drawn = np.hstack([drawn, draw().reshape(3, -1)])
    return chance_level(drawn), sorted(luckiest.tolist())


def _unrelated(samples: Samples, log: FloatArray, random: np.random.Generator) -> FloatArray:
    """A round of surrogates of `log`, one in each row."""
    depths, level = np.unique(samples.depth, return_inverse=True)
    if depths.size == len(samples):
        return surrogates(log, _ROUND, seed=random).reshape(-1, log.size)
    # Rows at one depth are scenarios of one rock, and an unrelated log is the same in them all.
    if depths.size < 2:
        return np.full((3 * _ROUND, log.size), log.mean())
    made = surrogates(np.bincount(level, log) / np.bincount(level), _ROUND, seed=random)
    spread = log.std() * math.sqrt(log.size)
    return np.asarray(log.mean() + spread * unit_rows(made.reshape(-1, depths.size)[:, level]))


def _plain_and_unrelated(
    study: Study, samples: Samples, random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Targets in which there is nothing to find but the plain alternative, and its r with each."""
    curve = plain_curve(study.calibrator, samples)
    assert curve is not None
    plain, target = unit_rows(curve), samples["target"]
    explained = plain * (plain @ target)
    made = explained + _unrelated(samples, target - explained, random)
    return made, unit_rows(made) @ plain


def _peak_search(study: Study) -> _Search:
    """The peak of the wells' mean r curve, for all the targets at once."""
    factors = []
    for samples in study.samples:
        # The rows are mixtures of only a few series, which are all that need be kept.
        rows = series(study, samples, trial_values(study.domain))
        sizes, mixtures = np.linalg.eigh(rows @ rows.T)
        mixtures = mixtures[:, sizes > 1e-8]
        factors.append((rows.T @ mixtures, mixtures.T))

    def search(targets: Iterable[FloatArray]) -> FloatArray:
        pairs = zip(targets, factors, strict=True)
        total = sum(unit_rows(made) @ few @ mixtures for made, (few, mixtures) in pairs)
        return np.asarray(np.abs(total).max(axis=1) / len(factors))

    return search


def _refit_each(study: Study, targets: Iterable[FloatArray]) -> FloatArray:
    """The calibrator's own fit, on one target after another."""
    found = []
    for each in zip(*targets, strict=True):
        wells = [
            Samples(samples.well, samples.depth, {**samples.curves, "target": target})
            for samples, target in zip(study.samples, each, strict=True)
        ]
        try:
            found.append(abs(study.with_r(study.refit(wells), wells).r or 0.0))
        except Exception:  # a plugin may count on another kind of target, such as 0 or 1
            found.append(math.nan)
    scores = np.array(found)
    # A fit that reads a curve which it derived from the target has not seen the surrogates.
    return np.full_like(scores, np.nan) if (scores == scores[0]).all() else scores
