"""Fetch the bytes of chosen traces with few reads, keeping only the bytes that are needed."""

from io import BufferedReader, FileIO
from itertools import pairwise
from pathlib import Path

import numpy as np

from rpcore.errors import RpcoreError
from rpcore_adapters.seismic.source import Bytes, Integers, PassingError

# Traces of which only a part is wanted pass through a buffer that fits the processor's cache.
_BUFFER_BYTES = 1 << 19
_READ_AHEAD = 240  # bytes: no more than a header, as the next read is usually elsewhere


def read_rows(
    path: Path, offset: int, size: int, traces: Integers, part: slice, head: int = 0
) -> Bytes:
    """A row for each trace: its first `head` bytes, and then its bytes in the range `part`.

    The file's traces start at `offset` and have `size` bytes each. Those that adjoin are read
    together, which is quicker than seeking even for headers alone.
    """
    rows = np.empty((len(traces), head + part.stop - part.start), np.uint8)
    buffer = np.empty((max(min(_BUFFER_BYTES // size, len(traces)), 1), size), np.uint8)

    def fill(target: Bytes, trace: int) -> None:
        file.seek(offset + trace * size)
        if (got := file.readinto(target.data)) < target.size:
            raise RpcoreError(
                f"{path} ends in trace {trace + got // size + 1}: it was truncated while being "
                "read. Run again when the file is complete."
            )

    starts = np.flatnonzero(np.diff(traces, prepend=-2) != 1).tolist()
    try:
        with BufferedReader(FileIO(path), _READ_AHEAD) as file:
            for start, stop in pairwise([*starts, len(traces)]):
                if part.start == head and (part.stop == size or stop - start == 1):
                    fill(rows[start:stop], int(traces[start]))
                    continue
                for at in range(start, stop, len(buffer)):
                    some = buffer[: stop - at]
                    fill(some, int(traces[at]))
                    rows[at : at + len(some), :head] = some[:, :head]
                    rows[at : at + len(some), head:] = some[:, part]
    except OSError as error:
        raise PassingError(f"Cannot read {path}: {error.strerror or error}.") from error
    return rows
