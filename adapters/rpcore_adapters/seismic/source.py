"""The interface between file formats and the rest of rpcore: volume sources and sinks.

`VolumeSource` is declared in the core, so that a plugin can add a format.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.errors import RpcoreError
from rpcore.plugin.volume import ALL as ALL
from rpcore.plugin.volume import BLOCK_SAMPLES as BLOCK_SAMPLES
from rpcore.plugin.volume import Floats as Floats
from rpcore.plugin.volume import Integers as Integers
from rpcore.plugin.volume import Positions as Positions
from rpcore.plugin.volume import TraceBlock as TraceBlock
from rpcore.plugin.volume import Traces as Traces
from rpcore.plugin.volume import VolumeSource as VolumeSource

Bytes: TypeAlias = NDArray[np.uint8]
TimeOrDepth: TypeAlias = Literal["time", "depth"]


class PassingError(RpcoreError):
    """A disk, a network or a cluster failed, and may not next time: work done is worth keeping."""


class ComputedVolume(VolumeSource):
    """A volume that no file holds, computed on request on the traces and samples of another.

    A subclass defines `read_samples`, and `identity` so that a job is not resumed with other
    values. It can be any input of `compute_volume` or `Cubes`.

    Parameters
    ----------
    template : VolumeSource
        The volume whose positions and Z axis it has.
    name : str
        What messages and the records of outputs call it.

    Examples
    --------
    >>> class Trend(ComputedVolume):
    ...     def read_samples(self, traces, samples):
    ...         return np.tile(4000 + 2 * self.z[samples], (len(traces), 1))
    >>> model = Trend(open_volume("near.sgy"), "linear trend")  # doctest: +SKIP
    """

    def __init__(self, template: VolumeSource, name: str) -> None:
        super().__init__(
            name,
            trace_count=template.trace_count,
            sample_count=len(template.z),
            start=float(template.z[0]),
            step=template.sampling.step,
            domain=template.domain,
            xy_unit=template.xy_unit,
        )
        self.template, self.files = template, template.files

    def positions(self, traces: Integers) -> Positions:
        """Get the positions of some traces, which are those of the template.

        Parameters
        ----------
        traces : ndarray of int
            The trace numbers, counted from 0.
        """
        return self.template.positions(traces)

    @property
    def numbered(self) -> bool:
        """Whether the traces have inline and crossline numbers."""
        return self.template.numbered

    def place_name(self, key: int) -> str:
        """Describe a trace position in words, for messages.

        Parameters
        ----------
        key : int
            The position's key.
        """
        return self.template.place_name(key)


def file_stamps(volume: VolumeSource) -> list[tuple[Path, int, int]]:
    """The size and time of last change of a volume's files, by which it is known to be the same."""
    stamps = []
    for path in volume.files:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file():
                status = file.stat()
                stamps.append((file.resolve(), status.st_size, status.st_mtime_ns))
    return stamps


class VolumeSink(ABC):
    """How one output is stored: a head, and then a record of one size for each trace.

    A sink only encodes. Since the place of every trace is known, whoever holds the file can write
    blocks of records in any order, from any thread or machine.
    """

    path: Path
    null: float

    @property
    @abstractmethod
    def trace_size(self) -> int:
        """The bytes in each trace's record."""

    @abstractmethod
    def head(self, *, zero_is_data: bool = False) -> bytes:
        """All that precedes the traces. Its length does not depend on `zero_is_data`."""

    @abstractmethod
    def blank(self, traces: Integers, positions: Positions) -> Bytes:
        """The records of these output traces, a row each, with their samples yet to be filled."""

    @abstractmethod
    def fill(self, records: Bytes, values: ArrayLike) -> tuple[bool, int]:
        """Store samples. Returns whether a defined one equals the null, and the count undefined."""

    def offset_of(self, trace: int) -> int:
        """Where a trace's record starts in the file."""
        return len(self.head()) + trace * self.trace_size
