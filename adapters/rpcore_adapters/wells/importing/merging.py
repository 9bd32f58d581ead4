"""Merge new logs into a well that already has some."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from rpcore import units as u
from rpcore.errors import RpcoreError, argument, command, entry, note, warn
from rpcore.well import DEPTH_TOLERANCE, Log, WellData

_FAMILIES = (u.VELOCITY, u.DENSITY, u.IMPEDANCE, u.FRACTION, u.LENGTH, u.DIAMETER, u.TIME)
# Values that went through single precision differ by less than this part.
_SAME = 1e-6


def merged(
    well: WellData, logs: Sequence[Log], *, label: str, overwrite: bool, chosen: Collection[str]
) -> WellData:
    """The well with these logs. One that disagrees with its namesake needs `overwrite`.

    A role stays with the log that has it, unless it is among `chosen` or `overwrite` is set.
    """
    result = {log.mnemonic.casefold(): log for log in well.logs}
    for log in logs:
        old = result.get(log.mnemonic.casefold())
        new = log if old is None else _joined(old, log, f"{label}, well {well.name}", overwrite)
        rival = next((g for g in result.values() if g is not old and _serves(g, log.role)), None)
        if rival is not None and (overwrite or log.role in chosen):
            result[rival.mnemonic.casefold()] = replace(rival, role=None)
            note(f"{label}: {log.mnemonic} serves as {log.role} in place of {rival.mnemonic}.")
        elif rival is not None:
            warn(
                f"{label}: {rival.mnemonic} still serves as {log.role} in {well.name}. To change "
                f"that, use {command('set_roles', 'wells set')} with "
                f"{entry('curves', str(log.role), log.mnemonic)}."
            )
            new = replace(new, role=None)
        result[log.mnemonic.casefold()] = new
    return replace(well, logs=tuple(result.values()))


def shares_samples(well: WellData, logs: Sequence[Log]) -> bool:
    """Whether any of the logs overlaps its namesake in the well."""
    pairs = ((well.log(log.mnemonic), log) for log in logs)
    return any(old and np.isfinite(old.at(new.depth) + new.values).any() for old, new in pairs)


def _serves(log: Log, role: str | None) -> bool:
    return role is not None and log.role == role and log.derivation is None


def _joined(old: Log, new: Log, label: str, overwrite: bool) -> Log:
    # The one with a role is in rpcore's unit, and the result must be.
    lead = new if new.role else old
    old, same = _in_unit(old, lead.unit), _in_unit(new, lead.unit)
    conflict = "was derived" if old.derivation is not None else _conflict(old, same)
    if conflict and not overwrite:
        raise RpcoreError(
            f"{label}: the stored {old.mnemonic} {conflict}. Add {argument('replace=True')} to "
            f"replace it with the curve in this file, or {argument('name')} if this is another "
            "well. Nothing was changed."
        )
    if conflict:
        note(f"{label}: {old.mnemonic} is replaced.")
        return new
    return replace(_spliced(old, same), role=lead.role)


def _in_unit(log: Log, unit: str) -> Log:
    for family in _FAMILIES:
        source, target = u.find_unit(log.unit, family), u.find_unit(unit, family)
        if source and target and source != target:
            values = source.convert(log.values)
            values = target.convert(values) if target.reciprocal else values / target.factor
            return replace(log, values=values, unit=unit)
    return replace(log, unit=unit or log.unit)


def _conflict(old: Log, new: Log) -> str:
    """How two logs disagree where both are defined, or "" if they do not."""
    # At the coarser log's depths, so that every tenth sample of a log agrees with that log.
    within = [
        g.depth[np.isfinite(g.values + other.at(g.depth))] for g, other in ((new, old), (old, new))
    ]
    depth = min((d for d in within if d.size), key=len, default=within[0])
    stored, offered = old.at(depth), new.at(depth)
    differs = np.abs(stored - offered) > _SAME * np.abs(stored)
    if not differs.any():
        return ""
    i = np.argmax(differs)
    return f"is {stored[i]:.7g} at {depth[i]:g} m, where this file has {offered[i]:.7g}"


def _spliced(old: Log, new: Log) -> Log:
    """The old log, with the new one wherever the old is undefined."""
    fresh = np.isnan(old.at(new.depth))
    if not np.isfinite(new.values[fresh]).any():
        return old
    kept = np.isfinite(old.values) | np.isnan(new.at(old.depth))
    depth = np.concatenate([old.depth[kept], new.depth[fresh]])
    values = np.concatenate([old.values[kept], new.values[fresh]])
    order = np.argsort(depth, kind="stable")
    order = order[np.diff(depth[order], prepend=-np.inf) > DEPTH_TOLERANCE]
    origin = old.origin if new.origin in old.origin.split("; ") else f"{old.origin}; {new.origin}"
    return replace(old, depth=depth[order], values=values[order], origin=origin)
