"""Detection of log samples that do not describe the rock: impossible values, spikes, washouts."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, RpcoreError, argument, command, entry, unknown, warn
from rpcore.logs import WellLogs
from rpcore.physics.elastic import LOWEST_VPVS, is_rock
from rpcore.roles import ELASTIC_NAMES
from rpcore.well import Log

EXCLUSIONS = ("spikes", "washouts")

# Metres. Sonic and density tools average over more rock than this, so no bed looks as thin.
SPIKE_THICKNESS = 0.4
# A spike stands out by this many standard deviations of the steps between samples around it...
_SPIKE_DEVIATIONS = 6.0
_NOISE_SAMPLES = 51
# ...and by this part of the log's range, or every ripple in a quiet stretch would be one.
_SPIKE_PART_OF_RANGE = 0.2
_MAD_TO_DEVIATION = 1.4826

# Inches over gauge, at which a pad no longer reads the formation alone.
WASHOUT = 1.0
# Without a bit size, the gauge is this percentile of the caliper over this many metres.
_GAUGE_PERCENTILE = 10
_GAUGE_LENGTH = 100.0

_NOT_OF_THE_ROCK = ("caliper", "bit_size", "tvd")
_RESISTIVITIES = ("rt", "rw")


def impossible_ratios(curves: Mapping[str, FloatArray]) -> BoolArray:
    """Rows, of curves by role on common depths, whose Vp/Vs gives a negative bulk modulus."""
    bad = np.zeros(len(next(iter(curves.values()))), bool)
    for p, s in (("vp", "vs"), ("ip", "is")):
        if p in curves and s in curves:
            bad |= (curves[p] > 0) & (curves[s] > 0) & ~is_rock(curves[p], curves[s])
    if "vpvs" in curves:
        bad |= curves["vpvs"] <= LOWEST_VPVS
    return bad


def spikes(log: Log) -> BoolArray:
    """Samples that stand far out from the log both above and below them.

    The test is Hampel's, against a running median. That median is just long enough to ignore
    what is thinner than `SPIKE_THICKNESS`, or a single sample, and follows a step exactly: a bed
    boundary is no spike, however sharp. Resistivity is judged by its logarithm. The first and
    last samples have only one side, and logs of codes or of the hole itself are not judged.
    """
    from scipy.ndimage import median_filter

    found = np.zeros(log.values.shape, bool)
    logarithmic = log.role in _RESISTIVITIES
    defined = np.isfinite(log.values) & ((log.values > 0) | (not logarithmic))
    values = log.values[defined]
    if values.size < 5 or log.is_coded or log.role in _NOT_OF_THE_ROCK:
        return found
    values = np.log(values) if logarithmic else values

    thickest = _samples_in(SPIKE_THICKNESS, log.depth[defined])
    smooth = median_filter(values, 2 * thickest + 1, mode="nearest")
    steps = np.abs(np.diff(values, prepend=values[1]))
    noise = _MAD_TO_DEVIATION * median_filter(steps, min(_NOISE_SAMPLES, values.size))
    low, high = np.percentile(smooth, [1, 99])
    least = np.maximum(_SPIKE_DEVIATIONS * noise, _SPIKE_PART_OF_RANGE * (high - low))
    found[defined] = np.abs(values - smooth) > least
    return found


def enlargement(caliper: Log, bit_size: Log | None = None) -> Log:
    """By how many inches the hole is wider than it was drilled. NaN where there is no caliper.

    Where there is no bit size the gauge is taken from the caliper itself. That follows a change
    of bit, but takes a washout of more than 80 m for one too.
    """
    defined = np.isfinite(caliper.values) & ~caliper.impossible
    depth, width = caliper.depth[defined], caliper.values[defined]
    gauge = np.full(depth.shape, np.nan) if bit_size is None else bit_size.at(depth, nearest=True)
    if not (gauge > 0).all():
        gauge = np.where(gauge > 0, gauge, _local_gauge(depth, width))
    excess = np.full(caliper.values.shape, np.nan)
    excess[defined] = width - gauge
    return Log("enlargement", caliper.depth, excess, unit="in")


def exclusions(logs: WellLogs, depth: FloatArray, kinds: Collection[str]) -> dict[str, BoolArray]:
    """For each of these `EXCLUSIONS`, which of the depths it leaves out.

    Spikes are sought in the logs that have been read from `logs`, or if none has, in the elastic
    logs. A depth is left out if a bad sample would enter its interpolated value.
    """
    for kind in kinds:
        if kind not in EXCLUSIONS:
            raise RpcoreError(unknown("exclusion", kind, EXCLUSIONS))
    elastic = [logs.roles[role] for role in ELASTIC_NAMES if role in logs.roles]
    in_use = [log for log in logs.used.values() if log.role not in _NOT_OF_THE_ROCK] or elastic
    judges = {"spikes": _spiky, "washouts": _washed_out}
    return {kind: judges[kind](logs, in_use, depth) for kind in kinds}


def _spiky(logs: WellLogs, in_use: list[Log], depth: FloatArray) -> BoolArray:
    if not in_use:
        raise MissingDataError(f"{logs.well.name} has no elastic log in which to look for spikes.")
    touched = [_touches(log, spikes(log), depth) for log in in_use]
    return np.asarray(np.any(touched, axis=0))


def _washed_out(logs: WellLogs, in_use: list[Log], depth: FloatArray) -> BoolArray:
    fix = (
        f"Name one with {entry('curves', 'caliper', 'MNEMONIC')} in "
        f"{command('add_wells', 'wells add')}, or leave out "
        f"{argument('exclude', value=['washouts'])}."
    )
    if "caliper" not in logs.roles:
        raise MissingDataError(f"Washouts cannot be detected without a caliper. {fix}")
    # Read through `logs`, so that a calibration goes stale when either of them changes.
    bit_size = logs.curve("bit_size") if "bit_size" in logs.roles else None
    excess = enlargement(logs.curve("caliper"), bit_size)

    logged = np.ones(depth.shape, bool)
    for log in in_use:
        logged &= np.isfinite(log.at(depth))
    unjudged, rows = int((logged & np.isnan(excess.at(depth))).sum()), int(logged.sum())
    if rows and unjudged == rows:
        raise MissingDataError(f"The caliper has no samples at these depths. {fix}")
    if unjudged:
        warn(f"{logs.well.name}: {unjudged} of {rows} samples have no caliper, and were kept.")
    return _touches(excess, excess.values > WASHOUT, depth)


def _touches(log: Log, bad: BoolArray, depth: FloatArray) -> BoolArray:
    return Log(log.mnemonic, log.depth, bad.astype(float)).at(depth) > 0


def _local_gauge(depth: FloatArray, width: FloatArray) -> FloatArray:
    """A morphological opening, with a low percentile for its minimum to ignore mud cake."""
    from scipy.ndimage import maximum_filter1d, percentile_filter

    half = _samples_in(_GAUGE_LENGTH / 2, depth)
    if width.size <= half:
        return np.full(width.shape, np.percentile(width, _GAUGE_PERCENTILE))
    narrow = percentile_filter(width, _GAUGE_PERCENTILE, size=2 * half + 1)
    # The percentile reaches this far into the wider hole above a change of bit. Take that back,
    # and 2% more, since narrow readings nearby carry it further.
    reach = half - 2 * half * (_GAUGE_PERCENTILE - 2) // 100
    return np.asarray(maximum_filter1d(narrow, 2 * reach + 1))


def _samples_in(length: float, depth: FloatArray) -> int:
    """How many samples that many metres hold: at least one, and no more than there are."""
    step = float(np.median(np.diff(depth))) if depth.size > 1 else length
    return max(1, min(int(length / step + 1e-6), depth.size))
