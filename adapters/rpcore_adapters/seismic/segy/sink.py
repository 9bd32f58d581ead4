"""Write SEG-Y as big-endian IEEE floats, in revision 1 unless the sampling needs revision 2."""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rpcore.errors import RpcoreError, warn
from rpcore.units import FOOT
from rpcore_adapters.seismic.segy import file_headers as fh
from rpcore_adapters.seismic.segy import text_header
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.sample_formats import IEEE
from rpcore_adapters.seismic.segy.trace_headers import HeaderField, Headers
from rpcore_adapters.seismic.segy.volume import Volume
from rpcore_adapters.seismic.source import (
    ALL,
    Bytes,
    ComputedVolume,
    Integers,
    Positions,
    TimeOrDepth,
    VolumeSink,
    VolumeSource,
)

_GATHERED, _STACKED = 2, 4
_FACTORS = (1, 10, 100, 1000, 10000)


@dataclass(frozen=True)
class SegySink(VolumeSink):
    """A SEG-Y output, under the trace headers of `template` or else under new ones.

    `fields` are set in every trace header. New headers hold X and Y times `xy_factor`.
    """

    path: Path
    null: float
    file_headers: bytes
    sample_count: int
    fields: dict[HeaderField, int]
    stacked: bool
    xy_factor: int
    template: Volume | None = field(compare=False)

    @classmethod
    def like(
        cls,
        source: VolumeSource,
        path: Path,
        record: Sequence[str],
        *,
        null: float,
        domain: TimeOrDepth | None,
        samples: slice = ALL,
        stacked: bool = False,
    ) -> SegySink:
        """A sink with the geometry of `source`, and from SEG-Y with all its headers too."""
        while isinstance(source, ComputedVolume):
            source = source.template
        template = source if isinstance(source, Volume) else None
        z = source.z[samples]
        if len(z) > fh.MAX_SAMPLES:
            raise RpcoreError(
                f"{path} would have {len(z)} samples per trace, but SEG-Y holds at most "
                f"{fh.MAX_SAMPLES}. Write a shorter Z range."
            )
        # One field gives the unit of both depths and coordinates.
        in_feet = template.in_feet if template else (domain, source.xy_unit) == ("depth", "ft")
        scale = FOOT if in_feet else 1.0
        interval = source.sampling.step / scale * 1000
        fields = {th.SAMPLE_COUNT: len(z), th.SAMPLE_INTERVAL: _short(interval)}
        if template is None or template.layout.first_sample is not None or z[0] != template.z[0]:
            fields |= _delay_fields(float(z[0]) / scale, path, template)
        if template and template.is_weighted:
            fields[th.WEIGHTING] = 0
        if template and template.places.xy_scalar:
            fields[th.COORDINATE_SCALAR] = template.places.xy_scalar

        head = _inherited_head(template) if template else _new_head(source, domain)
        if in_feet:
            _put(head, {fh.LENGTH_UNIT: fh.FEET})
        if stacked:
            _put(head, {fh.TRACES_PER_GATHER: 1, fh.AUXILIARY_TRACES: 0})
            _put(head, {fh.FOLD: 1, fh.SORTING: _STACKED})
        if template:
            record = [*template.places.record, *record]
        if source.xy_unit:
            record = [f"XY unit: {source.xy_unit}", *record]
        line_bytes = template.places.line_bytes if template else (th.INLINE.byte, th.CROSSLINE.byte)
        head[: fh.TEXT_SIZE] = text_header.encode(
            record,
            null=null,
            domain=domain,
            line_bytes=line_bytes if source.numbered else None,
            inherited=source.text,
            revision=_describe_samples(head, len(z), interval),
        )
        factor = 1 if template else _xy_factor(source)
        return cls(path, null, bytes(head), len(z), fields, stacked, factor, template)

    @property
    def trace_size(self) -> int:
        return th.SIZE + 4 * self.sample_count

    def head(self, *, zero_is_data: bool = False) -> bytes:
        head = self.file_headers
        return text_header.with_zero_as_data(head) if zero_is_data else head

    def blank(self, traces: Integers, positions: Positions) -> Bytes:
        records = np.empty((len(traces), self.trace_size), np.uint8)
        headers = Headers(records)
        taken: tuple[int, ...] = ()
        fields: dict[HeaderField, ArrayLike] = {**self.fields}
        counts = {th.SEQUENCE_IN_LINE: traces + 1, th.SEQUENCE_IN_FILE: traces + 1}
        if self.template and positions.headers is not None:
            taken = self.template.places.wide_bytes
            records[:, : th.SIZE] = self.template.headers_of(positions.headers).big_endian(taken)
        else:
            records[:, : th.SIZE] = 0
            fields |= counts | self._placing(positions)
        if self.stacked:
            stack: dict[HeaderField, ArrayLike] = {**counts, th.NUMBER_IN_GATHER: 1, th.OFFSET: 0}
            fields |= {name: value for name, value in stack.items() if name.byte not in taken}
        for name, values in fields.items():
            headers[name] = values
        return records

    def _placing(self, at: Positions) -> dict[HeaderField, ArrayLike]:
        x, y = (np.round(np.nan_to_num(v) * self.xy_factor) for v in (at.x, at.y))
        numbers: dict[HeaderField, ArrayLike] = {th.CDP_X: x, th.CDP_Y: y, th.OFFSET: at.offset}
        numbers |= {th.INLINE: at.inline, th.CROSSLINE: at.crossline}
        for name, values in numbers.items():
            if (largest := np.abs(values).max()) >= 1 << 31:
                raise RpcoreError(
                    f"{self.path}: byte {name.byte} of a SEG-Y header cannot hold {largest:g}. "
                    "Check the line numbers and coordinates of the input."
                )
        scalar = -self.xy_factor if self.xy_factor > 1 else 1
        return {
            **numbers,
            th.COORDINATE_SCALAR: scalar,
            th.TRACE_KIND: np.where(at.dead, th.DEAD, 1),
        }

    @np.errstate(over="ignore")
    def fill(self, records: Bytes, values: ArrayLike) -> tuple[bool, int]:
        # Only zero can be both data and null: a sample equal to any other null moves by one bit.
        samples, null = np.asarray(values, dtype=np.float32), self.null
        clash = samples == np.float32(null)
        if null and clash.any():
            samples = np.where(clash, np.nextafter(samples, np.float32(0)), samples)
        finite = np.isfinite(samples)
        if undefined := finite.size - int(np.count_nonzero(finite)):
            samples = np.where(finite, samples, np.float32(null))
        records[:, th.SIZE :].view(">f4")[...] = samples
        return not null and bool(clash.any()), undefined


def _inherited_head(template: Volume) -> bytearray:
    """The template's binary header in standard byte order, and its extended text headers."""
    structure, head = template.structure, bytearray(fh.SIZE)
    fields = "3i24h"  # the 60 bytes that every revision defines
    values = struct.unpack_from(structure.order + fields, structure.head, fh.TEXT_SIZE)
    struct.pack_into(">" + fields, head, fh.TEXT_SIZE, *values)
    _put(head, {fh.EXTENDED_HEADERS: structure.extended_headers})
    with template.files[0].open("rb") as file:
        file.seek(fh.SIZE)
        return head + file.read(fh.TEXT_SIZE * structure.extended_headers)


def _new_head(source: VolumeSource, domain: TimeOrDepth | None) -> bytearray:
    head = bytearray(fh.SIZE)
    units = {"m": fh.METRES, "ft": fh.FEET, None: fh.METRES if domain == "depth" else 0}
    sorting = _GATHERED if source.prestack else _STACKED
    _put(head, {fh.LENGTH_UNIT: units[source.xy_unit], fh.SORTING: sorting})
    return head


def _xy_factor(source: VolumeSource) -> int:
    """The least factor that makes the coordinates whole, or else the greatest that fits."""
    at = source.probe_positions
    xy = np.nan_to_num([at.x, at.y])
    if source.trace_count == len(at):
        return _factor(xy, 1 << 31)
    # The traces that were not sampled may lie further out, and between whole numbers.
    return next((n for n in (10000, 100, 10) if np.abs(xy).max() * n < 1.5e9), 1)


def _factor(values: ArrayLike, limit: int) -> int:
    exact = np.asarray(values, dtype=float)
    fitting = [n for n in _FACTORS if np.abs(exact).max() * n < limit - 1]
    if not fitting:
        raise RpcoreError(f"A SEG-Y header cannot hold the value {np.abs(exact).max():g}.")
    enough = (n for n in fitting if np.allclose(exact * n, np.round(exact * n), 0, 1e-6))
    return next(enough, fitting[-1])


def _delay_fields(start: float, path: Path, template: Volume | None) -> dict[HeaderField, int]:
    factor = _factor(start, 1 << 15)
    delay = round(start * factor)
    if abs(delay / factor - start) > 0.01:
        warn(
            f"{path} starts at {start:g}, which its SEG-Y headers can give only as "
            f"{delay / factor:g}. Choose a Z range that starts at a whole number."
        )
    # Before revision 1 the scalar's bytes were free, so they are left alone where they can be.
    if factor == 1 and template and not template.probe.time_scalar.any():
        return {th.DELAY: delay}
    return {th.DELAY: delay, th.TIME_SCALAR: -factor if factor > 1 else 1}


def _describe_samples(head: bytearray, samples: int, interval: float) -> int:
    """State the samples in a binary header, and return the revision that this takes."""
    revision = 1 if math.isclose(_short(interval), interval, rel_tol=1e-7) else 2
    _put(head, {fh.FORMAT: IEEE, fh.SAMPLE_COUNT: samples, fh.INTERVAL: _short(interval)})
    _put(head, {fh.REVISION: revision, fh.FIXED_LENGTH: 1})
    if revision == 2:
        _put(head, {fh.EXACT_INTERVAL: interval, fh.BYTE_ORDER: 0x01020304})
    return revision


def _short(interval: float) -> int:
    return round(interval) if interval < 0xFFFF else 0


def _put(head: bytearray, values: dict[tuple[int, str], float]) -> None:
    for (byte, kind), value in values.items():
        struct.pack_into(">" + kind, head, byte - 1, value)
