"""Figures for screening anomalies: the table, each body against χ, and a flat spot."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError
from rpcore.seismic.anomalies import MARKED, AnomalyTable
from rpcore.seismic.flat_spot import USUAL_SLOPES, FlatSpot
from rpcore_adapters.files import PathLike
from rpcore_adapters.views import style
from rpcore_adapters.views.style import GREY, INK, PALE, axes_or_new, plain

_MOST_POINTS = 20_000


def plot_anomaly_table(table: AnomalyTable, *, ax: Axes | None = None) -> Axes:
    """Draw each body's z in each attribute as a coloured cell, in bold from |z| = 2.

    Parameters
    ----------
    table : AnomalyTable
        From `screen_well` or `screen_cubes`.
    ax : Axes, optional
        Where to draw. New axes are made by default.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_anomaly_table(screen_well(store, "A"))  # doctest: +SKIP
    """
    ax = axes_or_new(ax)
    z = np.array([[row.z[column] for row in table.rows] for column in table.columns])
    ax.imshow(z, cmap="RdBu", vmin=-3 * MARKED, vmax=3 * MARKED, aspect="auto")
    for (row, column), value in np.ndenumerate(z):
        text = ax.text(column, row, f"{value:+.2f}" if np.isfinite(value) else "–")
        text.set(ha="center", va="center", color="white" if abs(value) > 1.8 * MARKED else INK)
        text.set_fontweight("bold" if abs(value) >= MARKED else "normal")
    ax.set_xticks(range(z.shape[1]), [plain(row.name, 10) for row in table.rows])
    ax.set_yticks(range(z.shape[0]), [plain(column, 30) for column in table.columns])
    ax.tick_params(length=0)
    ax.set_title("Body minus background, in standard deviations")
    return ax


def plot_anomaly_chi(table: AnomalyTable, *, ax: Axes | None = None) -> Axes:
    """Draw each body's z against χ. Its peak is the overall distance D, which no χ can exceed.

    Parameters
    ----------
    table : AnomalyTable
        From `screen_well` or `screen_cubes`.
    ax : Axes, optional
        Where to draw. New axes are made by default.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If no body has an overall distance.

    Examples
    --------
    >>> plot_anomaly_chi(screen_well(store, "A"))  # doctest: +SKIP
    """
    scored = [(row.name, row.contrast) for row in table.rows if row.contrast is not None]
    if not scored:
        raise MissingDataError("A curve against χ needs two impedances, or intercept and gradient.")
    ax, chi = axes_or_new(ax), np.linspace(-90, 90, 361)
    ax.axhspan(-MARKED, MARKED, color=PALE, alpha=0.6, linewidth=0)
    ax.axhline(0, color=GREY, linewidth=0.8)
    for (name, found), colour, dash in zip(scored, cycle(style.SERIES), cycle(style.DASHES)):
        label = f"{plain(name)}: D = {found.distance:.1f} at {found.chi:.0f}°"
        ax.plot(chi, found.z_at(chi), dash, color=colour, label=label)
        ax.plot(found.chi, found.z_at(found.chi), "o", color=colour)
    what = "A·cos χ + B·sin χ" if scored[0][1].k is None else "ln EEI"
    ax.set(xlim=(-90, 90), xticks=range(-90, 91, 30), xlabel="χ [°]", ylabel=f"z of {what}")
    ax.legend()
    return ax


def anomalies_size(table: AnomalyTable) -> tuple[float, float]:
    """The inches that `draw_anomalies` needs."""
    return max(11, 7 + 0.6 * len(table.rows)), max(3.8, 1 + 0.36 * len(table.columns))


def draw_anomalies(table: AnomalyTable, figure: Figure) -> None:
    """The table, beside the curves against χ if there are any."""
    curved = any(row.contrast for row in table.rows)
    widths = [0.8 + 0.6 * len(table.rows), 4.5][: 1 + curved]
    axes = figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
    plot_anomaly_table(table, ax=axes[0])
    if curved:
        plot_anomaly_chi(table, ax=axes[1])


def save_anomalies(table: AnomalyTable, path: PathLike, *, overwrite: bool = False) -> None:
    with style.house_figure(*anomalies_size(table)) as figure:
        draw_anomalies(table, figure)
        style.save_figure(figure, path, overwrite=overwrite)


def plot_flat_spot(found: FlatSpot, *, ax: Axes | None = None) -> Axes:
    """Draw an event's Z against the top's, with the lines of a level contact and of a layer.

    Parameters
    ----------
    found : FlatSpot
        From `check_flat_spot`.
    ax : Axes, optional
        Where to draw. New axes are made by default.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_flat_spot(check_flat_spot(top, event))  # doctest: +SKIP
    """
    ax, unit = axes_or_new(ax), "ms" if found.domain == "time" else "m"
    every = found.traces // _MOST_POINTS + 1
    ax.scatter(found.top[::every], found.event[::every], 8, GREY, linewidths=0, rasterized=True)
    ends = np.array([found.top.min(), found.top.max()])

    def through_middle(slope: float) -> FloatArray:
        return np.asarray(found.event.mean() + slope * (ends - found.top.mean()))

    ax.plot(ends, through_middle(found.slope), color=INK, label=f"Fitted: slope {found.slope:.2f}")
    if found.expected_slope is not None:
        label = f"A level contact: slope {found.expected_slope:.2f}"
        ax.plot(ends, through_middle(found.expected_slope), "--", color=style.GREEN, label=label)
    else:
        low, high = map(through_middle, USUAL_SLOPES)
        ax.fill_between(
            ends, low, high, color=style.GREEN, alpha=0.15, lw=0, label="A level contact"
        )
    ax.plot(ends, through_middle(1), ":", color=style.VERMILION, label="A layer: slope 1")
    if found.contact is not None:
        ax.axhline(found.contact, color=style.BLUE, linewidth=1, label="Known contact")
    ax.invert_yaxis()
    ax.set(xlabel=f"Top [{unit}]", ylabel=f"Event [{unit}]", title=found.verdict.capitalize())
    style.faint_grid(ax)
    ax.legend()
    return ax
