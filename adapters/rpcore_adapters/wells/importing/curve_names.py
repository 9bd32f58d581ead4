"""Which curves could serve a role, by their mnemonics, their units and their descriptions."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rpcore import units as u
from rpcore.errors import entry, note
from rpcore.plugin.registry import get_registry
from rpcore.roles import RHO, VP, VS, Role
from rpcore.well import Log, WellData
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.notes import words

# Spellings of the units of the roles that have only one.
_ONLY_UNITS = {"API": ("gapi", "apiunits"), "ohm·m": ("ohm-m", "ohms", "ohm", "ωm", "ohm/m")}
# Words beside a mnemonic that leave it the same measurement. GAS, SYN or MA would not.
_AFFIX = re.compile(
    r"ED(IT|ITED|T)?|E|COR(R|RECTED)?|C|FIN(AL)?|M(E)?RGE?D?|SPL(ICED?)?|COMPOSITE|RAW|LOG|ORIG"
    r"|DESPIKED?|DS|QC|CLEAN(ED)?|COND|CPI|LFP|WL|[LM]WD|MAIN|INSITU|NORM|(R|RUN|V)?\d\d?"
)
# What a description calls each role. Those of "phi" and "sw" come in too many kinds to go by.
_DESCRIBED = {
    "vp": r"^(?!.*(shear|\bs ?wave|\bs (sonic|slow|vel)))"
    r".*(compression|\bp ?wave|sonic|acoustic|\bp (slow|vel)|\bdelta ?t\b|transit time)",
    "vs": r"^(?!.*compression).*(shear|\bs ?wave|\bs (sonic|slow|vel))",
    "rho": r"bulk density|^(\d+ )?(formation |compensated )?density( log)?$",
    "gr": r"gamma ?ray",
    "rt": r"deep.*(resistivity|induction|laterolog)|(true|formation) resistivity",
    "caliper": r"cal+iper",
}
_NOT_MEASURED = re.compile(
    r"synth|predict|model|substitut|estimat|pseudo|matrix|grain|fluid|mud|casing|stoneley|error"
    r"|correction|quality|flag|apparent|differen|uncertain|\b(gas|oil|brine|wet|dry|old)\b"
    r"|interval|average|rms|uranium|thorium|potassium"
)
# Other things that go by the mnemonics of roles: VS, DT, RT, BIT, IP, POR.
_OTHER_THINGS = re.compile(
    r"(\d+ )?(vert(ical)? ?sect|v ?sec|(delta|differential) temp|temperature$|date|time$"
    r"|time stamp|rotary table|bit (depth|position|run)|induced polar)"
)
# What shows, in its description, that a curve with a role's mnemonic measures something else.
_NOT_THE_ROLE = {
    "vp": r"^(?!.*compression).*(shear|stoneley)",
    "vs": r"^(?!.*shear).*(compression|volume)",
    "rho": r"^(\d+ )?((mud|fluid|grain|matrix) (density|weight)|resistivity)",
    "ip": r"cement",
    "is": r"silic",
    "phi": r"^(?!.*(dens|total|effective)).*neutron",
}
# A dipole tool is run for shear, so its curves pass for Vp only if they say so.
_NOT_P_WAVES = re.compile(r"^(?!.*(compression|\bp ?wave|monopole))(dts|.*(dipole|flexural|tube))")
_PREDICTED = re.compile(r"synth|predict|pseudo|gardner|faust|castagna")
_OTHER_UNITS = (*u.LENGTH, *u.TIME, *u.ANGLE)
_LIKE = {"vp": r"DT|SON|SLOW|VP|VEL", "vs": r"DTS|SHEAR|VS(?!H)", "rho": r"RHO|DEN"}


def key(mnemonic: str) -> str:
    return re.sub(r"[\W_]", "", mnemonic.upper())


def spells(text: str, role: Role) -> bool:
    """Whether a text is one of a role's units."""
    only = u.Unit(role.unit, spellings=_ONLY_UNITS.get(role.unit, ()))
    return bool(text) and u.find_unit(text, role.units or [only]) is not None


def known(logs: Sequence[Log], role: Role, kinds: Mapping[str, str], label: str) -> list[Log]:
    """The logs with a mnemonic of the role, the most trusted first. VP_KMS is VP, in km/s.

    A log whose own name is unknown goes by its entry in `kinds`. One that the file shows to be
    something else is passed over.
    """
    aliases = get_registry().aliases
    by_name: dict[str, Log] = {}
    for log in reversed(_live(logs, role)):
        by_name[key(log.mnemonic)] = log
        for stem, named in _with_unit_in_name(log, role):
            by_name.setdefault(key(stem), named)
    own = [key(alias) for alias in aliases.get(role.name, ())]
    found = [by_name[alias] for alias in own if alias in by_name]
    if kinds:
        every = {key(alias) for listed in aliases.values() for alias in listed}
        free = [log for log in _live(logs, role) if key(log.mnemonic) not in every]
        found += [log for alias in own for log in free if key(kinds.get(log.mnemonic, "")) == alias]
    kept: list[Log] = []
    for log in found:
        if not (reason := _something_else(log, role, logs)):
            kept.append(log)
        elif not kept:
            note(f"{label}: {log.mnemonic} does not serve as {role.name}, since {reason}.")
    if kept and role in (VP, VS, RHO) and _PREDICTED.search(words(kept[0].description)):
        note(
            f"{label}: {kept[0].mnemonic} serves as {role.name}, though it is described as "
            f"'{kept[0].description}'. To leave it out, give {entry('curves', role.name, '')}."
        )
    return kept


def likely(logs: Sequence[Log], role: Role, present: Log | None, label: str) -> Log | None:
    """The log that has the role's unit and values, and an altered mnemonic or its description.

    It does not compete with the well's `present` log for the role, but it may continue it.
    """
    aliases = {key(alias) for alias in get_registry().aliases.get(role.name, ())}
    usable = [
        log
        for log in (_live(logs, role) if aliases else ())
        if _is_possible(log, role)
        and not _something_else(log, role, logs)
        and not _NOT_MEASURED.search(words(f"{log.mnemonic} {log.description}"))
        and not (role is VP and _NOT_P_WAVES.match(words(f"{log.mnemonic} {log.description}")))
        and (present is None or present.derivation is not None or _is_source(log, present))
    ]
    found = [log for log in usable if aliases & _stems(log.mnemonic, role)]
    # An edited log comes before a raw one.
    found.sort(key=lambda log: not re.search(r"[\W_](ED|COR|FIN)", log.mnemonic.upper()))
    if not found:
        found = [log for log in usable if _describes(log, role.name) and not _is_altered(log)]
        found = found if len(found) == 1 else []
    if found:
        note(
            f"{label}: {found[0].mnemonic} is taken as {role.label}, from its name or description "
            f"and its unit, as if by {entry('curves', role.name, found[0].mnemonic)}."
        )
    return next(iter(found), None)


def suggest_curves(
    well: WellData, logs: Sequence[Log], chosen: Collection[str], label: str
) -> None:
    """Where the well is left without Vp, Vs or density, name the new curves that might serve."""
    roles = well.roles()
    free = [
        log
        for log in logs
        if log.role is None and not any(_is_source(log, other) for other in roles.values())
    ]
    for role in (role for role in (VP, VS, RHO) if role.name not in (*roles, *chosen)):
        names = [
            log.mnemonic
            for log in _live(free, role)
            if _might_serve(log, role, roles.get("vp")) and not _something_else(log, role, logs)
        ]
        if names:
            mnemonic = names[0] if len(names) == 1 else "MNEMONIC"
            note(
                f"{label}: {well.name} has no {role.label}, though {' or '.join(names[:8])} might "
                f"serve. If so, say it with {entry('curves', role.name, mnemonic)}."
            )


def _might_serve(log: Log, role: Role, vp: Log | None) -> bool:
    if log.unit:
        if not _is_possible(log, role):
            return False
        units = [role.find_unit(log.unit)]
    elif re.search(_LIKE[role.name], key(log.mnemonic)) or _describes(log, role.name):
        units = role.likely_units(log.values)
    else:
        return False
    if role is RHO or not units:
        return bool(units)
    said = words(f"{log.mnemonic} {log.description}")
    if re.search(r"^dt ?st\b|stoneley|tube wave", said):
        return False
    if vp is None:
        shear = re.search(_LIKE["vs"], key(log.mnemonic)) or _NOT_P_WAVES.match(said)
        return bool(shear or _describes(log, "vs")) == (role is VS)
    # A second P log is no shear log.
    speeds = (np.nanmedian(role.convert(log.values, unit)) for unit in units)
    return all(speed < 0.8 * np.nanmedian(vp.values) for speed in speeds)


def _live(logs: Iterable[Log], role: Role) -> list[Log]:
    return [g for g in logs if not role.positive or (g.values != 0)[np.isfinite(g.values)].any()]


def _with_unit_in_name(log: Log, role: Role) -> Iterator[tuple[str, Log]]:
    for cut in re.finditer(r"[_ ,./]+", log.mnemonic):
        unit = log.mnemonic[cut.end() :]
        spellings = (unit, unit.replace("_", "/"), "/".join((unit[:-1], unit[-1:])))
        if found := next((x for x in spellings if spells(x, role)), None):
            yield log.mnemonic[: cut.start()], replace(log, unit=log.unit or found)


def _is_possible(log: Log, role: Role) -> bool:
    """Whether a log states a unit of the role, and has values that the role can take in it."""
    if not spells(log.unit, role):
        return False
    return role.contradiction(log.values, u.find_unit(log.unit, role.units)) is None


def _is_source(log: Log, served: Log) -> bool:
    """Whether the log that serves a role was made from a curve of this name."""
    pattern = rf", {re.escape(log.mnemonic)}( in |;|$)"
    return re.search(pattern, served.origin, re.IGNORECASE) is not None


def _stems(mnemonic: str, role: Role) -> set[str]:
    """What is left of a mnemonic without the affixes that editing and logging companies add."""
    parts = words(mnemonic).upper().split()
    stem = "".join(part for part in parts if not _AFFIX.fullmatch(part))
    stems = {stem, re.sub(r"(EDIT(ED)?|CORR|FINAL|RAW)$", "", stem)}
    if role.name in _DESCRIBED:
        stems.add(stem.removeprefix("H"))
    # DT1 and DT2 are shear slownesses, so a digit counts in a sonic's name.
    return stems if role.units == u.VELOCITY else stems | {stem.rstrip("0123456789")}


def _is_altered(log: Log) -> bool:
    """Whether a mnemonic is a known one with an unknown suffix, as VP_FRM, which may mean much."""
    first, *rest = words(log.mnemonic).upper().split() or [""]
    return bool(rest) and any(first in listed for listed in get_registry().aliases.values())


def _describes(log: Log, role: str) -> bool:
    texts = (words(log.description), words(log.mnemonic))
    return role in _DESCRIBED and any(re.search(_DESCRIBED[role], text) for text in texts)


def _something_else(log: Log, role: Role, logs: Sequence[Log]) -> str:
    """Why the file shows that a log is not of this role, or "" if it does not."""
    said = words(log.description)
    if role.name == "tvd":
        meaning = columns.meaning(log.mnemonic, log.unit, u.LENGTH, log.description)[0]
        wrong = meaning in (*columns.TVDSS, "other depth")
        return "it does not count from the well's depth reference" if wrong else ""
    other = _NOT_THE_ROLE.get(role.name)
    if _OTHER_THINGS.match(said) or (other and re.search(other, said)):
        return f"it is described as '{log.description}'"
    if role.unit and not spells(log.unit, role) and u.find_unit(log.unit, _OTHER_UNITS):
        # Resistivity is sometimes given the unit "m", when the ohm sign is lost.
        return "" if role.unit == "ohm·m" else f"it is in {log.unit}"
    surveyed = any(re.match("INC|DEVI|AZI", key(g.mnemonic)) for g in logs)
    if key(log.mnemonic) == "VS" and not log.unit and surveyed:
        moves = np.abs(np.diff(log.values)) / np.diff(log.depth)
        if moves.size > 1 and not (moves > 1.01 / u.FOOT).any() and np.nanmax(log.values) > 10:
            return "it stands among a survey's curves and changes as a vertical section does"
    return ""
