"""The header and trailer of a CBVS file. A cube may be stored in several such parts."""

from __future__ import annotations

import glob
import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from rpcore.errors import RpcoreError
from rpcore_adapters.formats.dtect.native import Cursor, decoded

MAGIC = b"dGB"
MAX_HEADER_BYTES, MAX_TRAILER_BYTES = 1 << 24, 1 << 26
MAX_INLINES = 1_000_000
# The flags of the fields that may precede a trace's samples. All but X and Y are one float32.
_START, _XY, _OTHER_FIELDS = 1, 2, (4, 8, 16, 32)
_XY_WITH_TRACES, _XY_IN_TRAILER = 0, 1


@dataclass(frozen=True)
class Component:
    """One of the quantities in a cube. `start` and `step` are in the survey's unit of Z."""

    name: str
    dtype: np.dtype[Any]
    start: float
    step: float
    samples: int

    @property
    def size(self) -> int:
        return self.samples * self.dtype.itemsize


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """One file. Its traces begin at byte `offset`, each with `field_bytes` before its samples.

    `segments` has a row of inline, first crossline, crossline step and trace count for each run
    of traces, in the order of the file. `xy_at` is the place of X and Y in a trace, and `xy`
    holds them if the trailer does. `transform` gives them from the line numbers otherwise.
    """

    path: Path
    order: str
    offset: int
    field_bytes: int
    components: tuple[Component, ...]
    segments: NDArray[np.int64]
    transform: tuple[float, ...]
    xy_at: int | None
    xy: NDArray[np.float64] | None

    @property
    def trace_bytes(self) -> int:
        return self.field_bytes + sum(component.size for component in self.components)

    @cached_property
    def trace_count(self) -> int:
        return sum(self.segments[:, 3].tolist())


def read_components(path: Path) -> tuple[Component, ...]:
    """What a cube holds, from the header of its first file alone."""
    try:
        with path.open("rb") as file:
            return _components(_header(path, file))
    except OSError as error:
        raise RpcoreError(f"Cannot read {path}: {error.strerror}.") from error


def part_paths(path: Path) -> list[Path]:
    """The files of a cube: `name.cbvs`, `name^01.cbvs` and so on."""
    stem, caret, number = path.stem.rpartition("^")
    if caret and number.isdigit() and (first := path.with_name(stem + path.suffix)).is_file():
        raise RpcoreError(f"{path} is only one part of a cube. Give its first file, {first.name}.")
    names = (path.with_name(f"{path.stem}^{n:02d}{path.suffix}") for n in itertools.count(1))
    paths = [path, *itertools.takewhile(Path.is_file, names)]
    later = path.parent.glob(f"{glob.escape(path.stem)}^[0-9][0-9]{glob.escape(path.suffix)}")
    if set(later) - set(paths):
        missing = f"{path.stem}^{len(paths):02d}{path.suffix}"
        raise RpcoreError(f"{path}: its part {missing} is missing. Restore it from a copy.")
    return paths


def read_part(path: Path) -> Part:
    try:
        with path.open("rb") as file:
            header = _header(path, file)
            components, size = _components(header), file.seek(0, 2)
            trailer = _trailer(header, file, size)
    except OSError as error:
        raise RpcoreError(f"Cannot read {path}: {error.strerror}.") from error

    is_regular, fold, *corners = header.unpack("8i")
    if fold != 1:
        raise header.error(
            "it holds pre-stack gathers, which rpcore reads only from SEG-Y. Export them."
        )
    fields, xy_place = header.data[5:7]
    has_xy = bool(fields & _XY) and xy_place == _XY_WITH_TRACES
    xy = None
    if xy_place == _XY_IN_TRAILER:
        xy = np.frombuffer(trailer.take(16 * trailer.count(16)), header.order + "f8").reshape(-1, 2)
    part = Part(
        path=path,
        order=header.order,
        offset=len(header.data),
        field_bytes=4 * sum(bool(fields & flag) for flag in (_START, *_OTHER_FIELDS)) + 16 * has_xy,
        components=components,
        segments=_regular_segments(header, *corners) if is_regular else _listed_segments(trailer),
        transform=header.unpack("6d"),
        xy_at=4 * (fields & _START) if has_xy else None,
        xy=xy,
    )
    expected = part.offset + part.trace_count * part.trace_bytes + len(trailer.data) + 8
    if expected != size or (xy is not None and len(xy) != part.trace_count):
        raise header.damaged(f"its {part.trace_count:,} traces do not fill its {size:,} bytes")
    if not part.trace_count:
        raise header.error("it holds no traces.")
    return part


def _header(path: Path, file: BinaryIO) -> Cursor:
    """The whole header, with the cursor at its list of components."""
    start = file.read(16)
    header = Cursor(path, start, "<" if start[3:4] == b"\1" else ">")
    if not start.startswith(MAGIC):
        raise header.error("it is not a CBVS file, as it does not begin with 'dGB'.")
    _, version, size, _ = header.unpack("4sB3x2i")
    if version != 2:
        raise header.error(
            f"it is in version {version} of CBVS, and rpcore reads version 2. "
            "Copy the cube in OpendTect, or export it as SEG-Y."
        )
    if not len(start) <= size <= MAX_HEADER_BYTES:
        raise header.damaged(f"its header claims {size} bytes")
    header.data += file.read(size - len(start))
    header.take(header.count(1))
    return header


def _components(header: Cursor) -> tuple[Component, ...]:
    found = []
    for _ in range(header.count(32)):
        name = decoded(header.take(header.count(1))).strip("\0 ")
        code, marks, start, step, samples = header.unpack("4xBB2xffi8x")
        if not (samples > 0 and step > 0 and math.isfinite(start + step)):
            raise header.damaged(f"it has {samples} samples at a step of {step:g}")
        start, step = _as_meant(start, step)
        found.append(Component(name, _sample_type(header, code, marks), start, step, samples))
    if not found:
        raise header.damaged("it has no components")
    return tuple(found)


def _as_meant(start: float, step: float) -> tuple[float, float]:
    """The first Z and the step without the error of float32, in which 0.002 is 0.0020000001."""
    step = float(f"{step:.6g}")
    on_grid = round(start / step) * step
    return float(f"{on_grid:.12g}" if abs(on_grid - start) < step / 500 else f"{start:.7g}"), step


def _sample_type(header: Cursor, code: int, marks: int) -> np.dtype[Any]:
    # The two bytes are bit fields, which a big-endian machine lays out from the other end.
    if marks & 0x81:
        order, power, is_integer, is_signed = "<", code & 7, code & 8, code & 16
    else:
        order, power, is_integer, is_signed = ">", code >> 5, code & 16, code & 8
    if power not in (range(4) if is_integer else (2, 3)):
        raise header.error(f"its samples are in the unknown format {code}. Export it as SEG-Y.")
    return np.dtype(f"{order}{'f' if not is_integer else 'i' if is_signed else 'u'}{1 << power}")


def _trailer(header: Cursor, file: BinaryIO, size: int) -> Cursor:
    file.seek(max(size - 8, 0))
    length, mark = Cursor(header.path, file.read(8), header.order).unpack("ix3s")
    if mark != b"BGd" or not 0 <= length <= min(size - 8 - len(header.data), MAX_TRAILER_BYTES):
        raise header.error(
            "it does not end as a CBVS file does, so it is cut short or is still being written. "
            "Wait for the job that writes it, or restore it from a copy."
        )
    file.seek(size - 8 - length)
    return Cursor(header.path, file.read(length), header.order)


def _regular_segments(header: Cursor, *corners: int) -> NDArray[np.int64]:
    """First is the lower number, and a negative step means that the file starts at the last."""
    inlines, crosslines = (
        range(first, last + 1, abs(step) or 1)[:: -1 if step < 0 else 1]
        for first, last, step in (corners[0::2], corners[1::2])
    )
    if not (0 < len(inlines) <= MAX_INLINES and crosslines):
        raise header.damaged(f"it claims {len(inlines)} inlines and {len(crosslines)} crosslines")
    segments = np.tile([0, crosslines[0], crosslines.step, len(crosslines)], (len(inlines), 1))
    segments[:, 0] = inlines
    return segments.astype(np.int64)


def _listed_segments(trailer: Cursor) -> NDArray[np.int64]:
    inlines, listed = list[int](), bytearray()
    for _ in range(trailer.count(8)):
        (inline,) = trailer.unpack("i")
        count = trailer.count(12)
        inlines += [inline] * count
        listed += trailer.take(12 * count)
    first, last, step = (
        np.frombuffer(listed, trailer.order + "i4").reshape(-1, 3).T.astype(np.int64)
    )
    step[step == 0] = 1
    # A descending segment may name its ends in either order.
    low, high = np.minimum(first, last), np.maximum(first, last)
    if ((step > 0) & (last < first)).any():
        raise trailer.damaged("a run of its traces ends before it starts")
    counts = (high - low) // np.abs(step) + 1
    return np.column_stack([inlines, np.where(step > 0, low, high), step, counts]).astype(np.int64)
