"""Parse LAS header lines, `MNEMONIC.UNIT VALUE : DESCRIPTION`, allowing for common mistakes."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from rpcore import units as u
from rpcore.arrays import HUGE
from rpcore.errors import warn
from rpcore_adapters.formats import cells as c
from rpcore_adapters.formats.headings import is_unit
from rpcore_adapters.formats.notes import Stated
from rpcore_adapters.formats.text import Source

_LONGEST_LINE = 2000
_DOTTED = re.compile(r"(?P<name>[^.:]*(?::\d+ *)?)\.(?P<unit>[^\s:]*)(?P<rest>.*)")
_NUMERIC_IN_1_2 = ("STRT", "STOP", "STEP", "NULL")
# What each item is called in a description, to tell on which side of the colon its value is.
_LABELS = re.compile(r"well(\s*name)?|uwi|unique\s*well\s*id\w*", re.IGNORECASE)
# Items that are used, so that two values for one of them deserve a warning.
_SINGLE = ("WELL", "UWI", "EREF", "EKB", "KB")
_LENGTH = re.compile(r"(?:([a-z]+)\s+)?([-+]?\.?\d[\d.,]*(?:e[-+]?\d+)?)\s*([a-z']*)\.?", re.I)


@dataclass(frozen=True)
class HeaderItem:
    """One line of a header."""

    mnemonic: str
    unit: str
    value: str
    description: str


@dataclass(frozen=True)
class LasHeader:
    """The items of ~Well and ~Parameter by mnemonic, and the declared nulls."""

    items: Mapping[str, HeaderItem] = field(default_factory=dict)
    nulls: tuple[str, ...] = ()

    def text(self, *mnemonics: str) -> str:
        """The value of the first of these items that is there."""
        return next((self.items[m].value for m in mnemonics if m in self.items), "")

    def length(self, *mnemonics: str) -> Stated | None:
        """The first of these items that is a length. Zero only holds the place of one."""
        nulls = (*map(c.number, self.nulls), *c.COMMON_NULLS, 0)
        for item in (self.items[m] for m in mnemonics if m in self.items):
            found = _LENGTH.fullmatch(item.value)
            if found is None or ("," in found[2] and c.is_ambiguous(found[2])):
                continue
            value, text = c.number(found[2]), found[1] or found[3] or item.unit
            unit = u.find_unit(text, u.LENGTH)
            if abs(value) < HUGE and value not in nulls and (unit or not text):
                return Stated(value, unit)
        return None


def parse_item(line: str, *, curve: bool = False) -> HeaderItem:
    """One line, also if it lacks its dot, or has colons in its value or its description."""
    line = line.strip()[:_LONGEST_LINE]
    found = _DOTTED.fullmatch(line)
    if found and not curve and _is_in_value(found["name"], found["unit"]):
        found = None
    if found is None:
        return _without_dot(line, curve=curve)
    unit = found["unit"].rstrip(".")
    unit = unit[1:-1] if re.fullmatch(r"\[.*\]", unit) else unit
    value, description = _at_colon(found["rest"])
    if curve and re.fullmatch(r"[\d.]+", unit) and is_unit(value.partition(" ")[0]):  # 0.1 in
        unit += " " + value.partition(" ")[0]
    elif curve and value.startswith("/") and is_unit(unit + value.replace(" ", "")):  # g / cm3
        unit += value.replace(" ", "")
    elif curve and not unit and is_unit(value):  # a space after the dot
        unit = value
    elif not curve and c.is_number(unit) and not c.is_number(value):  # no space after the dot
        unit, value = "", f"{unit} {value}".strip()
    return HeaderItem(found["name"].strip(), unit, value, description)


def _is_in_value(before: str, after: str) -> bool:
    """Whether a line's first dot belongs to its value, as in `NULL -999.25` or `WELL St. Ann`."""
    in_number = re.search(r"\s[-+]?\d+$", before) and after[:1].isdigit()
    return bool(in_number or re.match(r"WELL\s+(?!NAME\b)\S", before, re.IGNORECASE))


def _without_dot(line: str, *, curve: bool) -> HeaderItem:
    before, _, after = (part.strip() for part in line.partition(":"))
    name, _, value = " ".join(before.split()).partition(" ")
    if curve:
        name, unit = (name, value) if is_unit(value) else (before, "")
        return HeaderItem(name, unit, "", after)
    if value.upper() == "NAME" or not value:
        return HeaderItem(name, "", *_at_colon(after))
    return HeaderItem(name, "", value, after)


def _at_colon(text: str) -> tuple[str, str]:
    """The value and the description. A colon beside a space parts them, and one in 10:30 not."""
    last = text.rfind(":")
    if last < 0:
        return text.strip(), ""
    spaced = re.search(r"(?<!\S):", text) or re.search(r":(?!\S)", text)
    cut = spaced.start() if spaced and not _LABELS.fullmatch(text[last + 1 :].strip()) else last
    return text[:cut].strip(), text[cut + 1 :].strip()


def read_header(
    source: Source, well: Iterable[str], parameters: Iterable[str], *, old: bool
) -> LasHeader:
    """The header from the lines of its two sections. `old` says that it is LAS 1.2."""
    own = [_well_item(parse_item(line), old) for line in well]
    # Of two values, the last in ~Well counts, and else the first in ~Parameter.
    listed = [*reversed(own), *map(parse_item, parameters)]
    items: dict[str, HeaderItem] = {}
    for item in listed:
        key = re.sub(r":\d+$|[\s_]", "", item.mnemonic.upper())
        key = "WELL" if key == "WELLNAME" else key
        if not item.value and key not in ("STRT", "STOP", "STEP"):  # these still give a unit
            continue
        kept = items.setdefault(key, item)
        differs = kept.value != item.value and c.number(kept.value) != c.number(item.value)
        if key in _SINGLE and differs and kept.unit == item.unit:
            warn(
                f"{source.path.name} gives {key} as both {kept.value!r} and {item.value!r}. "
                f"{kept.value!r} is used."
            )
    nulls = (item.value for item in listed if item.mnemonic.upper() == "NULL" and item.value)
    return LasHeader(items, tuple(null.partition(":")[0].strip() for null in nulls))


def _well_item(item: HeaderItem, old: bool) -> HeaderItem:
    """With its value in place. LAS 1.2 puts text after the colon, but writers mix the two up."""
    mnemonic, value, other = item.mnemonic.upper(), item.value, item.description
    if mnemonic in ("WELL", "UWI", "NULL", "WBN") and item.unit:  # no space after the dot
        value = f"{item.unit} {value}".strip()
    swapped = _LABELS.fullmatch(value) or (old and not c.is_number(value))
    if swapped and mnemonic not in _NUMERIC_IN_1_2 and not _LABELS.fullmatch(other):
        value, other = other, value
    return replace(item, value=value, description=other)
