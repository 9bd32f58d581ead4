"""Giving logs their roles, in rpcore's units, and refusing values that contradict their unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rpcore import units as u
from rpcore.errors import RpcoreError, entry, note, warn
from rpcore.physics.elastic import LOWEST_VPVS
from rpcore.plugin.registry import get_registry
from rpcore.roles import FASTEST_SHARE, ROCK_DENSITIES, Role
from rpcore.well import Log, WellData
from rpcore_adapters.wells.importing.choices import CurveChoices

_P_OF = {"vs": "vp", "is": "ip"}
_SLOWNESS = re.compile(r"^(DT|AC)|SONIC|SLOW")
# Spellings of the units of the roles that have only one.
_ONLY_UNITS = {"API": ("gapi", "apiunits"), "ohm·m": ("ohm-m", "ohms", "ohm", "ωm", "ohm/m")}
# Only mud has a Vp/Vs above this, and mud is slower than these in Vp and in Ip.
_HIGHEST_VPVS = 4.0
_MUD = {"vp": 2300.0, "ip": 5000.0}


def with_roles(
    logs: Sequence[Log], choices: CurveChoices, label: str, *, by_alias: bool = True
) -> list[Log]:
    """The logs, with the best for each role converted. `label` names the file in messages.

    A slowness stays as it is, and a velocity made from it follows it.
    """
    registry = get_registry()
    chosen = {role: choices.curve(role, (g.mnemonic for g in logs)) for role in choices.roles}
    result = {g.mnemonic: [replace(g, unit=choices.unit(g.mnemonic) or g.unit)] for g in logs}
    free = [found[0] for name, found in result.items() if by_alias and name not in chosen.values()]
    units: dict[str, u.Unit] = {}
    assumed = []
    for name, role in registry.roles.items():
        if (mnemonic := chosen.get(name)) is None:
            log = next(_candidates(free, role, registry.aliases.get(name, ())), None)
        else:
            log = result[mnemonic][0] if mnemonic else None
        if log is None:
            continue
        free = [other for other in free if other.mnemonic != log.mnemonic]
        stated = choices.unit(log.mnemonic, name) or log.unit
        units[name] = unit = _unit(log, role, stated, units.get(_P_OF.get(name, "")), label)
        if not stated and role.units:
            assumed.append(f"{log.mnemonic} in {unit.name}")
        taken = [other.mnemonic for found in result.values() for other in found]
        result[log.mnemonic] = _converted(log, role, unit, taken, label)
    if assumed:
        note(f"{label}: units that are not stated are taken from the values: {', '.join(assumed)}.")
    return [log for found in result.values() for log in found]


def _key(mnemonic: str) -> str:
    return re.sub(r"[\W_]", "", mnemonic.upper())


def _candidates(logs: Sequence[Log], role: Role, aliases: Sequence[str]) -> Iterator[Log]:
    """The logs that could serve a role, the most trusted first. VP_KMS is VP, in km/s."""
    known: dict[str, Log] = {}
    for log in reversed(logs) if aliases else ():
        if role.positive and not (log.values != 0)[np.isfinite(log.values)].any():
            continue
        known[_key(log.mnemonic)] = log
        for cut in re.finditer(r"[_ ,.]+", log.mnemonic):
            unit = log.mnemonic[cut.end() :]
            spellings = (unit, unit.replace("_", "/"), "/".join((unit[:-1], unit[-1:])))
            if found := next((x for x in spellings if _spells(x, role)), None):
                named = replace(log, unit=log.unit or found)
                known.setdefault(_key(log.mnemonic[: cut.start()]), named)
    return (known[_key(alias)] for alias in aliases if _key(alias) in known)


def _spells(text: str, role: Role) -> bool:
    only = u.Unit(role.unit, spellings=_ONLY_UNITS.get(role.unit, ()))
    return bool(text) and u.find_unit(text, role.units or [only]) is not None


def _unit(log: Log, role: Role, stated: str, partner: u.Unit | None, label: str) -> u.Unit:
    """The unit of a log. `partner` is that of the P log, for an S log."""
    fix = (
        f"State its unit with {entry('units', log.mnemonic, 'UNIT')}, name another curve with "
        f"{entry('curves', role.name, 'MNEMONIC')}, or none ({entry('curves', role.name, '')})."
    )
    try:
        if not role.units:
            if stated and role.unit and not _spells(stated, role):
                warn(f"{label}: {log.mnemonic} is in {stated}, and is used as if in {role.unit}.")
            unit = role.find_unit(None)
        else:
            unit = role.find_unit(stated) if stated else _likely_unit(log, role, partner)
        if objection := role.contradiction(log.values, unit) or _scale_fault(log, role, unit):
            raise RpcoreError(f"{objection}.")
    except RpcoreError as error:
        raise RpcoreError(f"{label}, curve {log.mnemonic}: {error} {fix}") from None
    return unit


def _likely_unit(log: Log, role: Role, partner: u.Unit | None) -> u.Unit:
    own, values = role.units[0], log.values[np.isfinite(log.values)]
    if role.units == u.FRACTION:  # the median of a fraction may well be zero
        return u.FRACTION[int(np.percentile(values, 90) > 2)]
    if role.typical is None:
        return own
    slowness = role.units == u.VELOCITY and _SLOWNESS.search(_key(log.mnemonic)) is not None
    likely = [unit for unit in role.likely_units(values) if unit.reciprocal == slowness]
    if partner is not None and partner in likely:
        return partner
    if own in likely and np.median(values) < FASTEST_SHARE * role.typical[1]:
        return own
    if len(likely) > 1:
        raise RpcoreError(f"it has no unit, and fits {' and '.join(x.name for x in likely)} alike.")
    if not likely and slowness:
        raise RpcoreError(f"it has no unit, and {np.median(values):g} fits no unit of slowness.")
    return likely[0] if likely else own


def _scale_fault(log: Log, role: Role, unit: u.Unit) -> str | None:
    """Percent and fractions, mistaken for each other where the median does not show it."""
    if role.units != u.FRACTION:
        return None
    values = log.values[np.isfinite(log.values)]
    if unit.name == "percent" and 0 < values.max() <= 1:
        return f"it is in percent but never exceeds {values.max():g}, so it looks like a fraction"
    live = values[values > 0] if (values > 0).any() else np.array([np.nan])
    if unit.name == "percent" and role.name == "sw" and (share := np.mean(live <= 1)) > 0.05:
        return f"{share:.0%} of it is 1% or less, so part of it looks like a fraction"
    if unit.name == "fraction" and (high := np.percentile(values, 90)) > 5:
        return f"it is a fraction but a tenth of it exceeds {high:g}, so it looks like percent"
    return None


def _converted(log: Log, role: Role, unit: u.Unit, taken: Sequence[str], label: str) -> list[Log]:
    values = role.convert(log.values, unit)
    if dropped := int((np.isnan(values) & np.isfinite(log.values)).sum()):
        note(f"{label}: {log.mnemonic} is zero or less in {dropped} samples, taken as undefined.")
    read_as = unit.name if role.units else log.unit
    origin = log.origin
    if f", {log.mnemonic}" not in origin:  # or else it has had a role before
        origin += f", {log.mnemonic} in {read_as}" if read_as else f", {log.mnemonic}"
    served = replace(log, values=values, unit=role.unit, role=role.name, origin=origin)
    if not unit.reciprocal:
        return [served]
    name = role.name.upper()
    if name in map(str.upper, taken):
        name = f"{name}_FROM_{log.mnemonic}"
    slowness = replace(log, unit=unit.name)
    return [slowness, replace(served, mnemonic=name, description=role.label)]


def check_ratios(well: WellData, label: str) -> None:
    """Refuse logs that are each possible alone, but not together."""
    roles = {role: log for role, log in well.roles().items() if log.derivation is None}
    if (tvd := roles.get("tvd")) and np.mean(tvd.values > 1.05 * tvd.depth + 100) > 0.1:
        raise RpcoreError(
            f"{label}: the vertical depth ({tvd.origin}) exceeds the measured depth. State its "
            f"unit, as in {entry('units', tvd.mnemonic, 'ft')}, or leave it without a role "
            f"({entry('curves', 'tvd', '')})."
        )
    for upper, lower in (("vp", "vs"), ("ip", "is"), ("ip", "vp"), ("is", "vs")):
        if upper not in roles or lower not in roles:
            continue
        over, under = roles[upper], roles[lower]
        ratio = over.values / under.at(over.depth)
        if not (both := np.isfinite(ratio)).any():
            continue
        median, fix = float(np.median(ratio[both])), ""
        if _P_OF.get(lower) != upper:
            what, possible = "density", ROCK_DENSITIES[0] <= median <= ROCK_DENSITIES[1]
        elif median <= LOWEST_VPVS:
            what, possible = "Vp/Vs", False
            fix = (
                f"If they are swapped, say so with {entry('curves', upper, 'MNEMONIC')} and "
                f"{entry('curves', lower, 'MNEMONIC')}. "
            )
        else:
            mud = bool(np.median(over.values[both]) <= _MUD[upper])
            what, possible = "Vp/Vs", median <= _HIGHEST_VPVS or mud
        if not possible:
            raise RpcoreError(
                f"{label}: {upper} ({over.origin}) and {lower} ({under.origin}) give a median "
                f"{what} of {median:.3g}, which no such rock has. {fix}If a unit is wrong, state "
                f"it with {entry('units', 'MNEMONIC', 'UNIT')}."
            )
