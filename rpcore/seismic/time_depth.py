"""Conversion of a well's logs to two-way time, in ms, with resampling that does not alias."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, command, note, warn
from rpcore.units import TIME, find_unit
from rpcore.well import Checkshot, Log, WellData, gaps

_DEPTH_STEP = 0.25  # m, of the table between checkshot levels
_DEEPEST = 50_000.0
_OVERSAMPLING = 8
MOST_TIME_SAMPLES = 1_000_000
# Mnemonics of time curves, with the factor to two-way time. TIME alone could be either, or a clock.
_TIME_CURVES = {"TWT": 1, "TWTT": 1, "TWT_MS": 1, "TWTIME": 1, "OWT": 2, "OWTT": 2}
_WIDEST_GAP = 30.0  # m, across which a guessed sonic log is out by a millisecond or two
_SLOWEST, _FASTEST = 1000.0, 9000.0  # m/s, over a whole log


@dataclass(frozen=True, eq=False)
class TimeDepth:
    """Measured depth against two-way time, both increasing. Nothing is known beyond its ends."""

    md: FloatArray
    time: FloatArray

    @classmethod
    def of(cls, well: WellData, *, shift: float = 0.0) -> TimeDepth:
        """From the checkshot, `shift` ms later. The sonic log shares out the time between levels.

        A time curve serves a well that has no checkshot. From a checkshot of one level, the sonic
        log is integrated both ways. Where a well runs level or climbs, only its first visit to each
        time is kept.
        """
        shot = well.checkshot or _from_time_curve(well)
        if shot.depth.size == 1:
            shot = _hung_sonic(well, float(shot.depth[0]), float(shot.time[0]))
        if not math.isfinite(shift):
            raise RpcoreError("The shift must be a number of ms.")
        ends = [log.depth[-1] for log in well.logs if log.depth.size]
        deepest = min(max([*ends, shot.depth[-1]]), _DEEPEST)
        md = np.arange(0.0, deepest + _DEPTH_STEP, _DEPTH_STEP)
        depth = md if shot.reference == "md" else vertical_depth(well, md, shot.reference)
        descends = depth > np.fmax.accumulate(
            np.nan_to_num(np.append(np.nan, depth[:-1]), nan=-1e9)
        )
        keep = descends & (depth >= shot.depth[0]) & (depth <= shot.depth[-1])
        if keep.sum() < 2:
            raise MissingDataError(
                f"The checkshot of {well.name}, from {shot.depth[0]:g} to {shot.depth[-1]:g} m "
                f"({shot.reference}), lies outside the well. Check its depth reference and unit."
            )
        md, depth = md[keep], depth[keep]
        steps = np.diff(np.interp(depth, shot.depth, shot.time))
        if (sonic := well.roles().get("vp")) is not None:
            steps = _follow_sonic(well, sonic, md, np.searchsorted(shot.depth, depth[1:]), steps)
        start = np.interp(depth[0], shot.depth, shot.time) + shift
        return cls(md, start + np.append(0.0, np.cumsum(steps)))

    def time_at(self, md: ArrayLike) -> FloatArray:
        return np.asarray(np.interp(np.asarray(md, float), self.md, self.time, np.nan, np.nan))

    def md_at(self, time: ArrayLike) -> FloatArray:
        return np.asarray(np.interp(np.asarray(time, float), self.time, self.md, np.nan, np.nan))

    def span(self, log: Log) -> tuple[float, float]:
        """The first and last time at which a log is defined."""
        times = self.time_at(log.depth[np.isfinite(log.values)])
        if np.isfinite(times).sum() < 2:
            raise MissingDataError(
                f"{log.mnemonic} has no samples within the checkshot, which covers "
                f"{self.md[0]:.0f} to {self.md[-1]:.0f} m measured depth."
            )
        return float(np.nanmin(times)), float(np.nanmax(times))

    def cell_means(self, log: Log, times: FloatArray, step: float) -> FloatArray:
        """The log's mean over `step` about each time. NaN where under half of that is logged."""
        at = self.time_at(log.depth)
        values, unbroken = log.values[np.isfinite(at)], ~gaps(log.depth)[np.isfinite(at)][1:]
        at = at[np.isfinite(at)]
        if at.size < 2:
            return np.full(times.shape, np.nan)
        middle = (values[:-1] + values[1:]) / 2
        weight = np.where(np.isfinite(middle) & unbroken, np.diff(at), 0.0)

        def within(parts: FloatArray) -> FloatArray:
            total = np.append(0.0, np.cumsum(parts))
            top, base = (np.interp(times + side, at, total) for side in (-step / 2, step / 2))
            return np.asarray(base - top)

        logged = within(weight)
        return within(weight * np.nan_to_num(middle)) / np.where(logged > step / 2, logged, np.nan)

    def resample(self, log: Log, times: FloatArray, step: float) -> FloatArray:
        """A log at even `times`, without what lies above their Nyquist frequency."""
        fine = step / _OVERSAMPLING
        margin = 8 * _OVERSAMPLING
        cells = times[0] + fine * np.arange(-margin, (times.size - 1) * _OVERSAMPLING + margin + 1)
        means = self.cell_means(log, cells, fine)
        logged = np.isfinite(means)
        if not logged.any():
            return np.full(times.shape, np.nan)
        taps = np.sinc(0.8 * np.arange(-margin, margin + 1) / _OVERSAMPLING)
        taps *= np.kaiser(taps.size, 5)
        smooth = np.convolve(bridged(means), taps / taps.sum(), "valid")[::_OVERSAMPLING]
        # The filter rings at a sharp boundary, which must not give a saturation above 1.
        smooth = smooth.clip(means[logged].min(), means[logged].max())
        return np.where(np.isfinite(self.cell_means(log, times, step)), smooth, np.nan)


def time_curve(well: WellData) -> Log | None:
    """The log that gives two-way or one-way time, by its mnemonic."""
    return next((log for name in _TIME_CURVES if (log := well.log(name)) is not None), None)


def _from_time_curve(well: WellData) -> Checkshot:
    log = time_curve(well)
    if log is None or (defined := np.isfinite(log.values)).sum() < 2:
        raise MissingDataError(
            f"Well {well.name} has no checkshot and no TWT curve, so its logs cannot be put in "
            f"time. Add one with {command('import_checkshot', 'wells checkshot')}, or hang its "
            f"sonic log from one depth and time with {command('hang_sonic', 'wells hang')}."
        )
    depth, time = log.depth[defined], log.values[defined]
    time = time * _TIME_CURVES[log.mnemonic.upper()]
    # Rounded times repeat in a finely sampled log.
    rises = time > np.append(-np.inf, np.maximum.accumulate(time)[:-1])
    tvd = well.tvd(depth[[0, -1]])
    thickness = np.ptp(depth if tvd is None or np.isnan(tvd).any() else tvd)
    stated = find_unit(log.unit, TIME)
    for unit in [stated] if stated else TIME:
        ms = unit.convert(time[rises])
        possible = _SLOWEST * np.ptp(ms) < 2000 * thickness < _FASTEST * np.ptp(ms)
        if possible and (np.diff(time) >= 0).all():
            note(f"{well.name} has no checkshot, so its curve {log.mnemonic} puts it in time.")
            return Checkshot(depth[rises], ms)
    raise MissingDataError(
        f"Well {well.name} has no checkshot, and its curve {log.mnemonic} is not a travel time: "
        "it must increase with depth, at a rate that gives the velocity of rock. Check its unit, "
        "or import a checkshot."
    )


def _hung_sonic(well: WellData, md: float, time: float) -> Checkshot:
    """The integral of the sonic log through one measured depth and time. Gaps are bridged."""
    sonic = well.roles().get("vp")
    depth = np.empty(0) if sonic is None else sonic.depth[sonic.values > 0]
    if sonic is None or depth.size < 2 or not depth[0] <= md <= depth[-1]:
        logged = f"runs from {depth[0]:g} to {depth[-1]:g} m" if depth.size else "is missing"
        raise MissingDataError(
            f"The sonic log of {well.name} {logged}, so it cannot be hung from {md:g} m. "
            "Give a measured depth within the log."
        )
    widest = int(np.diff(depth).argmax())
    if depth[widest + 1] - depth[widest] > _WIDEST_GAP:
        warn(
            f"The sonic log of {well.name} has a gap from {depth[widest]:.0f} to "
            f"{depth[widest + 1]:.0f} m. On the far side of the gap from {md:g} m, the times are "
            "only a guess."
        )
    slowness, tvd = 2000 / sonic.values[sonic.values > 0], vertical_depth(well, depth, "tvd")
    steps = np.nan_to_num(np.diff(tvd)) * (slowness[1:] + slowness[:-1]) / 2
    times = np.append(0.0, np.cumsum(steps))
    rises = times > np.append(-np.inf, np.maximum.accumulate(times)[:-1])
    return Checkshot(depth[rises], (times + time - np.interp(md, depth, times))[rises])


def vertical_depth(well: WellData, md: FloatArray, reference: str) -> FloatArray:
    """Depth below the datum ("tvd") or the sea ("tvdss"). NaN beyond the deviation survey."""
    tvd = well.tvd(md)
    if tvd is None:
        warn(f"Well {well.name} has no deviation survey, and is taken to be vertical.")
        tvd = md
    if reference == "tvd":
        return tvd
    own = well.deviation.datum if well.deviation else None
    if (datum := well.datum if own is None else own) is None:
        raise MissingDataError(
            f"Depths below sea level need the height of the depth reference of {well.name}. "
            "Set its datum."
        )
    return tvd - datum


def _follow_sonic(
    well: WellData, sonic: Log, md: FloatArray, interval: ArrayLike, steps: FloatArray
) -> FloatArray:
    """The time steps in proportion to the sonic's, with each checkshot interval's sum unchanged."""
    tvd = well.tvd(md)
    vp = sonic.at((md[:-1] + md[1:]) / 2)
    with np.errstate(all="ignore"):
        own = 2000 * np.diff(md if tvd is None else tvd) / vp
    own, index = np.where(np.isfinite(own) & (own > 0), own, steps), np.asarray(interval)
    return np.asarray(own * np.bincount(index, steps)[index] / np.bincount(index, own)[index])


def even_times(first: float, last: float, step: float) -> FloatArray:
    """The multiples of `step` from `first` to `last`."""
    if not (0 < step < math.inf and (last - first) / step <= MOST_TIME_SAMPLES):
        raise RpcoreError(
            f"A step of {step:g} ms cannot be used. It must be positive, and give no more than "
            f"{MOST_TIME_SAMPLES:,} samples."
        )
    times = step * np.arange(math.ceil(first / step), math.floor(last / step) + 1, dtype=float)
    if times.size == 0:
        raise MissingDataError(f"No sample of {step:g} ms lies in {first:.1f} to {last:.1f} ms.")
    return times


def bridged(values: FloatArray) -> FloatArray:
    """An even series with straight lines across its gaps, and its end values held beyond them."""
    index, defined = np.arange(values.size), np.isfinite(values)
    return np.asarray(np.interp(index, index[defined], values[defined]))


def high_cut(values: FloatArray, step: float, frequency: float) -> FloatArray:
    """A series in time through a Gaussian filter that halves the amplitude at `frequency` Hz.

    Undefined samples stay so, and carry no weight.
    """
    from scipy.ndimage import gaussian_filter1d

    if not 0.1 <= frequency <= 500 / step:
        raise RpcoreError(f"The high cut must lie between 0.1 and {500 / step:g} Hz.")
    width = 1000 * math.sqrt(2 * math.log(2)) / (2 * math.pi * frequency * step)
    defined = np.isfinite(values)
    total, weight = gaussian_filter1d(
        [np.where(defined, values, 0), defined], width, mode="constant"
    )
    return np.asarray(total / np.where(defined, weight, np.nan))
