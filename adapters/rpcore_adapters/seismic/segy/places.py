"""Decide from a sample of trace headers which of their fields hold the trace positions."""

from functools import cached_property
from typing import get_args

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, warn
from rpcore.plugin.volume import from_keys, position_keys
from rpcore_adapters.seismic.segy import evidence, text_header
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.segy.trace_headers import HeaderField, Headers, NumberFormat
from rpcore_adapters.seismic.source import Integers, Positions

# Where exporters put inline and crossline numbers, the standard first.
_USUAL_BYTES = ((189, 193), (9, 21), (5, 21), (9, 13), (17, 13), (17, 21), (221, 21), (181, 185))
_WIDEST_LINE_STEP = 16


class Places:
    """Line numbers place a trace if they can. On a 2D line its CDP number does, or else X and Y.

    `probe` holds the headers of the file's traces `traces`, and `text` is its text header.
    `xy_format` is None if the coordinates cannot be read, and `xy_scalar` is None if byte 71 holds.
    """

    def __init__(
        self, probe: Headers, traces: Integers, layout: Layout, text: str, name: str
    ) -> None:
        self._probe, self._traces = probe, traces
        usual = text_header.stated_line_bytes(text) or _USUAL_BYTES[0]
        self.line_bytes = (layout.inline_byte or usual[0], layout.crossline_byte or usual[1])
        if abs(self.line_bytes[0] - self.line_bytes[1]) < 4:
            raise RpcoreError("The bytes of the inline and crossline must be four or more apart.")
        is_stated = layout.inline_byte or layout.crossline_byte
        if not is_stated and text_header.described_line_bytes(text) == usual[::-1]:
            warn(
                f"{name} is read with inlines at byte {usual[0]} and crosslines at {usual[1]}, "
                f"but its text header has them the other way round. If the text is right, give "
                f"{argument('Layout.inline_byte')} and {argument('Layout.crossline_byte')}."
            )
        lines = HeaderField(self.line_bytes[0]), HeaderField(self.line_bytes[1])
        has_cdp_xy = not {th.CDP_X, th.CDP_Y} & {*lines} and probe[th.CDP_X].any()
        self._usual_xy = (th.CDP_X, th.CDP_Y) if has_cdp_xy else (th.SOURCE_X, th.SOURCE_Y)
        self._xy, self.xy_format = self._find_coordinates(layout, text, name)
        self.xy_scalar, live = layout.xy_scalar, ~probe.dead
        if self.xy_scalar is None and self.xy_format == "integer":
            xy = np.array(self.coordinates(probe))[:, live]
            scalars = probe[th.COORDINATE_SCALAR][live]
            self.xy_scalar = evidence.missing_scalar(xy, scalars, text, name)

        def vary(*fields: HeaderField) -> bool:
            return any(np.ptp(probe[field]) for field in fields)

        one_place = not vary(th.CDP, th.CDP_X, th.CDP_Y)
        self.numbered = vary(*lines) or (one_place and any(probe[f].any() for f in lines))
        self._fields = lines if self.numbered else (th.CDP, th.CDP) if vary(th.CDP) else self._xy

    def _find_coordinates(
        self, layout: Layout, text: str, name: str
    ) -> tuple[tuple[HeaderField, HeaderField], NumberFormat | None]:
        x, y, form = layout.x_byte, layout.y_byte, layout.xy_format
        if x or y:  # one implies the other, which is nearly always beside it
            x, y = x or (y or 0) - 4, y or (x or 0) + 4
        elif recorded := text_header.stated_xy_fields(text):
            x, y = recorded[:2]
            form = form or next((f for f in get_args(NumberFormat) if f == recorded[2]), None)
        else:
            x, y = (field.byte for field in self._usual_xy)
        if abs(x - y) < 4 or min(x, y) < 1 or max(x, y) > th.SIZE - 3:
            raise RpcoreError(
                f"{name} cannot have X and Y in bytes {x} and {y}. State both "
                f"{argument('Layout.x_byte')} and {argument('Layout.y_byte')}."
            )
        fields, live = (HeaderField(x), HeaderField(y)), ~self._probe.dead
        if form or not live.any():
            return fields, form or "integer"
        readings = {
            kind: np.array(self._probe.coordinates(fields, kind, layout.xy_scalar))[:, live]
            for kind in get_args(NumberFormat)
        }
        return fields, evidence.coordinate_format(readings, name)

    @property
    def wide_bytes(self) -> tuple[int, ...]:
        """The four-byte fields that place a trace, wherever they lie."""
        return (*self.line_bytes, *(field.byte for field in self._xy))

    @property
    def record(self) -> list[str]:
        """What a file with these headers must say of X and Y, for rpcore to read them again."""
        if self.xy_format is None or (self._xy, self.xy_format) == (self._usual_xy, "integer"):
            return []
        x, y = (field.byte for field in self._xy)
        return [f"{text_header.XY_FIELDS}: {x} and {y}, {self.xy_format}"]

    def keys(self, headers: Headers) -> Integers:
        """A number for each trace, equal for traces at one place."""
        return position_keys(headers[self._fields[0]], headers[self._fields[1]])

    def coordinates(self, headers: Headers) -> tuple[FloatArray, FloatArray]:
        if self.xy_format is None:
            return np.zeros(len(headers)), np.zeros(len(headers))
        return headers.coordinates(self._xy, self.xy_format, self.xy_scalar)

    def positions(self, headers: Headers) -> Positions:
        inline, crossline = (headers[HeaderField(byte)] for byte in self.line_bytes)
        return Positions(
            inline,
            crossline,
            *self.coordinates(headers),
            offset=headers[th.OFFSET],
            dead=headers.dead,
            keys=None if self.numbered else self.keys(headers),
            headers=headers.raw,
        )

    def describe(self, key: int) -> str:
        first, second = (int(part[0]) for part in from_keys(np.array([key])))
        if self.numbered:
            return f"inline {first}, crossline {second}"
        return f"CDP {first}" if self._fields[0] == th.CDP else f"stored X {first}, Y {second}"

    @cached_property
    def likely_bytes(self) -> tuple[int, int] | None:
        """Where 3D line numbers seem to be, if those at `line_bytes` do not look like them."""
        offsets = self._probe[th.OFFSET]
        rows = np.flatnonzero((offsets == offsets[0]) & ~self._probe.dead)  # one of each gather
        if len(rows) < 4:
            return None
        stack, gaps = Headers(self._probe.raw[rows], self._probe.order), np.diff(self._traces[rows])
        pairs = np.flatnonzero(gaps == gaps.min())
        numbers = [stack[HeaderField(byte)] for byte in self.line_bytes]
        distinct = len(np.unique(position_keys(*numbers))) == len(rows)
        if distinct and all(len(np.unique(values)) < len(rows) for values in numbers):
            return None
        found = _grids(stack, pairs)
        usual = (pair for pair in _USUAL_BYTES if pair in found or pair[::-1] in found)
        likely = next(usual, found[0] if found else None)
        return None if likely == self.line_bytes else likely

    @property
    def hint(self) -> str:
        """What to do if the line numbers are not where they were sought."""
        if self.likely_bytes is None:
            return (
                f"If its line numbers are not in bytes {self.line_bytes[0]} and "
                f"{self.line_bytes[1]}, give {argument('Layout.inline_byte')} and "
                f"{argument('Layout.crossline_byte')}."
            )
        inline, crossline = self.likely_bytes
        flags = argument(
            f"Layout.inline_byte={inline}, crossline_byte={crossline}",
            f"--inline-byte {inline} --crossline-byte {crossline}",
        )
        return f"Its line numbers seem to be in bytes {inline} and {crossline}: if so, add {flags}."


def _grids(headers: Headers, pairs: Integers) -> list[tuple[int, int]]:
    """The pairs of fields that behave as line numbers. Each row in `pairs` adjoins the next.

    In a survey one number stays while the other takes a small step, and both come round again.
    """
    fields = {byte: headers[HeaderField(byte)] for byte in range(1, th.SIZE - 2, 4)}
    lines = {byte: v for byte, v in fields.items() if 1 < len(np.unique(v)) < len(v)}
    steps = {byte: abs(v[pairs + 1] - v[pairs]) for byte, v in lines.items()}
    slow = [byte for byte, step in steps.items() if np.mean(step == 0) >= 0.5]
    fast = [
        b for b, step in steps.items() if np.mean((step > 0) & (step <= _WIDEST_LINE_STEP)) >= 0.5
    ]
    return [
        (a, b)
        for a in slow
        for b in fast
        if len(np.unique(position_keys(lines[a], lines[b]))) == len(headers)
    ]
