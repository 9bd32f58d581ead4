"""Sections and slices of volumes, with the wells posted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from rpcore.arrays import FloatArray
from rpcore.classification.polygons import PolygonSet
from rpcore.errors import MissingDataError, RpcoreError
from rpcore.well import WellData
from rpcore_adapters.polygons.logs import classes_recipe
from rpcore_adapters.seismic.survey.cubes import Cubes, What
from rpcore_adapters.seismic.survey.strips import (
    NEAR,
    PostedWell,
    Strips,
    post_wells,
    strip_values,
    trace_spacing,
)
from rpcore_adapters.views import style
from rpcore_adapters.views.style import INK, axes_or_new, plain, titled

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon


def plot_section(
    cubes: Cubes,
    what: What | PolygonSet,
    *,
    inline: int | None = None,
    crossline: int | None = None,
    wells: Sequence[WellData] = (),
    strips: Strips | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw an attribute or a polygon set on a seismic section, with the wells posted.

    Each well's own log of the attribute is drawn as a strip in the colours of the section. A well
    whose path is not known in the section's domain is dashed, and has no strip.

    Parameters
    ----------
    cubes : Cubes
        The input cubes.
    what : Recipe or str or PolygonSet
        A recipe, a curve such as "fluid-term(c=2.2)", the name of an input, or a polygon set.
    inline, crossline : int, optional
        The line to draw. The default is a line through the wells that lie in the survey.
    wells : sequence of WellData, optional
        The wells to post.
    strips : Strips, optional
        How the wells' logs are filtered and shifted.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_section
    >>> plot_section(cubes, "vpvs", wells=list(store.wells()))  # doctest: +SKIP
    """
    heads = _heads(cubes, wells)
    if inline is None and crossline is None and len(heads) > 1 and cubes.is_3d:
        section = cubes.traverse(recipe_for(what), _route(np.array(list(heads.values()))))
    else:
        if inline is None and crossline is None and heads and cubes.is_3d:
            inline = int(cubes.volume.inline[cubes.nearest_trace(*next(iter(heads.values())))])
        section = cubes.section(recipe_for(what), inline=inline, crossline=crossline)
    ax = axes_or_new(ax)
    values, z = section.values.T, section.z
    mesh = _paint(ax, section.position, z, values, what, section.label, section.unit)
    for well in post_wells(cubes, section, wells, strips or Strips()):
        _post(ax, well, z, _shades(strip_values(cubes, well, recipe_for(what)), what), mesh)
    ax.invert_yaxis()
    ax.set(xlabel=section.axis, ylabel="Depth [m]" if cubes.domain == "depth" else style.TIME)
    return ax


def plot_slice(
    cubes: Cubes,
    what: What | PolygonSet,
    *,
    z: float | None = None,
    horizon: Horizon | None = None,
    window: float = 0.0,
    wells: Sequence[WellData] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw an attribute or a polygon set on a time, depth or horizon slice.

    Parameters
    ----------
    cubes : Cubes
        The input cubes.
    what : Recipe or str or PolygonSet
        A recipe, a curve such as "fluid-term(c=2.2)", the name of an input, or a polygon set.
    z : float, optional
        The time in ms or the depth in m. With a horizon, it is the shift below the horizon.
    horizon : Horizon, optional
        A horizon to follow instead of a constant Z.
    window : float, default 0.0
        Average over this many ms or m above and below the slice, as `Cubes.slice` does.
    wells : sequence of WellData, optional
        The wells to post, at their heads.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.formats import read_horizon
    >>> from rpcore_adapters.views import plot_slice
    >>> plot_slice(cubes, "vpvs", horizon=read_horizon("top.csv"), z=12)  # doctest: +SKIP
    """
    cut = cubes.slice(recipe_for(what), z=z, horizon=horizon, window=window)
    ax = axes_or_new(ax)
    _paint(ax, cut.crossline, cut.inline, cut.values, what, cut.label, cut.unit, below=True)
    for name, head in _heads(cubes, wells).items():
        trace = cubes.nearest_trace(*head)
        place = cubes.volume.crossline[trace], cubes.volume.inline[trace]
        style.post_well(ax, name, place)
    ax.set(xlabel="Crossline", ylabel="Inline")
    return ax


def recipe_for(what: What | PolygonSet) -> What:
    return classes_recipe(what) if isinstance(what, PolygonSet) else what


def _paint(
    ax: Axes,
    across: np.ndarray,
    down: np.ndarray,
    values: FloatArray,
    what: What | PolygonSet,
    label: str,
    unit: str,
    *,
    below: bool = False,
) -> QuadMesh:
    if not np.isfinite(values).any():
        raise MissingDataError(f"{label} is undefined everywhere on this section or slice.")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    place = {"location": "bottom", "pad": 0.03, "aspect": 24} if below else {"aspect": 14}
    mesh = ax.pcolormesh(across, down, _shades(values, what), shading="nearest", rasterized=True)
    if isinstance(what, PolygonSet):
        colours = ListedColormap([style.PALE, *(item.colour for item in what.classes)])
        mesh.set(cmap=colours, clim=(-0.5, len(what.classes) + 0.5))
        names = ["no class", *(plain(item.name, 14) for item in what.classes)]
        style.colour_bar(ax, mesh, "", **place).set_ticks(range(len(names)), labels=names)
    else:
        scale = style.colour_scale(*style.limits(values), unit)
        mesh.set(cmap=scale["cmap"], clim=(scale["vmin"], scale["vmax"]))
        style.colour_bar(ax, mesh, titled(label, unit, stacked=not below), **place)
    return mesh


def _shades(values: FloatArray, what: What | PolygonSet) -> FloatArray:
    """The numbers that go to the colour scale. For classes, they are their ranks."""
    if not isinstance(what, PolygonSet):
        return values
    rank = np.where(np.isfinite(values), 0.0, np.nan)
    for number, item in enumerate(what.classes, 1):
        rank[values == item.code] = number
    return rank


def _heads(cubes: Cubes, wells: Sequence[WellData]) -> dict[str, tuple[float, float]]:
    """X and Y of those wells that lie within the survey, by name."""
    located = {w.name: (w.x, w.y) for w in wells if w.x is not None and w.y is not None}
    if not located:
        return {}
    try:
        points = cubes.coordinates
    except RpcoreError:
        return {}
    reach = NEAR * trace_spacing(cubes)
    return {
        name: head
        for name, head in located.items()
        if np.hypot(*(points[cubes.nearest_trace(*head)] - head)) <= reach
    }


def _route(heads: FloatArray) -> FloatArray:
    """The heads in order along their longest spread, and a little further at both ends."""
    centred = heads - heads.mean(axis=0)
    along = np.linalg.svd(centred, full_matrices=False)[2][0]
    along *= np.sign(along[np.argmax(np.abs(along))])
    ordered = heads[np.argsort(centred @ along)]
    beyond = 0.12 * np.ptp(centred @ along) * along
    return np.vstack([ordered[0] - beyond, ordered, ordered[-1] + beyond])


def _post(ax: Axes, well: PostedWell, z: FloatArray, strip: FloatArray, section: QuadMesh) -> None:
    """The well's path, which widens into a strip in the section's colours where it has the log."""
    logged = np.isfinite(strip)
    # The line runs a sample into the strip, so that the two meet.
    path = np.where(logged & np.roll(logged, 1) & np.roll(logged, -1), np.nan, well.across)
    ax.plot(path, z, color=INK, linewidth=1.8, alpha=0.5)
    ax.plot(path, z, "--" if well.is_hung else "-", color="white", linewidth=0.9)
    if logged.any():
        half_step = (z[1] - z[0]) / 2
        left, right = (well.across[logged] + side * well.half_width for side in (-1, 1))
        top, base = z[logged] - half_step, z[logged] + half_step
        cells = np.transpose([[left, right, right, left], [top, top, base, base]], (2, 1, 0))
        painted = PolyCollection(
            list(cells), array=strip[logged], cmap=section.cmap, norm=section.norm
        )
        painted.set(edgecolor="none", antialiased=False, zorder=2.1, rasterized=True)
        ax.add_collection(painted, autolim=False)
        for side in (-1, 1):
            edge = np.where(logged, well.across + side * well.half_width, np.nan)
            ax.plot(edge, z, color=INK, linewidth=0.7, zorder=2.2, scalex=False)
    at = (well.across[np.isfinite(well.across)][0], 1)
    ax.annotate(
        plain(well.name), at, (0, 3), ax.get_xaxis_transform(), "offset points", ha="center"
    )
