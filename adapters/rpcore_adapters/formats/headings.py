"""Tell a table's headings and units apart from the titles above them and the data below."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from rpcore import units as u
from rpcore.errors import argument, note, warn
from rpcore_adapters.formats.cells import is_number, is_text
from rpcore_adapters.formats.columns import meaning, stated
from rpcore_adapters.formats.notes import Notes, quantity
from rpcore_adapters.formats.table import Dialect, Row, Table, check_width, gather, unquoted
from rpcore_adapters.formats.text import Source

# The headings must lie within this many rows of the top, with some data after them.
ROWS_EXAMINED = 400
MOST_HEADING_ROWS = 5
# Short rows under wide headings would let a small file fill the memory.
MAX_MISSING_CELLS = 10_000_000
TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|sum|average|mean)( thickness)?:?", re.IGNORECASE)
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_SPOILT_NUMBER = re.compile(r"\d[.,]\d|^\W*\d{3}|^\d[\d\W]*$")
_UNITS = (
    *(*u.LENGTH, *u.TIME, *u.VELOCITY, *u.DENSITY, *u.IMPEDANCE, *u.FRACTION, *u.ANGLE),
    u.Unit("API", spellings=("gapi", "ohmm", "mpa", "gpa", "mmd", "mmdrt", "mrt", "ftmd", "ohm-m")),
)


@dataclass(frozen=True)
class Head:
    """The headings and units, if any, and the line on which each of them and the data start.

    `width` is that of the data. Where the headings do not fit it, `fault` says so.
    `descriptions` are further words on each column, as from a row above the headings.
    """

    names: list[str]
    units: list[str]
    line: int
    start: int
    width: int
    fault: str = ""
    descriptions: Sequence[str] = ()


def find_head(rows: Sequence[Row], comments: Sequence[Row] = (), *, spaced: bool) -> Head | None:
    """The head of a table from its first rows, or None if they have no numbers.

    A comment can hold the headings. `spaced` rows have no empty cells, so all are equally long.
    """
    last = [cells for _, cells in _below_titles(rows) if any(map(is_number, cells))][-5:]
    if not last:
        return None
    model = max(reversed(last), key=lambda cells: sum(map(is_number, cells)))
    start = _first_data(rows, _numeric(model))
    head = _plain_head(rows, comments, model, start, spaced)
    if spaced:
        return head
    # Rows higher up may be titles. They belong to the headings only if they make these clearer.
    above = [row for row in rows if row[0] < start]
    known = max(_named(head.names), _named(head.descriptions))
    for height in range(3, MOST_HEADING_ROWS + 1):
        taller = stacked_head(above[-height:], start, head.width)
        if taller and _named(taller.names) > known and (taller.units or not head.units):
            head, known = taller, _named(taller.names)
    return head


def _named(headings: Sequence[str]) -> int:
    """How many headings say exactly which depth or time they are."""
    return sum(quantity(heading) not in ("", "depth", "time") for heading in headings)


def _numeric(cells: list[str]) -> list[int]:
    return [i for i, cell in enumerate(cells) if is_number(cell)]


def _below_titles(rows: Sequence[Row]) -> Sequence[Row]:
    """The rows under the first headings that fit what follows, as a title may hold numbers too."""
    numbered = [(at, cells) for at, (_, cells) in enumerate(rows) if any(map(is_number, cells))]
    for count, (at, cells) in enumerate(numbered):
        following = [own for _, own in numbered[count : count + 2]]
        only_numbers = not any(map(is_text, cells))
        for _, words in rows[numbered[count - 1][0] + 1 if count else 0 : at]:
            fits = all(len(trimmed(own)) == len(trimmed(words)) > 1 for own in following)
            if fits and _is_heading(words, _numeric(cells)) and (following[1:] or only_numbers):
                return rows[at:]
        if only_numbers:
            break
    return rows


def _plain_head(
    rows: Sequence[Row], comments: Sequence[Row], model: list[str], start: int, spaced: bool
) -> Head:
    """Headings on one row or two, over data that are like `model` and begin on line `start`."""
    numeric, width = _numeric(model), len(trimmed(model))

    def fits(cells: list[str]) -> bool:
        return len(cells) == width if spaced else len(cells) >= width

    above = [row for row in rows if row[0] < start and any(map(is_text, row[1]))][-3:]
    if not any(_is_heading(cells, numeric) for _, cells in above):
        notes = [row for row in comments if row[0] < start][-3:]
        notes = [(n, cells) for n, cells in notes if not _is_statement(cells)]
        if is_text(model[0]) and not spaced:  # OpendTect gives its column of names no heading
            notes = [(n, ["", *cells] if len(cells) == width - 1 else cells) for n, cells in notes]
        above = sorted(above + notes)
        above = [(n, cells) for n, cells in above if fits(cells) or _is_units(cells)]
    headings = [row for row in above if _is_heading(row[1], numeric)]
    if len(headings) > 1 and _is_units(headings[-1][1], under=headings[-2][1]):
        headings.pop()
    if not headings or (_filled(headings[-1][1]) == 1 and not fits(headings[-1][1])):
        return Head([], [], start, start, width)

    line, names = headings[-1]
    if fits(names) and all(cell[:1] in "([" for cell in names):  # units, under unreadable headings
        return Head([], names, line, start, width)
    below = [row for row in (*above, *comments) if line < row[0] < start]
    end, units = next((row for row in below if _is_units(row[1], under=names)), (line, []))
    over = [cells for n, cells in above if n < line][-1:]
    if not units and over and len(over[0]) == len(names) and all(map(is_unit, filter(None, *over))):
        units = over[0]
    fault = ""
    if not fits(names):
        fault = f"there are {len(names)} headings over {width} columns"
    elif spaced and units and len(units) != width:
        fault = f"there are {len(units)} units under {width} headings"
    width, upper = max(width, len(trimmed(names))), over[0] if over and over[0] != units else []
    # A heading may be on two rows, with "Measured" over "Depth". A title fills fewer cells.
    two_rows = len(upper) == len(names) and _filled(upper) > 1 and not any(map(is_number, upper))
    described = [f"{a} {b}".strip() for a, b in zip(upper, names, strict=True)] if two_rows else []
    return Head(names, units, line, end + 1, width, fault, described)


def stacked_head(above: Sequence[Row], start: int, width: int) -> Head | None:
    """Headings that run down several rows with gaps, from the rows above the data, cut to fit."""
    rows = list(takewhile(lambda row: _is_part_of_headings(row[1], width), reversed(above)))[::-1]
    cells = [(own + [""] * width)[:width] for _, own in rows]
    units = cells.pop() if cells and _is_units(cells[-1]) else []
    names = [" ".join(filter(None, column)) for column in zip(*cells, strict=True)]
    return Head(names, units, rows[0][0], start, width) if cells[1:] and all(names) else None


def _is_part_of_headings(cells: list[str], width: int) -> bool:
    fits = _filled(cells) > 1 and len(trimmed(cells)) <= width
    return fits and not any(map(is_number, cells)) and not _is_statement(cells)


def _first_data(rows: Sequence[Row], numeric: list[int]) -> int:
    """The first line of data. What precedes a heading is not, unless it is wholly numbers."""
    first, headed = 0, False
    for line, cells in rows:
        mine = [cells[i] for i in numeric if i < len(cells)]
        if sum(map(is_number, mine)) > sum(map(is_text, mine)):
            if headed or (_filled(cells) > 1 and not any(map(is_text, cells))):
                return line if headed else first or line
            first = first or line
        headed = headed or (_is_heading(cells, numeric) and _filled(cells) >= min(2, len(cells)))
        headed = headed and (_filled(cells) > 1 or len(numeric) == 1 or not first)
    return first


def _is_heading(cells: list[str], numeric: list[int]) -> bool:
    """Whether a row has words where the data have numbers. "about 2000.5" is bad data."""
    words = [cells[i] for i in numeric if i < len(cells) and is_text(cells[i])]
    return 2 * sum(not _SPOILT_NUMBER.search(word) for word in words) > len(numeric)


def _is_statement(cells: list[str]) -> bool:
    """Whether words are a label and its value, as in `Z unit: ms`."""
    return any(cell.endswith((":", "=")) for cell in cells[:-1])


def _is_units(cells: list[str], under: list[str] | None = None) -> bool:
    if under is not None and _filled(cells) > _filled(under) + 1:
        return False
    words = [cell for cell in cells if is_text(cell)]
    known = sum(cell[0] in "([" or is_unit(cell) for cell in words)
    return known > 0 and (3 * known >= len(words) or cells[0] in ("m", "M", "ft", "FT"))


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit, alone or with what it is measured from: `ft` or `m TVDSS`."""
    first = cell.partition(" ")[0]
    qualified = meaning("", cell)[1] == first.lower()
    return u.find_unit(first if qualified else cell, _UNITS) is not None


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def make_table(
    source: Source,
    head: Head,
    rows: Iterable[Row],
    dialect: Dialect,
    *,
    preamble: str,
    ragged: bool,
    continental: bool = False,
) -> Table:
    """The table of the rows from `head.start` on. Only `ragged` rows may stop short."""
    width, headings, units = head.width, head.names, head.units
    check_width(source, width)
    if dialect.columns:
        if len(dialect.columns) != width:
            raise source.error(
                f"it has {width} columns; {argument('Dialect.columns')} names "
                f"{len(dialect.columns)}."
            )
        headings, units = list(dialect.columns), [] if head.fault else units
    elif head.fault:
        raise source.error(
            f"{head.fault}. Name the columns with {argument('Dialect.columns')}.", head.line
        )

    def padded(texts: Sequence[str]) -> list[str]:
        return [*texts, *[""] * width][:width]

    named = [split_heading(heading) for heading in padded(headings)]
    own = padded([] if head.fault else head.names)
    remarks: list[Row] = []
    cells, lines = gather(source, _data(source, head, rows, ragged, remarks), width)
    footnotes = (" ".join(row) for _, row in remarks if not TOTAL.fullmatch(row[0].strip()))
    preamble = "\n".join([preamble, *footnotes])
    notes = Notes(preamble)
    described = [
        more or notes.description_of(name)
        for more, (name, _) in zip(padded(head.descriptions), named, strict=True)
    ]
    if dialect.columns:  # what the file calls a column still gives its unit, and is a check
        described = [more or heading for more, heading in zip(described, own, strict=True)]
    in_file = [meaning("", split_heading(heading)[1])[1] for heading in own]
    return Table(
        source,
        tuple(name for name, _ in named),
        tuple(
            stated(_bare(below)) or beside or earlier
            for below, (_, beside), earlier in zip(padded(units), named, in_file, strict=True)
        ),
        cells,
        lines,
        dialect,
        preamble,
        continental,
        tuple(described) if any(described) else (),
    )


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading such as `Vp (m/s)`, `Vp [m/s]` or `Vp:m/s`."""
    text = " ".join(unquoted(heading.strip(" #*")).translate(_WIDE_BRACKETS).split())
    found = re.fullmatch(r"([^(\[{]*)[(\[{](.*)[)\]}]", text)
    if found and found[1]:
        return found[1].strip(" _,"), found[2].strip()
    name, _, unit = (part.strip() for part in text.rpartition(":"))
    return (name, unit) if name and is_unit(unit) else (text, "")


def _bare(unit: str) -> str:
    inner = unit[1:-1]
    bracketed = unit[:1] + unit[-1:] in ("()", "[]") and not set(inner) & set("()[]")
    return inner.strip() if bracketed else unit


def _data(
    source: Source, head: Head, rows: Iterable[Row], ragged: bool, remarks: list[Row]
) -> Iterator[Row]:
    """The rows at full width, without repeated headings. What is under them goes to `remarks`."""
    repeated = [cells[:2] for cells in (head.names, head.units) if any(map(is_text, cells[:2]))]
    short: list[int] = []

    def fitted(line: int, cells: list[str]) -> Row:
        if len(cells) == head.width:
            return line, cells
        if len(trimmed(cells)) > head.width or not ragged:
            raise source.error(
                f"there are {len(cells)} values for {head.width} columns. Look for a missing "
                "value, or for a name or number that holds the separator and needs quotes.",
                line,
            )
        if len(cells) < head.width:
            short.append(line)
            if len(short) * head.width > MAX_MISSING_CELLS:
                raise source.error(
                    f"{len(short):,} rows stop short of its {head.width:,} columns, and the limit "
                    f"is {MAX_MISSING_CELLS:,} cells in such rows. Remove the unused columns."
                )
        return line, (cells + [""] * head.width)[: head.width]

    for line, cells in rows:
        digit = cells[0][:1].isdigit()
        if not digit and TOTAL.fullmatch(cells[0].strip()):
            remarks.append((line, cells))
        elif digit or any(is_number(c.strip()) for c in cells):
            if remarks:  # they were not under the table after all
                yield from (fitted(*row) for row in remarks)
                remarks.clear()
            yield fitted(line, cells)
        elif [c.strip() for c in cells[:2]] not in repeated and any(map(is_text, trimmed(cells))):
            remarks.append((line, cells))
    _report(source, remarks, short)


def _report(source: Source, remarks: Sequence[Row], short: Sequence[int]) -> None:
    if remarks:
        line, cells = remarks[0]
        if TOTAL.fullmatch(cells[0].strip()):
            note(f"{source.path.name}: the row of totals from line {line} on is left out.")
        else:
            note(f"{source.path.name}: the text from line {line} on is taken as notes, not data.")
    if short:
        warn(
            f"{source.path.name}: {len(short)} of the rows stop short, the first on line "
            f"{short[0]}. Their last columns are taken as undefined."
        )
