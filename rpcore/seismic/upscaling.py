"""Logs as an inverted cube would show them, and the calibration lines fitted at that scale."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError
from rpcore.fitting.lines import LinePoints, fit_line
from rpcore.fitting.selection import Selection, stack
from rpcore.fitting.study import Study
from rpcore.logs import WellLogs
from rpcore.plugin.calibrator import Samples
from rpcore.scale import SeismicScale
from rpcore.seismic import spectra
from rpcore.seismic.blind_errors import details
from rpcore.seismic.elastic_model import COMPONENTS, POWERS
from rpcore.seismic.time_depth import bridged, high_cut
from rpcore.well import IN_SITU, Log, WellData

_CELL = 0.5  # ms
# In ms. No filter reaches across a longer gap, so it need take no more memory than this one.
_LONGEST_GAP = 1000.0
# The slope, the intercept and the attribute's constant are all fitted to a well.
_FITTED = 3


def sonic_time(well: WellData, depth: FloatArray) -> FloatArray:
    """Two-way time in ms since the first of these measured depths, from the well's sonic log.

    No checkshot is needed, as only thicknesses matter. The sonic is bridged across its gaps and
    held beyond its ends. Without one, velocity comes from impedance by Gardner's relation.
    """
    roles = well.roles()
    log = roles.get("vp") or roles.get("ip")
    if log is None or not (usable := np.isfinite(log.values) & ~log.impossible).any():
        raise MissingDataError("It has no sonic log, so it cannot be brought to seismic scale.")
    vp = log.values[usable] if log.role == "vp" else (log.values[usable] / 0.31) ** 0.8
    slowness, tvd = np.interp(depth, log.depth[usable], 1 / vp), well.tvd(depth)
    steps = np.diff(depth)
    if tvd is not None:
        steps = np.where(np.isfinite(vertical := np.abs(np.diff(tvd))), vertical, steps)
    times = np.minimum(1000 * steps * (slowness[1:] + slowness[:-1]), _LONGEST_GAP)
    return np.append(0.0, np.cumsum(times))


def cell_means(time: FloatArray, values: FloatArray, step: float) -> FloatArray:
    """The mean of the defined values in each `step` ms from time zero. Empty cells are bridged."""
    cells, defined = (time / step).astype(int), np.isfinite(values)
    total, count = np.bincount(cells, np.where(defined, values, 0)), np.bincount(cells, defined)
    return bridged(total / np.where(count > 0, count, np.nan))


def upscaled(well: WellData, scale: SeismicScale) -> WellData:
    """The well with its logs cut to the seismic band, in two-way time.

    Elastic logs are averaged as logarithms, as an inversion of reflectivity averages them.
    """
    return replace(well, logs=tuple(_upscaled_log(well, log, scale) for log in well.logs))


def _upscaled_log(well: WellData, log: Log, scale: SeismicScale) -> Log:
    values = np.where(log.impossible, np.nan, log.values)
    if log.role == "tvd" or not (defined := np.isfinite(values)).any():
        return log
    time, is_elastic = sonic_time(well, log.depth), log.role in POWERS
    smooth = _smoothed(time, np.log(values) if is_elastic else values, scale.band, scale)
    # A filter may ring at a sharp boundary, which must not give a saturation above 1.
    smooth = np.exp(smooth) if is_elastic else smooth.clip(np.nanmin(values), np.nanmax(values))
    return replace(log, values=np.where(defined, smooth, np.nan))


def _smoothed(
    time: FloatArray, values: FloatArray, hertz: float, scale: SeismicScale
) -> FloatArray:
    cells = cell_means(time, values, _CELL)
    if scale.inversion:
        # An inversion's blind error is measured against logs that went through this filter.
        cells = spectra.band_pass(cells, _CELL, None, hertz)
    else:
        cells = high_cut(cells, _CELL, hertz)
    return np.asarray(np.interp(time, _CELL * (np.arange(cells.size) + 0.5), cells))


def with_errors(well: WellData, scale: SeismicScale) -> WellData:
    """An upscaled well with the inversion's loss of contrast, and its noise drawn at each sample.

    The draws are the same every time.
    """
    if not scale.covariance:
        return well
    roles = well.roles()
    depth = (roles.get("vp") or roles["ip"]).depth
    time, random = sonic_time(well, depth), np.random.default_rng(zlib.crc32(well.name.encode()))
    draws = random.multivariate_normal(np.zeros(3), scale.covariance, depth.size, method="eigh")

    low_pass = partial(_smoothed, time, scale=scale)

    @cache
    def error(scenario: str | None, component: str) -> FloatArray:
        index, detail = COMPONENTS.index(component), np.zeros((2, depth.size))
        with suppress(MissingDataError):  # a well may lack shear or density
            log = np.log(WellLogs(well, scenario).curve(component).at(depth))
            if np.isfinite(log).any():
                detail = np.nan_to_num(details(log, low_pass, scale.low_cut))
        return np.asarray((np.array(scale.gains[index]) - 1) @ detail + draws[:, index])

    def disturbed(log: Log) -> Log:
        if log.role not in POWERS:
            return log
        exponent = sum(n * error(log.scenario, name) for name, n in POWERS[log.role].items())
        return replace(log, depth=depth, values=log.at(depth) * np.exp(exponent))

    return replace(well, logs=tuple(map(disturbed, well.logs)))


def with_scaled_lines(
    records: Sequence[Calibration],
    studies: Sequence[Study],
    wells: Iterable[WellData],
    scale: SeismicScale,
) -> list[Calibration]:
    """The records of these one-well studies, with their lines fitted again at seismic scale."""
    selections = {study.selections[0].well: study.selections[0] for study in studies}
    rows, counts = {}, {}
    for well in wells:
        selection, smooth = selections[well.name], upscaled(well, scale)
        seen = smooth, with_errors(smooth, scale)
        rows[well.name] = [_same_rows(each, selection, records[0]) for each in seen]
        span = sonic_time(well, rows[well.name][0].depth)[-1]
        counts[well.name] = 2 * scale.band * span / 1000

    def scaled(record: Calibration) -> Calibration:
        def points(smooth: Samples, measured: Samples) -> LinePoints:
            x, noisy = (studies[0].attribute(s, record.parameters) for s in (smooth, measured))
            return LinePoints(x, smooth["target"], noisy)

        target = studies[0].selections[0].target
        if record.line is None or target is None:
            return record
        line = fit_line(record.line.output, target, [points(*rows[w]) for w in record.sources])
        count, warnings = sum(counts[well] for well in record.sources), record.warnings
        if count < 2 * _FITTED:
            warnings += (
                f"In a band {scale}, the interval holds only about {count:.0f} independent "
                "samples, too few to fit the line to the target's units. Use a longer interval.",
            )
        if line is not None and line.error is not None:
            # A line fits its own few samples better than new ones (Akaike's prediction error).
            few = max(count, _FITTED + 1)
            factor = math.sqrt((few + _FITTED) / (few - _FITTED)) if record.well else 1.0
            line = replace(line, error=line.error * factor, scale=scale)
        return replace(record, name=f"{record.name}, {scale}", line=line, warnings=warnings)

    return [scaled(record) for record in records]


def _same_rows(well: WellData, selection: Selection, record: Calibration) -> Samples:
    """The curves that were calibrated, at the same depths, from other logs of the same well."""
    cases = []
    for scenario, case in zip(
        record.evidence["scenarios"] or [IN_SITU], selection.cases, strict=True
    ):
        logs = WellLogs(well, scenario)
        logs.add_impedances()
        curves = {
            name: logs.curve(str(record.target) if name == "target" else name).at(case.depth)
            for name in case.curves
        }
        cases.append(replace(case, curves=curves))
    return stack(cases)
