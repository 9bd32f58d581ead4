"""Figures of fluids, substitution, the dry-rock c and the ranking of indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rpcore.calibration import Calibration
from rpcore.curves import CurveRef
from rpcore.errors import MissingDataError, RpcoreError, command, unknown
from rpcore.logs import WHOLE_WELL, Interval
from rpcore.physics.mixing import FLUID_LAWS
from rpcore.pore_fluids import PoreFluids
from rpcore.ranking import Ranking
from rpcore.roles import IP
from rpcore.well import WellData
from rpcore_adapters.views import style
from rpcore_adapters.views.logs import plot_log
from rpcore_adapters.views.style import BLUE, GREY, INK, ORANGE, axes_or_new, plain

if TYPE_CHECKING:
    from rpcore_adapters.wells.plugs import PlugRanking

_AGAINST = {
    "depth": style.DEPTH,
    "porosity": "Porosity [v/v]",
    "clay": "Clay [v/v]",
    "pressure": "Pressure [MPa]",
}


def plot_fluids(fluids: PoreFluids, *, ax: Axes | None = None) -> Axes:
    """Draw the bulk modulus of the pore fluid against water saturation.

    There is a curve for brine and gas under each mixing law, and one for brine and oil.

    Parameters
    ----------
    fluids : PoreFluids
        The fluids at a single temperature and pressure, from `fluids_at`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    RpcoreError
        If the fluids are at more than one temperature or pressure.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_fluids
    >>> plot_fluids(fluids)  # doctest: +SKIP
    """
    if fluids.temperature.size > 1 or fluids.pressure.size > 1:
        raise RpcoreError("Fluids can be drawn at only one temperature and pressure.")
    ax, sw = axes_or_new(ax), np.linspace(0, 1, 201)
    for law, dash in zip(FLUID_LAWS, cycle(style.DASHES)):
        mixed = replace(fluids, values={**fluids.values, "mixing": law}).mixed(gas=1 - sw)
        ax.plot(
            sw,
            mixed.modulus,
            dash,
            color=style.FLUIDS["gas"],
            label=f"Gas, {law.replace('brie', 'Brie')}",
        )
    mixed = replace(fluids, values={**fluids.values, "mixing": "uniform"}).mixed(oil=1 - sw)
    ax.plot(sw, mixed.modulus, ":", color=style.FLUIDS["oil"], lw=2, label="Oil, uniform")
    ax.set(
        xlabel="Water saturation [v/v]", ylabel="Fluid modulus [GPa]", xlim=(0, 1), ylim=(0, None)
    )
    ax.set_title(f"At {float(fluids.temperature):.0f} °C and {float(fluids.pressure):.1f} MPa")
    style.faint_grid(ax)
    ax.legend(loc="upper left")
    return ax


def plot_substitution(
    well: WellData,
    curve: str | CurveRef = "ip",
    *,
    interval: Interval = WHOLE_WELL,
    ax: Axes | None = None,
) -> Axes:
    """Draw a curve in each of a well's fluid scenarios, with the in-situ curve on top.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    curve : str or CurveRef, default "ip"
        A role such as "ip", a mnemonic, or an attribute's output such as "eei(chi=20)".
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If the well has no scenario.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_substitution
    >>> plot_substitution(store.well("A"), "vpvs")  # doctest: +SKIP
    """
    if not well.scenarios:
        raise MissingDataError(
            f"{well.name} has no scenario. Make one with {command('substitute', 'substitute')}."
        )
    ax, others = axes_or_new(ax), cycle((ORANGE, style.PURPLE, style.SKY))
    for name in well.scenarios:
        colour = style.FLUIDS.get(name) or next(others)
        plot_log(well, curve, interval=interval, scenario=name, ax=ax, color=colour, label=name)
    plot_log(well, curve, interval=interval, ax=ax, label="in situ")
    style.track_legend(ax)
    return ax


def draw_invasion(wells: Sequence[WellData], scenario: str, figure: Figure) -> None:
    """For each well, a row of the logs as measured and as corrected, under the result's check."""
    rows = figure.subfigures(len(wells), squeeze=False)[:, 0]
    for well, row in zip(wells, rows, strict=True):
        made = well.roles(scenario)["vp"].derivation or {}
        interval, axes = Interval(None, *made["depths"]), row.subplots(1, 4, sharey=True)
        only = replace(well, logs=tuple(x for x in well.logs if x.scenario in (None, scenario)))
        plot_log(well, "sw", interval=interval, ax=axes[0])
        for curve, ax in zip(("vp", "vs", "rho"), axes[1:], strict=True):
            plot_substitution(only, curve, interval=interval, ax=ax).set_ylabel("")
        row.suptitle(plain(f"{well.name}: {made['check']}", 105), size=9)


def plot_dry_c(
    records: Sequence[Calibration], against: str = "porosity", *, ax: Axes | None = None
) -> Axes:
    """Draw the samples behind dry-rock calibrations, with the calibrated c as a line.

    Parameters
    ----------
    records : sequence of Calibration
        Dry-rock calibrations from logs or core. The line is the value of the last one.
    against : str, default "porosity"
        The horizontal axis: "porosity", "depth" (for logs), or "clay" or "pressure" (for core).
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If the calibrations do not hold that quantity.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_dry_c
    >>> from rpcore_adapters.wells import calibrate
    >>> plot_dry_c(calibrate(store, "dry-c"), "depth")  # doctest: +SKIP
    """
    if against not in _AGAINST:
        raise RpcoreError(unknown("axis", against, _AGAINST))
    tables = [record.evidence.get("details", {}).get("points", {}) for record in records]
    columns = [
        [table[against], table["c"], table.get("sand", [1] * len(table["c"]))]
        for table in tables
        if against in table and "c" in table
    ]
    if not columns:
        raise MissingDataError(f"These calibrations hold no c against {against}.")
    x, c, sand = np.concatenate([np.array(part, float) for part in columns], axis=1)
    ax, of_logs = axes_or_new(ax), any("sand" in table for table in tables)
    for rows, colour, mark, name in (
        (sand == 0, GREY, "+", "Shale"),
        (sand == 1, ORANGE, "o", "Sand"),
    ):
        if rows.any():
            label = name if of_logs else "Dry core"
            ax.plot(x[rows], c[rows], mark, color=colour, ms=3, mew=0.5, alpha=0.6, label=label)
    ax.axhline(records[-1].value, color=INK, label=f"c = {records[-1].value:.3f}")
    low, high = style.limits(c, tail=1, margin=0.15)
    ax.set(xlabel=_AGAINST[against], ylabel="Dry-rock c = (Vp/Vs)²", ylim=(low, min(high, 20)))
    style.faint_grid(ax)
    ax.legend(loc="upper right", markerscale=1.8)
    return ax


def plot_ranking(ranking: Ranking, *, most: int = 14, ax: Axes | None = None) -> Axes:
    """Draw the best fluid indicators and plain Ip as bars, labelled with their ROC areas.

    The bars of calibrations are hatched.

    Parameters
    ----------
    ranking : Ranking
        The ranking, from `rank_indicators`.
    most : int, default 14
        How many of the best indicators to show.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_ranking
    >>> from rpcore_adapters.wells import rank_indicators
    >>> plot_ranking(rank_indicators(store), most=8)  # doctest: +SKIP
    """
    ranked = enumerate(ranking.indicators)
    rows = [x for n, x in ranked if n < most or x.curve.rpartition(".")[2] == IP.name]
    ax = axes_or_new(ax)
    bars = ax.barh(range(len(rows)), np.nan_to_num([x.coefficient for x in rows]), 0.7, color=BLUE)
    for bar, row in zip(bars, rows, strict=True):
        if row.calibration:
            bar.set(facecolor=ORANGE, hatch="///", edgecolor="white", linewidth=0)
    ax.bar_label(bars, [f"ROC {x.roc_area:.3f}" for x in rows], padding=3, size=8)
    ax.set_yticks(range(len(rows)), [plain(x.name + " *" * x.fitted_here, 60) for x in rows])
    flattered = "\n* fitted on some of these samples" * any(x.fitted_here for x in rows)
    ax.set_xlabel(f"Indicator coefficient [standard deviations of the hydrocarbon]{flattered}")
    ax.set(ylim=(len(rows) - 0.4, -0.6), xlim=(0, 1.16 * ax.get_xlim()[1]))
    return ax


def plot_plug_scores(rankings: Sequence[PlugRanking], *, ax: Axes | None = None) -> Axes:
    """Draw the fluid term's score on plugs against c, with its peak and the plugs' own dry c.

    Parameters
    ----------
    rankings : sequence of PlugRanking
        From `rank_plugs`. Each gets a line.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are new.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_plug_scores(rank_plugs("plugs.csv"))  # doctest: +SKIP
    """
    ax = axes_or_new(ax)
    for each, colour, dash in zip(rankings, cycle(style.SERIES), cycle(style.DASHES)):
        ax.plot(each.c, each.scores, dash, color=colour, label=each.title)
        ax.plot(each.best_c, each.best_score, "o", color=colour, ms=4)
        ax.plot(each.dry_c, np.interp(each.dry_c, each.c, each.scores), "x", color=colour)
    ax.set(xlabel="c of the fluid term (dot: the best; cross: the median dry c)", ylim=(0, None))
    ax.set_ylabel("Indicator coefficient")
    style.faint_grid(ax)
    ax.legend(loc="lower center")
    return ax


def draw_plugs(rankings: Sequence[PlugRanking], figure: Figure) -> None:
    """The ranking of all the plugs at the middle pressure, beside every score against c."""
    left, right = figure.subplots(1, 2)
    whole = [each for each in rankings if not each.group] or rankings
    shown = whole[len(whole) // 2]
    plot_ranking(shown.ranking, ax=left).set_title(shown.title)
    plot_plug_scores(rankings, ax=right)
