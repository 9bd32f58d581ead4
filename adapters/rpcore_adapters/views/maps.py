"""Horizon maps, with the wells posted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from rpcore.well import WellData
from rpcore_adapters.views import style
from rpcore_adapters.views.style import axes_or_new, plain, titled

if TYPE_CHECKING:
    from rpcore_adapters.seismic.source import Integers
    from rpcore_adapters.seismic.survey.horizon_maps import HorizonMap

# Traces that fill less of their lines' grid than this are drawn as points.
_LEAST_FILLED = 0.2


def plot_map(found: HorizonMap, *, wells: Sequence[WellData] = (), ax: Axes | None = None) -> Axes:
    """Draw a horizon map over inlines and crosslines, under the contours of the horizon.

    Parameters
    ----------
    found : HorizonMap
        From `horizon_map`.
    wells : sequence of WellData
        Those whose heads lie on the map are posted.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_map(horizon_map(volume, top), wells=list(store.wells()))  # doctest: +SKIP
    """
    ax, colours = axes_or_new(ax), _colours(found)
    (inlines, rows), (crosslines, columns) = _lines(found.inline), _lines(found.crossline)
    shape = inlines.size, crosslines.size
    if min(shape) > 1 and found.z.size > max(_LEAST_FILLED * np.prod(shape), max(shape)):
        values, z = np.full((2, *shape), np.nan)
        values[rows, columns], z[rows, columns] = found.values, found.z
        shown: Any = ax.pcolormesh(crosslines, inlines, values, rasterized=True, **colours)
        if np.ptp(found.z) > 0:
            lines = ax.contour(crosslines, inlines, z, 7, colors=style.GREY, linewidths=0.6)
            for label in ax.clabel(lines, fmt="%g", fontsize=7, colors=style.INK):
                label.set_bbox(style.BACKING)
    else:
        shown = ax.scatter(found.crossline, found.inline, 30, found.values, **colours)
    bar = style.colour_bar(ax, shown, titled(found.label, found.unit))
    if found.is_coded:
        bar.set_ticks(np.unique(found.values[np.isfinite(found.values)]))
    for well in wells:
        _post(ax, found, well)
    ax.set(xlabel="Crossline", ylabel="Inline", title=plain(found.place, 80))
    return ax


def _lines(numbers: Integers) -> tuple[Integers, Integers]:
    """Every line at the survey's step, missing ones too, and where each number is among them."""
    above = numbers - numbers.min()
    step = int(np.gcd.reduce(above)) or 1
    return np.arange(numbers.min(), numbers.max() + 1, step), above // step


def _colours(found: HorizonMap) -> dict[str, Any]:
    low, high = style.limits(found.values)
    if found.is_coded:
        top = max(int(np.nanmax(found.values)), 1)
        colours = [style.PALE, *np.resize(style.SERIES, min(top, 255))]
        return {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": top + 0.5}
    if found.statistic == "thickness":
        return {"cmap": "OrRd", "vmin": 0, "vmax": np.nanmax(found.values) or 1}
    return style.colour_scale(low, high, found.unit)


def _post(ax: Axes, found: HorizonMap, well: WellData) -> None:
    if well.x is None or well.y is None or found.x.size < 2:
        return
    distances = np.hypot(found.x - well.x, found.y - well.y)
    spacing = np.median(np.hypot(np.diff(found.x), np.diff(found.y)))
    if distances.min() <= 4 * spacing:
        place = found.crossline[distances.argmin()], found.inline[distances.argmin()]
        style.post_well(ax, well.name, place)
