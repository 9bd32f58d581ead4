"""Tables in Excel workbooks."""

import unicodedata
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice, takewhile
from pathlib import Path
from typing import Any

from rpcore.errors import RpcoreError, argument, note
from rpcore_adapters.formats.cells import is_ambiguous
from rpcore_adapters.formats.headings import ROWS_EXAMINED, Head, find_head, make_table, trimmed
from rpcore_adapters.formats.table import Dialect, Row, Table, check_width
from rpcore_adapters.formats.text import Source, check_size

# Excel's own limits.
MAX_SHEET_ROWS, MAX_CELL_LENGTH = 1_048_576, 32_767
# A small workbook can stand for a vast table: by compression, by repeating a shared string, or by
# skipping rows and columns. It may grow to this many times its size, or else to the allowance.
MAX_WORKBOOK_GROWTH, _ALLOWANCE = 200, 10_000_000


class _Reading:
    """Reads the rows of a workbook's sheets, and counts them against its limit."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.limit = max(MAX_WORKBOOK_GROWTH * source.path.stat().st_size, _ALLOWANCE)
        self._used = 0

    def check(self, size: int) -> None:
        if size > self.limit:
            raise self.source.error(
                f"it unpacks to over {self.limit:,} cells and characters, which is the limit for "
                "its size. Save the table alone, as CSV."
            )

    def rows(self, sheet: Any, width: int = 0) -> Iterator[Row]:
        """The rows that hold something, with empty cells up to `width`."""
        sheet.reset_dimensions()  # some programs state them wrongly
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > MAX_SHEET_ROWS:
                raise self.source.error(
                    f"it has a row beyond {MAX_SHEET_ROWS:,}, which is the limit. Save it again."
                )
            cells = trimmed([_cell(value) for value in values]) if values else []
            if cells and (longest := max(map(len, cells))) > MAX_CELL_LENGTH:
                raise self.source.error(
                    f"a cell has {longest:,} characters, and the limit is {MAX_CELL_LENGTH:,}.",
                    number,
                )
            self._used += 1 + len(values) + (width + sum(map(len, cells)) if cells else 0)
            self.check(self._used)
            if cells:
                yield number, cells + [""] * (width - len(cells))


def read_workbook(path: Path, dialect: Dialect) -> Table:
    """The table on the chosen sheet, or on the only one that has a table."""
    import openpyxl

    source = Source(path)
    reading = _Reading(source)
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        check_size(path, unpacked)
        reading.check(unpacked)
        # Given a file, openpyxl does not judge it by its suffix.
        with (
            path.open("rb") as file,
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            sheet, head = _choose(reading, book.worksheets, dialect.sheet)
            above = takewhile(lambda row: row[0] < head.line, reading.rows(sheet))
            titles = [" ".join(cells) for _, cells in above]
            data = (row for row in reading.rows(sheet, head.width) if row[0] >= head.start)
            return make_table(source, head, data, dialect, preamble="\n".join(titles), ragged=True)
    except RpcoreError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML raise
        raise source.error(f"it is not an xlsx workbook that can be read ({error}).") from error


def _choose(reading: _Reading, sheets: Sequence[Any], wanted: str | None) -> tuple[Any, Head]:
    named = [sheet for sheet in sheets if wanted and sheet.title.casefold() == wanted.casefold()]
    numbered = [sheet for n, sheet in enumerate(sheets, 1) if wanted in (None, str(n))]
    source, found = reading.source, []
    for sheet in named or numbered:
        rows = list(islice(reading.rows(sheet), ROWS_EXAMINED))
        width = max((len(cells) for _, cells in rows), default=0)
        check_width(source, width)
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


def _cell(value: object) -> str:
    text = "" if value is None else unicodedata.normalize("NFC", str(value).strip())
    # A true number must not be taken for one with a thousands separator.
    return f"{text}0" if isinstance(value, float) and is_ambiguous(text) else text
