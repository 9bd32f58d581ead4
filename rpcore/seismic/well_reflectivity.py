"""The elastic logs of a well, and their band-limited intercept and gradient."""

from __future__ import annotations

import math

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError
from rpcore.fitting.filters import band_limited_reflectivity
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.physics.avo import Layer, shuey_terms
from rpcore.physics.elastic import LOWEST_VPVS
from rpcore.physics.wavelets import Wavelet
from rpcore.roles import GRADIENT, INTERCEPT, RHO, VP, VS
from rpcore.seismic.tie import FINE_STEP
from rpcore.seismic.time_depth import TimeDepth, even_times
from rpcore.well import Log

# Rock this many metres beyond an interval still reflects into it, through the wavelet's tails.
_MARGIN = 300.0


def elastic_rock(logs: WellLogs) -> tuple[FloatArray, FloatArray]:
    """The depths at which the well has a possible rock, and its Vp, Vs and density as three rows.

    A well that has impedances and density, but no velocities, serves too.
    """
    has_velocities = {"vp", "vs"} <= logs.roles.keys()
    try:
        table = logs.table(["vp", "vs", "rho"] if has_velocities else ["ip", "is", "rho"])
    except MissingDataError:
        lacking = ", ".join(role.label for role in (VP, VS, RHO) if role.name not in logs.roles)
        raise MissingDataError(
            f"AVO needs both velocities and density, and {logs.well.name} lacks: {lacking}."
        ) from None
    rock = np.array(list(table.values.values()), float)
    if not has_velocities:
        rock[:2] /= rock[2]
    usable = np.isfinite(rock).all(axis=0) & (rock[0] > LOWEST_VPVS * rock[1])
    for role, values in zip((VP, VS, RHO), rock, strict=True):
        usable &= ~Log(role.name, table.depth, values, role=role.name).impossible
    if usable.sum() < 2:
        raise MissingDataError(f"{logs.well.name} has no depths with Vp, Vs and density together.")
    return table.depth[usable], rock[:, usable]


def reflectivity_logs(
    logs: WellLogs, wavelet: Wavelet, interval: Interval = WHOLE_WELL
) -> tuple[Log, Log]:
    """The intercept and gradient that this wavelet would record at the well, every 2 ms."""
    depth, rock = elastic_rock(logs)
    wanted = depth[interval.contains(logs.well, depth)]
    if wanted.size < 2:
        raise MissingDataError(f"{logs.well.name} has no Vp, Vs and density in {interval}.")
    near = (depth >= wanted[0] - _MARGIN) & (depth <= wanted[-1] + _MARGIN)
    tvd = logs.well.tvd(depth)
    vertical = tvd if tvd is not None and np.isfinite(tvd[near]).all() else depth
    # Where a well runs level or climbs, only its first visit to each depth is kept.
    near &= vertical > np.fmax.accumulate(np.append(-np.inf, vertical[:-1]))
    depth, vertical, rock = depth[near], vertical[near], rock[:, near]
    terms = np.array(shuey_terms(Layer(*rock[:, :-1]), Layer(*rock[:, 1:]))[:2])
    # Summed, the terms become the logarithms of impedances that reflect as they do.
    impedances = 2 * np.cumsum(np.pad(terms, [(0, 0), (1, 0)]), axis=1)
    depth, traces = band_limited_reflectivity(depth, vertical, rock[0], impedances, wavelet)
    inside = interval.contains(logs.well, depth)
    intercept, gradient = (
        Log(role.name, depth[inside], trace[inside], description=role.label)
        for role, trace in zip((INTERCEPT, GRADIENT), traces, strict=True)
    )
    return intercept, gradient


def synthetic_trace(
    log: Log, relation: TimeDepth, times: FloatArray, wavelet: Wavelet
) -> FloatArray:
    """Half the change in a log, convolved with the wavelet, at `times`. NaN where it is unlogged.

    For the logarithm of an impedance, this is its synthetic seismogram.
    """
    first, last = relation.span(log)
    cells = even_times(math.floor(first), math.ceil(last), FINE_STEP)
    spikes = np.diff(relation.cell_means(log, cells, FINE_STEP)) / 2
    trace = wavelet.resampled(FINE_STEP).convolve(np.nan_to_num(spikes))
    trace[np.isnan(spikes)] = np.nan
    return np.asarray(np.interp(times, cells[1:] - FINE_STEP / 2, trace, np.nan, np.nan))
