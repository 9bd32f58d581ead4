"""Build a low-frequency model from well logs, and write it as a volume."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

import rpcore
from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef
from rpcore.errors import RpcoreError, argument, note, unknown, warn
from rpcore.logs import WellLogs
from rpcore.seismic.low_frequency import LowFrequencyModel, stretch
from rpcore.seismic.tie import Series
from rpcore.seismic.time_depth import TimeDepth, even_times
from rpcore.well import WellData, name_key
from rpcore_adapters.files import PathLike, check_output
from rpcore_adapters.seismic.source import VolumeSource
from rpcore_adapters.seismic.ties.horizons import Layering
from rpcore_adapters.seismic.ties.siting import OFF_VOLUME, WellSite, site_of, usable
from rpcore_adapters.seismic.ties.well_path import coordinates, require_stack_in_time
from rpcore_adapters.seismic.wells_used import wells_entry
from rpcore_adapters.seismic.writing import write_like

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon


def write_low_frequency_model(
    wells: Iterable[WellData],
    curve: str | CurveRef,
    template: VolumeSource,
    path: PathLike,
    *,
    horizon: Horizon | Sequence[Horizon] | None = None,
    frequency: float = 8.0,
    shifts: Mapping[str, float] | None = None,
    extend: bool = False,
    made_from: Sequence[str] = (),
    overwrite: bool = False,
) -> list[str]:
    """Write a low-frequency model of a curve, by blending the wells' smoothed logs.

    Parameters
    ----------
    wells : iterable of WellData
        A well that lacks the curve, or cannot be put in time, is skipped with a warning.
    curve : str or CurveRef
        A role such as "ip", a mnemonic, or an attribute's output.
    template : VolumeSource
        The stack, in time, whose traces and samples the model gets.
    path : path-like
        The SEG-Y file to write.
    horizon : Horizon or sequence of Horizon, optional
        Horizons in time. The logs are stretched from each to the next, and run parallel to the
        first above it and to the last below it. Without any, the layers are flat.
    frequency : float
        The frequency, in Hz, at which the logs' amplitude is halved.
    shifts : mapping, optional
        The bulk shift of each well's tie, in ms, by its name.
    extend : bool
        Hold the model's end values above and below the logs, where it is otherwise undefined.
    made_from : sequence of str
        The wells that the curve was calibrated on, to record beside those of the model.
    overwrite : bool
        Replace a file that exists.

    Returns
    -------
    list of str
        The names of the wells that were used.

    Raises
    ------
    RpcoreError
        If no well can be used, or the horizons or the logs lie outside the template.

    Examples
    --------
    >>> like, top = open_volume("near.sgy"), read_horizon("top.csv")  # doctest: +SKIP
    >>> write_low_frequency_model(store.wells(), "ip", like, "m.sgy", horizon=top)  # doctest: +SKIP
    ['A', 'B']
    """
    check_output(path, overwrite=overwrite, inputs=template.files)
    require_stack_in_time(template)
    given, step = list(wells), template.sampling.step
    horizons = horizon if isinstance(horizon, Sequence) else [horizon] if horizon else []
    layering, by_well = Layering(horizons, template), _by_well(shifts or {}, given)

    def in_time(well: WellData) -> tuple[str, WellSite, Series]:
        relation = TimeDepth.of(well, shift=by_well.get(name_key(well.name), 0.0))
        log = WellLogs(well).curve(curve)
        span, site = relation.span(log), WellSite(np.zeros(2), np.zeros(1))
        if len(given) > 1 or horizons:
            site = site_of(well, relation, span, layering, template)
            _warn_if_far(well.name, site, template)
        top = site.tops[0]
        times = top + even_times(span[0] - top - step, span[1] - top + step, step)
        if np.isfinite(values := relation.resample(log, times, step)).sum() < 2:
            raise RpcoreError(f"{curve} spans fewer than two samples in {well.name}. Leave it out.")
        return well.name, site, Series(float(times[0]), step, values)

    names, sites, logs = zip(*usable(given, in_time, str(curve)), strict=True)
    # Impedances and velocities are blended as logarithms.
    geometric = all(np.nanmin(log.values) > 0 for log in logs)
    model = LowFrequencyModel.of(
        [Series(log.start, step, np.log(log.values)) if geometric else log for log in logs],
        np.array([site.place for site in sites]),
        np.array([site.tops for site in sites]),
        frequency=frequency,
    )
    usual = np.median(layering.on(template.probe_positions), axis=0)
    _report_coverage(model.span(usual), template, extend=extend)
    for top, base in stretch(model.gaps, model.levels, usual).reshape(-1, 2):
        there = "only a straight line" if extend else "undefined"
        warn(f"No well is logged from {top:.0f} to {base:.0f} ms, where the model is {there}.")

    def fill(traces: slice) -> FloatArray:
        at = template.positions(template.indices(traces))
        places, margin = np.column_stack([at.x, at.y]), np.inf if extend else 0.0
        values = model.traces(places, layering.on(at), template.z, margin=margin)
        return np.exp(values) if geometric else values

    following = f"following {', '.join(layering.names)}" if horizons else "flat"
    made = f"rpcore {rpcore.__version__} low-frequency model"
    text = [
        made,
        *wells_entry([*names, *made_from]),
        f"{curve}, cut at {frequency:g} Hz, {following}",
    ]
    write_like(template, path, fill, text="\n".join(text), overwrite=overwrite)
    return list(names)


def _by_well(shifts: Mapping[str, float], wells: Sequence[WellData]) -> dict[str, float]:
    for name in shifts:
        if name_key(name) not in {name_key(well.name) for well in wells}:
            known = (well.name for well in wells)
            raise RpcoreError(f"{argument('shifts', '--shift')}: {unknown('well', name, known)}")
    return {name_key(name): shift for name, shift in shifts.items()}


def _warn_if_far(well: str, site: WellSite, volume: VolumeSource) -> None:
    if site.distance > max(np.ptp(coordinates(volume), axis=0).max() / 10, OFF_VOLUME):
        warn(
            f"Well {well} is {site.distance:.0f} from the nearest trace. "
            "Check that both have the same coordinate system."
        )


def _report_coverage(ends: FloatArray, volume: VolumeSource, *, extend: bool) -> None:
    """Say what a model is beyond the first and last time of its logs."""
    covered = f"The logs cover about {ends[0]:.0f} to {ends[1]:.0f} ms"
    if ends[1] < volume.z[0] or ends[0] > volume.z[-1]:
        raise RpcoreError(f"{covered}, outside {volume.path}. Check the checkshots' units.")
    if ends[0] > volume.z[0] or ends[1] < volume.z[-1]:
        held = "holds its end values"
        rest = held if extend else f"is undefined; {argument('extend=True')} {held}"
        note(f"{covered}. Beyond that the model {rest}.")
