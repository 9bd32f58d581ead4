"""Ranking of attributes and calibrations by how well they separate hydrocarbon from wet rock."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import BoolArray, FloatArray, as_float
from rpcore.calibration import Calibration
from rpcore.curves import output_curve
from rpcore.errors import MissingDataError, RpcoreError, warn
from rpcore.evidence import chance_level, surrogates
from rpcore.fitting.correlation import unit_rows, varies
from rpcore.plugin.attribute import Sample
from rpcore.plugin.parameters import describe
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.rocks.porosity import template_models

# A standard deviation needs more than two samples to mean anything.
FEWEST_SAMPLES = 3
# Surrogates of each kind are drawn in rounds, which bounds the memory.
_ROUND, _ROUNDS = 100, 10


def _defined(values: ArrayLike) -> FloatArray:
    array = as_float(values)
    return np.asarray(array[np.isfinite(array)])


def indicator_coefficient(wet: ArrayLike, hydrocarbon: ArrayLike) -> float:
    """Compute the fluid indicator coefficient of Dillon et al.

    Parameters
    ----------
    wet, hydrocarbon : array_like
        The values of one attribute in wet rock and in hydrocarbon-bearing rock. NaN is ignored.

    Returns
    -------
    float
        The absolute difference of the two means, divided by the sample standard deviation of the
        hydrocarbon values. It is NaN if those do not vary.

    Notes
    -----
    The coefficient ignores the spread of the wet rock, so check `roc_area` too.

    Examples
    --------
    >>> from rpcore.ranking import indicator_coefficient
    >>> indicator_coefficient([9, 11], [3, 5, 7])
    2.5
    """
    reference, case = _defined(wet), _defined(hydrocarbon)
    if not varies(case):
        return math.nan
    return float(abs(reference.mean() - case.mean()) / case.std(ddof=1))


def roc_area(wet: ArrayLike, hydrocarbon: ArrayLike) -> float:
    """Compute the area under the ROC curve of an attribute as a hydrocarbon indicator.

    Parameters
    ----------
    wet, hydrocarbon : array_like
        The values of the attribute in wet rock and in hydrocarbon-bearing rock. NaN is ignored.

    Returns
    -------
    float
        The probability that a hydrocarbon sample reads higher than a wet one, with ties counting
        half. A value of 0.5 means no separation, and 0 or 1 means no overlap.

    Examples
    --------
    >>> from rpcore.ranking import roc_area
    >>> roc_area([1, 2, float("nan")], [2, 3])
    0.875
    """
    ordered, case = np.sort(_defined(wet)), _defined(hydrocarbon)
    below = np.searchsorted(ordered, case, "left") + np.searchsorted(ordered, case, "right")
    return float(below.mean() / (2 * ordered.size))


@dataclass(frozen=True, eq=False)
class FluidSamples:
    """Curves by role, at samples in depth order that are each either `hydrocarbon` or wet."""

    curves: Mapping[str, FloatArray]
    hydrocarbon: BoolArray


@dataclass(frozen=True, kw_only=True)
class Indicator:
    """The scores of one attribute or calibration, which make one row of a `Ranking`.

    Attributes
    ----------
    name : str
        The label of the row.
    curve : str
        The text that names it as a crossplot axis or a calibration target.
    attribute : str
        The name of its attribute.
    coefficient : float
        Its `indicator_coefficient`.
    roc_area : float
        The area under its ROC curve, from 0.5 (no separation) to 1 (no overlap), whichever way the
        attribute points.
    direction : {"low", "high"}
        How hydrocarbon reads, compared with wet rock.
    wet, hydrocarbon : int
        The number of samples of each kind at which it is defined.
    calibration : str or None
        The name of the calibration, if the row is one.
    fitted_here : bool
        Whether it was calibrated on some of these samples, which makes its score optimistic.
    r : float or None
        The absolute value of its correlation with the labels.

    Examples
    --------
    >>> from rpcore_adapters.wells import rank_indicators
    >>> best = rank_indicators(store).indicators[0]  # doctest: +SKIP
    >>> best.name, best.roc_area, best.direction  # doctest: +SKIP
    """

    name: str
    curve: str
    attribute: str
    coefficient: float
    roc_area: float
    direction: str
    wet: int
    hydrocarbon: int
    calibration: str | None = None
    fitted_here: bool = False
    r: float | None = None


@dataclass(frozen=True)
class Ranking:
    """Fluid indicators in order of merit, as `rank_indicators` returns them.

    Attributes
    ----------
    indicators : tuple of Indicator
        The indicators, with the best first.
    labels : str
        How the samples were labelled as wet or hydrocarbon-bearing, in words.
    wells : tuple of str
        The wells that were used.
    wet, hydrocarbon : int
        The number of samples of each kind.
    warnings : tuple of str
        The reasons to doubt the ranking.
    chance : float or None
        The r that the best of all the indicators would reach one time in twenty, if the hydrocarbon
        lay at unrelated depths. It is None unless some well has both kinds of sample.

    Examples
    --------
    >>> from rpcore_adapters.wells import rank_indicators
    >>> ranking = rank_indicators(store)  # doctest: +SKIP
    >>> ranking.indicators[0].r, ranking.chance  # doctest: +SKIP
    """

    indicators: tuple[Indicator, ...]
    labels: str
    wells: tuple[str, ...]
    wet: int
    hydrocarbon: int
    warnings: tuple[str, ...] = ()
    chance: float | None = None


def score_indicators(
    samples: Sequence[FluidSamples], calibrations: Iterable[Calibration] = ()
) -> tuple[list[Indicator], float | None]:
    """Score each calibration, and each output of each attribute at its defaults, on pooled samples.

    Left out are codes, porosity, whatever needs neighbours, and whatever these curves cannot give.
    Also returns the r that the best of them reaches by chance, as `Ranking.chance` holds it.
    """
    alike: dict[frozenset[str], list[FluidSamples]] = defaultdict(list)
    for part in samples:
        alike[frozenset(part.curves)].append(part)
    groups = [_pooled(parts) for parts in alike.values()]
    attributes = {
        name: a for name, a in get_registry().attributes.items() if not template_models(a)
    }
    found: list[tuple[Indicator, FloatArray]] = []
    for attribute in attributes.values():
        try:
            recipe = Recipe(attribute)
            recipe.values()
        except RpcoreError:
            continue  # it has no defaults, as one that needs a polygon set
        found += _scored(recipe, [o.name for o in recipe.attribute.outputs], groups)
    for record in calibrations:
        if record.attribute in attributes:
            recipe = Recipe(attributes[record.attribute], record.parameters)
            rows = _scored(recipe, [recipe.attribute.outputs[0].name], groups)
            found += ((replace(x, name=record.name, calibration=record.name), v) for x, v in rows)
    labels = [part.hydrocarbon for parts in alike.values() for part in parts]
    return [row for row, _ in found], _best_by_chance([weights for _, weights in found], labels)


def _pooled(parts: Sequence[FluidSamples]) -> FluidSamples:
    """Those with the same roles joined, so that an attribute is prepared once for all of them."""
    return FluidSamples(
        {role: np.concatenate([part.curves[role] for part in parts]) for role in parts[0].curves},
        np.concatenate([part.hydrocarbon for part in parts]),
    )


def _best_by_chance(weights: Sequence[FloatArray], labels: Sequence[BoolArray]) -> float | None:
    """Each well keeps its share of hydrocarbon, in beds as thick as its own, at other depths.

    The test is on r, since surrogates that are rounded to labels for a ROC area lose their thick
    beds, and then pass three times too many meaningless rankings.
    """
    if not weights or not any(map(_is_mixed, labels)):
        return None
    wells = np.split(np.transpose(weights), np.cumsum([part.size for part in labels[:-1]]))
    random, best = np.random.default_rng(0), []
    for _ in range(_ROUNDS):
        r = sum(
            (surrogates(part, _ROUND, seed=random) if _is_mixed(part) else part) @ well
            for part, well in zip(labels, wells, strict=True)
        )
        best.append(np.abs(r).max(axis=-1))
    return min(chance_level(np.hstack(best)), 1.0)


def _is_mixed(labels: BoolArray) -> bool:
    return bool(labels.any() and not labels.all())


def _weights(values: FloatArray, labels: BoolArray) -> FloatArray:
    """The weights whose product with the labels is their r with the values."""
    rows, weights = np.isfinite(values), np.zeros(values.size)
    weights[rows] = unit_rows(values[rows]) / (labels[rows].std() * math.sqrt(rows.sum()))
    return weights


def _scored(
    recipe: Recipe, outputs: Sequence[str], groups: Sequence[FluidSamples]
) -> Iterator[tuple[Indicator, FloatArray]]:
    attribute = recipe.attribute
    # An attribute's first parameter is its constant.
    constant = describe({p.name: recipe.values()[p.name] for p in attribute.parameters[:1]})
    labels = np.concatenate([group.hydrocarbon for group in groups])
    for output in (o for o in attribute.outputs if o.name in outputs and not o.categorical):
        try:
            values = np.concatenate([_compute(recipe, output.name, group) for group in groups])
        except Exception as error:  # one faulty plugin must not cost the whole ranking
            warn(f"{attribute.name} is left out of the ranking: {error}")
            return
        wet, case = (values[np.isfinite(values) & rows] for rows in (~labels, labels))
        if min(wet.size, case.size) < FEWEST_SAMPLES or not varies(np.concatenate([wet, case])):
            continue
        area, curve = roc_area(wet, case), output_curve(attribute, output.name, recipe.settings)
        weights = _weights(values, labels)
        row = Indicator(
            name=output.label + (f" ({constant})" if constant else ""),
            curve=f"{attribute.name}.{curve}",
            attribute=attribute.name,
            coefficient=indicator_coefficient(wet, case),
            roc_area=max(area, 1 - area),
            direction="high" if area > 0.5 else "low",
            wet=wet.size,
            hydrocarbon=case.size,
            r=abs(float(weights @ labels)),
        )
        yield row, weights


def _compute(recipe: Recipe, output: str, group: FluidSamples) -> FloatArray:
    undefined = np.full(group.hydrocarbon.shape, np.nan)
    try:
        inputs = recipe.choose(group.curves, [output])
    except MissingDataError:
        return undefined
    if not isinstance(inputs.context, Sample):
        return undefined
    return recipe.prepare(inputs, [output]).on_arrays(group.curves)[output]
