"""The declaration of a volume format, and the interface through which every volume is read."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.arrays import HUGE, FloatArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.plugin.attribute import Sampling, check_name

Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float32]
Traces: TypeAlias = slice | ArrayLike

ALL = slice(None)
# Samples a block: enough that reading, writing and bookkeeping cost little for each.
BLOCK_SAMPLES = 1 << 20
# What a trace's position and header weigh in a block, in samples.
TRACE_OVERHEAD = 60
PROBE_TRACES = 256
# Seismic in time is sampled more finely than this, in ms; in depth it seldom is, in m.
_COARSE_STEP = 10


class Positions:
    """Where some traces lie. Each attribute is an array with one value for each trace.

    Parameters
    ----------
    inline, crossline : array_like of int
        Line numbers. A 2D line has one inline, and its trace numbers as crosslines.
    x, y : array_like, optional
        Map coordinates, in the volume's `xy_unit`. Zero in both means unknown.
    offset : array_like of int, optional
        The offset or angle of a pre-stack trace.
    dead : array_like of bool, optional
        Which traces hold no data.
    keys : ndarray of int, optional
        Numbers that are equal for traces at one place, if the line numbers do not place them.
    headers : ndarray, optional
        A row for each trace of whatever else its format keeps, for a writer of that format.

    Examples
    --------
    >>> Positions(inline=100, crossline=[300, 301]).inline
    array([100, 100])
    """

    def __init__(
        self,
        inline: ArrayLike,
        crossline: ArrayLike,
        x: ArrayLike = 0.0,
        y: ArrayLike = 0.0,
        *,
        offset: ArrayLike = 0,
        dead: ArrayLike = False,
        keys: Integers | None = None,
        headers: NDArray[np.uint8] | None = None,
    ) -> None:
        shape = np.broadcast(inline, crossline).shape

        def column(values: ArrayLike, kind: type) -> NDArray[Any]:
            array: NDArray[Any] = np.asarray(values, kind)
            return array if array.shape == shape else np.full(shape, array)

        self.inline: Integers = column(inline, np.int64)
        self.crossline: Integers = column(crossline, np.int64)
        self.x: FloatArray = column(x, float)
        self.y: FloatArray = column(y, float)
        self.offset: Integers = column(offset, np.int64)
        self.dead: NDArray[np.bool_] = column(dead, bool)
        self.keys = position_keys(self.inline, self.crossline) if keys is None else keys
        self.headers = headers

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, rows: Integers) -> Positions:
        return Positions(**{name: v[rows] for name, v in vars(self).items() if v is not None})


def position_keys(first: Integers, second: Integers) -> Integers:
    """One number for each pair of 32-bit numbers, sorting as the pairs do."""
    return (first << 32) + (second + (1 << 31))


def from_keys(keys: Integers) -> tuple[Integers, Integers]:
    """The pairs that `position_keys` joined."""
    return keys >> 32, (keys & 0xFFFFFFFF) - (1 << 31)


@dataclass(frozen=True)
class TraceBlock:
    """Traces that have been fetched. `values` decodes some rows, with NaN for undefined.

    Decoding a few rows at a time keeps them in the processor's cache for the kernel.
    """

    positions: Positions
    values: Callable[[slice], Floats]


class VolumeSource(ABC):
    """Traces of one length, with their positions: a cube, a 2D line or gathers, in any format.

    A subclass calls this constructor and defines `positions` and `read_samples`. Threads share a
    source and Dask pickles it, so it should keep no file open.

    Parameters
    ----------
    path : path-like
        The file, by which messages name the volume.
    trace_count, sample_count : int
        The number of traces, and of samples in each.
    start, step : float
        The first sample's Z and the sample interval, in ms two-way or in m.
    domain : {"time", "depth"}, optional
        What Z is. If the file does not say, rpcore assumes time and says so.
    xy_unit : {"m", "ft"}, optional
        The unit of the map coordinates, if the file says.
    null : float, optional
        The stored value that means undefined. NaN and values beyond ±1e29 always do.

    Attributes
    ----------
    z : ndarray
        The Z of each sample.
    sampling : Sampling
        The step and the domain, which is time if `domain` is None.
    files : tuple of Path
        The files that are read, by default `path`. A job checks that they do not change.
    record : mapping
        How rpcore made the volume, if it did, under keys such as "Attribute" and "Wells".
    inline, crossline, x, y, offset : ndarray
        A value for every trace. The first use of one reads all the positions.

    Raises
    ------
    RpcoreError
        If there are no traces or samples, or the Z axis or a unit makes no sense.

    Examples
    --------
    >>> class Ramp(VolumeSource):
    ...     def positions(self, traces):
    ...         return Positions(inline=1, crossline=traces + 1)
    ...     def read_samples(self, traces, samples):
    ...         return np.add.outer(traces, self.z[samples])
    >>> Ramp("ramp", trace_count=9, sample_count=3, start=0, step=4).read([1]).tolist()
    [[1.0, 5.0, 9.0]]
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        trace_count: int,
        sample_count: int,
        start: float,
        step: float,
        domain: Literal["time", "depth"] | None = None,
        xy_unit: Literal["m", "ft"] | None = None,
        null: float | None = None,
    ) -> None:
        if trace_count < 1 or sample_count < 1:
            raise RpcoreError(f"{path} holds no samples. Copy or export it again.")
        if not (np.isfinite(start) and 0 < step < np.inf):
            raise RpcoreError(f"{path} has no usable Z axis: it starts at {start} by {step}.")
        if domain not in (None, "time", "depth") or xy_unit not in (None, "m", "ft"):
            raise RpcoreError(f"{path}: the domain is time or depth, and the map unit m or ft.")
        self.path, self.trace_count = Path(path), int(trace_count)
        self.files: tuple[Path, ...] = (self.path.absolute(),)
        self.domain, self.xy_unit, self.null = domain, xy_unit, null
        self.sampling = Sampling(float(step), domain or "time")
        self.z: FloatArray = start + self.sampling.step * np.arange(sample_count)
        self.record: Mapping[str, str] = {}
        self.text = ""

    @abstractmethod
    def positions(self, traces: Integers) -> Positions:
        """Where these traces lie. They are counted from 0, and may come in any order."""

    @abstractmethod
    def read_samples(self, traces: Integers, samples: slice) -> ArrayLike:
        """That range of samples of these traces, as stored, with shape (traces, samples)."""

    def __repr__(self) -> str:
        size = f"{self.trace_count} traces of {len(self.z)} samples"
        return f"<{type(self).__name__} {self.path}: {size}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_columns"}

    def read(self, traces: Traces = ALL, samples: slice = ALL) -> Floats:
        """Those traces and samples, counted from 0, as (traces, samples). Undefined is NaN."""
        return self.load(self.indices(traces), samples).values(ALL)

    def load(self, traces: Integers, samples: slice = ALL) -> TraceBlock:
        """Fetch traces with their positions. Override this if one read can give both."""
        positions, (start, stop) = self.positions(traces), self.bounds(samples)

        def values(rows: slice) -> Floats:
            with np.errstate(over="ignore"):
                found = np.array(self.read_samples(traces[rows], slice(start, stop)), np.float32)
            if found.shape != (shape := (len(traces[rows]), stop - start)):
                raise RpcoreError(
                    f"The reader of {self.path} gave samples of shape {found.shape} in place of "
                    f"{shape}. This is a bug in its plugin; please report it to the author."
                )
            return mark_undefined(found, positions.dead[rows], self.null)

        return TraceBlock(positions, values)

    def indices(self, traces: Traces) -> Integers:
        """Trace numbers from a slice, a mask or a list, in which -1 is the last."""
        if isinstance(traces, slice):
            return np.arange(*traces.indices(self.trace_count))
        given = np.atleast_1d(traces).ravel()
        chosen = np.flatnonzero(given) if given.dtype == bool else given.astype(np.int64)
        if chosen.size and not -self.trace_count <= chosen.min() <= chosen.max() < self.trace_count:
            raise RpcoreError(f"{self.path} has only the traces 0 to {self.trace_count - 1}.")
        return chosen % self.trace_count

    def bounds(self, samples: slice) -> tuple[int, int]:
        """The first sample of a range, and the one after its last."""
        start, stop, stride = samples.indices(len(self.z))
        if stride != 1:
            raise RpcoreError("A range of samples cannot have a step. Thin the result instead.")
        return start, max(start, stop)

    def blocks(self) -> Iterator[Integers]:
        """The numbers of all the traces, a block at a time."""
        return self._in_blocks(len(self.z) + TRACE_OVERHEAD)

    def _in_blocks(self, samples_each: int) -> Iterator[Integers]:
        count = max(BLOCK_SAMPLES // samples_each, 1)
        for start in range(0, self.trace_count, count):
            yield np.arange(start, min(start + count, self.trace_count))

    def identity(self) -> object:
        """Plain data that decide the samples, besides `files`. If they change, no job resumes."""
        return None

    def details(self) -> dict[str, Any]:
        """What `describe_volume` should say about how the volume is stored."""
        return {"format": type(self).__name__}

    def scan_positions(self) -> Iterator[tuple[Integers, Positions]]:
        """The position of every trace, with its number, a block at a time."""
        for traces in self._in_blocks(2 * TRACE_OVERHEAD):
            yield traces, self.positions(traces)

    @cached_property
    def probe_traces(self) -> Integers:
        """A sample of the traces: the first ones, and pairs of neighbours from all over."""
        # Multiples of the golden ratio fall evenly, and never in step with the length of a line.
        first, count = np.arange(PROBE_TRACES), self.trace_count
        spread = (first * 0.6180339887498949 % 1 * count).astype(np.int64)
        chosen = np.concatenate([first, spread, spread + 1, [count - 1]])
        return np.unique(chosen[chosen < count])

    @cached_property
    def probe_positions(self) -> Positions:
        """The positions of `probe_traces`."""
        return self.positions(self.probe_traces)

    @cached_property
    def _columns(self) -> FloatArray:
        columns = np.empty((5, self.trace_count))
        for traces, at in self.scan_positions():
            columns[:, traces] = at.inline, at.crossline, at.offset, at.x, at.y
        columns.flags.writeable = False
        return columns

    @property
    def inline(self) -> Integers:
        return np.asarray(self._columns[0], np.int64)

    @property
    def crossline(self) -> Integers:
        return np.asarray(self._columns[1], np.int64)

    @property
    def offset(self) -> Integers:
        return np.asarray(self._columns[2], np.int64)

    @property
    def x(self) -> FloatArray:
        return np.asarray(self._columns[3])

    @property
    def y(self) -> FloatArray:
        return np.asarray(self._columns[4])

    @cached_property
    def prestack(self) -> bool:
        """Whether one place has traces of several offsets or angles."""
        probe = self.probe_positions
        if len(np.unique(probe.offset[~probe.dead])) < 2:
            return False
        # In a file sorted by offset, the first place comes again where the offset first changes.
        row = int(np.argmax(probe.offset != probe.offset[0]))
        low, high = self.probe_traces[row - 1 : row + 1]
        while high - low > 1:
            middle = (low + high) // 2
            same = self.positions(np.array([middle])).offset[0] == probe.offset[0]
            low, high = (middle, high) if same else (low, middle)
        turn = self.positions(np.arange(high, min(high + PROBE_TRACES, self.trace_count)))
        seen = [np.c_[at.keys, at.offset][~at.dead] for at in (probe, turn)]
        pairs = np.unique(np.vstack(seen), axis=0)
        return len(np.unique(pairs[:, 0])) < len(pairs)

    @property
    def numbered(self) -> bool:
        """Whether the traces have inline and crossline numbers."""
        return True

    def likely_keys(self, positions: Positions) -> Integers | None:
        """The keys of these traces by other line numbers, if those that were read look wrong."""
        return None

    @property
    def hint(self) -> str:
        """A sentence for messages about the line numbers, saying what the user can do."""
        return "Check its line numbers."

    def place_name(self, key: int) -> str:
        """The position that has this key, in words."""
        inline, crossline = from_keys(np.array([key]))
        return f"inline {inline[0]}, crossline {crossline[0]}"

    def settle_domain(self) -> None:
        """Call this where time or depth matters: it says what is assumed, or refuses to guess."""
        if self.domain is not None:
            return
        unsaid = f"{self.path} does not say whether it is in time or depth"
        if "depth" in self.path.name.lower():
            flag = argument("Layout.domain")
            raise RpcoreError(f"{unsaid}, and its name suggests depth. State it with {flag}.")
        say = warn if self.sampling.step >= _COARSE_STEP else note
        flag = argument("Layout.domain", value="depth")
        say(f"{unsaid}. Taking time, every {self.sampling.step:g} ms; otherwise add {flag}.")


def mark_undefined(
    values: Floats, dead: NDArray[np.bool_], null: float | None, tolerance: float = 0.0
) -> Floats:
    """Put NaN in place of huge values, dead traces, and the null within a relative tolerance."""
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    if not (low > -HUGE and high < HUGE):
        values[np.abs(values) >= HUGE] = np.nan
    if null is not None and abs(null) < HUGE:
        null = float(np.float32(null))
        slack = tolerance * abs(null)
        if not (null + slack < low or null - slack > high):
            values[(values >= null - slack) & (values <= null + slack)] = np.nan
    if dead.any():
        values[dead] = np.nan
    return values


@dataclass(frozen=True, kw_only=True)
class VolumeFormat:
    """A file format for volumes, which a plugin offers through `rpcore_volume_formats`.

    Parameters
    ----------
    name : str
        Lower-case words joined by hyphens.
    suffixes : tuple of str
        The endings of its files' names, such as ".npy", in any letter case.
    open : callable
        Takes the `Path` of a file or folder and returns its `VolumeSource`.

    Examples
    --------
    >>> VolumeFormat(name="numpy", suffixes=(".npy",), open=NumpyCube)  # doctest: +SKIP
    """

    name: str
    suffixes: tuple[str, ...]
    open: Callable[[Path], VolumeSource]

    def __post_init__(self) -> None:
        check_name("volume format", self.name)
        if not self.suffixes or not all(s.startswith(".") and s[1:] for s in self.suffixes):
            raise RpcoreError(f"The format '{self.name}' needs suffixes such as ('.npy',).")
