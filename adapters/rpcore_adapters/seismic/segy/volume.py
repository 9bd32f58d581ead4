"""Reading one SEG-Y file. Opening reads about a thousand trace headers, however large it is."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from io import BufferedReader, FileIO
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import HUGE, FloatArray
from rpcore.errors import RpcoreError, note, warn
from rpcore.plugin.attribute import Sampling
from rpcore.units import FOOT
from rpcore_adapters.files import PathLike
from rpcore_adapters.seismic.segy import file_headers, text_header
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.segy.places import Places
from rpcore_adapters.seismic.segy.sample_formats import FORMATS, IBM, Bytes, Floats, decode
from rpcore_adapters.seismic.segy.trace_headers import Field, Headers, Integers

Traces: TypeAlias = slice | ArrayLike

# Samples a block: enough that reading, writing and bookkeeping cost little for each.
BLOCK_SAMPLES = 1 << 20
_PROBE_TRACES = 256
_HIGHEST_WEIGHTING = 64
# Seismic in time is sampled more finely than this, in ms; in depth it seldom is, in m.
_COARSE_STEP = 10


class PassingError(RpcoreError):
    """A disk, a network or a cluster failed, and may not next time: work done is worth keeping."""


def open_volume(path: PathLike, *, layout: Layout | None = None) -> Volume:
    """Open a SEG-Y file: a cube, a 2D line or gathers."""
    return Volume(Path(path), layout or Layout())


class Volume:
    """A SEG-Y file with traces of one length. It holds no open file, so threads can share it.

    `z` is in ms two-way or in m. `domain` is None if nothing states it, and `sampling` then says
    time. The per-trace `inline`, `crossline`, `x`, `y` and `offset` read every header once.
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path, self.layout, self._location = path, layout, path.absolute()
        if not path.is_file():
            raise RpcoreError(f"There is no file {path}. Check the name.")
        self.stamp = self.current_stamp()
        with path.open("rb") as file:
            self.structure = file_headers.read_structure(file, self.stamp[0], str(path))
        self.trace_count = self.structure.trace_count
        self.text = text_header.decode(self.structure.head[: file_headers.TEXT_SIZE])
        self.domain = layout.domain or text_header.stated_domain(self.text)
        self.null = text_header.stated_null(self.text) if layout.null is None else layout.null

        self.probe_traces = _spread(self.trace_count)
        self.probe = self.headers(self.probe_traces)
        own_bytes = text_header.stated_line_bytes(self.text)
        self.places = Places(self.probe, self.probe_traces, layout, own_bytes)
        if not self.numbered and (layout.inline_byte or layout.crossline_byte):
            raise RpcoreError(f"{path} has no line numbers where stated. {self.hint}")
        live = Headers(self.probe.raw[[np.argmin(self.probe.dead)]], self.probe.order)
        self.delay, self._stated_length = float(live.delay[0]), int(live[th.SAMPLE_COUNT][0])
        self._check(self.probe, self.probe_traces)

        self.is_weighted = self._weighted()
        self.in_feet = self.domain == "depth" and self._states_feet()
        scale = FOOT if self.in_feet else 1.0
        step = layout.sample_interval or self._interval(int(live[th.SAMPLE_INTERVAL][0])) * scale
        self.stored_interval = step / scale * 1000
        self.sampling = Sampling(step, self.domain or "time")
        self.z: FloatArray = self.delay * scale + step * np.arange(self.structure.sample_count)

    def __repr__(self) -> str:
        return f"<Volume {self.path}: {self.trace_count} traces of {len(self.z)} samples>"

    def read(self, traces: Traces = slice(None)) -> Floats:
        """Those traces, counted from 0, as (traces, samples). Nulls and dead traces are NaN."""
        return self.samples(self.records(self.indices(traces)))

    @property
    def inline(self) -> Integers:
        return self._columns[0].astype(np.int64)

    @property
    def crossline(self) -> Integers:
        return self._columns[1].astype(np.int64)

    @property
    def offset(self) -> Integers:
        return self._columns[2].astype(np.int64)

    @property
    def x(self) -> FloatArray:
        return self._columns[3]

    @property
    def y(self) -> FloatArray:
        return self._columns[4]

    @cached_property
    def _columns(self) -> tuple[FloatArray, ...]:
        fields = (*map(Field, self.places.line_bytes), th.OFFSET)
        columns = np.empty((5, self.trace_count))
        for at, h in self.scan():
            columns[:, at] = [*(h[field] for field in fields), *self.places.coordinates(h)]
        columns.flags.writeable = False
        return tuple(columns)

    # Traces as they are stored

    def indices(self, traces: Traces) -> Integers:
        if isinstance(traces, slice):
            return np.arange(*traces.indices(self.trace_count))
        given = np.atleast_1d(traces).ravel()
        chosen = np.flatnonzero(given) if given.dtype == bool else given.astype(np.int64)
        if chosen.size and not -self.trace_count <= chosen.min() <= chosen.max() < self.trace_count:
            raise RpcoreError(f"{self.path} has only the traces 0 to {self.trace_count - 1}.")
        return chosen % self.trace_count

    def records(self, traces: Integers) -> Bytes:
        """The bytes of whole traces, a row each, once their headers are seen to fit the file's."""
        records = self._bytes(traces, self.structure.trace_size)
        self._check(self.headers_of(records), traces)
        return records

    def headers(self, traces: Integers) -> Headers:
        return self.headers_of(self._bytes(traces, th.SIZE))

    def headers_of(self, records: Bytes) -> Headers:
        return Headers(records[:, : th.SIZE], self.structure.order)

    def samples(self, records: Bytes) -> Floats:
        structure = self.structure
        values = decode(records[:, structure.header_size :], structure.format, structure.order)
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
        if not (low > -HUGE and high < HUGE):
            values[np.abs(values) >= HUGE] = np.nan
        if self.null is not None:
            # An IBM float may have lost three bits.
            null = float(np.float32(self.null))
            slack = 1e-6 * abs(null) if structure.format == IBM else 0.0
            if not (null + slack < low or null - slack > high):
                values[(values >= null - slack) & (values <= null + slack)] = np.nan
        headers = self.headers_of(records)
        if self.is_weighted:
            values *= np.exp2(-headers[th.WEIGHTING], dtype=np.float32)[:, None]
        if (dead := headers.dead).any():
            values[dead] = np.nan
        return values

    def blocks(self) -> Iterator[Integers]:
        """The numbers of all the traces, a block at a time."""
        count = max(4 * BLOCK_SAMPLES // self.structure.trace_size, 1)
        for start in range(0, self.trace_count, count):
            yield np.arange(start, min(start + count, self.trace_count))

    def scan(self) -> Iterator[tuple[Integers, Headers]]:
        """Every header, with the numbers of its traces. Reading on is quicker than seeking."""
        for traces in self.blocks():
            yield traces, self.headers_of(self._bytes(traces, self.structure.trace_size))

    def current_stamp(self) -> tuple[int, int]:
        """Size and time of last change, by which a file is known to be the same."""
        status = self._location.stat()
        return status.st_size, status.st_mtime_ns

    def _bytes(self, traces: Integers, width: int) -> Bytes:
        """The first `width` bytes of each trace. Whole traces that adjoin take one read."""
        size, rows = self.structure.trace_size, np.empty((len(traces), width), np.uint8)
        starts = np.flatnonzero((np.diff(traces, prepend=-2) != 1) | (width != size)).tolist()
        try:
            with BufferedReader(FileIO(self._location), th.SIZE) as file:
                for start, stop in zip(starts, [*starts[1:], len(traces)], strict=False):
                    file.seek(self.structure.first_trace + int(traces[start]) * size)
                    if (got := file.readinto(rows[start:stop].data)) < (stop - start) * width:
                        raise RpcoreError(
                            f"{self.path} ends in trace {traces[start] + got // width + 1}: it was "
                            "truncated while being read. Run again when it is whole."
                        )
        except OSError as error:
            raise PassingError(f"Cannot read {self.path}: {error.strerror or error}.") from error
        return rows

    def _check(self, headers: Headers, traces: Integers) -> None:
        lengths, delays = headers[th.SAMPLE_COUNT], headers.delay
        right = (lengths == self._stated_length) | (lengths == self.structure.sample_count)
        odd = ~right | (delays != self.delay)
        if odd.any() and (odd := odd & ~headers.dead & headers.raw.any(axis=1)).any():
            row = int(np.argmax(odd))
            fault = (
                f"starts at {delays[row]:g} (byte 109), and the first at {self.delay:g}"
                if right[row]
                else f"states {lengths[row]} samples (byte 115), the first {self._stated_length}"
            )
            raise RpcoreError(
                f"{self.path}: trace {traces[row] + 1} {fault}. "
                "Export it again with one Z range for all traces."
            )

    def _weighted(self) -> bool:
        """Whether integer samples count in steps of 2⁻ᴺ. Other files often reuse that field."""
        n = self.probe[th.WEIGHTING][~self.probe.dead]
        if not n.any():
            return False
        is_float = self.structure.format == IBM or FORMATS[self.structure.format].kind == "f"
        stated = f"{self.path} has a weighting factor (byte 169) of {n.min()} to {n.max()}"
        if is_float or n.min() < 0 or n.max() > _HIGHEST_WEIGHTING:
            warn(f"{stated}. It is not applied: the samples are taken as they are stored.")
            return False
        note(f"{stated}, so its samples are divided by two to that power.")
        return True

    # Time or depth

    def _states_feet(self) -> bool:
        code, in_text = self.structure[file_headers.LENGTH_UNIT], text_header.states_feet(self.text)
        if in_text and code == file_headers.METRES:
            warn(f"{self.path} is taken in metres, as byte 3255 says, though its text says feet.")
            return False
        return in_text or code == file_headers.FEET

    def _interval(self, in_trace: int) -> float:
        in_file = self.structure[file_headers.INTERVAL]
        stated = {in_file, in_trace} - {0}
        if len(stated) == 2:  # one of them may be a negative number
            stated = {value for value in stated if value < 1 << 15}
        if (exact := self.structure.exact_interval) is None and len(stated) != 1:
            raise RpcoreError(
                f"{self.path} gives its sample interval as {in_file / 1000:g} in the binary header "
                f"and {in_trace / 1000:g} in the first trace. State it with --sample-interval."
            )
        return (exact or stated.pop()) / 1000

    def settle_domain(self) -> None:
        """Call this where time or depth matters: it says what is assumed, or refuses to guess."""
        named_depth = "depth" in self.path.name.lower()
        if named_depth and self.domain == "time" and not self.layout.domain:
            warn(
                f"Taking {self.path} as time, as its text header says. If not, add --domain depth."
            )
        stated = self.in_feet or self.structure[file_headers.LENGTH_UNIT] == file_headers.METRES
        if self.domain == "depth" and not stated:
            note(f"{self.path} gives no unit of depth, and is taken to be in metres.")
        if self.domain is not None:
            return
        unsaid = f"{self.path} does not say whether it is in time or depth"
        if named_depth:
            raise RpcoreError(f"{unsaid}, and its name suggests depth. State it with --domain.")
        say = warn if self.sampling.step >= _COARSE_STEP else note
        say(
            f"{unsaid}. Taking time, every {self.sampling.step:g} ms; otherwise add --domain depth."
        )

    # Where traces lie

    @cached_property
    def prestack(self) -> bool:
        """Whether one place has traces of several offsets or angles."""
        offsets, live = self.probe[th.OFFSET], ~self.probe.dead
        if len(np.unique(offsets[live])) < 2:
            return False
        # In a file sorted by offset, the first place comes again where the offset first changes.
        row = int(np.argmax(offsets != offsets[0]))
        low, high = self.probe_traces[row - 1 : row + 1]
        while high - low > 1:
            middle = (low + high) // 2
            same = self.headers(np.array([middle]))[th.OFFSET][0] == offsets[0]
            low, high = (middle, high) if same else (low, middle)
        turn = self.headers(np.arange(high, min(high + _PROBE_TRACES, self.trace_count)))
        seen = Headers(np.vstack([self.probe.raw, turn.raw]), self.probe.order)
        pairs = np.unique(np.c_[self.places.keys(seen), seen[th.OFFSET]][~seen.dead], axis=0)
        return len(np.unique(pairs[:, 0])) < len(pairs)

    @property
    def numbered(self) -> bool:
        """Whether the traces have inline and crossline numbers."""
        return self.places.numbered

    @property
    def hint(self) -> str:
        """A sentence for messages, on where else the line numbers may be."""
        return self.places.hint


def _spread(count: int) -> Integers:
    """The first traces, and pairs of neighbours from all over the file."""
    # Multiples of the golden ratio fall evenly, and never in step with the length of a line.
    spread = (np.arange(_PROBE_TRACES) * 0.6180339887498949 % 1 * count).astype(np.int64)
    chosen = np.concatenate([np.arange(_PROBE_TRACES), spread, spread + 1, [count - 1]])
    return np.unique(chosen[chosen < count])
