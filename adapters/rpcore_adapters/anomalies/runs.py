"""Store bodies in a cube as vertical runs, so that memory grows with traces, not samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import BoolArray, FloatArray

Indices: TypeAlias = NDArray[np.int64]

_BLOCK_SAMPLES = 1 << 20


@dataclass(frozen=True, eq=False)
class Runs:
    """Run i is the samples from `first[i]` up to `stop[i]`, in the cell `cell[i]` of a flat map.

    Runs are in order of cell and then of sample, and do not overlap.
    """

    cell: Indices
    first: Indices
    stop: Indices

    @classmethod
    def of(cls, cells: Indices, mask: BoolArray) -> Runs:
        """The runs of a mask of shape (cells, samples)."""
        edges = np.diff(np.pad(mask, [(0, 0), (1, 1)]).astype(np.int8))
        (row, first), (_, stop) = np.nonzero(edges > 0), np.nonzero(edges < 0)
        return cls(cells[row], first, stop)

    @classmethod
    def joined(cls, parts: Sequence[Runs]) -> Runs:
        columns = [
            np.empty((3, 0), np.int64),
            *(np.array([p.cell, p.first, p.stop]) for p in parts),
        ]
        cell, first, stop = np.concatenate(columns, axis=1)
        return cls(cell, first, stop).take(np.lexsort((first, cell)))

    @property
    def size(self) -> int:
        """The number of samples."""
        return int((self.stop - self.first).sum())

    def take(self, rows: Indices | BoolArray | slice) -> Runs:
        return Runs(self.cell[rows], self.first[rows], self.stop[rows])

    def mask(self, cells: Indices, samples: int) -> BoolArray:
        """Which samples of these cells, given in order, lie in a run."""
        own = self.take(slice(*np.searchsorted(self.cell, [cells[0], cells[-1] + 1])))
        own = own.take(np.isin(own.cell, cells))
        edges, row = np.zeros((cells.size, samples + 1), np.int32), np.searchsorted(cells, own.cell)
        np.add.at(edges, (row, own.first), 1)
        np.add.at(edges, (row, own.stop), -1)
        return np.cumsum(edges[:, :-1], axis=1) > 0

    def without(self, other: Runs, samples: int) -> Runs:
        """These samples, less any of `other`."""
        return Runs.joined(
            [
                Runs.of(cells, self.mask(cells, samples) & ~other.mask(cells, samples))
                for cells in in_blocks(np.unique(self.cell), samples)
            ]
        )

    def envelope(self) -> Runs:
        """One run in each cell, from its first sample to its last."""
        starts = np.flatnonzero(np.diff(self.cell, prepend=-1))
        ends = np.append(starts[1:], self.cell.size) - 1
        return Runs(self.cell[starts], self.first[starts], self.stop[ends[: starts.size]])

    def gather(self, read: Callable[[Indices], FloatArray], samples: int) -> FloatArray:
        """The values in the runs, from a function that gives the whole traces of some cells."""
        blocks = in_blocks(np.unique(self.cell), samples)
        return np.concatenate([np.empty(0), *(read(c)[self.mask(c, samples)] for c in blocks)])


def in_blocks(cells: Indices, samples: int) -> Iterator[Indices]:
    """As many cells at a time as are quick to read."""
    count = max(_BLOCK_SAMPLES // samples, 1)
    return (cells[start : start + count] for start in range(0, cells.size, count))


def connected(runs: Runs, columns: int, samples: int) -> Indices:
    """For each run, the number of its body, counting from the largest.

    Two runs are joined if they share a sample level in cells that share a side. The map has
    `columns` cells in a row.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # On one axis that lays the cells end to end, the runs that meet a given one are consecutive.
    starts, stops = (runs.cell * (samples + 1) + end for end in (runs.first, runs.stop))
    pairs = []
    for step, has_neighbour in ((1, (runs.cell + 1) % columns > 0), (columns, True)):
        offset = step * (samples + 1)
        low = np.searchsorted(stops, starts + offset, side="right")
        counts = (np.searchsorted(starts, stops + offset) - low) * has_neighbour
        own = np.repeat(np.arange(counts.size), counts)
        pairs.append([own, low[own] + np.arange(own.size) - (np.cumsum(counts) - counts)[own]])
    one, other = np.concatenate(pairs, axis=1)
    graph = coo_array((np.ones(one.size, bool), (one, other)), shape=(starts.size,) * 2)
    labels = connected_components(graph, directed=False)[1]
    order = np.argsort(-np.bincount(labels, runs.stop - runs.first), kind="stable")
    return np.asarray(np.argsort(order)[labels])
