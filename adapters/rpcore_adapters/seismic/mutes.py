"""Find mutes, which are runs of zeros at either end of a trace. Any other zero is data."""

import numpy as np

from rpcore_adapters.seismic.source import ALL, Floats, Integers, Traces, VolumeSource


def read_amplitudes(volume: VolumeSource, traces: Traces = ALL, samples: slice = ALL) -> Floats:
    """As `volume.read`, with NaN in the mutes too."""
    chosen = volume.indices(traces)
    return mark_mutes(volume.read(chosen, samples), volume, chosen, samples)


def mark_mutes(values: Floats, volume: VolumeSource, traces: Integers, samples: slice) -> Floats:
    """Put NaN in the mutes of `values`, which are those traces and samples of the volume."""
    if not values.size:
        return values
    # A mute runs to the end of its trace, so it can enter a range only through an edge of it.
    edged = ~(np.abs(values[:, [0, -1]]) > 0).all(axis=1)
    rows = np.flatnonzero(edged)
    if values.shape[1] < len(volume.z):
        rows = rows[(values[rows] == 0).any(axis=1)]
    if rows.size:
        whole = values[rows] if values.shape[1] == len(volume.z) else volume.read(traces[rows])
        live = np.abs(whole) > 0
        first = np.where(live.any(axis=1), live.argmax(axis=1), len(volume.z))
        stop = len(volume.z) - live[:, ::-1].argmax(axis=1)
        index = np.arange(*volume.bounds(samples))
        muted = (index < first[:, None]) | (index >= stop[:, None])
        values[rows] = np.where(muted, np.float32(np.nan), values[rows])
    return values
