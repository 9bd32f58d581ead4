"""Shared figure style: colours that colour-blind readers can tell apart, labels and saving."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rpcore.classification.polygons import COLOURS
from rpcore_adapters.files import PathLike, atomic_output, figure_format

VERMILION, BLUE, GREEN, ORANGE, PURPLE, SKY, _, _ = COLOURS
INK, GREY, PALE = "#1f2933", "#7b8794", "#e4e7eb"
SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
# Lines differ in dash as well as in colour.
DASHES = ("-", "--", "-.", ":")
FLUIDS = {"brine": BLUE, "oil": GREEN, "gas": VERMILION, "shale": INK}
# Lightness runs one way, and low values, which hydrocarbon gives, are the bright ones.
RAMP = "viridis_r"
# For points: wet rock and shale are pale, so that what is drawn over them can be read.
POINTS = LinearSegmentedColormap.from_list("points", ["#6b1d00", VERMILION, "#d9a86c", "#a9cde8"])
# Keeps text legible over points and images.
BACKING = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.8, "linewidth": 0}

DEPTH, TIME = "Measured depth [m]", "Two-way time [ms]"

_HOUSE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.framealpha": 0.9,
    "legend.edgecolor": PALE,
    "figure.dpi": 105,
    "figure.constrained_layout.hspace": 0.06,
    "figure.constrained_layout.wspace": 0.03,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


def axes_or_new(ax: Axes | None) -> Axes:
    """New axes are pyplot's, so that a notebook or `plt.show()` displays them."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def plain(text: str, width: int = 0) -> str:
    """A user's text as it is, and not as mathematics or a hidden label; in lines of `width`."""
    wrapped = textwrap.fill(text, width, max_lines=4, placeholder="…") if width else text
    return wrapped.replace("$", r"\$").replace("_", "\N{ZERO WIDTH SPACE}_", wrapped[:1] == "_")


def titled(label: str, unit: str, *, stacked: bool = False) -> str:
    """An axis label. A `stacked` one is narrow enough for a log track."""
    name, gap = (plain(label, 18), "\n") if stacked else (plain(label), " ")
    return f"{name}{gap}[{plain(unit)}]" if unit else name


def limits(values: ArrayLike, *, tail: float = 0.5, margin: float = 0.0) -> tuple[float, float]:
    """The range of all but the `tail` percent at each end, so that a spike sets no scale."""
    defined = np.asarray(values, float)
    defined = defined[np.isfinite(defined)]
    low, high = np.percentile(defined, [tail, 100 - tail]) if defined.size else (0.0, 1.0)
    room = margin * (high - low) if high > low else 0.05 * abs(low) or 0.5
    return float(low - room), float(high + room)


def colour_scale(low: float, high: float, unit: str) -> dict[str, Any]:
    """The colours for values in this range. Amplitudes lie about zero, and have no unit."""
    if not unit and min(-low, high) > 0.3 * (size := max(-low, high)):
        return {"cmap": "RdBu", "vmin": -size, "vmax": size}
    return {"cmap": RAMP, "vmin": low, "vmax": high}


def post_well(ax: Axes, name: str, place: tuple[float, float]) -> None:
    """Mark a well on a map."""
    ax.plot(*place, "o", color="white", markeredgecolor=INK, markersize=5)
    label = ax.annotate(plain(name), place, (5, 5), textcoords="offset points")
    label.set(bbox=BACKING, in_layout=False)


def faint_grid(ax: Axes) -> None:
    ax.grid(color=PALE, linewidth=0.6)
    ax.set_axisbelow(True)


def track_legend(ax: Axes) -> None:
    """Above a log track, which is too narrow to hold one."""
    tight: dict[str, Any] = {"borderaxespad": 0.1, "borderpad": 0, "labelspacing": 0.2}
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), handlelength=1, frameon=False, **tight)


def colour_bar(ax: Axes, shown: ScalarMappable, label: str, **options: Any) -> Any:
    return ax.figure.colorbar(shown, ax=ax, label=label, **{"pad": 0.02, "aspect": 28} | options)


@contextmanager
def house_figure(width: float, height: float) -> Iterator[Figure]:
    """A figure of that size in inches, to be drawn and saved within the block."""
    with mpl.rc_context(_HOUSE):
        yield Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, path: PathLike, *, overwrite: bool = False) -> None:
    kind = figure_format(path)
    with atomic_output(path, overwrite=overwrite) as partial:
        figure.savefig(partial, format=kind)


def save_plot(
    plot: Callable[[Axes], object],
    path: PathLike,
    *,
    overwrite: bool = False,
    size: tuple[float, float] = (7, 5),
) -> None:
    """Write what `plot` draws on one pair of axes."""
    save_drawing(lambda figure: plot(figure.subplots()), path, overwrite=overwrite, size=size)


def save_drawing(
    draw: Callable[[Figure], object],
    path: PathLike,
    *,
    overwrite: bool = False,
    size: tuple[float, float] = (11, 4.6),
) -> None:
    """Write what `draw` puts on a whole figure."""
    with house_figure(*size) as figure:
        draw(figure)
        save_figure(figure, path, overwrite=overwrite)
