"""Figures of an inversion: its stacks and wavelets, its ties, and its blind wells."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from rpcore.errors import MissingDataError, RpcoreError, unknown
from rpcore.seismic import spectra
from rpcore.well import name_key
from rpcore_adapters.files import PathLike
from rpcore_adapters.views import style
from rpcore_adapters.views.style import TIME, axes_or_new, plain, titled

if TYPE_CHECKING:
    from rpcore.seismic.inversion import Inversion
    from rpcore.seismic.results import WellTie

# More wells than this side by side cannot be read.
MOST_WELLS = 6
_NINETY_PERCENT = 1.645


def plot_blind_well(
    inversion: Inversion, well: str, *, result: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a well's log under the result and the model that the other wells give for it.

    Parameters
    ----------
    inversion : Inversion
        The inversion, from `invert` or `Store.inversion`.
    well : str
        The name of one of its wells.
    result : str, optional
        The name of one of its results, such as "is". By default, the first.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. New axes are created by default.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    RpcoreError
        If that well was not tested blind for that result.

    Examples
    --------
    >>> plot_blind_well(store.inversion("ip-bayesian"), "A")  # doctest: +SKIP
    """
    shown = inversion.result(result) if result else inversion.results[0]
    found = next((w for w in shown.wells if name_key(w.well) == name_key(well)), None)
    if found is None:
        raise RpcoreError(unknown("blind well", well, (w.well for w in shown.wells)))
    ax, times = axes_or_new(ax), found.start + inversion.step * np.arange(found.log.size)
    ax.plot(found.log, times, color=style.INK, linewidth=1, label="Log")
    ax.plot(found.model, times, "--", color=style.BLUE, linewidth=1.2, label="Model alone")
    scores = f"model {found.model_error:.1%}"
    if found.error is not None:
        half = _NINETY_PERCENT * shown.spread * (shown.size or found.result)
        ax.plot(found.result, times, color=style.VERMILION, linewidth=1.2, label="Inversion")
        ax.fill_betweenx(
            times,
            found.result - half,
            found.result + half,
            color=style.VERMILION,
            alpha=0.15,
            lw=0,
            label="90% band",
        )
        scores = f"r {found.r:.2f}, error {found.error:.1%}, {scores}"
    ax.set(xlabel=titled(shown.curve.label, shown.curve.unit, stacked=True), ylabel=TIME)
    ax.set_ylim(times[-1], times[0])
    ax.locator_params(axis="x", nbins=4)
    ax.set_title(f"{plain(found.well, 24)}\n{scores}", fontsize="small")
    return ax


def draw_blind_wells(inversion: Inversion, figure: FigureBase, result: str | None = None) -> None:
    shown = inversion.result(result) if result else inversion.results[0]
    if not (wells := shown.wells[:MOST_WELLS]):
        raise MissingDataError("With one well, no blind test was possible.")
    # On a scale of its own, the noise in a wet well would look as large as the pay in another.
    axes = _tracks(figure, len(wells), same_scale=True)
    for ax, well in zip(axes, wells, strict=True):
        plot_blind_well(inversion, well.well, result=shown.name, ax=ax)
    _finish(figure, axes, [(w.start, w.start + inversion.step * w.log.size) for w in wells])


def draw_ties(inversion: Inversion, figure: FigureBase) -> None:
    """Each well's stacks side by side, under their synthetics."""
    ties = [tie for tie in inversion.wells if tie.seismic is not None and tie.seismic.size]
    if not (ties := ties[:MOST_WELLS]):
        raise MissingDataError("No well ties, so there are no synthetics to show.")
    axes = _tracks(figure, len(ties))
    _finish(figure, axes, [_tie(inversion, tie, ax) for ax, tie in zip(axes, ties, strict=True)])


def _tie(inversion: Inversion, tie: WellTie, ax: Axes) -> tuple[float, float]:
    assert tie.seismic is not None
    assert tie.synthetic is not None
    times = tie.start + inversion.step * np.arange(tie.seismic.shape[1])
    for place, (check, seen, made) in enumerate(
        zip(inversion.stacks, tie.seismic, tie.synthetic, strict=True)
    ):
        for trace, colour, label in (
            (seen, style.INK, "Seismic"),
            (made, style.VERMILION, "Synthetic"),
        ):
            named = label if place == 0 else None
            ax.plot(
                place + trace / (6 * check.rms), times, color=colour, linewidth=0.8, label=named
            )
    labels = [
        f"{s.angle:g}°\nr {r:.2f}" for s, r in zip(inversion.stacks, tie.stack_r, strict=True)
    ]
    ax.set_xticks(range(len(labels)), labels)
    ax.set(ylabel=TIME, xlim=(-0.7, len(labels) - 0.3))
    state = f"ties at {tie.shift:+g} ms" if tie.is_tied else "does not tie"
    ax.set_title(f"{plain(tie.well, 24)}\n{state}", fontsize="small")
    return float(times[0]), float(times[-1])


def _tracks(figure: FigureBase, count: int, *, same_scale: bool = False) -> list[Axes]:
    return list(figure.subplots(1, count, sharex=same_scale, sharey=True, squeeze=False)[0])


def _finish(figure: FigureBase, axes: list[Axes], spans: list[tuple[float, float]]) -> None:
    axes[0].set_ylim(np.max(spans), np.min(spans))
    for ax in axes[1:]:
        ax.set_ylabel("")
    handles = max((ax.get_legend_handles_labels() for ax in axes), key=lambda found: len(found[0]))
    figure.legend(*handles, loc="outside lower center", ncols=4, frameon=False)


def draw_stacks(inversion: Inversion, figure: FigureBase) -> None:
    """The stacks' spectra, and their wavelets if any well ties."""
    response, hertz = inversion.response, spectra.frequencies(inversion.step)
    spectrum, *others = figure.subplots(1, 2 if response else 1, squeeze=False)[0]
    for index, check in enumerate(inversion.stacks):
        look = {"color": style.SERIES[index], "label": f"{check.angle:g}°"}
        level = 10 * np.log10(np.maximum(check.spectrum / check.spectrum.max(), 1e-9))
        spectrum.plot(hertz, level, style.DASHES[index % 4], **look)
        if response is not None:
            pulse = response.wavelets[index]
            times = inversion.step * (np.arange(pulse.size) - pulse.size // 2)
            others[0].plot(times, pulse, style.DASHES[index % 4], **look)
    spectrum.axvspan(*inversion.band, color=style.PALE, zorder=0, label="Band of the scores")
    spectrum.set(xlabel="Frequency [Hz]", ylabel="Amplitude [dB]", ylim=(-40, 2))
    spectrum.set(xlim=(0, min(1.6 * inversion.band[1], hertz[-1])), title="Spectra of the stacks")
    spectrum.legend()
    for ax in others:
        ax.set(xlabel="Time [ms]", ylabel="Amplitude", title="Wavelets, at normal polarity")
        ax.legend()


def draw_inversion(inversion: Inversion, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a picture of the spectra and wavelets, the ties, and the blind wells."""
    rows = [(draw_stacks, 2.8)]
    rows += [(draw_ties, 4.5)] if inversion.response else []
    rows += [(draw_blind_wells, 5.0)] if inversion.results[0].wells else []
    heights = [height for _, height in rows]
    with style.house_figure(11, sum(heights)) as figure:
        parts = figure.subfigures(len(rows), 1, height_ratios=heights, squeeze=False)[:, 0]
        for (draw, _), part in zip(rows, parts, strict=True):
            draw(inversion, part)
        figure.suptitle(plain(inversion.name))
        style.save_figure(figure, path, overwrite=overwrite)
