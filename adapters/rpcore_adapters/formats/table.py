"""A table of cells under headings, whichever kind of file it came from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpcore import units as u
from rpcore.arrays import HUGE, FloatArray
from rpcore.errors import RpcoreError, argument, unknown
from rpcore_adapters.formats import cells as c
from rpcore_adapters.formats.notes import Notes
from rpcore_adapters.formats.text import Source

MAX_COLUMNS = 5000
MAX_CELLS = 200_000_000
_ROWS_AT_ONCE = 10_000
_ROWS_JUDGED = 2000

Row: TypeAlias = tuple[int, list[str]]  # the number of a line, and its cells
Strings: TypeAlias = np.ndarray[Any, Any]


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """How a file is written, for when that cannot be detected from the file itself.

    Parameters
    ----------
    encoding : str, optional
        The text encoding, such as "cp1251".
    decimal : str, optional
        The decimal mark, "." or ",".
    nulls : sequence of str or float, optional
        Additional numbers or words that mean undefined.
    sheet : str, optional
        The name or number of a workbook sheet, a DLIS frame or a LAS data section.
    columns : sequence of str, optional
        Headings to use instead of the table's own.

    Examples
    --------
    >>> from rpcore_adapters.formats import Dialect
    >>> Dialect(decimal=",", nulls=[-1, "n/a"]).null_values
    [-1.0]
    """

    encoding: str | None = None
    decimal: str | None = None
    nulls: Sequence[str | float] = ()
    sheet: str | None = None
    columns: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise RpcoreError(
                f"{argument('Dialect.decimal')} must be '.' or ',', not '{self.decimal}'."
            )

    @property
    def null_values(self) -> list[float]:
        """The entries of `nulls` that are numbers."""
        return [c.number(str(null)) for null in self.nulls if c.is_number(str(null))]

    def is_null_word(self, cell: str) -> bool:
        """Check whether a cell is one of the words in `nulls`, in any letter case.

        Parameters
        ----------
        cell : str
            The cell's text.
        """
        known = any(cell.casefold() == str(null).casefold() for null in self.nulls)
        return known and not c.is_number(cell)


@dataclass(frozen=True, eq=False)
class Table:
    """A table read from a file, whose columns can be taken by heading or by position.

    Attributes
    ----------
    source : Source
        The file that the table came from.
    names : tuple of str
        The column headings. They are blank if the file has none.
    units : tuple of str
        The unit of each column, or "" if it states none.
    cells : ndarray of str
        The text of the cells, with shape (rows, columns).
    lines : ndarray
        The line of the file on which each row starts.
    dialect : Dialect
        How the file is written.
    preamble : str
        The text above the headings.
    continental : bool
        Whether the cells are separated by semicolons, which suggests that a point may separate
        thousands.
    descriptions : tuple of str
        Anything else that the file says about each column.

    Examples
    --------
    >>> from rpcore_adapters.formats import read_table
    >>> read_table("plugs.csv").numbers("Vp")  # doctest: +SKIP
    """

    source: Source
    names: tuple[str, ...]
    units: tuple[str, ...]
    cells: Strings
    lines: NDArray[np.int64]
    dialect: Dialect
    preamble: str = ""
    # Semicolons between cells suggest a country in which 1.234 is over a thousand.
    continental: bool = False
    descriptions: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def notes(self) -> Notes:
        """What the preamble says of units, references and the well."""
        return Notes(self.preamble)

    def text(self, column: str | int) -> list[str]:
        """Read a column as text.

        Parameters
        ----------
        column : str or int
            The column's heading, or its position counted from 0.
        """
        cells = self.cells[:, self._position(column)].tolist()
        names = {cell: self.source.name(unquoted(cell)) for cell in dict.fromkeys(cells)}
        return [names[cell] for cell in cells]

    def numbers(self, column: str | int) -> FloatArray:
        """Read a column as numbers, with NaN for blanks and for stated or common null values.

        Parameters
        ----------
        column : str or int
            The column's heading, or its position counted from 0.
        """
        values = self.written(column)
        nulls = np.isin(values, (*c.COMMON_NULLS, *self.dialect.null_values))
        return np.where(nulls, np.nan, values)

    def written(self, column: str | int) -> FloatArray:
        """Read a column as numbers, leaving numeric null values such as -999.25 as they are.

        Parameters
        ----------
        column : str or int
            The column's heading, or its position counted from 0.
        """
        index = self._position(column)
        values = self._plain(index)
        if values is None:
            cells = self.cells[:, index].tolist()
            known = {cell: self._value(cell, index) for cell in dict.fromkeys(cells)}
            values = np.array([known[cell] for cell in cells], float)
        return np.where(np.abs(values) < HUGE, values, np.nan)

    def is_text(self, index: int) -> bool:
        """Check whether a column holds more words than numbers.

        Parameters
        ----------
        index : int
            The column's position, counted from 0.
        """
        filled = self.cells[self.cells[:, index] != "", index]
        some = filled[:: len(filled) // 100 + 1].tolist()
        words = sum(c.is_text(cell) and not self.dialect.is_null_word(cell) for cell in some)
        return words > sum(map(c.is_number, some))

    def is_empty(self, index: int) -> bool:
        """Check whether a column holds only blanks and null values.

        Parameters
        ----------
        index : int
            The column's position, counted from 0.
        """
        return all(map(self._is_null, self.cells[:, index]))

    def filled(self, index: int) -> int:
        """Count the cells of a column that hold something other than a null value or zero.

        Parameters
        ----------
        index : int
            The column's position, counted from 0.
        """
        cells = self.cells[:, index].tolist()
        return sum(not self._is_null(cell) and c.number(cell) != 0 for cell in cells)

    def _is_null(self, cell: str) -> bool:
        if c.is_undefined(cell) or self.dialect.is_null_word(cell):
            return True
        value = c.number(cell)
        return abs(value) >= HUGE or value in (*c.COMMON_NULLS, *self.dialect.null_values)

    def heading(self, index: int) -> str:
        """Get a column's heading, or a name such as "column 3" if it has none.

        Parameters
        ----------
        index : int
            The column's position, counted from 0.
        """
        return self.names[index] or f"column {index + 1}"

    def take(self, rows: NDArray[Any]) -> Table:
        """Select rows. Their numbers are read with the decimal mark of the whole table.

        Parameters
        ----------
        rows : ndarray
            The row positions, or a boolean mask.
        """
        dialect = replace(self.dialect, decimal=self.dialect.decimal or self._decimal or None)
        return replace(self, cells=self.cells[rows], lines=self.lines[rows], dialect=dialect)

    def unfolded(self) -> Table:
        """Rearrange a table whose headings repeat across the page into one record per row."""
        count, heads = len(self.names), list(zip_longest(self.names, self.units, self.descriptions))
        for width in range(2, count // 2 + 1):
            if all(self.names) and heads == heads[:width] * (count // width):
                return replace(
                    self,
                    names=self.names[:width],
                    units=self.units[:width],
                    descriptions=self.descriptions[:width],
                    cells=self.cells.reshape(-1, width),
                    lines=np.repeat(self.lines, count // width),
                )
        return self

    def _position(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        if self.names.count(column) > 1:
            raise self.source.error(f"two columns are called '{column}'. Rename one.")
        if column not in self.names:
            raise self.source.error(unknown("column", column, self.names))
        return self.names.index(column)

    def _plain(self, index: int) -> FloatArray | None:
        """The quick way, for a column that has only blanks and numbers with a decimal point."""
        column = self.cells[:, index]
        if (self.continental or self._has_commas) and self._decimal_of(index) != ".":
            return None
        values, filled = np.full(len(column), np.nan), column != ""
        with suppress(ValueError), np.errstate(over="ignore"):
            values[filled] = column[filled].astype(float)
            # Python alone takes 15_9 for a number.
            return None if (np.strings.find(column, "_") >= 0).any() else values
        return None

    def _value(self, cell: str, index: int) -> float:
        if c.is_undefined(cell) or self.dialect.is_null_word(cell):
            return np.nan
        decimal = self._decimal_of(index) if c.is_ambiguous(cell) else "."
        if not decimal and "." in cell and not (self.continental or self._has_commas):
            decimal = "."
        if not decimal or not c.is_number(cell):
            fault = (
                f"could be {c.number(cell, '.'):g} or {c.number(cell, ','):g}. State the decimal "
                f"mark with {argument('Dialect.decimal', value='.')} or "
                f"{argument('Dialect.decimal', value=',')}"
                if c.is_number(cell)
                else "is not a number. Correct it or, if it means undefined, give it in "
                f"{argument('Dialect.nulls', '--null')}."
            )
            line = self.lines[np.argmax(self.cells[:, index] == cell)]
            raise self.source.error(f"'{cell[:40]}' under {self.heading(index)} {fault}", line)
        if "%" in cell and u.find_unit(self.units[index], (*u.LENGTH, *u.TIME, *u.VELOCITY)):
            raise self.source.error(
                f"'{cell[:40]}' is a percentage, but {self.heading(index)} is in "
                f"{self.units[index]}. Correct one of them."
            )
        in_percent = u.find_unit(self.units[index], u.FRACTION[1:]) if "%" in cell else True
        return c.number(cell, decimal) / (1 if in_percent else 100)

    def _decimal_of(self, index: int) -> str:
        """The mark that was stated, or that the column shows, or the table; else ""."""
        shown = self._marks[index]
        return self.dialect.decimal or (shown if len(shown) == 1 else self._decimal)

    @cached_property
    def _decimal(self) -> str:
        shown = set("".join(self._marks))
        return shown.pop() if len(shown) == 1 else ""

    @cached_property
    def _marks(self) -> list[str]:
        """For each column, the decimal marks of those cells that can be read in only one way."""
        if not (self.continental or self._has_commas):
            return ["."] * len(self.names)
        some = self.cells[:: len(self) // _ROWS_JUDGED + 1]
        found = ({c.marks(cell) for cell in set(column.tolist())} for column in some.T)
        return ["".join(marks & {".", ","}) for marks in found]

    @cached_property
    def _has_commas(self) -> bool:
        """Whether any number has a comma in it."""
        return any(map(c.is_number, self.cells[np.strings.find(self.cells, ",") >= 0].tolist()))


def gather(source: Source, rows: Iterable[Row], width: int) -> tuple[Strings, NDArray[np.int64]]:
    """Rows of that width as one compact array, and their line numbers."""
    check_width(source, width)
    blocks, lines, remaining = [], [], iter(rows)
    while block := list(islice(remaining, _ROWS_AT_ONCE)):
        lines += [line for line, _ in block]
        if len(lines) * width > MAX_CELLS:
            raise source.error(f"it has over {MAX_CELLS:,} cells, which is the limit. Split it.")
        cells = np.array([row for _, row in block], np.dtypes.StringDType())
        blocks.append(np.strings.strip(cells))
    if not blocks:
        raise source.error("it has no rows of data.")
    return np.concatenate(blocks), np.array(lines)


def check_width(source: Source, width: int) -> None:
    if width > MAX_COLUMNS:
        raise source.error(f"it has {width:,} columns or curves, and the limit is {MAX_COLUMNS:,}.")


def unquoted(text: str) -> str:
    """Without the single quotes that some programs put around text."""
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == "'" else text
