"""Figures of a fitted template."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError
from rpcore.templates import fitted_template
from rpcore_adapters.views import style
from rpcore_adapters.views.crossplots import plot_template
from rpcore_adapters.views.style import GREY, INK, ORANGE, axes_or_new

_POROSITY = "Logged porosity [v/v]"


def plot_fitted_template(record: Calibration, *, ax: Axes | None = None) -> Axes:
    """Draw a fitted template on Ip and Vp/Vs, over the sand that it was fitted to.

    Parameters
    ----------
    record : Calibration
        A result of `fit_template`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are new.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If the record is not a fitted template.

    Examples
    --------
    >>> plot_fitted_template(store.calibration("sand"))  # doctest: +SKIP
    """
    sand, ax = _sand(record), axes_or_new(ax)
    x, y = sand["vp"] * sand["rho"], sand["vp"] / sand["vs"]
    style.colour_bar(ax, ax.scatter(x, y, 7, sand["phi"], linewidths=0, alpha=0.8), _POROSITY)
    low, high = style.limits(sand["phi"], margin=0.2)
    marked = np.arange(max(np.floor(20 * low), 1), np.ceil(20 * high) + 1) / 20
    return plot_template(fitted_template(record, porosities=marked.tolist()), ax=ax)


def plot_template_porosity(record: Calibration, *, ax: Axes | None = None) -> Axes:
    """Draw the porosity that a fitted template reads against the logs', with the mean beside it.

    With several wells, each is read by the template of the others.

    Parameters
    ----------
    record : Calibration
        A result of `fit_template`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are new.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    MissingDataError
        If the record is not a fitted template.

    Examples
    --------
    >>> plot_template_porosity(store.calibration("sand"))  # doctest: +SKIP
    """
    sand, ax, found = _sand(record), axes_or_new(ax), record.evidence["template"]
    errors = (found["blind"] or found["fit"])["phi"]
    label = f"Template: RMS error {errors['rms']:.3f}"
    ax.plot(sand["phi"], sand["read"], "o", color=ORANGE, ms=3, mew=0, alpha=0.7, label=label)
    label = f"The mean alone: RMS error {errors['mean']:.3f}"
    ax.axhline(sand["phi"].mean(), color=GREY, linestyle="--", label=label)
    ends = style.limits([sand["phi"], sand["read"]], margin=0.1)
    ax.plot(ends, ends, color=INK, linewidth=0.8)
    ax.set(xlim=ends, ylim=ends, xlabel=_POROSITY, ylabel="Porosity from the template [v/v]")
    ax.set_title("On wells left out" if found["blind"] else "In the fit, with no blind well")
    style.faint_grid(ax)
    ax.legend(loc="upper left")
    return ax


def draw_template_fit(record: Calibration, figure: Figure) -> None:
    """Both figures, side by side."""
    left, right = figure.subplots(1, 2, width_ratios=[1.3, 1])
    plot_fitted_template(record, ax=left)
    plot_template_porosity(record, ax=right)


def _sand(record: Calibration) -> dict[str, Any]:
    if "template" not in record.evidence:
        raise MissingDataError(f"'{record.name}' is not a fitted template.")
    return {name: np.array(x, float) for name, x in record.evidence["template"]["points"].items()}
