"""Reading a table from whichever kind of file holds it."""

from pathlib import Path

from rpcore.errors import RpcoreError
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.delimited import parse_table
from rpcore_adapters.formats.las import is_las, parse_las
from rpcore_adapters.formats.table import Dialect, Table
from rpcore_adapters.formats.text import first_bytes, read_source
from rpcore_adapters.formats.workbook import read_workbook


def read_table(path: PathLike, dialect: Dialect | None = None) -> Table:
    """The table in a CSV, TSV, spaced text, LAS or xlsx file. The content tells which it is."""
    file, dialect = Path(path), dialect or Dialect()
    start = first_bytes(file)
    if start.startswith(b"PK\x03\x04"):
        return read_workbook(file, dialect)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise RpcoreError(f"{file} is an old or an encrypted workbook. Save it as xlsx or CSV.")
    source, text = read_source(file, dialect.encoding)
    return (parse_las if is_las(text) else parse_table)(source, text, dialect)
