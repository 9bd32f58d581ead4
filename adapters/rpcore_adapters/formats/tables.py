"""Read a table from any of the supported file formats."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rpcore.errors import RpcoreError, argument
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.columns import warn_of_renaming
from rpcore_adapters.formats.delimited import parse_table
from rpcore_adapters.formats.extent import check_extent
from rpcore_adapters.formats.las import LOGS, LasTable, is_las, parse_las
from rpcore_adapters.formats.table import Dialect, Table
from rpcore_adapters.formats.text import first_bytes, read_source
from rpcore_adapters.formats.workbook import read_workbook


def read_table(path: PathLike, dialect: Dialect | None = None) -> Table:
    """Read the table in a CSV, TSV, space-separated, LAS or xlsx file.

    Parameters
    ----------
    path : path-like
        The file. Its format is detected from its content.
    dialect : Dialect, optional
        How the file is written (encoding, decimal mark, null values, sheet and headings), if that
        cannot be detected.

    Returns
    -------
    Table
        The headings, units and cells.

    Raises
    ------
    RpcoreError
        If the file cannot be read, or holds no table.

    Examples
    --------
    >>> from rpcore_adapters.formats import Dialect, read_table
    >>> read_table("plugs.csv", Dialect(decimal=",")).names  # doctest: +SKIP
    """
    return read_section(path, dialect, LOGS)


def read_section(path: PathLike, dialect: Dialect | None, subject: str) -> Table:
    """`read_table`, which in a LAS 3.0 file takes the section on this subject if there is one."""
    dialect = dialect or Dialect()
    table, *others = read_tables(Path(path), dialect, subject)
    if others:
        raise table.source.error(
            f"it has {len(others) + 1} sets of data. Choose one by its number, as in "
            f"{argument('Dialect.sheet', value='1')}."
        )
    if isinstance(table, LasTable) and len(dialect.columns) == len(table.names):
        own = zip(table.names, table.descriptions, strict=True)
        table = replace(
            table,
            names=tuple(dialect.columns),
            descriptions=tuple(description or name for name, description in own),
            dialect=replace(table.dialect, columns=dialect.columns),
        )
        warn_of_renaming(table)
    return table


def read_tables(file: Path, dialect: Dialect, subject: str = LOGS) -> Sequence[Table]:
    """The tables in a file. Only LAS can give several."""
    start = first_bytes(file)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise RpcoreError(f"{file} is an old or an encrypted workbook. Save it as xlsx or CSV.")
    if is_workbook(start):
        table = read_workbook(file, dialect)
    else:
        check_extent(file)
        source, text = read_source(file, dialect.encoding)
        if is_las(text):
            return _numbered(parse_las(source, text, dialect, subject), dialect.sheet)
        table = parse_table(source, text, dialect)
    warn_of_renaming(table)
    return [table]


def is_workbook(start: bytes) -> bool:
    """Whether a file starts as a workbook does, of either the new or the old kind."""
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _numbered(tables: Sequence[Table], wanted: str | None) -> Sequence[Table]:
    if wanted is None or len(tables) == 1:
        return tables
    if chosen := [table for n, table in enumerate(tables, 1) if str(n) == wanted]:
        return chosen
    raise tables[0].source.error(f"there is no set of data '{wanted}'. It has 1 to {len(tables)}.")
