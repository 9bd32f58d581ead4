"""Sections and slices of volumes, with the wells posted."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from rpcore.arrays import FloatArray
from rpcore.classification.polygons import PolygonSet
from rpcore.errors import MissingDataError, RpcoreError
from rpcore.seismic.time_depth import TimeDepth, vertical_depth
from rpcore.well import WellData
from rpcore_adapters.polygons.logs import classes_recipe
from rpcore_adapters.seismic.survey.cubes import Cubes, Section, What
from rpcore_adapters.seismic.ties.well_path import path_of
from rpcore_adapters.views import style
from rpcore_adapters.views.style import BACKING, INK, axes_or_new, plain, titled

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon

# A well is posted where it is within this many trace spacings of a trace on show.
_NEAR = 4


def plot_section(
    cubes: Cubes,
    what: What | PolygonSet,
    *,
    inline: int | None = None,
    crossline: int | None = None,
    wells: Sequence[WellData] = (),
    ax: Axes | None = None,
) -> Axes:
    """An inline, a crossline, or with neither a line through the wells that lie in the survey.

    A well whose path is not known in time or depth is dashed, straight below its head.
    """
    heads = _heads(cubes, wells)
    if inline is None and crossline is None and len(heads) > 1 and cubes.is_3d:
        section = cubes.traverse(recipe_for(what), _route(np.array(list(heads.values()))))
    else:
        if inline is None and crossline is None and heads and cubes.is_3d:
            inline = int(cubes.volume.inline[cubes.nearest_trace(*next(iter(heads.values())))])
        section = cubes.section(recipe_for(what), inline=inline, crossline=crossline)
    ax = axes_or_new(ax)
    _paint(ax, section.position, section.z, section.values.T, what, section.label, section.unit)
    for well in (well for well in wells if well.name in heads):
        _post(ax, cubes, section, well)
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
    """A map at `z`, or along a horizon, as `Cubes.slice` cuts it. Wells are at their heads."""
    cut = cubes.slice(recipe_for(what), z=z, horizon=horizon, window=window)
    ax = axes_or_new(ax)
    _paint(ax, cut.crossline, cut.inline, cut.values, what, cut.label, cut.unit, below=True)
    for name, head in _heads(cubes, wells).items():
        trace = cubes.nearest_trace(*head)
        place = cubes.volume.crossline[trace], cubes.volume.inline[trace]
        ax.plot(*place, "o", color="white", markeredgecolor=INK, markersize=5)
        label = ax.annotate(plain(name), place, (5, 5), textcoords="offset points")
        label.set(bbox=BACKING, in_layout=False)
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
) -> None:
    if not np.isfinite(values).any():
        raise MissingDataError(f"{label} is undefined everywhere on this cut.")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    place = {"location": "bottom", "pad": 0.03, "aspect": 24} if below else {"aspect": 14}
    if isinstance(what, PolygonSet):
        rank = np.where(np.isfinite(values), 0.0, np.nan)
        for number, item in enumerate(what.classes, 1):
            rank[values == item.code] = number
        mesh = ax.pcolormesh(across, down, rank, shading="nearest", rasterized=True)
        colours = ListedColormap([style.PALE, *(item.colour for item in what.classes)])
        mesh.set(cmap=colours, clim=(-0.5, len(what.classes) + 0.5))
        names = ["no class", *(plain(item.name, 14) for item in what.classes)]
        style.colour_bar(ax, mesh, "", **place).set_ticks(range(len(names)), labels=names)
    else:
        mesh = ax.pcolormesh(across, down, values, shading="nearest", rasterized=True)
        low, high = style.limits(values)
        if not unit and min(-low, high) > 0.3 * max(-low, high):  # amplitudes, about zero
            mesh.set(cmap="RdBu", clim=(-max(-low, high), max(-low, high)))
        else:
            mesh.set(cmap=style.RAMP, clim=(low, high))
        style.colour_bar(ax, mesh, titled(label, unit, stacked=not below), **place)


def _heads(cubes: Cubes, wells: Sequence[WellData]) -> dict[str, tuple[float, float]]:
    """X and Y of those wells that lie within the survey, by name."""
    located = {w.name: (w.x, w.y) for w in wells if w.x is not None and w.y is not None}
    if not located:
        return {}
    try:
        points = cubes.coordinates
    except RpcoreError:
        return {}
    reach = _NEAR * _spacing(points)
    return {
        name: head
        for name, head in located.items()
        if np.hypot(*(points[cubes.nearest_trace(*head)] - head)) <= reach
    }


def _spacing(points: FloatArray) -> float:
    return float(np.median(np.hypot(*np.diff(points[:2000], axis=0).T))) if len(points) > 1 else 0


def _route(heads: FloatArray) -> FloatArray:
    """The heads in order along their longest spread, and a little further at both ends."""
    centred = heads - heads.mean(axis=0)
    along = np.linalg.svd(centred, full_matrices=False)[2][0]
    along *= np.sign(along[np.argmax(np.abs(along))])
    ordered = heads[np.argsort(centred @ along)]
    beyond = 0.12 * np.ptp(centred @ along) * along
    return np.vstack([ordered[0] - beyond, ordered, ordered[-1] + beyond])


def _post(ax: Axes, cubes: Cubes, section: Section, well: WellData) -> None:
    from scipy.spatial import KDTree

    z, md = section.z, _measured_depths(cubes, well, section.z)
    on_show = cubes.coordinates[section.traces]
    distance, nearest = KDTree(on_show).query(path_of(well, np.nan_to_num(md)))
    known = np.isfinite(md) if np.isfinite(md).any() else np.ones(z.size, bool)
    near = known & (distance <= _NEAR * _spacing(cubes.coordinates))
    if near.any():
        across = np.where(near, section.position[nearest], np.nan)
        ax.plot(across, z, color=INK, linewidth=1.8, alpha=0.5)
        ax.plot(across, z, "-" if np.isfinite(md).any() else "--", color="white", linewidth=0.9)
        at = (across[near][0], 1)
        ax.annotate(
            plain(well.name), at, (0, 3), ax.get_xaxis_transform(), "offset points", ha="center"
        )


def _measured_depths(cubes: Cubes, well: WellData, z: FloatArray) -> FloatArray:
    with suppress(MissingDataError):
        if cubes.domain == "time":
            return TimeDepth.of(well).md_at(z)
        if well.deviation is not None:
            md = well.deviation.md
            deepest = np.maximum.accumulate(vertical_depth(well, md, "tvdss"))
            return np.asarray(np.interp(z, deepest, md, np.nan, np.nan))
    return np.full(z.shape, np.nan)
