"""LAS 1.2, 2.0 and 3.0.

lasio cuts the header's lines into their fields. The data are read here, because lasio reflows
rows of the wrong length, and so would move values from one curve to another without a word.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from rpcore_adapters.formats import cells as c
from rpcore_adapters.formats.headings import is_unit
from rpcore_adapters.formats.table import Dialect, Row, Table, check_width, gather
from rpcore_adapters.formats.text import Source

Line = tuple[int, str]

_LONGEST_HEADER_LINE = 2000
_NUMERIC_IN_1_2 = ("STRT", "STOP", "STEP", "NULL")
# What each item is called in a description, to tell on which side of the colon its value is.
_LABELS = re.compile(r"well(\s*name)?|uwi|unique\s*well\s*id\w*", re.IGNORECASE)


@dataclass(frozen=True)
class HeaderItem:
    """One line of a header."""

    mnemonic: str
    unit: str
    value: str
    description: str


@dataclass(frozen=True, eq=False)
class LasTable(Table):
    """The curves, with their descriptions, and the well's and the parameters' items by mnemonic."""

    descriptions: tuple[str, ...] = ()
    items: Mapping[str, HeaderItem] = field(default_factory=dict)


def is_las(text: str) -> bool:
    return re.search(r"^[ \t]*~(V|W|C|Log_Def)", text[:100_000], re.I | re.M) is not None


def parse_las(source: Source, text: str, dialect: Dialect) -> LasTable:
    sections = _sections(source, text)
    version = {item.mnemonic.upper(): item.value.upper() for item in _items(sections, "V")}
    old = version.get("VERS", "").startswith("1")
    items = {item.mnemonic.upper(): item for item in reversed(_items(sections, "P"))}
    items |= {item.mnemonic.upper(): _well_item(item, old) for item in _items(sections, "W")}
    check_width(source, len(sections.get("C", ())))
    curves = _items(sections, "C")
    if not curves:
        raise source.error("it has no ~Curve section to say what its columns are.")
    if not sections.get("A"):
        raise source.error("it has a header but no data: the ~A section is missing or empty.")

    delimiter = {"COMMA": ",", "TAB": "\t"}.get(version.get("DLM", ""))
    rows: Iterable[Row] = ((n, _split(line, delimiter, len(curves))) for n, line in sections["A"])
    if version.get("WRAP", "").startswith("Y"):
        rows = _unwrapped(source, rows, len(curves))
    cells, lines = gather(source, _checked(source, rows, len(curves)), len(curves))
    declared = [items["NULL"].value] if "NULL" in items else []
    return LasTable(
        source,
        tuple(curve.mnemonic for curve in curves),
        # A space after the dot puts the unit where the API code belongs.
        tuple(curve.unit or (curve.value if is_unit(curve.value) else "") for curve in curves),
        cells,
        lines,
        replace(dialect, nulls=(*dialect.nulls, *declared)),
        descriptions=tuple(curve.description for curve in curves),
        items=items,
    )


def _sections(source: Source, text: str) -> dict[str, list[Line]]:
    """The lines of the sections that concern logs, by their letter in LAS 2.0."""
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if line.startswith("~"):
            letter = _letter(line)
            if letter in ("A", "C") and letter in sections:
                raise source.error("a second set of logs starts here. Split the file.", number)
            current = sections.setdefault(letter, [])
        elif line and not line.startswith("#"):
            current.append((number, raw))
    return sections


def _letter(title: str) -> str:
    name = re.split(r"[\s|\[]", title[1:].strip().upper())[0]
    logs = {"LOG_DEFINITION": "C", "LOG_DATA": "A", "LOG_PARAMETER": "P"}
    # LAS 3.0 has others, such as ~Core_Data, whose first letter means nothing.
    other = name.endswith(("_DEFINITION", "_DATA", "_PARAMETER")) and name != "ASCII_DATA"
    return logs.get(name, "" if other else name[:1])


def _items(sections: Mapping[str, Sequence[Line]], letter: str) -> list[HeaderItem]:
    from lasio.reader import read_header_line

    items = []
    for _, raw in sections.get(letter, ()):
        line = raw.strip()[:_LONGEST_HEADER_LINE]
        # A dot in front keeps lasio from taking the unit of a nameless curve for its name.
        line = f".{line}" if line.startswith(".") else line if "." in line else f"{line} ."
        parts = read_header_line(line)
        unit = parts["unit"][1:-1] if re.fullmatch(r"\[.*\]", parts["unit"]) else parts["unit"]
        items.append(
            HeaderItem(parts["name"], unit, parts["value"], parts["descr"].removesuffix(" ."))
        )
    return items


def _well_item(item: HeaderItem, old: bool) -> HeaderItem:
    """With its value in place. LAS 1.2 puts text after the colon, but writers mix the two up."""
    mnemonic, value, other = item.mnemonic.upper(), item.value, item.description
    if mnemonic in ("WELL", "UWI", "NULL") and item.unit:  # no space after the dot
        value = f"{item.unit} {value}".strip()
    swapped = _LABELS.fullmatch(value) or (old and not c.is_number(value))
    if swapped and mnemonic not in _NUMERIC_IN_1_2 and not _LABELS.fullmatch(other):
        value, other = other, value
    return replace(item, value=value, description=other)


def _split(line: str, delimiter: str | None, width: int) -> list[str]:
    if delimiter and delimiter in line:
        plain = '"' not in line or len(line) > csv.field_size_limit()
        cells = line.split(delimiter) if plain else next(csv.reader([line], delimiter=delimiter))
        cells = cells[:-1] if len(cells) == width + 1 and not cells[-1].strip() else cells
    else:
        cells = re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split()
        if len(cells) < width:  # a fixed-width value that fills its field touches the one before
            cells = re.sub(r"(?<=\d)-(?=\d*\.\d)", " -", line).split()
    # LAS has no thousands separators, so a comma in a number is a decimal mark.
    return [cell.replace(",", ".") for cell in cells] if "," in line else cells


def _unwrapped(source: Source, rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Whole records. Each must begin a line, and be laid out like the first, or values slip."""
    record: list[str] = []
    start = opening = 0
    for line, cells in rows:
        if not record:
            start, opening = line, opening or len(cells)
            if opening == 1 != len(cells):
                raise source.error("a depth should stand alone here. A value is missing.", line)
        record += cells
        if len(record) >= width:
            yield start, record
            record = []
    if record:
        yield start, record


def _checked(source: Source, rows: Iterable[Row], width: int) -> Iterator[Row]:
    for line, cells in rows:
        if len(cells) != width:
            raise source.error(
                f"there are {len(cells)} values for {width} curves. The file is cut short, "
                "values have run together, or its ~Curve section or WRAP is wrong.",
                line,
            )
        yield line, cells
