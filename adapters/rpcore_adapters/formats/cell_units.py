"""Units that are written in a table's cells, as in `1500 m`, and not under its headings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rpcore import units as u
from rpcore_adapters.formats.columns import meaning
from rpcore_adapters.formats.table import Row, Table

_SPELT = r"m|ft|'|ms|s|k?m/s|ft/s|[uµ]s/(?:ft|m)|g/c(?:c|m3|m³)|kg/m[3³]|°|deg"
_UNITS = (*u.LENGTH, *u.TIME, *u.VELOCITY, *u.DENSITY, *u.ANGLE)
_WITH_UNIT = re.compile(rf"""(?<![^\s,;|"])([-+]?\d[\d.]{{0,30}}) ?({_SPELT})(?![^\s,;|"])""")
# The word joiner holds a number and its unit in one cell, whatever separates the cells.
_JOINER = "\u2060"


def has_cell_units(lines: Sequence[str]) -> bool:
    """Whether the last rows of a table have numbers with units."""
    last = [line for line in lines if any(map(str.isdigit, line))][-2:]
    return bool(last) and all(_WITH_UNIT.search(line) and not _is_quoted(line) for line in last)


def _is_quoted(line: str) -> bool:
    """Whether an apostrophe closes a quotation, and so does not stand for feet."""
    return re.search(r"(?<![^\s,;|])'", line) is not None


def without_units(line: str) -> str:
    return _WITH_UNIT.sub(r"\1", line)


def with_units_joined(line: str) -> str:
    return _WITH_UNIT.sub(rf"\1{_JOINER}\2", line)


def bare_rows(rows: Iterable[Row], found: dict[int, set[str]]) -> Iterator[Row]:
    """Rows of joined cells without their units, which go into `found` by column."""
    for line, cells in rows:
        for index, cell in enumerate(cells):
            number, _, unit = cell.strip().partition(_JOINER)
            if re.fullmatch(r"[-+]?[\d.,]+", number) and re.fullmatch(_SPELT, unit):
                found.setdefault(index, set()).add(unit)
                cells[index] = number
            else:  # a name or a remark
                cells[index] = cell.replace(_JOINER, " ")
        yield line, cells


def with_cell_units(table: Table, found: dict[int, set[str]]) -> Table:
    """The table with the units that its cells had. Each column must keep to one."""
    units = list(table.units)
    for index, own in found.items():
        if index >= len(units):
            continue
        headed = meaning(table.names[index], units[index], _UNITS)[1]
        known = {unit.name for text in (*own, headed) if (unit := u.find_unit(text, _UNITS))}
        if len(known) > 1:
            raise table.source.error(
                f"{table.heading(index)} has values in {' and in '.join(sorted(known))}, by its "
                "cells or its heading. Convert them to one unit."
            )
        units[index] = units[index] if headed else f"{known.pop()} {units[index]}".strip()
    return replace(table, units=tuple(units))
