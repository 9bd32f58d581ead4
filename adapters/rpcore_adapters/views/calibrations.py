"""Figures of stored calibrations. They need no logs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError, RpcoreError, command
from rpcore.logs import Interval
from rpcore.plugin.registry import get_registry
from rpcore_adapters.files import PathLike
from rpcore_adapters.views import style
from rpcore_adapters.views.style import BLUE, GREY, INK, PALE, axes_or_new, plain
from rpcore_adapters.wells.calibration_tables import alike, heading, quoted

_MOST_NAMED = 12
_COLUMNS = 3


def constant_label(record: Calibration) -> str:
    """The constant's name and unit, for an axis."""
    attribute = get_registry().attributes.get(record.attribute)
    labels = {p.name: p.label for p in attribute.settings()} if attribute else {}
    label = labels.get(record.parameter, record.parameter).replace("Chi", "χ")
    return plain(label.replace(" (degrees)", " [°]"))


def plot_r_curves(records: Sequence[Calibration], *, ax: Axes | None = None) -> Axes:
    """Draw the correlation r against the constant, with one curve for each calibration.

    Parameters
    ----------
    records : sequence of Calibration
        Calibrations of one method. The last is drawn in bold with its 90% interval shaded, so put
        the field's last.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If none of the calibrations has a target.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_r_curves
    >>> from rpcore_adapters.wells import calibrate
    >>> plot_r_curves(calibrate(store, "chi", targets=["sw"]))  # doctest: +SKIP
    """
    curved = [record for record in _one_constant(records) if "curve" in record.evidence]
    if not curved:
        raise MissingDataError("Only a calibration against a target has a curve of r.")
    ax, main = axes_or_new(ax), curved[-1]
    for record, colour, dash in zip(curved, cycle(style.SERIES), cycle(style.DASHES)):
        trials, r = (np.array(record.evidence["curve"][key], float) for key in ("values", "r"))
        label = f"{plain(record.well or 'Field')}: {quoted(record)[0]}"
        if record is main:
            colour, dash = INK, "-"
        elif len(curved) > _MOST_NAMED:
            colour, dash, label = GREY, "-", ""
        ax.plot(trials, r, dash, color=colour, lw=2.2 if record is main else 1.1, label=label)
        if record.r is not None:
            ax.plot(record.value, record.r, "o", color=colour, markersize=5)
    for number, span in enumerate(_spans(main, trials[0], trials[-1])):
        ax.axvspan(*span, color=INK, alpha=0.12, lw=0, label="" if number else "90% interval")
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlim=(trials[0], trials[-1]), ylim=(-1, 1), xlabel=constant_label(main))
    ax.set_ylabel(f"r with {plain(main.evidence['label'])}")
    style.faint_grid(ax)
    ax.legend()
    return ax


def plot_comparison(records: Sequence[Calibration], *, ax: Axes | None = None) -> Axes:
    """Draw the calibrated constant by well and zone, with its 90% interval.

    An open marker shows a calibration that has a warning or is stale.

    Parameters
    ----------
    records : sequence of Calibration
        Calibrations of one method.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.views import plot_comparison
    >>> from rpcore_adapters.wells import calibrate
    >>> plot_comparison(calibrate(store, "chi", targets=["sw"]))  # doctest: +SKIP
    """
    ax, records = axes_or_new(ax), _one_constant(records)
    ends = [end for record in records for end in (record.value, *(record.interval or ()))]
    low, high = _scale(records, [end for end in ends if end is not None])
    for row, record in enumerate(records):
        colour, mark = (BLUE, "o") if record.well else (INK, "D")
        for span in _spans(record, low, high):
            ax.plot(span, (row, row), color=colour, linewidth=1.6)
        if not low <= record.value <= high:
            mark = ">" if record.value > high else "<"
        fill = "white" if record.warnings or record.stale else colour
        ax.plot(np.clip(record.value, low, high), row, mark, color=colour, mfc=fill, clip_on=False)
    zones = [str(Interval(record.zone, record.top, record.base)) for record in records]
    several = len(set(zones)) > 1
    names = [
        plain(f"{record.well or 'Field'}{f', {zone}' if zone and several else ''}")
        for record, zone in zip(records, zones, strict=True)
    ]
    if len(set(names)) < len(names):
        # The ids tell a well's records apart, as they do in the table.
        names = [
            f"{name} ({x.id})" if x.id else name for name, x in zip(names, records, strict=True)
        ]
    ax.set_yticks(range(len(records)), names)
    ax.set(xlim=(low, high), ylim=(len(records) - 0.4, -0.6), xlabel=constant_label(records[0]))
    ax.set_title(
        plain(", ".join(filter(None, [heading(records[0]), "" if several else zones[0]])), 36)
    )
    ax.grid(axis="x", color=PALE)
    return ax


def comparison_size(records: Sequence[Calibration]) -> tuple[float, float]:
    """The inches that `draw_comparison` needs."""
    groups = alike(records)
    if not groups:
        raise RpcoreError(
            f"There are no calibrations yet. Make one with {command('calibrate', 'calibrate')}."
        )
    rows = -(-len(groups) // _COLUMNS)
    return 3.7 * min(len(groups), _COLUMNS), min(rows * (1 + 0.22 * max(map(len, groups))), 200)


def draw_comparison(records: Sequence[Calibration], figure: Figure) -> None:
    """A panel of `plot_comparison` for each method and target."""
    groups = alike(records)
    shape = -(-len(groups) // _COLUMNS), min(len(groups), _COLUMNS)
    for number, group in enumerate(groups, 1):
        plot_comparison(group, ax=figure.add_subplot(*shape, number))


def save_comparison(records: Sequence[Calibration], path: PathLike, *, overwrite: bool) -> None:
    with style.house_figure(*comparison_size(records)) as figure:
        draw_comparison(records, figure)
        style.save_figure(figure, path, overwrite=overwrite)


def _one_constant(records: Sequence[Calibration]) -> Sequence[Calibration]:
    if len({(record.attribute, record.parameter) for record in records}) != 1:
        raise RpcoreError("One axis holds one constant. Give calibrations of one attribute.")
    return records


def _scale(records: Sequence[Calibration], ends: Sequence[float]) -> tuple[float, float]:
    """Room for the intervals, but not for a c that has run far beyond its usual range."""
    low, high = style.limits(ends, tail=0, margin=0.1)
    for trials in (r.evidence["curve"]["values"] for r in records if "curve" in r.evidence):
        first, last = trials[0], trials[-1]
        wraps = any(len(_spans(record, first, last)) > 1 for record in records)
        reach = (last - first) / 2
        near = max(low, first - reach), min(high, last + reach)
        return (first, last) if wraps or near[0] >= near[1] else near
    return low, high


def _spans(record: Calibration, low: float, high: float) -> list[tuple[float, float]]:
    """The interval as pieces within low to high: two if it wraps."""
    if record.interval is None:
        return []
    start, end = record.interval
    if start is not None and end is not None and start > end:
        return [(start, high), (low, end)]
    return [(low if start is None else start, high if end is None else end)]
