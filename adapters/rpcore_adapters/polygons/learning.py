"""Learn a polygon set from labelled samples of the stored wells, and score it on other wells."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rpcore.classification.axes import axes_recipe
from rpcore.classification.bayes import ClassStatistics
from rpcore.classification.labels import Labelled, Rule, labelled_samples
from rpcore.classification.polygons import PolygonSet
from rpcore.classification.proposal import propose_polygons
from rpcore.classification.scores import Scores
from rpcore.curves import CurveRef
from rpcore.errors import MissingDataError, RpcoreError, argument, entry, note, warn
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.scale import SeismicScale
from rpcore.seismic.upscaling import upscaled, with_errors
from rpcore.well import Log, WellData, name_key
from rpcore_adapters.polygons.storage import resolve_axis, with_axis_wells
from rpcore_adapters.recipes import SeismicBand, resolve_scale
from rpcore_adapters.wells.each_well import each_well
from rpcore_db import Store

COVERAGE = 0.99


@dataclass(frozen=True)
class WellScores:
    """Scores over `wells` together. `seen` names those that helped to fit the set or its axes.

    `scale` is the seismic scale to which their logs were brought, if any.
    """

    wells: tuple[str, ...]
    seen: tuple[str, ...]
    scores: Scores
    scale: SeismicScale | None = None

    def to_json(self) -> dict[str, Any]:
        wells = {"wells": list(self.wells), "seen": list(self.seen)}
        return wells | self.scores.to_json() | {"band": self.scale and self.scale.band}


def propose_polygon_set(
    store: Store,
    name: str,
    *,
    x: str | CurveRef,
    y: str | CurveRef,
    labels: Mapping[str, str],
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    priors: Mapping[str, float] | None = None,
    coverage: float = COVERAGE,
    band: SeismicBand = None,
) -> PolygonSet:
    """Propose polygons and class statistics from labelled log samples.

    Parameters
    ----------
    store : Store
        The project database.
    name : str
        The name of the new set.
    x, y : str or CurveRef
        The curves or calibrations on the two axes.
    labels : mapping of str to str
        The rule that selects each class's samples, by class name. The class codes follow this
        order.
    wells : sequence of str, optional
        The names of the wells to use. The default is every well.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    priors : mapping of str to float, optional
        Prior probabilities by class name. The other classes share the remainder in proportion to
        their numbers of samples.
    coverage : float, optional
        The largest fraction of a class that its polygons may extend to cover, from 0.5 to 0.9999.
    band : float or str, optional
        For use on cubes: their highest frequency in Hz, or the name of their inversion. The logs
        are then upscaled to that band, and the inversion's blind-well error is added.

    Returns
    -------
    PolygonSet
        The set. It is not stored until you call `save_polygon_set`.

    Raises
    ------
    RpcoreError
        If a rule is invalid, or a class has too few samples.

    Examples
    --------
    >>> from rpcore_adapters.polygons import propose_polygon_set
    >>> labels = {"gas": "sw<0.5", "wet": "sw>0.9"}
    >>> propose_polygon_set(store, "facies", x="ip", y="vpvs", labels=labels)  # doctest: +SKIP
    """
    if not labels:
        raise RpcoreError(
            f"Say what the classes are with {argument('labels', '--label')}, such as "
            f"{entry('labels', 'gas', 'sw<0.5')}."
        )
    if not 0.5 <= coverage <= 0.9999:
        raise RpcoreError(f"{argument('coverage')} is a fraction from 0.5 to 0.9999.")
    axes, scale = (resolve_axis(store, x), resolve_axis(store, y)), resolve_scale(store, band)
    result = PolygonSet(name, *axes, scale=scale, statistics_scale=scale)
    result = with_axis_wells(store, result)
    for class_name in labels:
        result = result.with_class(class_name)
    found = each_well(store, wells, _labeller(result, labels, interval, scale))
    samples = Labelled.joined(list(found.values()))
    result = _with_statistics(result, samples, priors or {})
    weights = {c.code: c.statistics.prior for c in result.classes if c.statistics}
    by_code = {item.code: item for item in result.classes}
    polygons = propose_polygons(samples, weights, coverage=coverage)
    classes = tuple(replace(by_code[code], polygons=tuple(own)) for code, own in polygons.items())
    for item in classes:
        if not item.polygons:
            warn(
                f"'{item.name}' is not the most likely class anywhere, so it has no polygon. Try "
                f"other axes, or raise its {argument('priors', '--prior')}."
            )
    return replace(result, classes=classes, labels=dict(labels)).seen_on(found)


def learn_statistics(
    store: Store,
    polygon_set: PolygonSet,
    *,
    labels: Mapping[str, str] | None = None,
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    priors: Mapping[str, float] | None = None,
    band: SeismicBand = None,
) -> PolygonSet:
    """Estimate the class statistics that the `class-probability` attribute needs.

    Parameters
    ----------
    store : Store
        The project database.
    polygon_set : PolygonSet
        The polygon set.
    labels : mapping of str to str, optional
        The rule that selects each class's samples, by class name. The default is the set's own
        rules. If it has none, the samples inside its polygons are used.
    wells : sequence of str, optional
        The names of the wells to use. The default is those that the set was made from, so that the
        others remain blind wells.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    priors : mapping of str to float, optional
        Prior probabilities by class name, as in `propose_polygon_set`.
    band : float or str, optional
        The seismic band, as in `propose_polygon_set`. The default is that of the set's polygons.

    Returns
    -------
    PolygonSet
        The set with its statistics. It is not stored until you call `save_polygon_set`.

    Raises
    ------
    RpcoreError
        If a rule is invalid, or a class has too few samples.

    Examples
    --------
    >>> from rpcore_adapters.polygons import learn_statistics, save_polygon_set
    >>> save_polygon_set(store, learn_statistics(store, facies))  # doctest: +SKIP
    """
    scale = resolve_scale(store, band) or polygon_set.scale

    def in_polygons(well: WellData) -> Labelled:
        axes = axes_recipe(polygon_set.x, polygon_set.y)
        seen, drawn = (WellLogs(_seen(well, s)).compute(axes) for s in (scale, polygon_set.scale))
        codes = Log("class", drawn.depth, polygon_set.classify(drawn["x"], drawn["y"]))
        rows = interval.contains(well, seen.depth) & np.isfinite(seen["x"] + seen["y"])
        return Labelled(seen["x"][rows], seen["y"][rows], codes.at(seen.depth[rows], nearest=True))

    rules = labels or polygon_set.labels
    if not rules:
        note("There are no labels, so each class is learnt from the samples in its polygons.")
    wells = wells or [name for name in polygon_set.made_from if store.has_well(name)]
    label = _labeller(polygon_set, rules, interval, scale) if rules else in_polygons
    found = each_well(store, wells, label)
    learnt = _with_statistics(polygon_set, Labelled.joined(list(found.values())), priors or {})
    return replace(learnt, labels=dict(rules), statistics_scale=scale).seen_on(found)


def score_polygon_set(
    store: Store,
    polygon_set: PolygonSet,
    *,
    labels: Mapping[str, str] | None = None,
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    bayes: bool = False,
    band: SeismicBand = None,
) -> WellScores:
    """Score a polygon set against labelled log samples, on blind wells if there are any.

    Parameters
    ----------
    store : Store
        The project database.
    polygon_set : PolygonSet
        The polygon set.
    labels : mapping of str to str, optional
        The rule that selects each class's samples, by class name. The default is the set's own
        rules. A label that is not a class of the set, such as `other=rest`, adds samples that no
        class should take.
    wells : sequence of str, optional
        The names of the wells to score on. The default is those that were used for neither the
        classes nor the axes. If there are none, it is those used only for the axes.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    bayes : bool, default False
        Score the most likely class instead of the polygons.
    band : float or str, optional
        The seismic band, as in `propose_polygon_set`. The default is the set's own.

    Returns
    -------
    WellScores
        The scores, the wells that were used, and which of those were not blind.

    Raises
    ------
    RpcoreError
        If there are no labels, or no wells to score on.

    Warns
    -----
    RpcoreWarning
        If a well helped to make the set or to calibrate one of its axes.

    Examples
    --------
    >>> from rpcore_adapters.polygons import score_polygon_set
    >>> score_polygon_set(store, facies, wells=["C"])  # doctest: +SKIP
    """
    if not (labels := labels or polygon_set.labels):
        raise RpcoreError(
            f"'{polygon_set.name}' has no labels. Give {entry('labels', 'CLASS', 'RULE')} for each."
        )
    seen = {name_key(name) for name in polygon_set.made_from}
    # A set of an earlier release does not name the wells of its axes, so they are looked up.
    helped = {name_key(name) for name in with_axis_wells(store, polygon_set).fitted_on}
    others = [name for name in store.well_names() if name_key(name) not in seen]
    wells = wells or [name for name in others if name_key(name) not in helped] or others
    if not wells:
        raise RpcoreError(
            f"'{polygon_set.name}' was made from every well, so there is no blind well to test it "
            "on. Add a well, or propose the set from fewer wells with "
            f"{argument('wells', '--well')}."
        )
    if not helped:
        note(
            f"'{polygon_set.name}' does not record which wells it was made from, so all are "
            "treated as blind wells."
        )
    named = polygon_set
    for class_name in labels:
        named = named.with_class(class_name)
    own = polygon_set.statistics_scale if bayes else polygon_set.scale
    scale = resolve_scale(store, band) or own
    found = each_well(store, wells, _labeller(named, labels, interval, scale))
    familiar = tuple(name for name in found if name_key(name) in helped)
    if drawn := [name for name in familiar if name_key(name) in seen]:
        warn(f"The set was made from {', '.join(drawn)}, so these scores are too optimistic.")
    if calibrated := [name for name in familiar if name not in drawn]:
        warn(
            f"An axis of the set was calibrated on {', '.join(calibrated)}, so this is not a blind "
            "test. To test the set, calibrate the axis on other wells."
        )
    samples = Labelled.joined(list(found.values()))
    names = {named.named(name).code: named.named(name).name for name in labels}
    classes = (
        _most_likely(polygon_set, samples) if bayes else polygon_set.classify(samples.x, samples.y)
    )
    return WellScores(tuple(found), familiar, Scores.of(samples.codes, classes, names), scale)


def _most_likely(polygon_set: PolygonSet, samples: Labelled) -> Any:
    """The attribute itself, run on axes that are computed already."""
    plain = replace(polygon_set, x=CurveRef("x"), y=CurveRef("y"))
    recipe = Recipe(get_registry().attribute("class-probability"), {"polygons": plain})
    computation = recipe.prepare(recipe.choose(["x", "y"]), ["most_likely"])
    return computation.on_arrays({"x": samples.x, "y": samples.y})["most_likely"]


def _labeller(
    polygon_set: PolygonSet,
    labels: Mapping[str, str],
    interval: Interval,
    scale: SeismicScale | None,
) -> Callable[[WellData], Labelled]:
    rules = {polygon_set.named(name).code: Rule.parse(text) for name, text in labels.items()}
    if len(rules) < len(labels):
        raise RpcoreError("Two labels name the same class. Keep one.")
    x, y = polygon_set.x, polygon_set.y
    return lambda well: labelled_samples(well, x, y, rules, interval, _seen(well, scale))


def _seen(well: WellData, scale: SeismicScale | None) -> WellData:
    """The well as a cube of this scale would show it."""
    return well if scale is None else with_errors(upscaled(well, scale), scale)


def _with_statistics(
    polygon_set: PolygonSet, samples: Labelled, priors: Mapping[str, float]
) -> PolygonSet:
    given = {polygon_set.named(name).code: prior for name, prior in priors.items()}
    others = [item.code for item in polygon_set.classes if item.code not in given]
    left = 1 - sum(given.values())
    adds_up = left > 0 if others else math.isclose(left, 0, abs_tol=0.02)
    if not (adds_up and all(prior > 0 for prior in given.values())):
        raise RpcoreError(
            "Priors must be fractions above 0. They must add up to 1, or to less if some class "
            "has no prior."
        )
    each = left / max(int(np.isin(samples.codes, others).sum()), 1)
    for item in polygon_set.classes:
        rows = samples.codes == item.code
        prior = given.get(item.code, each * int(rows.sum()))
        try:
            statistics = ClassStatistics.of(samples.x[rows], samples.y[rows], prior=prior)
        except RpcoreError as error:
            raise MissingDataError(
                f"Cannot learn '{item.name}': {error}. Widen its {argument('labels', '--label')}, "
                "or add wells."
            ) from None
        polygon_set = polygon_set.with_class(item.name, statistics=statistics)
    return polygon_set
