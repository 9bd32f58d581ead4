"""Text that survives the host, whose codec garbles non-ASCII, quotes and backslashes."""

import re
import unicodedata

_LONGEST_NAME = 200
_LONGEST_SLUG = 40
_SYMBOLS = {'"': "'", "`": "'", "\\": "/", "|": "/", "°": " deg", "·": "*", "×": "x", "ß": "ss"}
_SYMBOLS |= dict.fromkeys("‐‒–—−", "-") | dict.fromkeys("‘’“”", "'") | {"⁄": "/", "λ": "lambda"}


def plain_text(text: str) -> str:
    """One line of ASCII, as near to the text as can be."""
    spelt = "".join(map(_spell, unicodedata.normalize("NFKD", text)))
    return " ".join(spelt.split())[:_LONGEST_NAME].strip()


def _spell(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if " " <= character <= "~":
        return character
    if (kind := unicodedata.category(character)[0]) in "CMZ":
        return "" if kind == "M" else " "
    name = unicodedata.name(character, "")
    if letter := re.match(r"(?:LATIN|GREEK) (SMALL|CAPITAL) (?:LETTER|LIGATURE) (\w+)", name):
        return letter[2].lower() if letter[1] == "SMALL" else letter[2].title()
    return f"u{ord(character):04x}"


def slug(text: str) -> str:
    """A part of a file name. Different texts may share one."""
    return "_".join(re.findall("[a-z0-9]+", plain_text(text).lower()))[:_LONGEST_SLUG] or "set"


def claim(text: str, taken: set[str], suffix: str = "") -> str:
    """`plain_text`, numbered if it is among the lower-case names `taken`, which it then joins."""
    base = name = f"{plain_text(text) or 'Unnamed'} {plain_text(suffix)}".strip()
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{base} ({number})"
    taken.add(name.lower())
    return name
