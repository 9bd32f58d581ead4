"""Log tracks, with depth down the page."""

from __future__ import annotations

from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rpcore.arrays import FloatArray
from rpcore.calibration import Calibration
from rpcore.classification.polygons import PolygonSet
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.well import WellData, gaps
from rpcore_adapters.polygons.logs import class_beds
from rpcore_adapters.views import style
from rpcore_adapters.views.calibrations import constant_label
from rpcore_adapters.views.style import INK, VERMILION, axes_or_new, plain, titled

_SPECTRUM_COLUMNS, _SPECTRUM_ROWS = 61, 1500


def plot_log(
    well: WellData,
    curve: str | CurveRef,
    *,
    interval: Interval = WHOLE_WELL,
    scenario: str | None = None,
    ax: Axes | None = None,
    **line: Any,
) -> Axes:
    """Draw one curve of a well against measured depth.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    curve : str or CurveRef
        A role such as "ip", a mnemonic, or an attribute's output such as "eei(chi=20)".
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.
    **line : object
        Matplotlib line properties, such as `color`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If the well lacks the curve.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_log
    >>> plot_log(store.well("A"), "vpvs", color="red")  # doctest: +SKIP
    """
    ref, log = parse_curve(curve), WellLogs(well, scenario).curve(curve)
    depth, values = _within(well, interval, log.depth, log.values)
    ax = axes_or_new(ax)
    _trace(ax, depth, values, **{"color": INK, **line})
    if log.role in ("sw", "vsh"):
        ax.set_xlim(min(ax.get_xlim()[0], -0.05), max(ax.get_xlim()[1], 1.05))
    derived = " (derived)" if log.derivation and not log.scenario else ""
    ax.set_xlabel(titled(f"{ref.label or ref.name}{derived}", log.unit or ref.unit, stacked=True))
    return ax


def plot_zones(well: WellData, *, interval: Interval = WHOLE_WELL, ax: Axes | None = None) -> Axes:
    """Draw the zones of a well as named bands against measured depth.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_zones
    >>> plot_zones(store.well("A"))  # doctest: +SKIP
    """
    ax, depths = axes_or_new(ax), [log.depth for log in well.logs if log.depth.size]
    ends = [z for zone in well.zones for z in (zone.top, zone.base) if z is not None]
    known = np.concatenate([*depths, ends])
    shown, _ = _within(well, interval, known, np.zeros(known.size))
    top, base = shown.min(), shown.max()
    for zone, shade in zip(well.zones, cycle((style.PALE, "#cbd2d9"))):
        upper, lower = max(zone.top, top), min(base if zone.base is None else zone.base, base)
        if lower > upper:
            ax.axhspan(upper, lower, facecolor=shade, edgecolor=style.GREY, linewidth=0.5)
        name = plain(zone.name, 11)
        if lower - upper > 0.03 * (base - top) * (1 + name.count("\n")):
            ax.text(
                0.5, (upper + lower) / 2, name, ha="center", va="center", size=7.5, clip_on=True
            )
    ax.set(xlim=(0, 1), xticks=[], xlabel="Zone", ylim=(base, top), ylabel=style.DEPTH)
    return ax


def plot_classes(
    well: WellData,
    polygon_set: PolygonSet,
    *,
    interval: Interval = WHOLE_WELL,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the classes of a polygon set down a well.

    Each class has its own column, so that the classes can be told apart without colour.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    polygon_set : PolygonSet
        The polygon set.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If the well lacks the logs for an axis of the set.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_classes
    >>> plot_classes(store.well("A"), facies)  # doctest: +SKIP
    """
    top, base, codes = class_beds(well, polygon_set, interval, scenario)
    ax, edges = axes_or_new(ax), np.column_stack([top, base]).ravel()
    for column, item in enumerate(polygon_set.classes):
        inside = np.repeat(codes == item.code, 2)
        ax.fill_betweenx(edges, column, column + 1, inside.tolist(), color=item.colour, lw=0)
    names = [plain(item.name, 14) for item in polygon_set.classes]
    ax.set_xticks(np.arange(len(names)) + 0.5, names, rotation=90, size=8)
    ax.set(xlim=(0, max(len(names), 1)), ylim=(base[-1], top[0]), ylabel=style.DEPTH)
    return ax


def plot_overlay(
    well: WellData,
    calibration: Calibration,
    *,
    interval: Interval = WHOLE_WELL,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a calibrated attribute over its target log, in the target's units.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    calibration : Calibration
        A calibration that has a target.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    RpcoreError
        If the calibration has no target, or the well lacks the logs.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_overlay
    >>> plot_overlay(store.well("A"), store.calibration("fluid"))  # doctest: +SKIP
    """
    if calibration.target is None or calibration.line is None:
        raise RpcoreError(
            f"'{calibration.name}' has no target, so there is no log to draw it over."
        )
    recipe = _recipe(calibration)
    table = WellLogs(well, scenario).compute(replace(recipe, line=calibration.line))
    estimate = _within(well, interval, table.depth, table[calibration.line.output])
    ax = plot_log(
        well, calibration.target, interval=interval, scenario=scenario, ax=ax, label="Log"
    )
    _trace(ax, *estimate, color=VERMILION, label=plain(recipe.attribute.outputs[0].label, 10))
    style.track_legend(ax)
    return ax


def plot_spectrum(
    well: WellData,
    calibration: Calibration,
    *,
    interval: Interval = WHOLE_WELL,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw an attribute down a well at every value of its constant: for χ, the EEI spectrum.

    Each column is scaled to its own mean and standard deviation. A dashed line marks the calibrated
    value.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    calibration : Calibration
        A calibration that has a target.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    RpcoreError
        If the calibration has no target, or the well lacks the logs.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_spectrum
    >>> plot_spectrum(store.well("A"), store.calibration("fluid"))  # doctest: +SKIP
    """
    if "curve" not in calibration.evidence:
        raise RpcoreError(
            f"'{calibration.name}' has no target, so it has no range of values to draw."
        )
    usual, logs = calibration.evidence["curve"]["values"], WellLogs(well, scenario)
    trials = np.linspace(usual[0], usual[-1], _SPECTRUM_COLUMNS)
    columns = []
    for trial in trials:
        recipe = _recipe(calibration, trial)
        first = recipe.attribute.outputs[0]
        table = logs.compute(recipe, [first.name])
        depth, values = _within(well, interval, table.depth, table[first.name])
        columns.append((values - np.nanmean(values)) / (np.nanstd(values) or 1))
    even = np.linspace(depth[0], depth[-1], min(depth.size, _SPECTRUM_ROWS))
    rows = np.searchsorted(depth, even).clip(0, depth.size - 1)
    picture = np.where(gaps(depth)[rows, None], np.nan, np.transpose(columns)[rows])

    ax, extent = axes_or_new(ax), (trials[0], trials[-1], depth[-1], depth[0])
    image = ax.imshow(picture, cmap=style.RAMP, vmin=-3, vmax=3, extent=extent, aspect="auto")
    style.colour_bar(ax, image, f"{plain(first.label)} [standard deviations]", aspect=40)
    ax.axvline(calibration.value, color="white", linestyle="--", linewidth=1.2)
    ax.set(xlim=extent[:2], xlabel=constant_label(calibration), ylabel=style.DEPTH)
    return ax


def _recipe(calibration: Calibration, value: float | None = None) -> Recipe:
    trial = {} if value is None else {calibration.parameter: value}
    attribute = get_registry().installed(calibration.attribute)
    return Recipe(attribute, {**calibration.parameters, **trial})


def _within(
    well: WellData, interval: Interval, depth: FloatArray, values: FloatArray
) -> tuple[FloatArray, FloatArray]:
    rows = interval.contains(well, depth)
    if np.isfinite(values[rows]).sum() < 2:
        raise MissingDataError(
            f"{well.name} has no samples of that curve in {str(interval) or 'any zone'}."
        )
    return depth[rows], values[rows]


def _trace(ax: Axes, depth: FloatArray, values: FloatArray, **line: Any) -> None:
    """A line that breaks at gaps, on a scale that also holds the lines already there."""
    earlier = ax.get_xlim() if ax.lines else ()
    breaks = np.flatnonzero(gaps(depth))
    along = np.insert(depth, breaks, np.nan)
    ax.plot(np.insert(values, breaks, np.nan), along, **{"linewidth": 0.7, **line})
    ends = (*style.limits(values, tail=0.1, margin=0.08), *earlier)
    ax.set(xlim=(min(ends), max(ends)), ylim=(depth[-1], depth[0]), ylabel=style.DEPTH)
    ax.xaxis.set_major_locator(MaxNLocator(2 if max(ends) >= 1e4 else 3, steps=[1, 2, 4, 5, 10]))
    style.faint_grid(ax)
