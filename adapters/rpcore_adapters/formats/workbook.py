"""Tables in Excel workbooks."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from rpcore.errors import RpcoreError, argument, note
from rpcore_adapters.formats.cells import is_ambiguous
from rpcore_adapters.formats.headings import ROWS_EXAMINED, Head, find_head, make_table, trimmed
from rpcore_adapters.formats.table import Dialect, Row, Table
from rpcore_adapters.formats.text import Source, check_size


def read_workbook(path: Path, dialect: Dialect) -> Table:
    """The table on the chosen sheet, or on the only one that has a table."""
    import openpyxl

    source = Source(path)
    try:
        with zipfile.ZipFile(path) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()))
        # Given a file, openpyxl does not judge it by its suffix.
        with (
            path.open("rb") as file,
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            sheet, head = _choose(source, book.worksheets, dialect.sheet)
            titles = (" ".join(c) for n, c in islice(_rows(sheet), ROWS_EXAMINED) if n < head.line)
            rows = ((n, c + [""] * (head.width - len(c))) for n, c in _rows(sheet))
            data = (row for row in rows if row[0] >= head.start)
            return make_table(source, head, data, dialect, preamble="\n".join(titles), ragged=True)
    except RpcoreError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML raise
        raise source.error(f"it is not an xlsx workbook that can be read ({error}).") from error


def _choose(source: Source, sheets: Sequence[Any], wanted: str | None) -> tuple[Any, Head]:
    named = [sheet for sheet in sheets if wanted and sheet.title.casefold() == wanted.casefold()]
    numbered = [sheet for n, sheet in enumerate(sheets, 1) if wanted in (None, str(n))]
    found = []
    for sheet in named or numbered:
        rows = list(islice(_rows(sheet), ROWS_EXAMINED))
        width = max((len(cells) for _, cells in rows), default=0)
        if head := find_head([(n, c + [""] * (width - len(c))) for n, c in rows], spaced=False):
            found.append((sheet, head))
    found = [(sheet, head) for sheet, head in found if head.names] or found
    if len(found) != 1:
        titles = ", ".join(sheet.title for sheet in sheets)
        fault = "several sheets have a table" if found else "no table of numbers was found"
        raise source.error(f"{fault}. Choose with {argument('Dialect.sheet')} from: {titles}.")
    if wanted is None and len(sheets) > 1:
        note(f"{source.path.name}: the sheet '{found[0][0].title}' is read.")
    return found[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if cells := trimmed([_cell(value) for value in values]):
            yield number, cells


def _cell(value: object) -> str:
    text = "" if value is None else str(value).strip()
    # A true number must not be taken for one with a thousands separator.
    return f"{text}0" if isinstance(value, float) and is_ambiguous(text) else text
