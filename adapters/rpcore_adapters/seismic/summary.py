"""Describe the contents of a volume, as rpcore reads it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rpcore_adapters.seismic.geometry import Grid
from rpcore_adapters.seismic.source import ALL, VolumeSource

_DETAILS = ("format", "byte_order", "extended_text_headers", "line_bytes", "likely_line_bytes")


def describe_volume(volume: VolumeSource, *, scan: bool = False) -> dict[str, Any]:
    """Describe the geometry, sampling and values of a volume.

    Parameters
    ----------
    volume : VolumeSource
        As `open_volume` returns it.
    scan : bool, optional
        Take the ranges from every trace, and not from a sample of them.

    Returns
    -------
    dict
        The plain data that `rpcore segy info --json` prints.

    Examples
    --------
    >>> describe_volume(open_volume("near.sgy"))["kind"]  # doctest: +SKIP
    '3D stack'
    """
    blocks = volume.blocks() if scan else iter([volume.probe_traces])
    spans: dict[str, list[float]] = {}
    traces = dead = undefined = 0
    for block in blocks:
        loaded = volume.load(block)
        at, values, live = loaded.positions, loaded.values(ALL), ~loaded.positions.dead
        found: dict[str, NDArray[Any]] = {
            "x": at.x,
            "y": at.y,
            "offset": at.offset,
            "values": values,
        }
        found |= {"inline": at.inline, "crossline": at.crossline} if volume.numbered else {}
        for name, column in found.items():
            if (defined := column[live][np.isfinite(column[live])]).size:
                ends = [defined.min().item(), defined.max().item(), *spans.get(name, ())]
                spans[name] = [min(ends), max(ends)]
        traces, dead = traces + len(block), dead + int(at.dead.sum())
        undefined += int(np.isnan(values).sum())

    whole = traces == volume.trace_count
    return {
        "path": str(volume.path),
        "kind": _kind(volume, whole),
        "traces": volume.trace_count,
        "samples": len(volume.z),
        "domain": volume.domain,
        "z": [float(volume.z[0]), float(volume.z[-1])],
        "sample_interval": volume.sampling.step,
        **dict.fromkeys(_DETAILS),
        **volume.details(),
        "xy_unit": volume.xy_unit,
        "null": volume.null,
        "traces_read": traces,
        **{name: spans.get(name) for name in ("inline", "crossline", "x", "y", "offset", "values")},
        "dead_traces": dead,
        "undefined_samples": undefined,
        "text": volume.text,
    }


def _kind(volume: VolumeSource, whole: bool) -> str:
    if volume.prestack:
        return "gathers"
    if volume.trace_count == 1:
        return "one trace"
    probe = volume.probe_positions
    if not volume.numbered:
        return "2D line" if volume.likely_keys(probe) is None else "unknown"
    lines = probe.inline, probe.crossline
    straight = not all(np.ptp(numbers) for numbers in lines)
    return "2D line" if straight or (whole and Grid(volume).is_arbitrary_line) else "3D stack"
