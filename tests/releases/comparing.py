"""Compare what rpcore offers and computes today with what a release recorded.

A surface maps each owner, such as a function or a command, to its promises. A tree is nested
data in which every list has become a dictionary, so that a later addition moves nothing.
"""

import json
import math
from fnmatch import fnmatchcase

from releases.corrections import ABSOLUTE, CORRECTIONS, RELATIVE

# This promise works the other way round: it may be dropped, and it must not be added.
REQUIRES = "requires "
_IDENTIFIERS = ("id", "name", "mnemonic", "label", "well")
_KEPT_OF_A_SERIES = 6


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def broken_promises(recorded, current):
    """Describe each promise of the recorded surface that the current one does not keep."""
    found = []
    for owner, promises in recorded.items():
        if owner not in current:
            found.append(f"{owner} is gone")
            continue
        now = current[owner]
        lost = [p for p in promises if p not in now and not p.startswith(REQUIRES)]
        found += [f"{owner} has lost: {promise}" for promise in lost]
        found += [f"{owner} now {p}" for p in now if p.startswith(REQUIRES) and p not in promises]
    return found


def as_tree(data, *, thin=False):
    """Key each list's items by their names, or else by position. `thin` samples long series."""
    if isinstance(data, dict):
        return {str(key): as_tree(value, thin=thin) for key, value in data.items()}
    if not isinstance(data, list | tuple):
        return None if isinstance(data, float) and not math.isfinite(data) else data
    if data and all(isinstance(item, dict) for item in data):
        for key in _IDENTIFIERS:
            if all(key in item for item in data) and len({str(x[key]) for x in data}) == len(data):
                return {f"#{item[key]}": as_tree(item, thin=thin) for item in data}
    step = max(len(data) // _KEPT_OF_A_SERIES, 1) if thin else 1
    items = {f"#{n}": as_tree(data[n], thin=thin) for n in range(0, len(data), step)}
    return items | {"length": len(data)}


def key_paths(data, path=""):
    """Every key of nested JSON data, such as `[].evidence.curve`."""
    if isinstance(data, list):
        return {found for item in data for found in key_paths(item, f"{path}[]")}
    if not isinstance(data, dict):
        return set()
    own = {f"{path}.{key}".lstrip("."): value for key, value in data.items()}
    return set(own).union(*(key_paths(value, key) for key, value in own.items()))


def changed_stored_values(recorded, current, where):
    """Describe each value of the recorded tree that is not exactly the same today."""
    return [_describe(*pair) for pair in _pairs(recorded, current, where) if pair[1] != pair[2]]


def changed_computed_values(recorded, current, where, release, corrections=CORRECTIONS):
    """Describe each value that differs by more than the tolerance or a correction allows."""
    found = []
    for place, old, new in _pairs(recorded, current, where):
        allowed = [
            c.within for c in corrections if release in c.releases and fnmatchcase(place, c.where)
        ]
        if None not in allowed and not _is_close(old, new, max([ABSOLUTE, *allowed])):
            found.append(_describe(place, old, new))
    return found


def require_none(faults, release):
    """Fail with a list of the faults, if there are any."""
    if faults:
        more = [f"and {len(faults) - 40} more"] if len(faults) > 40 else []
        raise AssertionError("\n  ".join([f"Since release {release.name}:", *faults[:40], *more]))


def _pairs(recorded, current, where):
    if not (isinstance(recorded, dict) and isinstance(current, dict)):
        yield where, recorded, current
        return
    for key, value in recorded.items():
        yield from _pairs(value, current.get(key, ...), f"{where}/{key}")


def _is_close(old, new, absolute):
    if isinstance(old, int | float) and isinstance(new, int | float):
        return abs(new - old) <= absolute + RELATIVE * abs(old)
    return old == new


def _describe(place, old, new):
    return f"{place} is gone" if new is ... else f"{place} was {old!r:.80} and is {new!r:.80}"
