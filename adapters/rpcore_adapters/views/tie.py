"""Figures of a well tie, and of a volume along a well."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from rpcore_adapters.files import PathLike
from rpcore_adapters.views import style
from rpcore_adapters.views.style import TIME, axes_or_new, plain, titled

if TYPE_CHECKING:
    from rpcore.seismic.tie import Match
    from rpcore_adapters.seismic.ties.along_well import AlongWell
    from rpcore_adapters.seismic.ties.tie import Tie

_WELL, _SEISMIC, _EXTRACTED, _GUIDE = style.VERMILION, style.INK, style.BLUE, style.GREY


def plot_synthetic(match: Match, *, ax: Axes | None = None) -> Axes:
    """Draw the shifted synthetic over the seismic trace, at normal polarity and equal RMS.

    Parameters
    ----------
    match : Match
        The `given` or `extracted` part of a `Tie`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.seismic import tie_well
    >>> from rpcore_adapters.views import plot_synthetic
    >>> plot_synthetic(tie_well(well, volume).given)  # doctest: +SKIP
    """
    ax, times = axes_or_new(ax), match.times + match.shift
    ax.plot(match.seismic, times, color=_SEISMIC, label="Seismic")
    sized = match.synthetic * match.seismic.std() / match.synthetic.std()
    ax.plot(sized, times, color=_WELL, label="Synthetic")
    ax.set(xlabel="Amplitude", ylabel=TIME, ylim=(times[-1], times[0]))
    ax.set_title(f"r = {match.r:.2f} at {match.shift:+g} ms")
    ax.legend(loc="lower left", fontsize="small")
    return ax


def plot_shifts(match: Match, *, ax: Axes | None = None) -> Axes:
    """Draw the correlation of a well tie against the bulk shift.

    A deep trough indicates a tie at the opposite polarity.

    Parameters
    ----------
    match : Match
        The `given` or `extracted` part of a `Tie`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.seismic import tie_well
    >>> from rpcore_adapters.views import plot_shifts
    >>> plot_shifts(tie_well(well, volume).given)  # doctest: +SKIP
    """
    ax = axes_or_new(ax)
    ax.axhspan(-match.chance, match.chance, color=_GUIDE, alpha=0.2, label="Within chance")
    ax.plot(match.shifts, match.curve, color=_WELL)
    ax.plot(match.shift, match.r, "o", color=_WELL)
    ax.set(xlabel="Seismic later than the checkshot [ms]", ylabel="r", ylim=(-1, 1))
    ax.legend(loc="lower right")
    return ax


def plot_wavelets(tie: Tie, *, ax: Axes | None = None) -> Axes:
    """Draw the stated wavelet, and any extracted wavelet, at the amplitude of the seismic.

    Parameters
    ----------
    tie : Tie
        The well tie, from `tie_well`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.seismic import tie_well
    >>> from rpcore_adapters.views import plot_wavelets
    >>> plot_wavelets(tie_well(well, volume, extract=True))  # doctest: +SKIP
    """
    ax = axes_or_new(ax)
    for match, colour in ((tie.given, _WELL), (tie.extracted, _EXTRACTED)):
        if match is not None:
            wavelet, label = match.wavelet, plain(match.wavelet.name)
            if match is tie.extracted:
                label = f"Extracted, phase {match.phase:+g}°, r = {match.r:.2f}"
            ax.plot(wavelet.times, wavelet.amplitudes * match.scale, color=colour, label=label)
    ax.set(xlabel="Time [ms]", ylabel="Amplitude")
    ax.margins(y=0.4)
    ax.legend(loc="upper left", fontsize="small")
    return ax


def draw_tie(tie: Tie, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a picture of the impedance log, the synthetic, r against shift, and the wavelets."""
    with style.house_figure(9, 5.4) as figure:
        axes = figure.subplot_mosaic("ABC;ABD", width_ratios=(2, 3, 4))
        plot_synthetic(tie.given, ax=axes["B"]).set_ylabel("")
        axes["A"].plot(
            tie.impedance.values, tie.impedance.times + tie.given.shift, color=_WELL, lw=0.8
        )
        axes["A"].set(xlabel="Ip [(m/s)·(g/cm³)]", ylabel=TIME, ylim=axes["B"].get_ylim())
        plot_shifts(tie.given, ax=axes["C"])
        plot_wavelets(tie, ax=axes["D"])
        figure.suptitle(plain(f"{tie.well}, {tie.polarity} polarity"))
        style.save_figure(figure, path, overwrite=overwrite)


def plot_along_well(found: AlongWell, *, ax: Axes | None = None) -> Axes:
    """Draw a volume along a well, over the same curve from the logs.

    Parameters
    ----------
    found : AlongWell
        The comparison, from `compare_along_well`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from rpcore_adapters.seismic import compare_along_well
    >>> from rpcore_adapters.views import plot_along_well
    >>> plot_along_well(compare_along_well(well, volume, "ip"))  # doctest: +SKIP
    """
    ax, table = axes_or_new(ax), found.table
    ax.plot(table["log"], table["twt"], color=_WELL, label="Logs")
    ax.plot(table["volume"], table["twt"], color=_SEISMIC, label="Volume")
    ax.set(ylabel=TIME, ylim=(table["twt"][-1], table["twt"][0]))
    ax.set(xlabel=titled(found.label, found.unit), title=plain(f"{table.well}: r = {found.r:.2f}"))
    ax.legend()
    return ax


def draw_along_well(found: AlongWell, path: PathLike, *, overwrite: bool = False) -> None:
    """Write `plot_along_well` as a picture."""
    style.save_plot(
        lambda ax: plot_along_well(found, ax=ax), path, overwrite=overwrite, size=(4, 6)
    )
