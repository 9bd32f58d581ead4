"""A CBVS cube as a `VolumeSource`. Opening it reads only the two ends of each of its files."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rpcore.errors import RpcoreError, note, unknown, warn
from rpcore_adapters.files import record_input
from rpcore_adapters.formats.dtect.folder import (
    CUBE,
    METRES,
    SECONDS,
    SurveyFolder,
    ZUnit,
    stated_z_unit,
)
from rpcore_adapters.seismic.cbvs.parts import Component, Part, part_paths, read_part
from rpcore_adapters.seismic.source import Bytes, Integers, Positions, VolumeSource
from rpcore_adapters.seismic.trace_bytes import read_rows

# No cube is sampled more coarsely than this in seconds, or more finely in metres or feet.
_COARSEST_TIME_STEP = 0.05


class CbvsVolume(VolumeSource):
    """One component of a cube, chosen by its name or by its number from 1.

    A cube's files hold either further inlines, or further samples of the same traces.
    `survey` and `z_unit` are by default those of the survey in which the file lies.
    """

    def __init__(
        self,
        path: Path,
        component: str | None = None,
        *,
        survey: SurveyFolder | None = None,
        z_unit: ZUnit | None = None,
    ) -> None:
        parts = [read_part(file) for file in part_paths(path.absolute())]
        self._index = _component_index(path, parts[0].components, component)
        first = parts[0].components[self._index]
        self._parts, in_slabs = parts, _are_slabs(parts)
        lines = parts[:1] if in_slabs else parts
        self._segments = np.concatenate([part.segments for part in lines])
        self._segment_starts = _starts(self._segments[:, 3])
        # The first trace and the first sample that each file holds.
        traces = _starts([0 if in_slabs else part.trace_count for part in parts])
        samples = _starts([part.components[self._index].samples * in_slabs for part in parts])
        self._origins = list(zip(traces.tolist(), samples.tolist(), strict=True))

        survey = survey or SurveyFolder.around(path)
        unit = z_unit or z_unit_of(path, first.step, survey)
        self._transform = (*survey.x, *survey.y) if survey else parts[0].transform
        # As in the host, the survey places a cube. Only a 2D line goes its own way.
        self._has_own_xy = all(
            p.xy is not None or (p.xy_at is not None and not survey) for p in lines
        )
        super().__init__(
            path if len(parts[0].components) == 1 else f"{path}#{first.name}",
            trace_count=sum(part.trace_count for part in lines),
            sample_count=int(samples[-1]) + parts[-1].components[self._index].samples,
            start=round(first.start * unit.factor, 9),
            step=round(first.step * unit.factor, 9),
            domain=unit.domain,
            xy_unit=survey.xy_unit if survey else None,
            null=None if first.dtype.kind == "f" else float(np.iinfo(first.dtype).max),
        )
        self.files = tuple(part.path for part in parts)
        for file in self.files:
            record_input(file)
        if survey is not None and len(parts) > 1:
            self._warn_if_unfinished(survey, in_slabs=in_slabs)

    def _warn_if_unfinished(self, survey: SurveyFolder, *, in_slabs: bool) -> None:
        """No file says how many parts there are. Warn if just one more would fill the survey."""
        *_, before, last = self._parts
        if in_slabs:
            top, base, _ = (z * survey.z_unit.factor for z in survey.z_range)
            own, whole, step = self.z[[0, -1]], (top, base), self.z[1] - self.z[0]
            full, held = (part.components[self._index].samples for part in (before, last))
        else:
            own, whole = self._segments[[0, -1], 0], (survey.inlines[0], survey.inlines[-1])
            full, held = (len(np.unique(part.segments[:, 0])) for part in (before, last))
            step = survey.inlines.step
        lacking = round((whole[1] - own[1]) / step)
        if abs(own[0] - whole[0]) < step and 0 < lacking <= held and full <= held:
            warn(
                f"{self.path} may lack its last part: {last.path.name} is full, and ends at "
                f"{'Z' if in_slabs else 'inline'} {own[1]:g}, where the survey goes on to "
                f"{whole[1]:g}. If the cube should be larger, restore it from a copy."
            )

    def positions(self, traces: Integers) -> Positions:
        rows = np.searchsorted(self._segment_starts, traces, side="right") - 1
        inline, first, step, _ = self._segments[rows].T
        crossline = first + step * (traces - self._segment_starts[rows])
        if self._has_own_xy:
            return Positions(inline, crossline, *self._stored_xy(traces))
        xa, xb, xc, ya, yb, yc = self._transform
        with np.errstate(all="ignore"):
            x, y = xa + xb * inline + xc * crossline, ya + yb * inline + yc * crossline
        return Positions(inline, crossline, x, y)

    def read_samples(self, traces: Integers, samples: slice) -> NDArray[Any]:
        start, stop = self.bounds(samples)
        dtype = self._parts[0].components[self._index].dtype
        values = np.empty((len(traces), stop - start), dtype)
        for part, (first_trace, first_sample) in zip(self._parts, self._origins, strict=True):
            low = max(start - first_sample, 0)
            high = min(stop - first_sample, part.components[self._index].samples)
            rows = (traces >= first_trace) & (traces < first_trace + part.trace_count)
            if low >= high or not rows.any():
                continue
            at = part.field_bytes + sum(other.size for other in part.components[: self._index])
            span = slice(at + low * dtype.itemsize, at + high * dtype.itemsize)
            found = _trace_bytes(part, traces[rows] - first_trace, span).view(dtype)
            if found.shape == values.shape:
                return found
            values[rows, first_sample + low - start : first_sample + high - start] = found
        return values

    def _stored_xy(self, traces: Integers) -> NDArray[np.float64]:
        xy = np.empty((len(traces), 2))
        for part, (first_trace, first_sample) in zip(self._parts, self._origins, strict=True):
            rows = (traces >= first_trace) & (traces < first_trace + part.trace_count)
            if first_sample:
                break
            if part.xy is not None:
                xy[rows] = part.xy[traces[rows] - first_trace]
            elif part.xy_at is not None:
                span = slice(part.xy_at, part.xy_at + 16)
                xy[rows] = _trace_bytes(part, traces[rows] - first_trace, span).view(
                    part.order + "f8"
                )
        return xy.T

    def identity(self) -> object:
        return self._index, self._transform

    def details(self) -> dict[str, Any]:
        components = self._parts[0].components
        return {
            "format": f"CBVS, {components[self._index].dtype.name}",
            "byte_order": "big" if self._parts[0].order == ">" else "little",
            "components": [component.name for component in components],
            "parts": len(self._parts),
        }


def z_unit_of(path: Path, step: float, survey: SurveyFolder | None) -> ZUnit:
    """The unit of a cube's Z, which only its survey knows."""
    if survey is not None:
        entry = survey.object_in(path, CUBE)
        if (unit := stated_z_unit(entry.keys if entry else {}, survey)) is not None:
            return unit
    elif step < _COARSEST_TIME_STEP:
        note(f"{path} is not in a survey's folder. Judging by its sample step, it is in time.")
        return SECONDS
    fix = "" if survey else " If it is in feet, read it from its survey's folder."
    warn(f"{path} is in depth, and nothing gives the unit. It is taken to be in metres.{fix}")
    return METRES


def _component_index(path: Path, components: Sequence[Component], wanted: str | None) -> int:
    names = [component.name for component in components]
    if wanted is None:
        if len(names) > 1:
            raise RpcoreError(
                f"{path} holds {len(names)} components ({', '.join(names[:30])}). Name one after "
                f"a #, as in '{path.name}#{names[0]}'."
            )
        return 0
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    found = [n for n, name in enumerate(names) if name.casefold() == wanted.casefold()]
    if len(found) > 1:
        raise RpcoreError(f"{path} has several components '{wanted}'. Give a number, from 1.")
    if not found:
        raise RpcoreError(f"{path}: {unknown('component', wanted, names)}")
    return found[0]


def _are_slabs(parts: Sequence[Part]) -> bool:
    """Whether the later files go on in Z. If they do not, they must hold further inlines."""
    if all(part.components == parts[0].components for part in parts):
        return False
    for above, below in pairwise(parts):
        follows = len(above.components) == len(below.components) and all(
            (a.dtype, a.step) == (b.dtype, b.step)
            and abs(a.start + a.samples * a.step - b.start) < a.step / 4
            for a, b in zip(above.components, below.components, strict=True)
        )
        if not (follows and np.array_equal(above.segments, below.segments)):
            raise RpcoreError(
                f"{below.path} does not continue {above.path.name}, in its inlines or in Z. It may "
                "be left from an earlier cube of that name. Copy the cube in OpendTect."
            )
    return True


def _starts(counts: Sequence[int] | Integers) -> Integers:
    return np.cumsum(counts, dtype=np.int64) - counts


def _trace_bytes(part: Part, traces: Integers, span: slice) -> Bytes:
    """That span of the bytes of each trace. If it is most of them, to read all saves a copy."""
    size = part.trace_bytes
    if 2 * (span.stop - span.start) > size:
        return read_rows(part.path, part.offset, size, traces, slice(0, size))[:, span]
    return read_rows(part.path, part.offset, size, traces, span)
