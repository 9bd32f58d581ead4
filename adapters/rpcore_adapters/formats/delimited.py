"""Tables in text: CSV with any separator, and columns between spaces."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, islice, takewhile

from rpcore.well import name_key
from rpcore_adapters.formats import cell_units, columns
from rpcore_adapters.formats.cells import is_number, is_text
from rpcore_adapters.formats.headings import (
    MOST_HEADING_ROWS,
    ROWS_EXAMINED,
    Head,
    find_head,
    make_table,
    stacked_head,
)
from rpcore_adapters.formats.notes import Notes
from rpcore_adapters.formats.table import Dialect, Row, Table, check_width
from rpcore_adapters.formats.text import NumberedLine, Source, numbered_lines

Splitter = Callable[[str], list[str]]
TextLayout = tuple[Head, Splitter, str]  # the last is the separator, or "" for spaces

_SEPARATORS = "\t;|,"
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/|VALUE!|REF!|NUM!)|//|%(?![,;\t]))[ \t]*")
_RULE = re.compile(r"[-=_#*+|:\s]*")
_WORD = re.compile(r""""([^"]*)"|'([^']*)'(?!\S)|(\S+)""")
# Possessive, so that the search keeps no state for each character.
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"[^"]*+(?:""[^"]*+)*+$')
_LISTED = re.compile(r"(?:[#%!/ \t]*col(?:umn)?\.? *(\d+) *[-:=.)]?|#\s*(\d+) *[:=)])(.*)", re.I)
_LONGEST_QUOTE = 20  # lines


def parse_table(source: Source, text: str, dialect: Dialect) -> Table:
    """The table in a text, whatever separates its cells and whatever stands above it."""
    lines = list(_lines(source, text))
    if all(_COMMENT.match(line) for _, line in lines):  # a table pasted from a report's header
        lines = [(n, _uncommented(line)) for n, line in lines]
    listed, end = _listed_names(lines[:ROWS_EXAMINED])
    body = [(n, line) for n, line in lines if n > end and not _COMMENT.match(line)]
    sample = body[:ROWS_EXAMINED]
    last = sample[-1][0] if sample else 0
    above = [(n, line) for n, line in lines[: 10 * ROWS_EXAMINED] if n <= last]
    comments = [(n, _uncommented(line)) for n, line in above if _COMMENT.match(line)]

    if in_cells := cell_units.has_cell_units([line for _, line in sample]):
        sample = [(n, cell_units.without_units(line)) for n, line in sample]
        body = [(n, cell_units.with_units_joined(line)) for n, line in body]

    separator = _separator(source, [line for _, line in sample])
    layouts = list(_layouts(separator, sample, [] if listed else comments))
    if not layouts:
        raise source.error("it has no rows of numbers, so it is not a table that can be read.")
    head, split, separator = min(layouts, key=lambda layout: _misfit(layout, sample))
    if listed:
        head = _with_names(head, listed)
    else:
        head = _restacked((head, split, separator), sample) or head
    rows = ((n, split(line)) for n, line in body if n >= head.start)
    later = [(n, line) for n, line in lines if n > head.start and _COMMENT.match(line)]
    notes = [line for n, line in above if n < head.line]
    notes += [line for n, line in later if n > body[-1][0]]
    units: dict[int, set[str]] = {}
    table = make_table(
        source,
        head,
        cell_units.bare_rows(rows, units) if in_cells else rows,
        dialect,
        preamble="\n".join(notes),
        ragged=bool(separator),
        continental=separator == ";",
    )
    _require_one_well(table, [(n, line) for n, line in later if n < body[-1][0]])
    return cell_units.with_cell_units(table, units)


def _require_one_well(table: Table, comments: Sequence[NumberedLine]) -> None:
    """Refuse the tables of several wells that only comments set apart."""
    if not comments or columns.find_column(table, (*columns.WELL, *columns.WELLBORE, *columns.UWI)):
        return
    for number, line in comments:
        if name_key(well := Notes(line).well) not in ("", name_key(table.notes.well)):
            raise table.source.error(
                f"the rows of another well, {well}, start here. Give each well a file of its own, "
                "or add a column of well names.",
                number,
            )


def _restacked(layout: TextLayout, sample: Sequence[NumberedLine]) -> Head | None:
    """Headings that make no sense on one row, read down the rows above the data instead."""
    head, split, separator = layout
    # Headings that all come again belong to a table that is folded across the page.
    some_repeat = len(head.names) / 2 < len(set(head.names)) < len(head.names)
    if not (head.fault or (some_repeat and not separator and not head.descriptions)):
        return None
    data = [(n, line) for n, line in sample if n >= head.start and any(map(is_number, split(line)))]
    if not data:
        return None
    start, model = data[0]
    cut = split if separator else partial(_over, [m.span() for m in _WORD.finditer(model)])
    above = [(n, [cell.strip() for cell in cut(line)]) for n, line in sample if n < start]
    fits = separator or len(_words(model)) == head.width
    return stacked_head(above[-MOST_HEADING_ROWS:], start, head.width) if fits else None


def _over(spans: Sequence[tuple[int, int]], line: str) -> list[str]:
    """The phrase that stands over each of these spans, or nothing if they do not line up."""
    cells = [""] * len(spans)
    for phrase in re.finditer(r"\S+(?: \S+)*", line):
        overlaps = [min(end, phrase.end()) - max(start, phrase.start()) for start, end in spans]
        nearest = overlaps.index(max(overlaps))
        if cells[nearest] or sum(overlap > 0 for overlap in overlaps) > 1:
            return []
        cells[nearest] = phrase[0]
    return cells


def _lines(source: Source, text: str) -> Iterator[NumberedLine]:
    """The lines that hold something. A quoted cell that runs over several is put on one."""
    physical = list(numbered_lines(source, text))
    numbered = iter(physical)
    for number, line in numbered:
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not _COMMENT.match(line):
            ahead = physical[number : number + _LONGEST_QUOTE]
            count = next((i for i, (_, more) in enumerate(ahead, 1) if more.count('"') % 2), 0)
            line = " ".join([line, *(more for _, more in islice(numbered, count))])
        if not _RULE.fullmatch(line):
            yield number, line


def _uncommented(line: str) -> str:
    return _COMMENT.sub("", line, count=1)


def _listed_names(lines: Sequence[NumberedLine]) -> tuple[list[str], int]:
    """Headings given one a line, as by Petrel and OpendTect, and the line that ends them."""
    plain = [line.strip().upper() for _, line in lines]
    if "BEGIN HEADER" in plain and "END HEADER" in plain:
        begin, end = plain.index("BEGIN HEADER"), plain.index("END HEADER")
        return [line.split(",")[-1].strip() for _, line in lines[begin + 1 : end]], lines[end][0]
    found = {n: match for n, line in lines if (match := _LISTED.fullmatch(line))}
    names = {match[1] or match[2]: match[3].strip(' "\t,;') for match in found.values()}
    in_order = len(names) > 1 and list(names) == [str(n + 1) for n in range(len(names))]
    return (list(names.values()), max(found)) if in_order else ([], 0)


def _with_names(head: Head, names: list[str]) -> Head:
    if head.names and not head.fault and len(names) == head.width:
        return replace(head, descriptions=names)
    fault = f"there are {len(names)} headings over {head.width} columns"
    return replace(head, names=names, fault="" if len(names) == head.width else fault)


def _separator(source: Source, lines: Sequence[str]) -> str:
    """The separator that sets most numbers apart in the last lines, or "" if none does."""
    for line in lines:
        check_width(source, max(*map(line.count, _SEPARATORS), len(line.split()) - 1) + 1)
    numbered = [line for line in lines if any(map(str.isdigit, line))]
    last = numbered[-5:]

    def numbers(separator: str) -> int:
        # Over a short table, the commas of a title must not outweigh the rows that have none.
        plain = list(takewhile(partial(_is_spaced_row, separator), reversed(numbered)))
        if len(plain) > 1 and 2 * len(plain) >= len(numbered):
            return 0
        rows = (_separated(separator, line) for line in last if separator in line.strip(" "))
        return sum(is_number(cell.strip()) for row in rows for cell in row)

    best = max(_SEPARATORS, key=numbers)
    return best if numbers(best) else ""


def _is_spaced_row(separator: str, line: str) -> bool:
    words = line.split()
    return separator not in line and 2 * sum(map(is_number, words)) >= len(words) > 1


def _layouts(
    separator: str, sample: Sequence[NumberedLine], comments: Sequence[NumberedLine]
) -> Iterator[TextLayout]:
    """The ways in which the lines could be cut, the likeliest first."""

    def cut(lines: Sequence[NumberedLine], split: Splitter, titles: Splitter) -> list[Row]:
        rows = ((n, line, [cell.strip() for cell in split(line)]) for n, line in lines)
        return [(n, row if any(map(is_number, row)) else titles(line)) for n, line, row in rows]

    if separator:
        split = partial(_separated, separator)
        last = next(line for _, line in reversed(sample) if separator in line)

        def stripped(line: str) -> list[str]:
            return [cell.strip() for cell in split(line)]

        head = find_head(cut(sample, split, stripped), cut(comments, split, stripped), spaced=False)
        may_be_spaced = separator == "\t" or (separator == "," and _has_decimal_commas(last))
        if head and (not may_be_spaced or (head.names and not head.fault)):
            yield head, split, separator
            return
        if head and separator == "\t" and not _mixes_tabs_and_spaces(last):
            yield head, split, separator
    for words in (_words, _wide_apart, _phrases):
        for titles in (_headings, _wide_apart):
            if head := find_head(
                cut(sample, words, titles), cut(comments, words, titles), spaced=True
            ):
                yield head, words, ""


def _mixes_tabs_and_spaces(line: str) -> bool:
    cells = (cell.split() for cell in line.split("\t"))
    return any(len(words) > 1 and all(map(is_number, words)) for words in cells)


def _misfit(layout: TextLayout, sample: Sequence[NumberedLine]) -> tuple[bool, bool, bool]:
    """What is wrong with a layout, the worst first. Only separators allow rows to stop short."""
    head, split, separator = layout
    data = (line for n, line in sample if n >= head.start and any(map(is_number, line.split())))
    uneven = not separator and any(len(split(line)) != head.width for line in data)
    return bool(head.fault), not head.names, uneven


def _has_decimal_commas(line: str) -> bool:
    words = line.split()
    return len(words) > 1 and all(is_number(w) and w[-1] != "," for w in words if "," in w)


def _separated(separator: str, line: str) -> list[str]:
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _words(line: str) -> list[str]:
    if '"' not in line and "'" not in line:
        return line.split()
    return [double or single.strip() or bare for double, single, bare in _WORD.findall(line)]


def _wide_apart(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]


def _phrases(line: str) -> list[str]:
    """Words, with those that follow one another taken as one name."""
    runs = ((text, list(run)) for text, run in groupby(_words(line), is_text))
    return [cell for text, run in runs for cell in ([" ".join(run)] if text else run)]


def _headings(line: str) -> list[str]:
    """Words, each with the unit in brackets that follows it."""
    headings: list[str] = []
    for word in _words(line.rstrip().removesuffix(" '") if line.count("'") % 2 else line):
        if headings and word[:1] in ("(", "[") and not set(headings[-1]) & set("(["):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings
