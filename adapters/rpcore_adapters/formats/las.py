"""Read LAS 1.2, 2.0 and 3.0.

The data are read here and not by lasio, which reflows rows of the wrong length, and so would move
values from one curve to another without any warning.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from rpcore import units as u
from rpcore.errors import argument, command, note
from rpcore_adapters.formats import cells as c
from rpcore_adapters.formats.las_header import HeaderItem, LasHeader, parse_item, read_header
from rpcore_adapters.formats.table import Dialect, Row, Table, check_width, gather
from rpcore_adapters.formats.text import NumberedLine, Source, numbered_lines

LOGS, TOPS, SURVEY = "LOG", "TOPS", "INCLINOMETRY"
MAX_LAS_SECTIONS = 1000

_LETTERS = {"V": "VERSION", "W": "WELL", "P": "PARAMETER", "C": "DEFINITION", "A": "DATA"}
_SUBJECTS = {"ASCII": LOGS, "CURVE": LOGS, "TOP": TOPS, "DEVIATION": SURVEY, "SURVEY": SURVEY}
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}"
_CLOCK = r"\d{1,2}:\d\d[\d:.]*"
_MOMENT = re.compile(rf"(?<!\S)({_DATE} +{_CLOCK}( +[AP]M)?|{_CLOCK} +({_DATE}|[AP]M))(?!\S)", re.I)


@dataclass(frozen=True, eq=False)
class LasTable(Table):
    """One data section, with the header of its well."""

    header: LasHeader = field(default_factory=LasHeader)

    @property
    def well(self) -> str:
        return self.header.text("WELL", "WN")


@dataclass
class _LasSection:
    """`part` is what `_LETTERS` lists, and `subject` what it is of, such as LOGS or TOPS."""

    title: str
    subject: str
    part: str
    lines: list[NumberedLine] = field(default_factory=list)

    @property
    def name(self) -> str:
        return re.split(r"[\s|]", self.title.upper())[0]


def is_las(text: str) -> bool:
    return re.search(r"^[ \t]*~(V|W|C|Log_Def)", text[:100_000], re.I | re.M) is not None


def parse_las(source: Source, text: str, dialect: Dialect, subject: str = LOGS) -> list[LasTable]:
    """The data sections on a subject. A file that has none gives its logs."""
    wells = _wells(source, text)
    present = {s.subject for sections in wells for s in sections if s.part == "DATA" and s.lines}
    if subject == LOGS:
        _mention(source, present)
    subject = subject if subject in present else LOGS
    tables = [table for own in wells for table in _tables(source, own, dialect, subject)]
    if tables:
        return tables
    if not any(s.part == "DEFINITION" and s.lines for sections in wells for s in sections):
        raise source.error("it has no ~Curve section to say what its columns are.")
    raise source.error("it has a header but no data: the ~A section is missing or empty.")


def _mention(source: Source, subjects: set[str]) -> None:
    steps = {
        TOPS: ("tops", command("import_zones", "zones import")),
        SURVEY: ("a deviation survey", command("import_deviation", "wells deviation")),
    }
    for what, step in (steps[subject] for subject in steps if subject in subjects):
        note(f"{source.path.name} also holds {what}, which {step} reads.")


def _wells(source: Source, text: str) -> list[list[_LasSection]]:
    """The sections of each well. A second header starts another, as in files that were joined."""
    wells: list[list[_LasSection]] = [[]]
    comments, count = _LasSection("", "", "NOTES"), 0
    current = _LasSection("", "", "")
    for number, raw in numbered_lines(source, text):
        line = raw.strip()
        if line.startswith("~"):
            if (count := count + 1) > MAX_LAS_SECTIONS:
                raise source.error(f"it has over {MAX_LAS_SECTIONS:,} sections. Split it.")
            current, parts = _section(line[1:].strip()), {section.part for section in wells[-1]}
            if current.part in ("VERSION", "WELL") and {current.part, "DATA"} <= parts:
                wells[-1].append(comments)
                wells.append([])
                comments = _LasSection("", "", "NOTES")
            wells[-1].append(current)
        elif line:
            (comments if line.startswith("#") else current).lines.append((number, raw))
    wells[-1].append(comments)
    return wells


def _section(title: str) -> _LasSection:
    name = re.split(r"[\s|\[]", title.upper())[0]
    subject, _, part = name.rpartition("_")
    if subject and part in ("DEFINITION", "DATA", "PARAMETER") and subject != "WELL":
        return _LasSection(title, _SUBJECTS.get(subject, subject), part)
    # Before LAS 3.0 only the first letter counts, but for sections that programs add.
    if re.match("CORE|COMM|CASING|PERF", name):
        return _LasSection(title, name, "")
    return _LasSection(title, LOGS, "NOTES" if name[:1] == "O" else _LETTERS.get(name[:1], ""))


def _tables(
    source: Source, sections: Sequence[_LasSection], dialect: Dialect, subject: str
) -> Iterator[LasTable]:
    def lines(part: str) -> list[str]:
        own = (s for s in sections if s.part == part and s.subject in (LOGS, ""))
        return [line for section in own for _, line in section.lines]

    version = {i.mnemonic.upper(): i.value.upper() for i in map(parse_item, lines("VERSION"))}
    old = version.get("VERS", "").startswith("1")
    header = read_header(source, lines("WELL"), lines("PARAMETER"), old=old)
    unit = u.find_unit(header.items["STRT"].unit, u.LENGTH) if "STRT" in header.items else None
    stated = [f"Depth unit: {unit.name}"] if unit and subject == LOGS else []
    preamble = "\n".join([*stated, *lines("NOTES")])
    for position, data in enumerate(sections):
        if (data.subject, data.part) != (subject, "DATA") or not data.lines:
            continue
        definition = _definition(source, sections, position)
        check_width(source, len(definition.lines))
        curves = [parse_item(line, curve=True) for _, line in definition.lines]
        rows = _rows(source, data.lines, version, len(curves))
        cells, numbers = gather(source, rows, len(curves))
        first = [c.number(cell) for cell in cells[0].tolist()]
        curves = _in_order(source, curves, data.title, dialect, header, first)
        yield LasTable(
            source,
            tuple(curve.mnemonic for curve in curves),
            tuple(curve.unit for curve in curves),
            cells,
            numbers,
            replace(dialect, nulls=(*dialect.nulls, *header.nulls), columns=()),
            preamble,
            descriptions=tuple(curve.description for curve in curves),
            header=header,
        )


def _definition(source: Source, sections: Sequence[_LasSection], position: int) -> _LasSection:
    """The section that names a data section's columns: the one it points to, or the nearest."""
    data, pointer = sections[position], sections[position].title.partition("|")[2].strip().upper()
    nearest = [*reversed(sections[:position]), *sections[position:]]
    usable = [section for section in nearest if section.part == "DEFINITION" and section.lines]
    found = [section for section in usable if section.name == pointer]
    found += [section for section in usable if section.subject == data.subject]
    if not found:
        raise source.error("it has no ~Curve section to say what its columns are.")
    return found[0]


def _in_order(
    source: Source,
    curves: list[HeaderItem],
    title: str,
    dialect: Dialect,
    header: LasHeader,
    first_row: list[float],
) -> list[HeaderItem]:
    """The curves in the order of the columns, which the user or the ~A line may give otherwise."""
    by_name = {curve.mnemonic.upper(): curve for curve in curves}
    defined = [curve.mnemonic.upper() for curve in curves]
    chosen, titled = [name.strip().upper() for name in dialect.columns], title.upper().split()[1:]
    if len(by_name) == len(curves) and sorted(chosen) == sorted(defined):
        return [by_name[name] for name in chosen]
    if len(by_name) < len(curves) or sorted(titled) != sorted(defined) or titled == defined:
        return curves
    start = c.number(header.text("STRT"))
    depth = next((name for name in defined if re.match("DEPT|MD$", name)), defined[0])
    fitting = [order for order in (defined, titled) if first_row[order.index(depth)] == start]
    if len(fitting) != 1:
        raise source.error(
            f"~Curve and ~A give its curves in different orders ({' '.join(defined[:30])}, and "
            f"{' '.join(titled[:30])}). Give the right one with {argument('Dialect.columns')}."
        )
    note(
        f"{source.path.name}: ~Curve and ~A give its curves in different orders. The order of "
        f"{'~A' if fitting[0] == titled else '~Curve'} is used, since it agrees with STRT."
    )
    return [by_name[name] for name in fitting[0]]


def _rows(
    source: Source, lines: Sequence[NumberedLine], version: dict[str, str], width: int
) -> Iterator[Row]:
    wrapped = version.get("WRAP", "").startswith("Y")
    delimiter = {"COMMA": ",", "TAB": "\t"}.get(version.get("DLM", ""))
    delimiter = delimiter or _undeclared_delimiter(lines, width, wrapped=wrapped)
    rows: Iterable[Row] = ((n, _split(line, delimiter, width)) for n, line in lines)
    for line, cells in _unwrapped(source, rows, width) if wrapped else rows:
        if len(cells) != width:
            raise source.error(
                f"there are {len(cells)} values for {width} curves. The file is cut short, "
                "values have run together, or its ~Curve section or WRAP is wrong.",
                line,
            )
        yield line, cells


def _undeclared_delimiter(
    lines: Sequence[NumberedLine], width: int, *, wrapped: bool
) -> str | None:
    """The comma or semicolon that parts the values, where the header does not say so."""
    first = lines[0][1].strip()
    if wrapped:
        return "," if any(re.search(r"\.\d+ *,", line) for _, line in lines[:5]) else None
    for mark in ";,":
        cells = _split(first, mark, width) if mark in first else []
        # "1500,5 98,2" has decimal commas, and spaces between its values.
        joined = any(len(words := x.split()) > 1 and all(map(c.is_number, words)) for x in cells)
        if len(cells) == width and not joined:
            return mark
    return None


def _split(line: str, delimiter: str | None, width: int) -> list[str]:
    if delimiter and delimiter in line:
        if '"' not in line or len(line) > csv.field_size_limit():
            cells = line.split(delimiter)
        else:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        cells = cells[:-1] if len(cells) != width and not cells[-1].strip() else cells
    elif '"' in line:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    elif len(cells := line.split()) < width:
        # A fixed-width value that fills its field touches the one before.
        cells = re.sub(r"(?<=\d)-(?=\d*\.\d)", " -", line).split()
    elif len(cells) > width:
        cells = _MOMENT.sub(lambda found: "_".join(found[0].split()), line).split()
    if "," not in line:
        return cells
    # LAS has no thousands separators, so a comma in a number is a decimal mark.
    return [x.replace(",", ".") if "," in x and c.is_number(x.strip()) else x for x in cells]


def _unwrapped(source: Source, rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Whole records. Each must begin a line, and be laid out like the first, or values slip."""
    record: list[str] = []
    start = opening = 0
    for line, cells in rows:
        if not record:
            start, opening = line, opening or len(cells)
            if opening == 1 != len(cells):
                raise source.error(
                    "this line should hold only a depth, so a value is missing from the wrapped "
                    "data.",
                    line,
                )
        record += cells
        if len(record) >= width:
            yield start, record
            record = []
    if record:
        yield start, record
