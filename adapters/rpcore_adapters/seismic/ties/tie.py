"""Tie a well to a volume, and write the extracted wavelet."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, RpcoreError, note, setting, warn
from rpcore.logs import WellLogs
from rpcore.physics.avo import Layer, shuey
from rpcore.physics.wavelets import Wavelet
from rpcore.plugin.parameters import Choice, Number, Values, WaveletParameter, with_defaults
from rpcore.seismic.stacks import unmuted
from rpcore.seismic.tie import FINE_STEP, Comparison, Match, Series, doubts
from rpcore.seismic.time_depth import TimeDepth, even_times
from rpcore.well import WellData
from rpcore_adapters.files import PathLike, atomic_output
from rpcore_adapters.formats.wavelet_wells import write_wells
from rpcore_adapters.recipes import resolve_settings
from rpcore_adapters.seismic.source import VolumeSource
from rpcore_adapters.seismic.ties.well_path import (
    TraceChoice,
    read_along,
    require_time,
    stack_angle,
)

_OPTIONS = (
    WaveletParameter("wavelet", "Wavelet"),
    Choice("polarity", "Polarity", ("normal", "reverse")),
    Number("angle", "the angle of the synthetic", None, unit="°", minimum=0, maximum=60),
    Number("start", "the start", None, unit="ms"),
    Number("end", "the end", None, unit="ms"),
    Number("max_shift", "the largest shift", 24.0, unit="ms", minimum=0, maximum=500),
    Number("wavelet_length", "the wavelet's length", 128.0, unit="ms", minimum=16, maximum=1000),
)
# Up to this angle, a stack is close to normal incidence.
_NEAR = 15.0
# Shear over less of the window than this is worth saying.
_MOST_SHEAR = 0.9


@dataclass(frozen=True, eq=False)
class Tie:
    """The result of a well tie, from `tie_well`.

    Attributes
    ----------
    well : str
        The well's name.
    polarity : str
        The stated polarity of the seismic, "normal" or "reverse".
    impedance : Series
        The well's impedance log in two-way time.
    given : Match
        The tie with the stated wavelet. It has the bulk `shift` in ms and the correlation `r`.
    extracted : Match or None
        The tie with an extracted constant-phase wavelet, if one was requested.
    warnings : tuple of str
        Reasons to doubt the tie.

    Examples
    --------
    >>> from rpcore_adapters.seismic import open_volume, tie_well
    >>> tie = tie_well(store.well("A"), open_volume("near.sgy"))  # doctest: +SKIP
    >>> tie.given.shift, tie.given.r  # doctest: +SKIP
    """

    well: str
    polarity: str
    impedance: Series
    given: Match
    extracted: Match | None
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """Get the figures as plain data. Times are in ms of well time, before the bulk shift."""
        given, extracted = self.given, self.extracted
        return {
            "well": self.well,
            "polarity": self.polarity,
            "start": float(given.times[0]),
            "end": float(given.times[-1]),
            "samples": given.times.size,
            **_figures(given),
            "other_polarity": dict(zip(("shift", "r"), given.reversed, strict=True)),
            "extracted": extracted and {**_figures(extracted), "phase": extracted.phase},
            "warnings": list(self.warnings),
        }


def _figures(match: Match) -> dict[str, Any]:
    numbers = {name: getattr(match, name) for name in ("shift", "r", "chance", "scale")}
    return {"wavelet": match.wavelet.name, **numbers}


def tie_well(
    well: WellData,
    volume: VolumeSource,
    settings: Values | None = None,
    *,
    choice: TraceChoice | None = None,
    extract: bool = False,
) -> Tie:
    """Tie a well to the seismic: find the bulk shift and correlation of its synthetic.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    volume : VolumeSource
        A stack or angle gathers in time, from `open_volume`.
    settings : mapping, optional
        Any of `wavelet`; `polarity`, which is "normal" or "reverse" and is never fitted; `angle`,
        the synthetic's angle in degrees, which defaults to that of the stacked gathers or else 0;
        and `start`, `end`, `max_shift` and `wavelet_length`, all in ms.
    choice : TraceChoice, optional
        Which traces represent the well. The default is those along its path.
    extract : bool, default False
        Also extract a constant-phase wavelet.

    Returns
    -------
    Tie
        The bulk shift, the correlation and the synthetic.

    Raises
    ------
    RpcoreError
        If the well has no time-depth relation, or its logs do not overlap the seismic.

    Warns
    -----
    RpcoreWarning
        If there is reason to doubt the tie, such as a correlation that chance could reach.

    Examples
    --------
    >>> from rpcore_adapters.seismic import open_volume, tie_well
    >>> tie_well(well, open_volume("near.sgy"), {"angle": 12}, extract=True)  # doctest: +SKIP
    """
    options = with_defaults(_OPTIONS, resolve_settings(_OPTIONS, settings or {}, "tie"))
    choice, relation = choice or TraceChoice(), TimeDepth.of(well)
    require_time(volume)
    stacked = stack_angle(volume, choice.angles) if choice.angles and volume.prestack else None
    angle = options["angle"]
    if angle is None:
        angle = stacked or 0.0
        if stacked:
            note(f"The synthetic is at {angle:.1f}°, the mean angle of the stack.")
    window = options["start"], options["end"]
    impedance, reflectivity, warnings = _reflectivity(well, relation, angle, window)
    start, end = reflectivity.times[[0, -1]]
    start = start if options["start"] is None else max(start, options["start"])
    end = end if options["end"] is None else min(end, options["end"])

    if start >= end:
        first, last = reflectivity.times[[0, -1]]
        raise RpcoreError(
            f"{setting('start', '--start')} and {setting('end', '--end')} are in ms, and must "
            f"overlap the logs of {well.name}, which lie at {first:.0f} to {last:.0f} ms."
        )

    # Shifts reach beyond the checkshot, where the well is taken to stay at the same trace.
    needed = (
        np.abs(volume.z - (start + end) / 2) <= abs(end - start) / 2 + options["max_shift"] + 50
    )
    if not needed.any():
        raise MissingDataError(
            f"The logs of {well.name} lie at {start:.0f} to {end:.0f} ms, and {volume.path} runs "
            f"from {volume.z[0]:g} to {volume.z[-1]:g} ms. Check the checkshot's units."
        )
    md = np.where(needed, np.interp(volume.z, relation.time, relation.md), np.nan)
    values = read_along(volume, well, md, choice) * (1 if options["polarity"] == "normal" else -1)
    trace = Series(float(volume.z[0]), volume.sampling.step, unmuted(values))
    try:
        comparison = Comparison.of(
            reflectivity, trace, start=start, end=end, max_shift=options["max_shift"]
        )
    except MissingDataError as error:
        raise MissingDataError(" ".join([str(error), *warnings])) from None
    given, extracted = comparison.match(options["wavelet"]), None
    warnings += doubts(given)
    if stacked is not None and abs(stacked - angle) > _NEAR:
        warnings.append(
            f"The synthetic is at {angle:g}°, far from the stack, which is at {stacked:.0f}°. "
            f"Leave out {setting('angle', '--angle')}."
        )
    if extract:
        extracted = comparison.extract_wavelet(given.shift, length=options["wavelet_length"])
        warnings += [f"Extracted wavelet: {doubt}" for doubt in doubts(extracted)]
        extracted = _with_origin(extracted, given, well.name)
    for warning in warnings:
        warn(warning)
    return Tie(well.name, options["polarity"], impedance, given, extracted, tuple(warnings))


def _with_origin(extracted: Match, given: Match, well: str) -> Match:
    """A wavelet names its well, and says wherever it is used if that well does not tie."""
    worst, doubt = min(extracted, given, key=lambda match: match.r - match.chance), ""
    if worst.r <= worst.chance:
        doubt = (
            f"It was extracted from a poor tie at {well}: r is {worst.r:.2f}, and chance alone "
            f"can reach {worst.chance:.2f}. Its phase and its scale may be wrong."
        )
    return replace(extracted, wavelet=replace(extracted.wavelet, fitted_on=(well,), doubt=doubt))


def _reflectivity(
    well: WellData, relation: TimeDepth, angle: float, window: tuple[float | None, float | None]
) -> tuple[Series, Series, list[str]]:
    """Impedance and the reflectivity between its cells, at the fine step, and any warning."""
    logs = WellLogs(well)
    try:
        ip = logs.curve("ip")
        first, last = relation.span(ip)
    except MissingDataError as error:
        raise MissingDataError(f"Well {well.name}: {error}") from None
    logged = ip.depth[np.isfinite(ip.values)]
    if logged[0] < relation.md[0] - 1 or logged[-1] > relation.md[-1] + 1:
        note(
            f"The logs of {well.name} run from {logged[0]:.0f} to {logged[-1]:.0f} m, and are used "
            f"only within the checkshot, {relation.md[0]:.0f} to {relation.md[-1]:.0f} m."
        )
    times = even_times(math.floor(first), math.ceil(last), FINE_STEP)
    impedance = relation.cell_means(ip, times, FINE_STEP)
    spikes, warnings = np.diff(impedance) / (impedance[1:] + impedance[:-1]), []
    if angle:
        cells = np.full((3, times.size), np.nan)
        for row, role in enumerate(("vp", "vs", "rho")):
            with suppress(MissingDataError):
                cells[row] = relation.cell_means(logs.curve(role), times, FINE_STEP)
        oblique = shuey(Layer(*cells[:, :-1]), Layer(*cells[:, 1:]), angle)
        start, end = window
        wanted = np.isfinite(spikes) & (times[1:] >= (start or 0)) & (times[1:] <= (end or np.inf))
        warnings = _short_shear(well.name, times[1:][wanted], np.isfinite(oblique)[wanted], angle)
        spikes = np.where(np.isnan(oblique) & (angle <= _NEAR), spikes, oblique)
    start = float(times[0])
    reflectivity = Series(start + FINE_STEP / 2, FINE_STEP, spikes)
    return Series(start, FINE_STEP, impedance), reflectivity, warnings


def _short_shear(well: str, times: FloatArray, logged: BoolArray, angle: float) -> list[str]:
    """Say what becomes of the part of the window that has Ip but no shear log."""
    if not logged.size or logged.mean() > _MOST_SHEAR:
        return []
    has = f"{well} has no shear log in the window"
    if logged.any():
        first, last = times[logged][[0, -1]]
        has = f"The shear log of {well} covers only {first:.0f} to {last:.0f} ms"
        has += f", or {logged.mean():.0%} of the window"
    if angle <= _NEAR:
        note(f"{has}. Without it the synthetic is at 0°, which is close to {angle:.0f}°.")
        return []
    fix = f"Tie a near stack, or use {setting('angle=0', '--angle 0')}."
    if not logged.any():
        raise MissingDataError(f"{has}, and a synthetic at {angle:.0f}° needs one. {fix}")
    return [f"{has}. A synthetic at {angle:.0f}° needs it, so only that part is tied. {fix}"]


def write_wavelet(wavelet: Wavelet, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a wavelet as a table of time in ms and amplitude.

    The file can be given to any parameter that takes a wavelet.

    Parameters
    ----------
    wavelet : Wavelet
        The wavelet.
    path : path-like
        The CSV file to write.
    overwrite : bool, default False
        Replace an output file that already exists.

    Raises
    ------
    RpcoreError
        If the file cannot be written.

    Examples
    --------
    >>> from rpcore_adapters.seismic import write_wavelet
    >>> write_wavelet(tie.extracted.wavelet, "wavelet.csv")  # doctest: +SKIP
    """
    rows = zip(wavelet.times, wavelet.amplitudes, strict=True)
    lines = [f"# Warning: {wavelet.doubt}"] if wavelet.doubt else []
    lines += ["time_ms,amplitude", *(f"{time:.10g},{value:.10g}" for time, value in rows)]
    with atomic_output(path, overwrite=overwrite) as partial:
        partial.write_text("\n".join(lines) + "\n", encoding="utf-8")
    write_wells(wavelet, path)
