"""What a SEG-Y file holds, as rpcore reads it."""

from typing import Any

import numpy as np

from rpcore_adapters.seismic.geometry import Grid
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.places import from_keys
from rpcore_adapters.seismic.segy.sample_formats import FORMATS
from rpcore_adapters.seismic.segy.volume import Volume


def describe_volume(volume: Volume, *, scan: bool = False) -> dict[str, Any]:
    """JSON data. Ranges come from a sample of the traces, or with `scan` from every one."""
    structure, step = volume.structure, volume.sampling.step
    blocks = volume.blocks() if scan else iter([volume.probe_traces])
    spans: dict[str, list[float]] = {}
    traces = dead = undefined = 0
    for block in blocks:
        records = volume.records(block)
        headers, values = volume.headers_of(records), volume.samples(records)
        live = ~headers.dead
        x, y = volume.places.coordinates(headers)
        inline, crossline = (headers[th.Field(byte)] for byte in volume.places.line_bytes)
        found = {"x": x, "y": y, "offset": headers[th.OFFSET], "values": values}
        found |= {"inline": inline, "crossline": crossline} if volume.numbered else {}
        for name, column in found.items():
            if (defined := column[live][np.isfinite(column[live])]).size:
                ends = [defined.min().item(), defined.max().item(), *spans.get(name, ())]
                spans[name] = [min(ends), max(ends)]
        traces, dead = traces + len(block), dead + int(headers.dead.sum())
        undefined += int(np.isnan(values).sum())

    whole = traces == volume.trace_count
    return {
        "path": str(volume.path),
        "kind": _kind(volume, whole),
        "traces": volume.trace_count,
        "samples": len(volume.z),
        "domain": volume.domain,
        "z": [float(volume.z[0]), float(volume.z[-1])],
        "sample_interval": step,
        "format": FORMATS[structure.format].name,
        "byte_order": "big" if structure.order == ">" else "little",
        "extended_text_headers": structure.extended_headers,
        "line_bytes": list(volume.places.line_bytes) if volume.numbered else None,
        "likely_line_bytes": list(volume.places.likely_bytes)
        if volume.places.likely_bytes
        else None,
        "null": volume.null,
        "traces_read": traces,
        **{name: spans.get(name) for name in ("inline", "crossline", "x", "y", "offset", "values")},
        "dead_traces": dead,
        "undefined_samples": undefined,
        "text": volume.text,
    }


def _kind(volume: Volume, whole: bool) -> str:
    if volume.prestack:
        return "gathers"
    if volume.trace_count == 1:
        return "one trace"
    if not volume.numbered:
        return "unknown" if volume.places.likely_bytes else "2D line"
    lines = from_keys(volume.places.keys(volume.probe))
    straight = not all(np.ptp(numbers) for numbers in lines)
    return "2D line" if straight or (whole and Grid(volume).is_arbitrary_line) else "3D stack"
