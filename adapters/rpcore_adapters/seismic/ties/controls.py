"""Pair the stored wells with their traces in the angle stacks, as input to the inversion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from rpcore.arrays import FloatArray, undefined_unless
from rpcore.errors import MissingDataError, RpcoreError, argument, note, warn
from rpcore.logs import WellLogs
from rpcore.seismic import spectra
from rpcore.seismic.control import Control
from rpcore.seismic.response import COMPONENTS
from rpcore.seismic.stacks import StackCheck, check_stacks
from rpcore.seismic.tie import FEWEST_SAMPLES
from rpcore.seismic.time_depth import TimeDepth
from rpcore.well import Log, WellData
from rpcore_adapters.seismic.ties.angle_stacks import AngleStacks
from rpcore_adapters.seismic.ties.horizons import Layering
from rpcore_adapters.seismic.ties.siting import WellSite, site_of, usable
from rpcore_adapters.seismic.ties.well_path import TraceChoice

TimeWindow = tuple[float, float]

# Shear over less of a well's window than this is worth a note.
_MOST_SHEAR = 0.9


def gather_controls(
    wells: Sequence[WellData],
    stacks: AngleStacks,
    layering: Layering,
    window: TimeWindow,
    choice: TraceChoice,
) -> list[Control]:
    """The wells that have Ip and can be put in time, each with the components that any has."""
    placed = len(wells) > 1 or bool(layering.names) or stacks.volume.trace_count > 1
    controls = usable(wells, lambda w: _control(w, stacks, layering, window, choice, placed), "Ip")
    known = ["ip", *(c for c in COMPONENTS[1:] if any(_in_window(w, c).any() for w in controls))]
    if not any(_in_window(well, "ip").sum() >= FEWEST_SAMPLES for well in controls):
        spans = [well.relation.span(log) for well in controls if (log := well.logs["ip"])]
        raise RpcoreError(
            f"The logs lie at {np.min(spans):.0f} to {np.max(spans):.0f} ms, and too little "
            f"is within the window. {argument('start')} and {argument('end')} are in ms."
        )
    for well in controls if "vpvs" in known else ():
        logged = _in_window(well, "ip").sum()
        if logged and (share := _in_window(well, "vpvs").sum() / logged) < _MOST_SHEAR:
            note(
                f"{well.name} has a shear log over {share:.0%} of its window. Elsewhere it is tied "
                "and scored on Ip alone."
            )
    for first, second in combinations(controls, 2):
        if first.is_beside(second):
            note(
                f"{first.name} and {second.name} lie so close that they are left out together in "
                "the blind test."
            )
    if "vpvs" not in known and len(stacks.angles) > 1:
        warn("No well has a shear log, so only Ip is inverted for, and AVO is treated as noise.")
    return [replace(well, logs={name: well.logs[name] for name in known}) for well in controls]


def _in_window(well: Control, component: str) -> np.ndarray:
    return np.asarray(np.isfinite(well.sampled(0.0)[COMPONENTS.index(component)]) & well.window)


def _control(
    well: WellData,
    stacks: AngleStacks,
    layering: Layering,
    window: TimeWindow,
    choice: TraceChoice,
    placed: bool,
) -> Control:
    volume, relation, logs = stacks.volume, TimeDepth.of(well), _logarithms(well)
    assert logs["ip"] is not None
    span, step = relation.span(logs["ip"]), volume.sampling.step
    if span[1] - span[0] < 4 * step:
        raise MissingDataError(f"Its logs span only {span[1] - span[0]:.0f} ms.")
    site = WellSite(np.zeros(2), np.zeros(1))
    if placed:
        site = site_of(well, relation, span, layering, volume)
    # The filters reach this far beyond the logs, where the well is taken to stay at its last trace.
    first, last = ((end - volume.z[0]) / step for end in span)
    reach = spectra.reach(step)
    index = np.arange(math.floor(first) - reach, math.ceil(last) + reach + 1)
    times, inside = volume.z[0] + step * index, (index >= 0) & (index < volume.z.size)
    traces = None
    if not inside[reach:-reach].any():
        raise MissingDataError(
            f"Its logs lie at {span[0]:.0f} to {span[1]:.0f} ms, and {volume.path} runs from "
            f"{volume.z[0]:g} to {volume.z[-1]:g} ms. Check the checkshot's units."
        )
    if site.distance > choice.max_distance:
        note(
            f"{well.name} is {site.distance:.0f} from the nearest trace, which is beyond "
            f"{argument('max_distance')}. It is used in the low-frequency model, but cannot be "
            "tied."
        )
    else:
        md = np.full(volume.z.size, np.nan)
        md[index[inside]] = np.interp(np.clip(times[inside], *span), relation.time, relation.md)
        traces = np.full((len(stacks.angles), times.size), np.nan)
        traces[:, inside] = stacks.along(well, md, choice)[:, index[inside]]
    chosen = (times >= max(window[0], span[0] - step)) & (times <= min(window[1], span[1] + step))
    return Control(well.name, relation, logs, site.place, site.tops, times, step, chosen, traces)


def _logarithms(well: WellData) -> dict[str, Log | None]:
    source, found = WellLogs(well), dict[str, Log | None]()
    for name in COMPONENTS:
        try:
            log = source.curve(name)
        except MissingDataError:
            if name == "ip":
                raise MissingDataError("It needs a sonic and a density log, or Ip.") from None
            found[name] = None
        else:
            found[name] = replace(log, values=np.log(undefined_unless(log.values > 0, log.values)))
    if source.used_prediction:
        warn(
            f"The shear log of {well.name} is predicted, and holds no fluid effect. The same is "
            "true of the low-frequency model and the blind scores that use it."
        )
    for message in source.outdated():
        warn(message)
    return found


def times_of(wells: Sequence[Control]) -> TimeWindow:
    """The first and last time at which any well is tied."""
    times = np.concatenate([well.times[well.window] for well in wells])
    return float(times.min()), float(times.max())


def checks_of(
    stacks: AngleStacks, window: TimeWindow, wells: Sequence[Control]
) -> list[StackCheck]:
    """Check the stacks on traces from all over the survey, at the times of the wells."""
    z = stacks.volume.z
    # A wavelet's length more on each side, so that a short window still resolves the spectrum.
    chosen = (z >= window[0] - spectra.REACH / 2) & (z <= window[1] + spectra.REACH / 2)
    traces = stacks.spread()[..., chosen]
    if stacks.volume.trace_count > traces.shape[1]:
        # Much of a survey may be dead, but never the traces at its wells.
        own = [_on(z[chosen], well.times, well.traces) for well in wells if well.traces is not None]
        traces = np.concatenate([traces, *own], axis=1)
    return check_stacks(traces, stacks.angles, stacks.volume.sampling.step)


def _on(z: FloatArray, times: FloatArray, traces: FloatArray) -> FloatArray:
    return np.array([[np.interp(z, times, trace, np.nan, np.nan)] for trace in traces])
