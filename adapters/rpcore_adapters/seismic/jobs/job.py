"""A job: blocks of traces that any thread or process can compute and write, in any order."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, starmap
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from rpcore_adapters.files import partial_path
from rpcore_adapters.seismic.jobs.evaluation import Evaluation
from rpcore_adapters.seismic.source import Bytes, Integers, VolumeSink

# Shorter writes are left for the system to gather.
_LEAST_FLUSHED_BYTES = 1 << 20


class Receipt(NamedTuple):
    """A block that was written. Bit i of `zeros` is set if output i has a zero that is data.

    `undefined` counts such samples in the first output.
    """

    block: int
    checksum: int
    zeros: int
    undefined: int


@dataclass(frozen=True)
class Job:
    """`targets` are by output name. Each is written under a partial name that holds `token`."""

    evaluation: Evaluation
    targets: Mapping[str, VolumeSink]
    token: str

    @property
    def block_count(self) -> int:
        return self.evaluation.block_count

    def partial(self, target: VolumeSink) -> Path:
        return partial_path(target.path, self.token)

    def unpublished(self) -> list[VolumeSink]:
        """The outputs that are still partial files."""
        return [target for target in self.targets.values() if self.partial(target).is_file()]

    def run(self, block: int) -> Receipt:
        """Compute and write a block. Running it twice does no harm."""
        traces = self.evaluation.traces_of(block)
        positions, pieces = self.evaluation.block(traces)
        records = {name: target.blank(traces, positions) for name, target in self.targets.items()}
        zeros = undefined = 0
        for rows, results in pieces:
            for bit, (name, target) in enumerate(self.targets.items()):
                zero, nulls = target.fill(records[name][rows], results[name])
                zeros |= zero << bit
                undefined += nulls if bit == 0 else 0
        for name, target in self.targets.items():
            with self.partial(target).open("r+b") as file:
                for rows in _runs(traces):
                    file.seek(target.offset_of(int(traces[rows.start])))
                    _start_flushing(file, file.write(records[name][rows].data))
        return Receipt(block, sum(map(_checksum, records.values())), zeros, undefined)

    def checksum_on_disk(self, block: int) -> int:
        traces, total = self.evaluation.traces_of(block), 0
        for target in self.targets.values():
            records = np.zeros((len(traces), target.trace_size), np.uint8)
            # A job can be killed after it has given an output its final name.
            path = self.partial(target) if self.partial(target).is_file() else target.path
            if not path.is_file():
                return -1
            with path.open("rb") as file:
                for rows in _runs(traces):
                    file.seek(target.offset_of(int(traces[rows.start])))
                    if file.readinto(records[rows].data) < records[rows].size:
                        return -1
            total += _checksum(records)
        return total


def _runs(traces: Integers) -> Iterator[slice]:
    """The rows of traces that follow one another in the file."""
    breaks = np.flatnonzero(np.diff(traces) != 1) + 1
    return starmap(slice, pairwise([0, *breaks.tolist(), len(traces)]))


def _start_flushing(file: BinaryIO, size: int) -> None:
    """Have the disk take the last bytes written while later blocks are computed, not at the end."""
    if sys.platform == "linux" and size >= _LEAST_FLUSHED_BYTES:
        with suppress(OSError):  # it is only advice, and the final sync reports any failure
            os.posix_fadvise(file.fileno(), file.tell() - size, size, os.POSIX_FADV_DONTNEED)


def _checksum(records: Bytes) -> int:
    """A plain sum finds writes that were lost, and costs a tenth of what a CRC does."""
    flat = records.reshape(-1)
    whole = flat.size // 8 * 8
    return int(flat[:whole].view("<u8").sum()) + int(flat[whole:].sum())
