"""Reading logs from whichever kind of file holds them."""

from collections.abc import Iterator
from pathlib import Path

from rpcore_adapters.formats.dlis import dlis_runs, is_dlis
from rpcore_adapters.formats.runs import Run, table_runs
from rpcore_adapters.formats.table import Dialect
from rpcore_adapters.formats.tables import read_table
from rpcore_adapters.formats.text import first_bytes


def read_runs(path: Path, dialect: Dialect) -> Iterator[Run]:
    """The runs in a LAS, DLIS, xlsx or text file, one at a time."""
    if is_dlis(first_bytes(path)):
        return dlis_runs(path, dialect)
    return table_runs(read_table(path, dialect))
