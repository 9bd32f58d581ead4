"""Writing a low-frequency model as a volume, from the logs of wells."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

import rpcore
from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef
from rpcore.errors import MissingDataError, RpcoreError, note, unknown, warn
from rpcore.logs import WellLogs
from rpcore.seismic.low_frequency import LowFrequencyModel
from rpcore.seismic.time_depth import TimeDepth, even_times
from rpcore.well import Log, WellData, name_key
from rpcore_adapters.files import PathLike, check_output
from rpcore_adapters.seismic.source import VolumeSource
from rpcore_adapters.seismic.ties.tie import require_time
from rpcore_adapters.seismic.ties.well_path import coordinates, path_of
from rpcore_adapters.seismic.writing import write_like

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon

_NEAREST_PICKS = 4


@dataclass(frozen=True, eq=False)
class _Control:
    """One well's log, with its first and last time."""

    well: WellData
    relation: TimeDepth
    log: Log
    span: tuple[float, float]

    def place(self, time: float | None = None) -> FloatArray:
        """X and Y at that time, or in the middle of the log."""
        at = np.clip([sum(self.span) / 2 if time is None else time], *self.span)
        return np.asarray(path_of(self.well, self.relation.md_at(at))[0])


def write_low_frequency_model(
    wells: Iterable[WellData],
    curve: str | CurveRef,
    template: VolumeSource,
    path: PathLike,
    *,
    horizon: Horizon | None = None,
    frequency: float = 8.0,
    shifts: Mapping[str, float] | None = None,
    extend: bool = False,
    overwrite: bool = False,
) -> list[str]:
    """Write `curve`, cut at `frequency` Hz, on the traces of `template`. Returns the wells used.

    Layers are flat, or parallel to `horizon`. `shifts` are the ties' in ms, by well. Above and
    below the logs the model is undefined, unless `extend` holds its end values.
    """
    check_output(path, overwrite=overwrite, inputs=template.files)
    require_time(template)
    if template.prestack:
        raise RpcoreError(f"{template.path} holds gathers. Give a stack. {template.hint}")
    given = list(wells)
    placed = len(given) > 1 or horizon is not None
    controls = _controls(given, curve, shifts or {}, placed=placed)
    names = [control.well.name for control in controls]

    traces = coordinates(template) if placed else np.zeros((template.trace_count, 2))
    levels = np.zeros(len(traces)) if horizon is None else _on_traces(horizon, template, traces)
    places, tops = np.zeros((len(controls), 2)), np.zeros(len(controls))
    for i, control in enumerate(controls if placed else ()):
        places[i], tops[i] = _meeting(control, traces, None if horizon is None else levels)

    step = template.sampling.step
    spans = np.array([control.span for control in controls]) - tops[:, None]
    times = even_times(spans.min() - step, spans.max() + step, step)
    logs = np.array(
        [
            c.relation.resample(c.log, times + top, step)
            for c, top in zip(controls, tops, strict=True)
        ]
    )
    if (thin := np.isfinite(logs).sum(axis=1) < 2).any():
        raise RpcoreError(
            f"{curve} spans under two samples in {names[thin.argmax()]}. Leave it out."
        )
    model = LowFrequencyModel.of(times, logs, places, frequency=frequency)
    _report_coverage(model.times[[0, -1]] + np.median(levels), template, extend=extend)

    following = "flat" if horizon is None else f"following {horizon.name}"
    made = f"{curve}, cut at {frequency:g} Hz, {following}"
    write_like(
        template,
        path,
        lambda at: model.traces(traces[at], levels[at], template.z, extend=extend),
        text=f"rpcore {rpcore.__version__} low-frequency model\n{made}\nWells: {', '.join(names)}",
        overwrite=overwrite,
    )
    return names


def _controls(
    wells: list[WellData], curve: str | CurveRef, shifts: Mapping[str, float], *, placed: bool
) -> list[_Control]:
    by_key = {name_key(name): shift for name, shift in shifts.items()}
    for name in shifts:
        if name_key(name) not in {name_key(well.name) for well in wells}:
            raise RpcoreError(f"--shift: {unknown('well', name, (well.name for well in wells))}")
    controls, reasons = [], []
    for well in wells:
        try:
            relation = TimeDepth.of(well, shift=by_key.get(name_key(well.name), 0.0))
            log = WellLogs(well).curve(curve)
            control = _Control(well, relation, log, relation.span(log))
            if placed:
                control.place()
            controls.append(control)
        except MissingDataError as error:
            reasons.append(f"{well.name}: {error}")
    if not controls:
        raise MissingDataError(" ".join([f"No well gives {curve} in time.", *reasons[:5]]))
    for reason in reasons:
        warn(f"Skipped {reason}")
    return controls


def _meeting(
    control: _Control, traces: FloatArray, levels: FloatArray | None
) -> tuple[FloatArray, float]:
    """Where a well crosses the horizon, and at what time. Without one, its middle and zero."""
    place, top = control.place(), 0.0
    if levels is not None:
        for _ in range(3):  # a deviated well's place and the horizon's time depend on each other
            top = float(levels[np.square(traces - place).sum(axis=1).argmin()])
            place = control.place(top)
    distance = np.sqrt(np.square(traces - place).sum(axis=1).min())
    if distance > max(np.ptp(traces, axis=0).max() / 10, 100):
        warn(
            f"Well {control.well.name} is {distance:.0f} from the nearest trace. "
            "Check that both have the same coordinate system."
        )
    return place, top


def _on_traces(horizon: Horizon, volume: VolumeSource, xy: FloatArray) -> FloatArray:
    """The horizon at every trace. Holes and the ground beyond it take their nearest picks."""
    from scipy.spatial import KDTree

    horizon.require("time", volume.path)
    if horizon.inline is not None and horizon.crossline is not None and volume.numbered:
        picks = np.column_stack([horizon.inline, horizon.crossline])
        wanted = np.column_stack([volume.inline, volume.crossline]).astype(float)
    elif horizon.x is not None and horizon.y is not None:
        picks, wanted = np.column_stack([horizon.x, horizon.y]), xy
    else:
        raise RpcoreError(f"{volume.path} has no line numbers to place {horizon.name} by.")
    picks, z = picks[np.isfinite(horizon.z)], horizon.z[np.isfinite(horizon.z)]
    margin = max(np.ptp(wanted, axis=0).max() / 10, 1)
    over = ((picks >= wanted.min(axis=0) - margin) & (picks <= wanted.max(axis=0) + margin)).all(1)
    if not (over & (z >= volume.z[0]) & (z <= volume.z[-1])).any():
        raise RpcoreError(
            f"No pick of {horizon.name} lies within {volume.path}, which runs from "
            f"{volume.z[0]:g} to {volume.z[-1]:g} ms. Check its positions, and that it is in ms."
        )
    distance, nearest = KDTree(picks).query(wanted, k=range(1, min(_NEAREST_PICKS, z.size) + 1))
    if (unpicked := float(np.mean(distance[:, 0] > 0.5))) > 0:
        note(f"{unpicked:.0%} of the traces have no pick of {horizon.name}, and take the nearest.")
    weights = 1 / (distance**2 + 1e-12)
    return np.asarray((weights * z[nearest]).sum(axis=1) / weights.sum(axis=1))


def _report_coverage(ends: FloatArray, volume: VolumeSource, *, extend: bool) -> None:
    covered = f"The logs cover about {ends[0]:.0f} to {ends[1]:.0f} ms"
    if ends[1] < volume.z[0] or ends[0] > volume.z[-1]:
        raise RpcoreError(f"{covered}, outside {volume.path}. Check the checkshots' units.")
    if ends[0] > volume.z[0] or ends[1] < volume.z[-1]:
        rest = "holds its end values" if extend else "is undefined; --extend holds its end values"
        note(f"{covered}. Beyond that the model {rest}.")
