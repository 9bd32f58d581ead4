"""Read the seismic along a well, taking the trace nearest to its path at each sample."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, argument, note, warn
from rpcore.physics.avo import fit_angles, sin2
from rpcore.well import WellData
from rpcore_adapters.seismic.geometry import MISSING, Gathers
from rpcore_adapters.seismic.map_units import map_unit
from rpcore_adapters.seismic.mutes import read_amplitudes
from rpcore_adapters.seismic.source import Integers, VolumeSource


@dataclass(frozen=True, kw_only=True)
class TraceChoice:
    """Which seismic traces represent a well. The default is those along its path.

    Parameters
    ----------
    position : (int, int), optional
        Use the single trace at this inline and crossline instead.
    max_distance : float, default 100.0
        How far a trace may lie from the well path, in the unit of the coordinates.
    angles : (float, float), optional
        For gathers, the lowest and highest angle to stack, in degrees.

    Examples
    --------
    >>> from rpcore_adapters.seismic import TraceChoice
    >>> TraceChoice(position=(1200, 2450)).position
    (1200, 2450)
    """

    position: tuple[int, int] | None = None
    max_distance: float = 100.0
    angles: tuple[float, float] | None = None


def require_time(volume: VolumeSource) -> None:
    volume.settle_domain()
    if volume.sampling.domain != "time":
        raise RpcoreError(
            f"{volume.path} is in depth, but this operation needs a volume in two-way time."
        )


def require_stack_in_time(volume: VolumeSource) -> None:
    require_time(volume)
    if volume.prestack:
        raise RpcoreError(f"{volume.path} holds gathers. Give a stack. {volume.hint}")


def coordinates(volume: VolumeSource) -> FloatArray:
    """X and Y of every trace, as (traces, 2)."""
    if not (volume.x.any() or volume.y.any()):
        raise RpcoreError(f"{volume.path} has no coordinates.")
    return np.column_stack([volume.x, volume.y])


def read_along(
    volume: VolumeSource, well: WellData, md: FloatArray, choice: TraceChoice
) -> FloatArray:
    """One trace, pieced together along the well, which is at `md` at each of the volume's samples.

    It is NaN where `md` is, and where the well is too far from any trace.
    """
    if volume.prestack != (choice.angles is not None):
        raise RpcoreError(
            f"{volume.path} holds gathers. Say which angles to stack, as with "
            f"{argument('TraceChoice.angles', value=(5, 15))}."
            if volume.prestack
            else f"{volume.path} is a stack already. Leave out {argument('TraceChoice.angles')}."
        )
    gathers = Gathers.of(volume) if volume.prestack else None
    if gathers is None:
        firsts = np.arange(volume.trace_count)
    else:
        firsts = gathers.traces(np.arange(len(gathers)), 1)[:, 0]
    places = _places(volume, firsts, well, md, choice)
    trace = np.full(md.shape, np.nan)
    for place in np.unique(places[places != MISSING]):
        if gathers is not None and choice.angles is not None:
            values = _stack(volume, gathers.traces(np.array([place]), gathers.fold), choice.angles)
        else:
            values = volume.read([place])[0]
        trace[places == place] = values[places == place]
    return trace


def read_stacks_along(
    volume: VolumeSource,
    read: Callable[[Integers], FloatArray],
    well: WellData,
    md: FloatArray,
    choice: TraceChoice,
) -> FloatArray:
    """Each sample from the trace nearest to a well that is at `md` there, as (cubes, samples).

    `read` gives traces, numbered as in the stack `volume`, as (cubes, traces, samples).
    """
    places = _places(volume, np.arange(volume.trace_count), well, md, choice)
    (samples,) = np.nonzero(places != MISSING)
    needed, rows = np.unique(places[samples], return_inverse=True)
    traces = read(needed)
    found = np.full((len(traces), md.size), np.nan)
    found[:, samples] = traces[:, rows, samples]
    return found


def stack_angle(volume: VolumeSource, angles: tuple[float, float]) -> float:
    """The angle at which A + B·sin²θ equals the gathers' mean over this range of angles."""
    offsets = np.unique(np.abs(volume.probe_positions.offset))
    inside = offsets[(offsets >= angles[0]) & (offsets <= angles[1])]
    return float(np.degrees(np.arcsin(np.sqrt(sin2(inside if inside.size else angles).mean()))))


def _stack(volume: VolumeSource, traces: Integers, angles: tuple[float, float]) -> FloatArray:
    traces = traces[traces != MISSING]
    offsets = np.abs(volume.offset[traces])
    chosen = (offsets >= angles[0]) & (offsets <= angles[1])
    if offsets.max() > 90 or not chosen.any():
        raise RpcoreError(
            f"The offset field of {volume.path} runs from {offsets.min()} to {offsets.max()}. "
            f"It must hold angles in degrees, some of them from {angles[0]:g} to {angles[1]:g}."
        )
    return fit_angles(read_amplitudes(volume, traces[chosen]), sin2(offsets[chosen])[:, None]).stack


def _places(
    volume: VolumeSource, firsts: Integers, well: WellData, md: FloatArray, choice: TraceChoice
) -> Integers:
    """For each sample, an index into `firsts`, or MISSING."""
    known = np.isfinite(md)
    if choice.position is not None:
        inline, crossline = choice.position
        found = (volume.inline[firsts] == inline) & (volume.crossline[firsts] == crossline)
        if not found.any():
            raise RpcoreError(
                f"{volume.path} has no trace at inline {inline}, crossline {crossline}."
            )
        return np.where(known, found.argmax(), MISSING)
    if firsts.size == 1:
        note(f"{volume.path} holds one position, which is taken to be at {well.name}.")
        return np.where(known, 0, MISSING)

    from scipy.spatial import KDTree

    try:
        path = well.position(md[known], map_unit(well, volume))
    except MissingDataError as error:
        flag = argument("TraceChoice.position", "--at INLINE CROSSLINE")
        raise MissingDataError(f"{error} Or name a trace, with {flag}.") from None
    distance, nearest = KDTree(coordinates(volume)[firsts], balanced_tree=False).query(path)
    near, limit = distance <= choice.max_distance, argument("TraceChoice.max_distance")
    if not near.any():
        raise MissingDataError(
            f"The nearest trace of {volume.path} is {distance.min():.0f} from well {well.name}. "
            f"Check that both have the same coordinate system, or raise {limit}."
        )
    if not near.all():
        warn(f"{1 - near.mean():.0%} of {well.name} is beyond {limit}, and is left out.")
    places = np.full(md.shape, MISSING)
    places[known] = np.where(near, nearest, MISSING)
    return places
