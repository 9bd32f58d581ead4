"""Refuse a text file that is beyond the limits of a table, before it is loaded into memory."""

from pathlib import Path

import numpy as np

from rpcore_adapters.formats.table import MAX_CELLS
from rpcore_adapters.formats.text import MAX_LINE_LENGTH, Source

MAX_LINES = 30_000_000
# A file of no more bytes cannot pass MAX_LINES or MAX_CELLS, and is cheap to load and then judge.
_SMALL = 30_000_000
_PIECE = 1 << 20


def check_extent(path: Path) -> None:
    """Count a file's lines and cells, in one pass that holds only a piece of it at a time.

    The cells are counted by whichever separator is commonest, as the layout is not yet known.
    """
    if path.stat().st_size <= _SMALL:
        return
    source, unended = Source(path), 0
    ends, separators = np.zeros(2, np.int64), np.zeros(5, np.int64)
    with path.open("rb") as file:
        while piece := file.read(_PIECE):
            codes = np.frombuffer(piece.replace(b"\0", b""), np.uint8)  # as UTF-16 has them
            newline, carriage, blank = codes == 10, codes == 13, codes <= 32
            ends += [np.count_nonzero(newline), np.count_nonzero(carriage)]
            separators[:4] += [np.count_nonzero(codes == mark) for mark in b",;\t|"]
            separators[4] += np.count_nonzero(blank[1:] > blank[:-1])
            breaks = np.flatnonzero(newline | carriage)
            lengths = np.diff(breaks, prepend=-1 - unended, append=codes.size) - 1
            unended = int(lengths[-1])
            if lengths.max() > MAX_LINE_LENGTH:
                raise source.error(
                    f"a line is longer than the limit of {MAX_LINE_LENGTH:,} characters. Look for "
                    "missing line ends, or export the file again."
                )
            if ends.max() > MAX_LINES:
                raise source.error(
                    f"it has over {MAX_LINES:,} lines, which is the limit. Split it."
                )
            if max(separators[:4].max() + ends.max(), separators[4]) > MAX_CELLS:
                raise source.error(
                    f"it has over {MAX_CELLS:,} cells, which is the limit. Split it."
                )
