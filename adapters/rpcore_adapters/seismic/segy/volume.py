"""Read one SEG-Y file. Opening it reads about a thousand trace headers, however large it is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from rpcore.arrays import BoolArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.plugin.volume import mark_undefined, position_keys
from rpcore.units import FOOT
from rpcore_adapters.seismic.segy import evidence, file_headers, text_header
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.segy.places import Places
from rpcore_adapters.seismic.segy.sample_formats import (
    FORMAT_CODES,
    FORMATS,
    IBM,
    IEEE,
    INT32,
    decode,
)
from rpcore_adapters.seismic.segy.trace_headers import HeaderField, Headers
from rpcore_adapters.seismic.source import (
    ALL,
    Bytes,
    Floats,
    Integers,
    Positions,
    TraceBlock,
    VolumeSource,
)
from rpcore_adapters.seismic.trace_bytes import read_rows

_HIGHEST_WEIGHTING = 64
# The samples from which their format is checked.
_SAMPLES_CHECKED = 50_000


class Volume(VolumeSource):
    """A SEG-Y file with traces of one length: a `VolumeSource` that also gives its headers.

    Open one with `open_volume`. It holds no open file, so threads can share it.

    Parameters
    ----------
    path : Path
        The SEG-Y file.
    layout : Layout
        Corrections to the file's headers.

    Examples
    --------
    >>> from rpcore_adapters.seismic import open_volume
    >>> volume = open_volume("near.sgy")  # doctest: +SKIP
    >>> volume.trace_count, volume.z[0]  # doctest: +SKIP
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path, self.layout, self._location = path, layout, path.absolute()
        if not path.is_file():
            raise RpcoreError(f"There is no file {path}. Check the name.")
        self.stamp = self.current_stamp()
        with path.open("rb") as file:
            code = FORMAT_CODES.get(layout.sample_format or "")
            self.structure = file_headers.read_structure(file, self.stamp[0], str(path), code)
        self.trace_count = self.structure.trace_count
        text = text_header.decode(self.structure.head[: file_headers.TEXT_SIZE])
        self.domain = layout.domain or text_header.stated_domain(text)

        self._last_dead_kind = th.LAST_AUXILIARY
        self.probe = self.headers(self.probe_traces)
        if self.probe.dead.all():  # no file is all auxiliary traces, so the field means otherwise
            self._last_dead_kind = th.DUMMY
            self.probe = self.headers_of(self.probe.raw)
        self.places = Places(self.probe, self.probe_traces, layout, text, str(path))
        if not self.numbered and (layout.inline_byte or layout.crossline_byte):
            raise RpcoreError(f"{path} has no line numbers at the stated bytes. {self.hint}")
        live = self.headers_of(self.probe.raw[[np.argmin(self.probe.dead)]])
        self.delay, self._stated_length = float(live.delay[0]), int(live[th.SAMPLE_COUNT][0])
        self._check(self.probe, self.probe_traces)
        if (
            layout.first_sample is not None
            and (self.probe.delay != self.delay)[~self.probe.dead].any()
        ):
            warn(
                f"The traces of {path} differ in their delay (byte 109), but are all taken to "
                f"start at {layout.first_sample:g}."
            )

        if code is None and not text_header.is_ours(text):
            self.structure = replace(self.structure, format=self._true_format())
        self.is_weighted = self._weighted()
        self.in_feet = self.domain == "depth" and self._states_feet(text)
        scale = FOOT if self.in_feet else 1.0
        step = layout.sample_interval or self._interval(live, text) * scale
        self.stored_interval = step / scale * 1000
        if layout.first_sample is None and not self.delay and not text_header.is_ours(text):
            lags, count = self.probe.lag[~self.probe.dead], self.structure.sample_count
            evidence.check_zero_start(lags, count, step / scale, text, str(path))
        super().__init__(
            path,
            trace_count=self.trace_count,
            sample_count=self.structure.sample_count,
            start=self.delay * scale if layout.first_sample is None else layout.first_sample,
            step=step,
            domain=self.domain,
            xy_unit=layout.xy_unit or self._xy_unit(live, text),
            null=text_header.stated_null(text) if layout.null is None else layout.null,
        )
        self.text, self.record = text, text_header.record(text)

    def positions(self, traces: Integers) -> Positions:
        """Read the line numbers, coordinates and offsets of some traces.

        Parameters
        ----------
        traces : ndarray of int
            The trace numbers, counted from 0.
        """
        return self.places.positions(self.headers(traces))

    def read_samples(self, traces: Integers, samples: slice) -> Floats:
        """Read some samples of some traces, with shape (traces, samples).

        Parameters
        ----------
        traces : ndarray of int
            The trace numbers, counted from 0.
        samples : slice
            The range of samples to read.
        """
        return self.load(traces, samples).values(ALL)

    def load(self, traces: Integers, samples: slice = ALL) -> TraceBlock:
        """Read the positions and samples of some traces in one pass.

        Parameters
        ----------
        traces : ndarray of int
            The trace numbers, counted from 0.
        samples : slice, optional
            The range of samples to read. The default is the whole trace.
        """
        size = FORMATS[self.structure.format].size
        start, stop = (self.structure.header_size + size * end for end in self.bounds(samples))
        rows = self._bytes(traces, slice(start, stop))
        headers = self.headers_of(rows)
        self._check(headers, traces)
        positions = self.places.positions(headers)
        return TraceBlock(
            positions, lambda at: self._decoded(rows[at], th.SIZE, positions.dead[at])
        )

    def identity(self) -> object:
        """Get the layout, which with the file determines the values that are read."""
        return self.layout

    def details(self) -> dict[str, Any]:
        """Get the sample format, byte order and header positions, for `describe_volume`."""
        likely = self.places.likely_bytes
        return {
            "format": FORMATS[self.structure.format].name,
            "byte_order": "big" if self.structure.order == ">" else "little",
            "extended_text_headers": self.structure.extended_headers,
            "line_bytes": list(self.places.line_bytes) if self.numbered else None,
            "likely_line_bytes": list(likely) if likely else None,
        }

    # Traces as they are stored

    def records(self, traces: Integers) -> Bytes:
        """Read the bytes of whole traces, one per row, and check their headers against the file's.

        Parameters
        ----------
        traces : ndarray of int
            The trace numbers, counted from 0.
        """
        records = self._bytes(traces, slice(th.SIZE, self.structure.trace_size))
        self._check(self.headers_of(records), traces)
        return records

    def headers(self, traces: Integers) -> Headers:
        """Read the headers of some traces.

        Parameters
        ----------
        traces : ndarray of int
            The trace numbers, counted from 0.
        """
        return self.headers_of(self._bytes(traces, slice(th.SIZE, th.SIZE)))

    def headers_of(self, records: Bytes) -> Headers:
        """Decode the headers of traces that have already been read.

        Parameters
        ----------
        records : ndarray
            The bytes of whole traces, one per row, as `records` returns them.
        """
        return Headers(records[:, : th.SIZE], self.structure.order, self._last_dead_kind)

    def samples(self, records: Bytes) -> Floats:
        """Decode the samples of traces that have already been read.

        Parameters
        ----------
        records : ndarray
            The bytes of whole traces, one per row, as `records` returns them.
        """
        return self._decoded(records, self.structure.header_size, self.headers_of(records).dead)

    def _decoded(self, rows: Bytes, start: int, dead: BoolArray) -> Floats:
        """The samples in rows that begin with their headers."""
        structure = self.structure
        values = decode(rows[:, start:], structure.format, structure.order)
        # An IBM float may have lost three bits.
        mark_undefined(values, dead, self.null, 1e-6 if structure.format == IBM else 0.0)
        if self.is_weighted:
            values *= np.exp2(-self.headers_of(rows)[th.WEIGHTING], dtype=np.float32)[:, None]
        return values

    def scan(self) -> Iterator[tuple[Integers, Headers]]:
        """Iterate over all of the trace headers in blocks, each with its trace numbers."""
        for traces in self.blocks():
            yield traces, self.headers(traces)

    def current_stamp(self) -> tuple[int, int]:
        """Get the file's size and modification time, which show whether it has changed."""
        status = self._location.stat()
        return status.st_size, status.st_mtime_ns

    def _bytes(self, traces: Integers, part: slice) -> Bytes:
        first, size = self.structure.first_trace, self.structure.trace_size
        return read_rows(self._location, first, size, traces, part, th.SIZE)

    def _check(self, headers: Headers, traces: Integers) -> None:
        lengths, delays = headers[th.SAMPLE_COUNT], headers.delay
        right = (lengths == self._stated_length) | (lengths == self.structure.sample_count)
        odd = ~right | ((delays != self.delay) & (self.layout.first_sample is None))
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

    def _true_format(self) -> int:
        """The format of the samples. Exporters often confuse the two kinds of float."""
        structure, traces = self.structure, self.probe_traces[~self.probe.dead]
        if structure.format not in (IBM, IEEE, INT32) or not traces.size:
            return structure.format
        traces = traces[:: len(traces) * structure.sample_count // _SAMPLES_CHECKED + 1]
        raw = self._bytes(traces, slice(structure.header_size, structure.trace_size))[:, th.SIZE :]
        return evidence.float_format(raw, structure.format, structure.order, str(self.path))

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

    def _states_feet(self, text: str) -> bool:
        code, in_text = self.structure[file_headers.LENGTH_UNIT], text_header.states_feet(text)
        if in_text and code == file_headers.METRES:
            warn(f"{self.path} is taken in metres, as byte 3255 says, though its text says feet.")
            return False
        return in_text or code == file_headers.FEET

    def _interval(self, live: Headers, text: str) -> float:
        in_file, in_trace = self.structure[file_headers.INTERVAL], int(live[th.SAMPLE_INTERVAL][0])
        stated = {in_file, in_trace} - {0}
        if len(stated) == 2:  # one of them may be a negative number
            stated = {value for value in stated if value < 1 << 15}
        if (exact := self.structure.exact_interval) is None and len(stated) != 1:
            raise RpcoreError(
                f"{self.path} gives its sample interval as {in_file / 1000:g} in the binary header "
                f"and {in_trace / 1000:g} in the first trace. State it with "
                f"{argument('Layout.sample_interval')}."
            )
        if text_header.is_ours(text):
            return (exact or stated.pop()) / 1000
        return evidence.sample_step(exact or stated.pop(), self.domain, text, str(self.path))

    def settle_domain(self) -> None:
        """Decide whether Z is time or depth, and report any assumption that is made."""
        if "depth" in self.path.name.lower() and self.domain == "time" and not self.layout.domain:
            flag = argument("Layout.domain", value="depth")
            warn(f"Taking {self.path} as time, as its text header says. If not, add {flag}.")
        stated = self.in_feet or self.structure[file_headers.LENGTH_UNIT] == file_headers.METRES
        if self.domain == "depth" and not stated:
            note(f"{self.path} gives no unit of depth, and is taken to be in metres.")
        super().settle_domain()

    # Where traces lie

    def _xy_unit(self, live: Headers, text: str) -> Literal["m", "ft"] | None:
        """The text is believed first, since byte 3255 also gives the unit of depths."""
        in_text = text_header.stated_xy_unit(text)
        if in_text and text_header.is_ours(text):
            return in_text
        xy = np.array(self.places.coordinates(self.probe))[:, ~self.probe.dead]
        kind = int(live[th.COORDINATE_KIND][0])
        if kind in evidence.ANGLES and not xy.any():
            return None
        if angles := evidence.angular_unit(xy, kind):
            warn(
                f"{self.path} has X and Y as longitude and latitude, in {angles}, so wells and "
                "horizons cannot be placed by them. Export it again with map coordinates or, if "
                f"they are lengths after all, give {argument('Layout.xy_unit')}."
            )
            return None
        in_binary = file_headers.LENGTH_UNITS.get(self.structure[file_headers.LENGTH_UNIT])
        if in_text and in_binary not in (None, in_text):
            note(
                f"{self.path} has X and Y in {in_text} by its text header, though byte 3255 says "
                f"{in_binary}. If the text is wrong, add "
                f"{argument('Layout.xy_unit', value=in_binary)}."
            )
        return in_text or in_binary

    @property
    def numbered(self) -> bool:
        """Whether the traces have inline and crossline numbers."""
        return self.places.numbered

    def likely_keys(self, positions: Positions) -> Integers | None:
        """Compute position keys from the header bytes that seem to hold line numbers, if any.

        Parameters
        ----------
        positions : Positions
            The positions of some traces, with their headers.
        """
        if self.places.likely_bytes is None or positions.headers is None:
            return None
        headers = self.headers_of(positions.headers)
        return position_keys(*(headers[HeaderField(byte)] for byte in self.places.likely_bytes))

    @property
    def hint(self) -> str:
        """Advice on stating the bytes of the line numbers, for error messages."""
        return self.places.hint

    def place_name(self, key: int) -> str:
        """Describe a trace position in words, for messages.

        Parameters
        ----------
        key : int
            The position's key.
        """
        return self.places.describe(key)
