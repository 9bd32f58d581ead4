"""Read logs from any of the supported file formats."""

from collections.abc import Iterator
from pathlib import Path

from rpcore_adapters.formats.dlis import dlis_runs, is_dlis
from rpcore_adapters.formats.runs import Run, table_runs
from rpcore_adapters.formats.table import Dialect
from rpcore_adapters.formats.tables import read_tables
from rpcore_adapters.formats.text import first_bytes


def read_runs(path: Path, dialect: Dialect) -> Iterator[Run]:
    """The runs in a LAS, DLIS, xlsx or text file, one at a time."""
    if is_dlis(first_bytes(path)):
        return dlis_runs(path, dialect)
    return (run for table in read_tables(path, dialect) for run in table_runs(table))
