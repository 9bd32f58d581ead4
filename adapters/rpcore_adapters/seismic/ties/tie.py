"""Tying a well to a volume, and writing the wavelet that comes of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, note, warn
from rpcore.logs import WellLogs
from rpcore.physics.avo import Layer, shuey
from rpcore.physics.wavelets import Wavelet
from rpcore.plugin.parameters import Choice, Number, Values, WaveletParameter, with_defaults
from rpcore.seismic.tie import FINE_STEP, Comparison, Match, Series, doubts
from rpcore.seismic.time_depth import TimeDepth, even_times
from rpcore.well import WellData
from rpcore_adapters.files import PathLike, atomic_output
from rpcore_adapters.recipes import resolve_settings
from rpcore_adapters.seismic.source import VolumeSource
from rpcore_adapters.seismic.ties.well_path import TraceChoice, read_along

_OPTIONS = (
    WaveletParameter("wavelet", "Wavelet"),
    Choice("polarity", "Polarity", ("normal", "reverse")),
    Number("angle", "the angle of the synthetic", 0.0, unit="°", minimum=0, maximum=60),
    Number("start", "the start", None, unit="ms"),
    Number("end", "the end", None, unit="ms"),
    Number("max_shift", "the largest shift", 24.0, unit="ms", minimum=0, maximum=500),
    Number("wavelet_length", "the wavelet's length", 128.0, unit="ms", minimum=16, maximum=1000),
)
# Up to this angle, a stack is close to normal incidence.
_NEAR = 15.0


@dataclass(frozen=True, eq=False)
class Tie:
    """`given` is the tie with the stated wavelet, and `extracted` with one of constant phase."""

    well: str
    polarity: str
    impedance: Series
    given: Match
    extracted: Match | None
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """The figures as plain data. Times are the well's, in ms, before the shift."""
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
    """The bulk shift and correlation of a well's synthetic, and with `extract` a wavelet too.

    `settings` may hold `wavelet`, `polarity` (normal or reverse; it is never fitted), `angle` (of
    the synthetic), and in ms `start`, `end`, `max_shift` and `wavelet_length`.
    """
    options = with_defaults(_OPTIONS, resolve_settings(_OPTIONS, settings or {}, "tie"))
    choice, relation = choice or TraceChoice(), TimeDepth.of(well)
    require_time(volume)
    impedance, reflectivity = _reflectivity(well, relation, options["angle"])
    start, end = reflectivity.times[[0, -1]]
    start = start if options["start"] is None else max(start, options["start"])
    end = end if options["end"] is None else min(end, options["end"])

    if start >= end:
        first, last = reflectivity.times[[0, -1]]
        raise RpcoreError(
            f"--start and --end are in ms, and must overlap the logs of {well.name}, which lie at "
            f"{first:.0f} to {last:.0f} ms."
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
    trace = Series(float(volume.z[0]), volume.sampling.step, _unmuted(values))
    comparison = Comparison.of(
        reflectivity, trace, start=start, end=end, max_shift=options["max_shift"]
    )
    given = comparison.match(options["wavelet"])
    warnings, extracted = list(doubts(given)), None
    if choice.angles and abs(sum(choice.angles) / 2 - options["angle"]) > _NEAR:
        warnings.append(
            f"The synthetic is at {options['angle']:g}°, far from the stack. Set --angle."
        )
    if extract:
        extracted = comparison.extract_wavelet(given.shift, length=options["wavelet_length"])
        warnings += [f"Extracted wavelet: {doubt}" for doubt in doubts(extracted)]
    for warning in warnings:
        warn(warning)
    return Tie(well.name, options["polarity"], impedance, given, extracted, tuple(warnings))


def _unmuted(values: FloatArray) -> FloatArray:
    """NaN for the zeros above the first live sample and below the last."""
    live = np.nan_to_num(values) != 0
    inside = np.maximum.accumulate(live) & np.maximum.accumulate(live[::-1])[::-1]
    return np.where(inside, values, np.nan)


def require_time(volume: VolumeSource) -> None:
    volume.settle_domain()
    if volume.sampling.domain != "time":
        raise RpcoreError(f"{volume.path} is in depth, and this needs two-way time.")


def _reflectivity(well: WellData, relation: TimeDepth, angle: float) -> tuple[Series, Series]:
    """Impedance and the reflectivity between its cells, at the fine step."""
    logs = WellLogs(well)
    try:
        ip = logs.curve("ip")
        elastic = [logs.curve(role) for role in ("vp", "vs", "rho")] if angle else []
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
    if elastic:
        cells = np.array([relation.cell_means(log, times, FINE_STEP) for log in elastic])
        spikes = shuey(Layer(*cells[:, :-1]), Layer(*cells[:, 1:]), angle)
    else:
        spikes = np.diff(impedance) / (impedance[1:] + impedance[:-1])
    start = float(times[0])
    return Series(start, FINE_STEP, impedance), Series(start + FINE_STEP / 2, FINE_STEP, spikes)


def write_wavelet(wavelet: Wavelet, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a table of time in ms and amplitude, which any wavelet parameter reads."""
    rows = zip(wavelet.times, wavelet.amplitudes, strict=True)
    lines = ["time_ms,amplitude", *(f"{time:.10g},{value:.10g}" for time, value in rows)]
    with atomic_output(path, overwrite=overwrite) as partial:
        partial.write_text("\n".join(lines) + "\n", encoding="ascii")
