"""Figures of AVO: the curves of a reservoir top, and the intercept-gradient crossplot."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError
from rpcore.physics.avo import sin2
from rpcore.physics.avo_classes import WIDEST_ANGLE
from rpcore.seismic.avo_crossplot import AvoCrossplot
from rpcore.seismic.reservoir_top import ReservoirTop
from rpcore.well import IN_SITU
from rpcore_adapters.files import PathLike
from rpcore_adapters.views import style
from rpcore_adapters.views.calibrations import plot_r_curves
from rpcore_adapters.views.style import BACKING, GREY, INK, axes_or_new, plain

_MOST_POINTS = 20_000
_GUIDES: dict[str, dict[str, Any]] = {
    "background": {"color": INK, "linewidth": 1.2},
    "noise": {"color": style.PURPLE, "linewidth": 1.2, "linestyle": "--"},
    "class": {"color": GREY, "linewidth": 0.7, "linestyle": ":"},
}
# The middle is grey and not white, since most samples lie there.
_FLUID_FACTOR = LinearSegmentedColormap.from_list("", [style.VERMILION, "#c3c9d0", style.BLUE])


def plot_avo_curves(top: ReservoirTop, *, ax: Axes | None = None) -> Axes:
    """Draw the exact reflection coefficient against angle, for each fluid below a top.

    The two-term fit is dotted, a polarity reversal is ringed, and a curve ends at its critical
    angle.

    Parameters
    ----------
    top : ReservoirTop
        From `model_top`.
    ax : Axes, optional
        Where to draw. New axes are made by default.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_avo_curves(model_top(well, zone="Heimdal"))  # doctest: +SKIP
    """
    ax, angles = axes_or_new(ax), np.linspace(0, WIDEST_ANGLE, 181)
    ax.axhline(0, color=GREY, linewidth=0.8)
    for case, colour, dash in zip(top.cases, _colours(top), cycle(("-", "--", "-."))):
        found, fitted = case.response, angles[angles <= case.response.fitted_to]
        named = f"class {found.avo_class}" if found.avo_class else "no class"
        label = named if top.well is None else f"{plain(case.scenario)}: {named}"
        ax.plot(angles, found.reflection(angles), dash, color=colour, label=label)
        ax.plot(fitted, found.intercept + found.gradient * sin2(fitted), ":", color=colour, lw=0.9)
        if found.reversal is not None:
            ax.plot(found.reversal, 0, "o", color=colour, markerfacecolor="white")
        if found.critical is not None and found.critical < WIDEST_ANGLE:
            ax.axvline(found.critical, color=colour, linewidth=0.6)
    ax.set(xlim=(0, WIDEST_ANGLE), xlabel="Angle of incidence [°]", ylabel="Reflection coefficient")
    windows = f", {top.window:g} m on each side" if top.window else ""
    ax.set_title(plain(top.title + windows, 60))
    style.faint_grid(ax)
    ax.legend()
    return ax


def plot_avo_crossplot(crossplot: AvoCrossplot, *, ax: Axes | None = None) -> Axes:
    """Draw gradient against intercept on equal axes, coloured by the fluid factor.

    Over the samples go the background line, the axis of noise alone, the boundaries of the AVO
    classes, and the modelled tops, each joined from its highest intercept to its lowest.

    Parameters
    ----------
    crossplot : AvoCrossplot
        From `well_crossplot` or `seismic_crossplot`.
    ax : Axes, optional
        Where to draw. New axes are made by default.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_avo_crossplot(well_crossplot(well))  # doctest: +SKIP
    """
    ax, tops, reach = axes_or_new(ax), crossplot.drawn_tops, crossplot.reach
    chosen = np.random.default_rng(0).permutation(crossplot.intercept.size)[:_MOST_POINTS]
    a, b, factor = (
        values[chosen]
        for values in (crossplot.intercept, crossplot.gradient, crossplot.fluid_factor)
    )
    strongest = float(np.percentile(abs(factor), 99)) or reach
    dots = ax.scatter(a, b, 14 if a.size < 2000 else 4, factor, linewidths=0, rasterized=True)
    dots.set(cmap=_FLUID_FACTOR, clim=(-strongest, strongest))
    style.colour_bar(ax, dots, "Fluid factor", shrink=0.8)
    for guide in crossplot.guides(2 * reach):
        label = guide.label.replace(": ", "\n").replace(", χ", "\nχ")
        ax.plot(guide.intercept, guide.gradient, label=label, **_GUIDES[guide.kind])
    for name, place in crossplot.class_places(reach).items():
        ax.text(*place, name, ha="center", va="center", color=GREY, weight="bold", clip_on=True)
    for top in tops:
        _draw_top(ax, top, named=len(tops) > 1)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="Intercept", ylabel="Gradient")
    ax.set(aspect="equal", title=plain(crossplot.source, 60))
    handles, labels = ax.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    ax.legend(once.values(), once, loc="upper right", fontsize=7.5)
    return ax


def plot_seismic_chi(record: Calibration, *, ax: Axes | None = None) -> Axes:
    """Draw r against χ on the recorded seismic, beside the same curve from the logs.

    The dotted lines are what chance reaches, and the shaded range of χ is the 90% interval.

    Parameters
    ----------
    record : Calibration
        From `calibrate_seismic_chi`.
    ax : Axes, optional
        Where to draw. New axes are made by default.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If the calibration was not made on seismic.

    Examples
    --------
    >>> plot_seismic_chi(store.calibration("fluid on stacks"))  # doctest: +SKIP
    """
    if (found := record.evidence.get("seismic")) is None:
        raise MissingDataError(f"'{record.name}' was not calibrated on seismic.")
    ax = plot_r_curves([record], ax=ax)
    ax.lines[0].set_label(f"Seismic: r = {record.r:.2f} at {record.value:.0f}°")
    if "logs_curve" in found:
        label = f"Logs: r = {found['logs_r']:.2f} at {found['logs_chi']:.0f}°"
        ax.plot(
            record.evidence["curve"]["values"],
            found["logs_curve"],
            "--",
            color=style.BLUE,
            label=label,
        )
        ax.plot(
            found["logs_chi"], found["logs_r"], "o", color=style.BLUE, markersize=5, clip_on=False
        )
    label = f"Full stack: r = {found['r_stack']:.2f}"
    ax.plot(
        found["stack_chi"], found["r_stack"], "s", color=style.ORANGE, markersize=5, label=label
    )
    if (chance := record.evidence["r_chance"]) is not None:
        ax.hlines([-chance, chance], -90, 90, GREY, "dotted", label=f"By chance: {chance:.2f}")
    ax.set(title=plain(record.name, 60), ylabel=f"r with {plain(found['target'])}")
    ax.legend()
    return ax


def save_seismic_chi(records: Sequence[Calibration], path: PathLike, *, overwrite: bool) -> None:
    """Write a panel of `plot_seismic_chi` for each record."""
    shape = -(-len(records) // 3), min(len(records), 3)
    with style.house_figure(5 * shape[1], 3.8 * shape[0]) as figure:
        for number, record in enumerate(records, 1):
            plot_seismic_chi(record, ax=figure.add_subplot(*shape, number))
        style.save_figure(figure, path, overwrite=overwrite)


def draw_top(
    top: ReservoirTop, crossplot: AvoCrossplot | None, path: PathLike, *, overwrite: bool = False
) -> None:
    """Write the curves of a top, beside the crossplot of the rock around it if there is one."""
    with style.house_figure(5.5 if crossplot is None else 11, 4.8) as figure:
        axes = figure.subplots(1, 1 if crossplot is None else 2, squeeze=False)[0]
        plot_avo_curves(top, ax=axes[0])
        if crossplot is not None:
            plot_avo_crossplot(crossplot, ax=axes[1])
        style.save_figure(figure, path, overwrite=overwrite)


def _colours(top: ReservoirTop) -> list[str]:
    known, spare = {IN_SITU: INK, **style.FLUIDS}, cycle(style.SERIES[3:])
    return [known.get(case.scenario) or next(spare) for case in top.cases]


def _draw_top(ax: Axes, top: ReservoirTop, *, named: bool) -> None:
    points = [(case.response.intercept, case.response.gradient) for case in top.cases]
    ax.plot(*zip(*sorted(points), strict=True), color=INK, linewidth=0.8)
    for case, point, colour in zip(top.cases, points, _colours(top), strict=True):
        label = f"Top, {plain(case.scenario)}"
        ax.plot(*point, "D", color=colour, markeredgecolor="white", markersize=7, label=label)
    if named:
        name = plain(top.zone or f"{top.depth:g} m")
        ax.annotate(name, min(points), (-6, 0), textcoords="offset points", ha="right").set(
            size=7.5, bbox=BACKING, in_layout=False
        )
