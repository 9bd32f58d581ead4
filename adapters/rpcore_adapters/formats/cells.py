"""Parse numbers in the many forms that people and programs write them."""

import math
import re

# Values that stand for "undefined" so widely that they are taken so without being declared.
COMMON_NULLS = (-999.25, -999.0, -999.99, -999.9, -9999.0, -9999.25, -9999.99, -99999.0, -999999.0)

_UNDEFINED = re.compile(
    r"|[-–—?.*]+|#+|[-+]?(nan(\(\w*\))?|inf(inity)?|1[.,]#\w+)|n[./]?a\.?|<na>|n\.?d\.?|null|none"
    r"|\(null\)|\\n|undef(ined)?|missing|err(or)?|#(n/a|nv|div/0!|value!|num!|ref!|null!|name\?)",
    re.IGNORECASE,
)
_SPACERS = " \u00a0\u202f\u2009'’"
_LEADING = r"[1-9]\d{0,2}"
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"


def _written_with(decimal: str, group: str) -> str:
    whole = rf"(?:{_LEADING}(?:[{group}{_SPACERS}]\d{{3}})+|\d+)"
    return rf"[-+−]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+{_EXPONENT})"


def _form(decimal: str, group: str) -> re.Pattern[str]:
    scientific = rf"[-+−]?\d+(?:[{decimal}]\d*)?{_EXPONENT}"
    return re.compile(rf"(?:{scientific}|{_written_with(decimal, group)})(?:\s?%)?", re.ASCII)


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}
_PLAIN = {
    ".": str.maketrans("−dD", "-ee", f",%{_SPACERS}"),
    ",": str.maketrans("−dD,", "-ee.", f".%{_SPACERS}"),
}


def is_undefined(cell: str) -> bool:
    """Whether a cell is blank, or a word or sign for a missing value."""
    return _UNDEFINED.fullmatch(cell) is not None


def marks(cell: str) -> str:
    """The decimal marks under which a cell is a number: none for text, both for 12 or 1,234."""
    return "".join(mark for mark, form in _FORMS.items() if form.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(marks(cell))


def is_text(cell: str) -> bool:
    return not is_undefined(cell) and not is_number(cell)


def is_ambiguous(cell: str) -> bool:
    """Whether a cell's value depends on the decimal mark, as that of 1,234 or 1.234 does."""
    return ("," in cell or "." in cell) and len(marks(cell)) == 2


def number(cell: str, decimal: str = ".") -> float:
    """A cell's value, without regard to a percent sign, or NaN. `decimal` settles 1,234."""
    possible = marks(cell)
    if not possible:
        return math.nan
    return float(cell.translate(_PLAIN[decimal if decimal in possible else possible]))
