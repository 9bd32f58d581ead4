"""Assign roles to logs, convert their units, and refuse values that contradict their unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rpcore import units as u
from rpcore.errors import RpcoreError, entry, note, warn
from rpcore.plugin.registry import get_registry
from rpcore.roles import FASTEST_SHARE, Role
from rpcore.well import Log
from rpcore_adapters.wells.importing import curve_names
from rpcore_adapters.wells.importing.choices import CurveChoices
from rpcore_adapters.wells.importing.consistency import P_OF, fits_density

_SLOWNESS = re.compile(r"^(H?DT|AC|BAT|SON|DELTAT)|SONIC|SLOW")
# Two logs of one velocity differ by less than this part, however they were edited.
_SAME_VELOCITY = 0.2


def with_roles(
    logs: Sequence[Log],
    choices: CurveChoices,
    label: str,
    *,
    by_alias: bool = True,
    kinds: Mapping[str, str] | None = None,
    served: Mapping[str, Log] | None = None,
) -> list[Log]:
    """The logs, with the best for each role converted. `label` names the file in messages.

    A slowness stays as it is, and a velocity made from it follows it. `kinds` gives a standard
    mnemonic for logs that have a free name, and `served` the well's present log for each role.
    """
    roles = get_registry().roles
    chosen = {role: choices.curve(role, (g.mnemonic for g in logs)) for role in choices.roles}
    result = {g.mnemonic: [replace(g, unit=choices.unit(g.mnemonic) or g.unit)] for g in logs}
    free = [found[0] for name, found in result.items() if by_alias and name not in chosen.values()]
    units: dict[str, u.Unit] = {}
    assumed, density = dict[str, str](), None
    # Density comes first, since it can settle the unit of a velocity.
    for name, role in sorted(roles.items(), key=lambda item: item[0] != "rho"):
        rivals: list[Log] = []
        if (mnemonic := chosen.get(name)) is None:
            rivals = curve_names.known(free, role, kinds or {}, label)
            log = next(iter(rivals), None)
            log = log or curve_names.likely(free, role, (served or {}).get(name), label)
        else:
            log = result[mnemonic][0] if mnemonic else None
        if log is None:
            continue
        free = [other for other in free if other.mnemonic != log.mnemonic]
        stated = choices.unit(log.mnemonic, name) or log.unit
        partner = units.get(P_OF.get(name, ""))
        units[name] = unit = _unit(log, role, stated, partner, density, label)
        if not stated and role.units:
            assumed[name] = f"{log.mnemonic} in {unit.name}"
            _check_rivals(log, role, unit, rivals[1:], label)
        taken = [other.mnemonic for found in result.values() for other in found]
        result[log.mnemonic] = _converted(log, role, unit, taken, label)
        density = result[log.mnemonic][0] if name == "rho" else density
    if listed := ", ".join(assumed[name] for name in roles if name in assumed):
        note(f"{label}: some units are not stated, and were inferred from the values: {listed}.")
    return [log for found in result.values() for log in found]


def _check_rivals(log: Log, role: Role, unit: u.Unit, rivals: Sequence[Log], label: str) -> None:
    """A velocity without a unit must agree with a log of the same role that has one."""
    for rival in rivals if role.units == u.VELOCITY else ():
        own = u.find_unit(rival.unit, role.units)
        if own is None or role.contradiction(rival.values, own):
            continue
        ratio = role.convert(log.values, unit) / role.convert(rival.at(log.depth), own)
        if np.isfinite(ratio).any() and abs(np.log(np.nanmedian(ratio))) > _SAME_VELOCITY:
            raise RpcoreError(
                f"{label}: {log.mnemonic}, which has no unit, and {rival.mnemonic} disagree as "
                f"{role.label}, by a factor of {np.nanmedian(ratio):.2f}. Choose one, as in "
                f"{entry('curves', role.name, rival.mnemonic)}."
            )


def _unit(
    log: Log, role: Role, stated: str, partner: u.Unit | None, density: Log | None, label: str
) -> u.Unit:
    """The unit of a log. `partner` is that of the P log, for an S log."""
    fix = (
        f"State its unit with {entry('units', log.mnemonic, 'UNIT')}, name another curve with "
        f"{entry('curves', role.name, 'MNEMONIC')}, or leave the role empty with "
        f"{entry('curves', role.name, '')}."
    )
    try:
        if not role.units:
            if stated and role.unit and not curve_names.spells(stated, role):
                warn(f"{label}: {log.mnemonic} is in {stated}, and is used as if in {role.unit}.")
            unit = role.find_unit(None)
        else:
            unit = role.find_unit(stated) if stated else _likely_unit(log, role, partner, density)
        if objection := role.contradiction(log.values, unit) or _scale_fault(log, role, unit):
            raise RpcoreError(f"{objection}.")
    except RpcoreError as error:
        raise RpcoreError(f"{label}, curve {log.mnemonic}: {error} {fix}") from None
    return unit


def _likely_unit(log: Log, role: Role, partner: u.Unit | None, density: Log | None) -> u.Unit:
    own, values = role.units[0], log.values[np.isfinite(log.values)]
    if role.units == u.FRACTION:  # the median of a fraction may well be zero
        return u.FRACTION[int(np.percentile(values, 90) > 2)]
    if role.typical is None:
        return own
    slowness = role.units == u.VELOCITY and bool(_SLOWNESS.search(curve_names.key(log.mnemonic)))
    likely = [unit for unit in role.likely_units(values) if unit.reciprocal == slowness]
    if partner is not None and partner in likely:
        return partner
    if own in likely and np.median(values) < FASTEST_SHARE * role.typical[1]:
        return own
    if len(likely) > 1 and role.name == "vp":
        read = ((unit, replace(log, values=role.convert(log.values, unit))) for unit in likely)
        likely = [unit for unit, vp in read if fits_density(vp, density)] or likely
    if len(likely) > 1:
        raise RpcoreError(
            f"it has no unit, and its values fit {' and '.join(x.name for x in likely)} equally "
            "well."
        )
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
        note(
            f"{label}: {log.mnemonic} is zero or less in {dropped} samples, which are treated as "
            "undefined."
        )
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
