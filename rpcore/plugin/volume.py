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
            raise RpcoreError(
                f"{path} has no usable Z axis: it starts at {start}, with a step of {step}. Check "
                "the first sample and the sample interval."
            )
        if domain not in (None, "time", "depth") or xy_unit not in (None, "m", "ft"):
            raise RpcoreError(
                f"{path}: the domain must be time or depth, and the map unit must be m or ft."
            )
        self.path, self.trace_count = Path(path), int(trace_count)
        self.files: tuple[Path, ...] = (self.path.absolute(),)
        self.domain, self.xy_unit, self.null = domain, xy_unit, null
        self.sampling = Sampling(float(step), domain or "time")
        self.z: FloatArray = start + self.sampling.step * np.arange(sample_count)
        self.record: Mapping[str, str] = {}
        self.text = ""

    @abstractmethod
    def positions(self, traces: Integers) -> Positions:
        """Read the positions of some traces. A subclass must define this.

        Parameters
        ----------
        traces : ndarray of int
            Trace numbers, counted from 0, in any order.

        Returns
        -------
        Positions
            The position of each.
        """

    @abstractmethod
    def read_samples(self, traces: Integers, samples: slice) -> ArrayLike:
        """Read the stored samples of some traces. A subclass must define this.

        Parameters
        ----------
        traces : ndarray of int
            Trace numbers, counted from 0, in any order.
        samples : slice
            The range of samples to read.

        Returns
        -------
        array_like
            The values as they are stored, with the shape (traces, samples).
        """

    def __repr__(self) -> str:
        size = f"{self.trace_count} traces of {len(self.z)} samples"
        return f"<{type(self).__name__} {self.path}: {size}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_columns"}

    def read(self, traces: Traces = ALL, samples: slice = ALL) -> Floats:
        """Read traces into an array.

        Parameters
        ----------
        traces : slice or array_like, optional
            A slice, a mask or a list of trace numbers, counted from 0. The default is all traces.
        samples : slice, optional
            The range of samples, counted from 0. The default is all samples.

        Returns
        -------
        ndarray
            Float32 values with the shape (traces, samples), and NaN where they are undefined.

        Raises
        ------
        RpcoreError
            If a trace does not exist, or the range of samples has a step.
        """
        return self.load(self.indices(traces), samples).values(ALL)

    def load(self, traces: Integers, samples: slice = ALL) -> TraceBlock:
        """Fetch traces with their positions. Override this if one read can give both.

        Parameters
        ----------
        traces : ndarray of int
            Trace numbers, counted from 0.
        samples : slice, optional
            The range of samples. The default is all of them.

        Returns
        -------
        TraceBlock
            Their `positions`, and a function `values` that decodes a slice of the rows.
        """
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
        """Convert a selection of traces to trace numbers.

        Parameters
        ----------
        traces : slice or array_like
            A slice, a mask or a list of numbers, in which -1 is the last trace.

        Returns
        -------
        ndarray of int
            The trace numbers, counted from 0.

        Raises
        ------
        RpcoreError
            If a trace does not exist.
        """
        if isinstance(traces, slice):
            return np.arange(*traces.indices(self.trace_count))
        given = np.atleast_1d(traces).ravel()
        chosen = np.flatnonzero(given) if given.dtype == bool else given.astype(np.int64)
        if chosen.size and not -self.trace_count <= chosen.min() <= chosen.max() < self.trace_count:
            raise RpcoreError(f"{self.path} has only the traces 0 to {self.trace_count - 1}.")
        return chosen % self.trace_count

    def bounds(self, samples: slice) -> tuple[int, int]:
        """Find the ends of a range of samples.

        Parameters
        ----------
        samples : slice
            The range.

        Returns
        -------
        start, stop : int
            The index of its first sample, and of the one after its last.

        Raises
        ------
        RpcoreError
            If the range has a step.
        """
        start, stop, stride = samples.indices(len(self.z))
        if stride != 1:
            raise RpcoreError("A range of samples cannot have a step. Thin the result instead.")
        return start, max(start, stop)

    def blocks(self) -> Iterator[Integers]:
        """Yield the numbers of all the traces, one block at a time."""
        return self._in_blocks(len(self.z) + TRACE_OVERHEAD)

    def _in_blocks(self, samples_each: int) -> Iterator[Integers]:
        count = max(BLOCK_SAMPLES // samples_each, 1)
        for start in range(0, self.trace_count, count):
            yield np.arange(start, min(start + count, self.trace_count))

    def identity(self) -> object:
        """Return plain data that determine the samples, apart from the contents of `files`.

        An interrupted job does not resume if they have changed.
        """
        return None

    def details(self) -> dict[str, Any]:
        """Return the facts about the volume's storage that `describe_volume` reports."""
        return {"format": type(self).__name__}

    def scan_positions(self) -> Iterator[tuple[Integers, Positions]]:
        """Yield the numbers and positions of all the traces, one block at a time."""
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
        """The inline number of every trace."""
        return np.asarray(self._columns[0], np.int64)

    @property
    def crossline(self) -> Integers:
        """The crossline number of every trace."""
        return np.asarray(self._columns[1], np.int64)

    @property
    def offset(self) -> Integers:
        """The offset or angle of every trace."""
        return np.asarray(self._columns[2], np.int64)

    @property
    def x(self) -> FloatArray:
        """The X coordinate of every trace, in `xy_unit`."""
        return np.asarray(self._columns[3])

    @property
    def y(self) -> FloatArray:
        """The Y coordinate of every trace, in `xy_unit`."""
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
        """Suggest other line numbers for some traces, if those that were read look wrong.

        Parameters
        ----------
        positions : Positions
            The positions as they were read.

        Returns
        -------
        ndarray of int or None
            The keys of these traces under the other numbers, or None if there is no suggestion.
        """
        return None

    @property
    def hint(self) -> str:
        """A sentence for messages about the line numbers, saying what the user can do."""
        return "Check its line numbers."

    def place_name(self, key: int) -> str:
        """Describe a position in words, for a message.

        Parameters
        ----------
        key : int
            One of `Positions.keys`.

        Returns
        -------
        str
            Text such as "inline 100, crossline 300".
        """
        inline, crossline = from_keys(np.array([key]))
        return f"inline {inline[0]}, crossline {crossline[0]}"

    def settle_domain(self) -> None:
        """Report that time is assumed, if the volume does not state its domain.

        Call this wherever the difference between time and depth matters.

        Raises
        ------
        RpcoreError
            If the domain is not stated and the file's name suggests depth.
        """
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
