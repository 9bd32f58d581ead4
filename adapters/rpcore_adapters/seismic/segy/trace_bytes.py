"""Fetching the bytes of chosen traces with few reads, and keeping only those that are wanted."""

from io import BufferedReader

import numpy as np

from rpcore_adapters.seismic.segy.file_headers import Structure
from rpcore_adapters.seismic.segy.trace_headers import SIZE
from rpcore_adapters.seismic.source import Bytes, Integers

# Traces of which only a part is wanted pass through a buffer that fits the processor's cache.
_BUFFER_BYTES = 1 << 19


def read_rows(file: BufferedReader, structure: Structure, traces: Integers, part: slice) -> Bytes:
    """A row for each trace: its standard header, and then its bytes in the range `part`.

    Traces that adjoin are read together, which is quicker than seeking even for headers alone.
    If the file ends too soon, `EOFError` gives the number of the trace, counted from 1.
    """
    size = structure.trace_size
    rows = np.empty((len(traces), SIZE + part.stop - part.start), np.uint8)
    buffer = np.empty((max(min(_BUFFER_BYTES // size, len(traces)), 1), size), np.uint8)

    def fill(target: Bytes, trace: int) -> None:
        file.seek(structure.first_trace + trace * size)
        if (got := file.readinto(target.data)) < target.size:
            raise EOFError(trace + got // size + 1)

    starts = np.flatnonzero(np.diff(traces, prepend=-2) != 1).tolist()
    for start, stop in zip(starts, [*starts[1:], len(traces)], strict=False):
        if part.start == SIZE and (part.stop == size or stop - start == 1):
            fill(rows[start:stop], int(traces[start]))
            continue
        for at in range(start, stop, len(buffer)):
            some = buffer[: stop - at]
            fill(some, int(traces[at]))
            rows[at : at + len(some), :SIZE] = some[:, :SIZE]
            rows[at : at + len(some), SIZE:] = some[:, part]
    return rows
