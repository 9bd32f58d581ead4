"""Choose which cube of a survey feeds each role, and in which unit."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, entry, unknown, warn
from rpcore.plugin.registry import get_registry
from rpcore.roles import Role
from rpcore.units import Unit
from rpcore_adapters.opendtect.survey.cubes import SurveyCube
from rpcore_adapters.seismic.cbvs.opening import is_named_as
from rpcore_adapters.seismic.jobs.plausibility import Specimen, check

_P_OF = {"vs": "vp", "is": "ip"}
# Words by which a cube that mentions a property is not that property itself.
_QUALIFIED = re.compile(
    r"model|lfm|low ?freq|background|prior|trend|relative|residual|error|diff|rms|stack", re.I
)


@dataclass(frozen=True)
class ChosenCube:
    """The cube that feeds a role in a survey's attribute set.

    Attributes
    ----------
    role : str
        The role's name, such as "ip".
    cube : str
        The cube's name in the survey. A component follows it after a bar.
    unit : str
        The unit that is chosen for it on every form.
    reason : str
        Why this cube was chosen.

    Examples
    --------
    >>> install("scripts", survey="F3").inputs[0].cube  # doctest: +SKIP
    """

    role: str
    cube: str
    unit: str
    reason: str


@dataclass(frozen=True)
class Feeder:
    """A cube for a role. `is_given` says that the user named it."""

    role: Role
    cube: SurveyCube
    unit: Unit
    reason: str
    is_given: bool
    values: FloatArray | None

    @property
    def summary(self) -> ChosenCube:
        return ChosenCube(self.role.name, self.cube.name, self.unit.name, self.reason)


def choose_cubes(
    cubes: Sequence[SurveyCube],
    roles: Iterable[Role],
    inputs: Mapping[str, str],
    units: Mapping[str, str],
) -> dict[str, Feeder]:
    """A cube for each of the roles that has one. An input of "" asks for none."""
    by_name = {role.name: role for role in roles}
    for name in inputs.keys() - by_name.keys():
        raise RpcoreError(unknown("role", name, by_name))
    given = {name: _find(cubes, text, by_name[name]) for name, text in inputs.items() if text}
    usable = [cube for cube in cubes if cube not in given.values() and not cube.is_damaged]
    chosen: dict[str, Feeder] = {}
    # A P cube comes before its S cube, which is likely to be in the same unit.
    for name, role in sorted(by_name.items(), key=lambda item: item[0] in _P_OF):
        partner = chosen[_P_OF[name]].unit if _P_OF.get(name) in chosen else None
        stated = role.find_unit(units[name]) if name in units else None
        if name in given:
            chosen[name] = _feeder(role, given[name], "as given", stated, partner, is_given=True)
        elif name not in inputs and (found := _guess(role, usable, stated, partner)):
            chosen[name] = found
    return chosen


def check_together(feeders: Mapping[str, Feeder]) -> None:
    """Refuse cubes that are no rock together, and warn of what the host will do to them."""
    check(
        {
            name: Specimen(
                f"The cube '{f.cube.name}'", f.role, f.unit, np.array([np.median(f.values)])
            )
            for name, f in feeders.items()
            if f.values is not None and f.role.positive
        }
    )
    for feeder in feeders.values():
        if feeder.values is None and feeder.role.units:
            warn(
                f"rpcore could not read values from the cube '{feeder.cube.name}', so its unit is "
                f"not checked. It is taken to be {feeder.unit.name}."
            )
    if len({feeder.cube.step for feeder in feeders.values()} - {None}) > 1:
        steps = ", ".join(
            f"'{f.cube.name}' {f.cube.step:g}" for f in feeders.values() if f.cube.step
        )
        warn(
            f"The cubes have different sample steps ({steps}). Where an attribute uses cubes with "
            "different steps, OpendTect repeats the samples of the coarser one. Resample them to "
            "one step."
        )


def _find(cubes: Sequence[SurveyCube], text: str, role: Role) -> SurveyCube:
    """The cube of that name, file or id. A component may follow a # or a bar."""
    found = _called(cubes, text)
    if not found and (split := re.fullmatch(r"(.+)[#|](.+)", text)):
        wanted = split[2].casefold()
        found = [
            cube
            for cube in _called(cubes, split[1])
            if wanted in (cube.component.casefold(), str(cube.index + 1))
        ]
    if not found:
        raise RpcoreError(unknown("cube", text, (cube.name for cube in cubes)))
    if len(found) > 1:
        named = [cube for cube in found if is_named_as(cube.component, role)]
        if len(named) != 1:
            listed = ", ".join(f"'{cube.name}' ({cube.id})" for cube in found)
            raise RpcoreError(f"'{text}' could be any of {listed}. Give one of them.")
        found = named
    if found[0].is_damaged:
        raise RpcoreError(found[0].problem)
    return found[0]


def _called(cubes: Sequence[SurveyCube], text: str) -> list[SurveyCube]:
    file = os.path.realpath(Path(text).expanduser())
    return (
        [cube for cube in cubes if text in (cube.entry.name, cube.id)]
        or [cube for cube in cubes if text.casefold() == cube.entry.name.casefold()]
        or [cube for cube in cubes if file == os.path.realpath(cube.entry.path)]
        or [cube for cube in cubes if cube.entry.path.as_posix().endswith(f"/{text}")]
    )


def _guess(
    role: Role, cubes: Sequence[SurveyCube], stated: Unit | None, partner: Unit | None
) -> Feeder | None:
    """The cube that is named as the role, or else the only one whose name and values fit it."""
    whole = [cube for cube in cubes if not cube.component]
    named = "it is named as the role"
    for candidates, reason in (
        ([c for c in whole if c.name.casefold() in (role.name, role.label.casefold())], named),
        ([c for c in whole if is_named_as(c.name, role)], named),
        ([c for c in cubes if c.component and is_named_as(c.component, role)], named),
        ([c for c in whole if _mentions(c.name, role)], "it alone fits by name and values"),
    ):
        fitting = []
        for cube in candidates:
            try:
                fitting.append(_feeder(role, cube, reason, stated, partner))
            except RpcoreError as error:
                if reason == named:
                    warn(f"{error} It is not used.")
                    return None
        if len(fitting) > 1:
            warn(
                f"Several cubes could be {role.label}, so none is used: "
                f"{', '.join(repr(f.cube.name) for f in fitting[:10])}. Choose one, as in "
                f"{entry('inputs', role.name, fitting[0].cube.name)}."
            )
        if fitting:
            is_plain = len(fitting) == 1 and (reason == named or fitting[0].values is not None)
            return fitting[0] if is_plain else None
    return None


def _mentions(name: str, role: Role) -> bool:
    """Whether some words of a name are this role, and none are another: 'AI final 2019'."""
    registry, words = get_registry(), re.findall(r"[^\W_]+", name)[:12]
    if role.name not in registry.aliases or role.possible is None or _QUALIFIED.search(name):
        return False
    rocks = [r for r in registry.roles.values() if r.name in registry.aliases and r.possible]
    for length in (3, 2, 1):  # 'Vp Vs' is a ratio, and not two velocities
        phrases = ["".join(words[n : n + length]) for n in range(len(words) - length + 1)]
        if found := {r.name for r in rocks for phrase in phrases if is_named_as(phrase, r)}:
            return found == {role.name}
    return False


def _feeder(
    role: Role,
    cube: SurveyCube,
    reason: str,
    stated: Unit | None,
    partner: Unit | None,
    *,
    is_given: bool = False,
) -> Feeder:
    values, own = cube.specimen(), role.find_unit(None)
    if values is None or not values.size:
        return Feeder(role, cube, stated or own, reason, is_given, None)
    likely = [unit for unit in role.likely_units(values) if role.typical and not unit.reciprocal]
    # An impedance that is typical in m/s often is in ft/s too. Metres come first.
    unit = stated or next((u for u in (partner, *likely) if u is not None and u in likely), own)
    if (problem := role.contradiction(values, unit)) is not None:
        fix = f" If so, state it, as in {entry('units', role.name, 'UNIT')}." * ("look" in problem)
        raise RpcoreError(f"The cube '{cube.name}' cannot be {role.name}: {problem}.{fix}")
    if stated is None and unit != own:
        reason += "; its unit is taken from its values"
    return Feeder(role, cube, unit, reason, is_given, values)
