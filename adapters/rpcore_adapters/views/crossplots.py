"""Crossplots of the wells' samples, and what is laid over them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from rpcore.arrays import FloatArray
from rpcore.classification.polygons import PolygonSet
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.templates import POISSON_RATIOS, Template, TemplateLine, poisson_lines
from rpcore.well import IN_SITU, WellData
from rpcore_adapters.views import style
from rpcore_adapters.views.style import BACKING, INK, axes_or_new, plain, titled

_MOST_POINTS = 20_000


def plot_crossplot(
    wells: Sequence[WellData],
    x: str | CurveRef,
    y: str | CurveRef,
    *,
    colour: str | CurveRef | None = None,
    interval: Interval = WHOLE_WELL,
    scenarios: Sequence[str] = (),
    ax: Axes | None = None,
) -> Axes:
    """Crossplot two curves, optionally coloured by a third.

    If there are more than 20,000 samples, that many are chosen at random.

    Parameters
    ----------
    wells : sequence of WellData
        The wells. Any that lack one of the two curves are left out.
    x, y : str or CurveRef
        The curves on the two axes: roles, mnemonics or attribute outputs.
    colour : str or CurveRef, optional
        The curve to colour by. Samples without it are grey.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenarios : sequence of str, optional
        The fluid-substitution scenarios to use. Several are pooled. The default is the in-situ
        logs.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If no well has both curves.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_crossplot
    >>> plot_crossplot(list(store.wells()), "ip", "vpvs", colour="sw")  # doctest: +SKIP
    """
    parts, units, reason = [], ["", "", ""], "There are no wells to plot."
    for well in wells:
        for scenario in scenarios or [IN_SITU]:
            try:
                parts.append(_points(WellLogs(well, scenario), (x, y), colour, interval, units))
            except MissingDataError as error:
                reason = f"{well.name}: {error}"
    if not parts:
        raise MissingDataError(reason)
    points = np.concatenate(parts)
    # Shuffled, so that the last well does not cover the others.
    xs, ys, shades = np.random.default_rng(0).permutation(points)[:_MOST_POINTS].T
    labels = [
        titled(parse_curve(c or "").label, u) for c, u in zip((x, y, colour), units, strict=True)
    ]

    ax, shaded = axes_or_new(ax), np.isfinite(shades)
    ax.scatter(xs[~shaded], ys[~shaded], 4, style.GREY, alpha=0.5, linewidths=0, rasterized=True)
    if shaded.any():
        dots = ax.scatter(xs[shaded], ys[shaded], 5, shades[shaded], linewidths=0, rasterized=True)
        dots.set(cmap=style.POINTS, clim=style.limits(shades))
        style.colour_bar(ax, dots, labels[2])
    xlim, ylim = (style.limits(values, tail=0.1, margin=0.1) for values in (xs, ys))
    ax.set(xlabel=labels[0], ylabel=labels[1], xlim=xlim, ylim=ylim)
    style.faint_grid(ax)
    return ax


def plot_polygons(polygon_set: PolygonSet, *, ax: Axes | None = None) -> Axes:
    """Draw the outline and name of each class in a polygon set.

    To overlay a crossplot, draw the crossplot first.

    Parameters
    ----------
    polygon_set : PolygonSet
        The polygon set.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_crossplot, plot_polygons
    >>> plot_polygons(facies, ax=plot_crossplot(wells, facies.x, facies.y))  # doctest: +SKIP
    """
    from shapely import Polygon as Shape

    ax = axes_or_new(ax)
    for item in polygon_set.classes:
        for vertices in item.polygons:
            ax.add_patch(Polygon(vertices, fill=False, edgecolor=item.colour, linewidth=1.8))
        if item.polygons:
            inside = max(map(Shape, item.polygons), key=lambda s: s.area).representative_point()
            name = ax.text(inside.x, inside.y, plain(item.name), ha="center", clip_on=True)
            name.set(bbox=BACKING, weight="bold")
    ax.set(xlabel=plain(polygon_set.x.title), ylabel=plain(polygon_set.y.title))
    _widen(ax, [v for item in polygon_set.classes for p in item.polygons for v in p])
    return ax


def plot_template(template: Template, *, ax: Axes | None = None) -> Axes:
    """Draw a rock-physics template.

    Porosity is marked along its lines, and Sw along the most porous branch. To overlay a crossplot,
    draw the crossplot first, so that its axis limits are kept.

    Parameters
    ----------
    template : Template
        The template, from `make_template`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore.templates import make_template
    >>> from rpcore_adapters.views import plot_template
    >>> plot_template(make_template("soft-sand"), ax=ax)  # doctest: +SKIP
    """
    ax, named = axes_or_new(ax), set()
    branches = [line for line in template.lines if line.kind in ("gas", "oil")]
    for line in template.lines:
        colour, is_branch = style.FLUIDS[line.kind], line in branches
        label = f"Towards {line.kind}" if is_branch else line.label
        dash = "--" if line.kind == "shale" else "-"
        drawn = ax.plot(line.x, line.y, dash, color=colour, linewidth=0.9 if is_branch else 1.5)
        drawn[0].set_label("" if label in named else plain(label))
        named.add(label)
        marks = line.marks[1:] if is_branch else line.marks
        ax.plot([m.x for m in marks], [m.y for m in marks], "o", color=colour, markersize=3)
    if ax.get_autoscalex_on():
        ax.margins(x=0.1)  # room for the labels at the ends
    shown = [line for line in branches if line.marks and _is_inside(ax, line)]
    for line in (*(line for line in template.lines if line not in branches), *shown[-1:]):
        _annotate(ax, line, is_branch=line in branches)
    ax.set(xlabel=plain(template.x.title), ylabel=plain(template.y.title))
    style.faint_grid(ax)
    ax.legend(loc="upper right")
    return ax


def plot_poisson_lines(
    x: str | CurveRef,
    y: str | CurveRef,
    ratios: Sequence[float] = POISSON_RATIOS,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw guide lines of constant Poisson's ratio. Draw the crossplot first, as its scale is kept.

    Parameters
    ----------
    x, y : str or CurveRef
        The axes, such as λρ and μρ. They must follow from Ip and Is.
    ratios : sequence of float
        The ratios to draw.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are new.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    RpcoreError
        If a ratio is not from 0 to 0.5, or an axis needs more than the two impedances.

    Examples
    --------
    >>> plot_poisson_lines("ip", "is", ax=plot_crossplot(wells, "ip", "is"))  # doctest: +SKIP
    """
    ax, lines = axes_or_new(ax), poisson_lines(x, y, ratios)
    if ax.has_data():
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    for line in lines:
        ax.plot(line.x, line.y, ":", color=INK, linewidth=0.8)
    for line in lines:
        shares = ax.transLimits.transform(np.column_stack([line.x, line.y]))
        if (inside := np.flatnonzero((np.abs(shares - 0.5) < 0.45).all(axis=1))).size:
            at = inside[inside.size * 5 // 6]  # short of the corner, where a legend may be
            label = ax.text(line.x[at], line.y[at], line.label, ha="center", va="center")
            label.set(size=7.5, bbox=BACKING, in_layout=False)
    return ax


def _points(
    logs: WellLogs,
    axes: Sequence[str | CurveRef],
    colour: str | CurveRef | None,
    interval: Interval,
    units: list[str],
) -> FloatArray:
    """Rows of x, y and colour. The units that the logs have are put in `units`."""
    table = logs.table(axes, interval)
    points = np.column_stack([*(table[str(c)] for c in axes), np.full(table.depth.size, np.nan)])
    keep = np.isfinite(points[:, :2]).all(axis=1)
    if not keep.any():
        raise MissingDataError(f"No sample has both {axes[0]} and {axes[1]}.")
    units[:2] = table.columns[0].unit, table.columns[-1].unit
    with suppress(MissingDataError):
        if colour is not None:
            log = logs.curve(colour)
            points[:, 2], units[2] = log.at(table.depth, nearest=log.is_coded), log.unit
    return np.asarray(points[keep])


def _is_inside(ax: Axes, line: TemplateLine) -> bool:
    (left, right), (bottom, top), end = ax.get_xlim(), ax.get_ylim(), line.marks[-1]
    return left + 0.1 * (right - left) <= end.x <= right and bottom <= end.y <= top


def _annotate(ax: Axes, line: TemplateLine, *, is_branch: bool) -> None:
    if is_branch:
        # Most of the change comes with the first tenth of gas; later marks would overlap.
        texts = [(line.marks[1], (6, 4), "left"), (line.marks[-1], (0, -11), "center")]
        labelled = [(mark, f"Sw {mark.sw:g}", at, side) for mark, at, side in texts]
    else:
        labelled = [(mark, f"φ {mark.porosity:g}", (3, 4), "left") for mark in line.marks]
    for mark, text, offset, side in labelled:
        note = ax.annotate(text, (mark.x, mark.y), offset, textcoords="offset points", ha=side)
        note.set(size=7.5, color=INK, bbox=BACKING, in_layout=False)


def _widen(ax: Axes, vertices: Sequence[tuple[float, float]]) -> None:
    """Scale empty axes to the vertices. Those of a crossplot stay as they are."""
    if vertices and ax.get_autoscale_on():
        ax.update_datalim(vertices)
        ax.autoscale_view()
