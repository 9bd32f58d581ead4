"""Record which wells were used to make a cube, so that none is mistaken for a blind well."""

from collections.abc import Iterable, Mapping
from urllib.parse import quote, unquote

from rpcore.well import name_key

# Stands for the wells that the record had no room for, which could be any.
_OTHERS = "and others"

_KEY = "Wells used"
# About twelve of the text header's forty lines.
_MOST_CHARACTERS = 800


def wells_entry(wells: Iterable[str]) -> list[str]:
    """The record's entry for these wells, if there are any. Put it early, where it is not cut off.

    >>> wells_entry(["15/9-19 A", "Sleipner Ø", "15/9-19 a"])
    ['Wells used: 15/9-19 A; Sleipner %C3%98']
    """
    names: dict[str, str] = {}
    for well in wells:
        # The header holds only plain letters, and a name must read back as it was.
        names.setdefault(name_key(well), quote(well, safe=" /()#+,&':"))
    listed = "; ".join(names.values())
    if len(listed) > _MOST_CHARACTERS:
        listed = f"{listed[:_MOST_CHARACTERS].rpartition('; ')[0]}; {_OTHERS}"
    return [f"{_KEY}: {listed}"] if listed else []


def is_blind(well: str, record: Mapping[str, str]) -> bool | None:
    """Whether a well had no part in making a cube, or None if the cube's `record` cannot tell."""
    used = wells_used(record)
    if name_key(well) in map(name_key, used):
        return False
    return True if used and _OTHERS not in used else None


def wells_used(record: Mapping[str, str]) -> tuple[str, ...]:
    """The wells that a cube's `record` names. It names none unless rpcore wrote it."""
    listed = record.get(_KEY)
    return tuple(unquote(name.strip()) for name in listed.split(";")) if listed else ()
