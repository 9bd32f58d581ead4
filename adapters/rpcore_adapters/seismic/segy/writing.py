"""Writing SEG-Y: big-endian IEEE floats, revision 1 unless the sample interval needs revision 2."""

import math
import struct
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore_adapters.files import PathLike, atomic_output
from rpcore_adapters.seismic.segy import file_headers as fh
from rpcore_adapters.seismic.segy import text_header
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.sample_formats import IEEE, Bytes
from rpcore_adapters.seismic.segy.text_header import Domain
from rpcore_adapters.seismic.segy.trace_headers import Headers, Integers
from rpcore_adapters.seismic.segy.volume import Volume

_STACKED = 4


def write_volume(
    path: PathLike,
    data: ArrayLike,
    *,
    z: ArrayLike,
    inline: ArrayLike,
    crossline: ArrayLike,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    offset: ArrayLike | None = None,
    domain: Domain = "time",
    null: float = 0.0,
    text: str = "",
    overwrite: bool = False,
) -> None:
    """Write (traces, samples) as SEG-Y. `z` is evenly spaced, in ms two-way or in m."""
    values, axis = np.asarray(data), np.asarray(z, dtype=float)
    if values.ndim != 2 or not values.size or axis.shape != values.shape[1:]:
        raise RpcoreError(f"{path}: data must be (traces, samples), with a z for each sample.")
    step = float(axis[-1] - axis[0]) / (len(axis) - 1) if len(axis) > 1 else 1.0
    if not step > 0 or not np.allclose(np.diff(axis), step, 1e-3) or len(axis) > fh.MAX_SAMPLES:
        raise RpcoreError(f"{path}: z must rise evenly, in at most {fh.MAX_SAMPLES} samples.")

    headers = Headers(np.zeros((len(values), th.SIZE), np.uint8))
    count = np.arange(1, len(values) + 1)
    xy, scalar = _with_scalar(np.broadcast_arrays(0 if x is None else x, 0 if y is None else y))
    (delay,), time_scalar = _with_scalar([axis[0]], limit=1 << 15)
    fields = {th.SEQUENCE_IN_LINE: count, th.SEQUENCE_IN_FILE: count, th.TRACE_KIND: 1}
    given = {th.INLINE: inline, th.CROSSLINE: crossline, th.OFFSET: 0 if offset is None else offset}
    placed = {th.CDP_X: xy[0], th.CDP_Y: xy[1], th.COORDINATE_SCALAR: scalar}
    timed = {th.DELAY: delay, th.TIME_SCALAR: time_scalar}
    for field, numbers in {**fields, **given, **placed, **timed}.items():
        whole = np.ravel(np.asarray(numbers))
        if whole.size not in (1, len(values)) or not (whole == whole.astype(field.type)).all():
            raise RpcoreError(f"{path}: byte {field.byte} needs a whole number for each trace.")
        headers[field] = whole

    binary = bytearray(fh.SIZE)
    _put(binary, {fh.LENGTH_UNIT: fh.METRES, fh.SORTING: _STACKED if offset is None else 2})
    revision = _describe_samples(binary, len(axis), step * 1000)
    binary[: fh.TEXT_SIZE] = text_header.encode(
        text.splitlines(), null=null, domain=domain, line_bytes=(189, 193), revision=revision
    )
    records = new_records(headers.raw, len(axis), step * 1000)
    zero_is_data, _ = put_samples(records, values, null)
    with atomic_output(path, overwrite=overwrite) as partial, partial.open("wb") as file:
        file.write(text_header.with_zero_as_data(bytes(binary)) if zero_is_data else binary)
        file.write(records.data)


def write_like(
    template: Volume,
    path: PathLike,
    fill: Callable[[slice], FloatArray],
    *,
    null: float = 0.0,
    text: str = "",
    overwrite: bool = False,
) -> None:
    """Write a volume with the template's headers. `fill` gives the samples of a slice of traces."""
    with (
        atomic_output(path, overwrite=overwrite, inputs=[template.path]) as partial,
        partial.open("wb") as file,
    ):
        head = head_like(template, text.splitlines(), null, domain=template.domain)
        file.seek(len(head))
        for traces in template.blocks():
            records = records_like(template, template.headers_of(template.records(traces)))
            if put_samples(records, fill(slice(int(traces[0]), int(traces[-1]) + 1)), null)[0]:
                head = text_header.with_zero_as_data(head)
            file.write(records.data)
        file.seek(0)
        file.write(head)


def head_like(
    template: Volume,
    record: Sequence[str],
    null: float,
    *,
    domain: Domain | None,
    stacked: bool = False,
) -> bytes:
    """All that precedes the traces: the template's, but for what is untrue of the new file."""
    structure = template.structure
    head = bytearray(fh.SIZE)
    fields = "3i24h"  # the 60 bytes that every revision defines
    values = struct.unpack_from(structure.order + fields, structure.head, fh.TEXT_SIZE)
    struct.pack_into(">" + fields, head, fh.TEXT_SIZE, *values)
    if template.in_feet:
        _put(head, {fh.LENGTH_UNIT: fh.FEET})
    if stacked:
        _put(head, {fh.TRACES_PER_GATHER: 1, fh.AUXILIARY_TRACES: 0})
        _put(head, {fh.FOLD: 1, fh.SORTING: _STACKED})
    _put(head, {fh.EXTENDED_HEADERS: structure.extended_headers})
    revision = _describe_samples(head, len(template.z), template.stored_interval)
    head[: fh.TEXT_SIZE] = text_header.encode(
        record,
        null=null,
        domain=domain,
        line_bytes=template.places.line_bytes if template.numbered else None,
        inherited=template.text,
        revision=revision,
    )
    with template.path.open("rb") as file:
        file.seek(fh.SIZE)
        return bytes(head) + file.read(fh.TEXT_SIZE * structure.extended_headers)


def records_like(template: Volume, headers: Headers) -> Bytes:
    """Output traces, yet to be filled, under some of the template's headers."""
    raw = headers.big_endian(template.places.line_bytes)
    records = new_records(raw, len(template.z), template.stored_interval)
    if template.is_weighted:
        Headers(records)[th.WEIGHTING] = 0
    return records


def new_records(headers: Bytes, samples: int, interval: float) -> Bytes:
    records = np.empty((len(headers), th.SIZE + 4 * samples), np.uint8)
    records[:, : th.SIZE] = headers
    written = Headers(records)
    written[th.SAMPLE_COUNT], written[th.SAMPLE_INTERVAL] = samples, _short(interval)
    return records


@np.errstate(over="ignore")
def put_samples(records: Bytes, values: ArrayLike, null: float) -> tuple[bool, int]:
    """Fill the traces, with `null` for what is not finite.

    It gives whether a defined sample equals the null, and how many are undefined. Only zero can
    be both: a sample that equals any other null is moved by its last bit.
    """
    samples = np.asarray(values, dtype=np.float32)
    clash = samples == np.float32(null)
    if null and clash.any():
        samples = np.where(clash, np.nextafter(samples, np.float32(0)), samples)
    finite = np.isfinite(samples)
    if undefined := finite.size - int(np.count_nonzero(finite)):
        samples = np.where(finite, samples, np.float32(null))
    records[:, th.SIZE :].view(">f4")[...] = samples
    return not null and bool(clash.any()), undefined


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


def _with_scalar(values: ArrayLike, limit: int = 1 << 31) -> tuple[Integers, int]:
    """Whole numbers below `limit`, and the SEG-Y scalar that turns them back into the values."""
    exact = np.asarray(values, dtype=float)
    fitting = [n for n in (1, 10, 100, 1000, 10000) if np.abs(exact).max() * n < limit - 1]
    if not fitting:
        raise RpcoreError(f"A SEG-Y header cannot hold the value {np.abs(exact).max():g}.")
    enough = (n for n in fitting if np.allclose(exact * n, np.round(exact * n), 0, 1e-6))
    factor = next(enough, fitting[-1])
    return np.round(exact * factor).astype(np.int64), -factor if factor > 1 else 1
