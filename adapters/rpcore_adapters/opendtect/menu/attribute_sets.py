"""Attribute sets, the only way to put named attributes into the host's menus.

Importing a set asks the user for a cube for each of its stored inputs. So there is a set for each
combination of cubes, which holds all that can be computed from them. A survey's own set has its
cubes chosen already, so one set holds everything.
"""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from rpcore.errors import note
from rpcore.plugin.attribute import Window
from rpcore.plugin.parameters import Values, as_text
from rpcore.roles import Role
from rpcore_adapters.formats.dtect.folder import FEET, SurveyFolder
from rpcore_adapters.formats.dtect.native import native_text
from rpcore_adapters.opendtect.host.editor import as_edited
from rpcore_adapters.opendtect.host.feed import as_shown
from rpcore_adapters.opendtect.host.script import (
    DEPTH_UNIT,
    INTERCEPT,
    LINE_OUTPUT,
    SLOPE,
    STEP,
    Script,
)
from rpcore_adapters.opendtect.host.text import claim, plain_text
from rpcore_adapters.opendtect.menu.entries import Menu, ReadyMade, Route
from rpcore_adapters.opendtect.survey.cubes import SurveyCube, common_step

SETS_FOLDER = "rpcoreAttribs"  # the host looks in folders whose names end in Attribs
# Cubes that this many attributes can take get a set, even if the project has no use for them.
_COMMON = 3
_ROUNDING = 1e-4  # of a number: the editor's rounding is not worth a word below this

_CubeRoles: TypeAlias = tuple[Role, ...]


@dataclass(frozen=True)
class Site:
    """Where the scripts are, what runs them, and the unit of the user's cubes by role."""

    folder: Path
    interpreter: Path
    units: Mapping[str, str]


@dataclass(frozen=True)
class _Stored:
    """A stored input of a set: its name, its id and its component."""

    name: str
    id: str
    output: int = 0


def attribute_sets(menu: Menu, site: Site, fed: Collection[str] | None = None) -> dict[str, str]:
    """The text of each set and of their index, by file name. `fed` limits them to those roles."""
    files, index = {}, []
    taken: set[str] = set()
    for cubes in _combinations(menu):
        names = [role.name for role in cubes]
        if fed is not None and not set(names) <= set(fed):
            continue
        title = claim(f"rpcore from {', '.join(role.label for role in cubes)}", taken)
        chosen = routed(menu, names)
        used = {item.name.lower() for item, _ in chosen}
        # Each needs an id of its own: one id twice is taken for a pair of dip-steering cubes.
        stored = {r.name: _Stored(claim(r.label, used), f"100010.{r.name}") for r in cubes}
        for kind in ("3D", "2D") if fed is None else ("3D",):
            file = f"rpcore-{'-'.join(names)}-{kind}.attr"
            entries = [
                (item, route, _values(item, menu.scripts[route.file], site))
                for item, route in chosen
            ]
            files[file] = _set_text(stored, entries, menu, site, kind)
            index.append(f"{kind}.{title.replace(':', ' ')}: {file}")
    return files | {"index": native_text("AttributeSet Table", index)}


def survey_set(
    chosen: Sequence[tuple[ReadyMade, Route]],
    cubes: Mapping[str, SurveyCube],
    survey: SurveyFolder,
    menu: Menu,
    site: Site,
) -> str:
    """The text of a set whose inputs are these cubes of a survey, by role."""
    stored = {role: _Stored(cube.name, cube.id, cube.index) for role, cube in cubes.items()}
    # A script finds its cubes by their names, so an entry gives way to a cube of its name.
    taken, entries = {cube.name.lower() for cube in cubes.values()}, []
    for item, route in chosen:
        script = menu.scripts[route.file]
        values = _values(item, script, site)
        # Before 7.0.5 the plugin does not name the survey, so a script cannot look these up.
        step = common_step([cubes[role] for role in script.roles])
        if STEP in values and step and not math.isclose(step[0], survey.z_range[2], rel_tol=1e-4):
            values[STEP] = as_shown(*step)
        if DEPTH_UNIT in values and survey.z_unit == FEET:
            values[DEPTH_UNIT] = FEET.name
        entries.append((replace(item, name=claim(item.name, taken)), route, values))
    return _set_text(stored, entries, menu, site, "3D")


def routed(
    menu: Menu, roles: Collection[str], preferred: Collection[str] = ()
) -> list[tuple[ReadyMade, Route]]:
    """What these roles suffice for, with the project's entries first, and how each is computed.

    As on SEG-Y, the cubes are used as fully as possible, and the `preferred` ones above all.
    """

    def merit(route: Route) -> tuple[int, int]:
        return len(set(route.inputs.role_names) & set(preferred)), len(route.inputs.roles)

    found = []
    for item in (*menu.stored, *menu.standard):
        possible = [
            route
            for route in item.routes
            if set(route.inputs.role_names) <= set(roles)
            and item.output in (None, *menu.scripts[route.file].outputs)
        ]
        if possible:
            found.append((item, max(possible, key=merit)))
    return found


def note_rounding(menu: Menu) -> None:
    """Say which of the project's numbers would change if their entry were saved in the editor."""
    changes: dict[str, str] = {}
    for item in menu.stored:
        line = {SLOPE: item.line.slope, INTERCEPT: item.line.intercept} if item.line else {}
        for name, value in {**item.settings, **line}.items():
            if isinstance(value, float) and abs(as_edited(value) - value) > _ROUNDING * abs(value):
                changes.setdefault(f"{name} from {value:.7g} to {as_edited(value):.7g}", item.name)
    for change, name in changes.items():
        note(f"If you open and save the entry '{name}', OpendTect will round its {change}.")


def _combinations(menu: Menu) -> list[_CubeRoles]:
    wanted = [route.inputs.roles for item in menu.stored for route in item.routes]
    wanted += [item.routes[0].inputs.roles for item in menu.standard if item.routes]
    routes = {route.file: route for item in menu.standard for route in item.routes}
    counts = Counter(route.inputs.roles for route in routes.values())
    wanted += [cubes for cubes, count in counts.items() if count >= _COMMON]
    distinct: dict[frozenset[str], _CubeRoles] = {}
    for cubes in wanted:
        distinct.setdefault(frozenset(role.name for role in cubes), cubes)
    return list(distinct.values())


def _set_text(
    stored: Mapping[str, _Stored],
    entries: Sequence[tuple[ReadyMade, Route, Values]],
    menu: Menu,
    site: Site,
    kind: str,
) -> str:
    lines, cubes = ["Attribute Descriptions"], list(dict.fromkeys(stored.values()))
    for n, cube in enumerate(cubes):
        lines += _description(n, f"Storage id={cube.id} output={cube.output}", cube.name)
    for n, (item, route, values) in enumerate(entries, len(cubes)):
        script = menu.scripts[route.file]
        lines += _description(n, _definition(item, route, script, values, site, kind), item.name)
        lines += [f"{n}.Input.{k}: {cubes.index(stored[r])}" for k, r in enumerate(script.roles)]
    lines += [f"MaxNrKeys: {len(cubes) + len(entries) - 1}", f"Type: {kind}"]
    return native_text("Attribute definitions", lines)


def _description(n: int, definition: str, name: str) -> list[str]:
    keys = {"Definition": definition, "UserRef": name, "Hidden": "No", "DataType": "Other"}
    return [f"{n}.{key}: {value}" for key, value in keys.items()]


def _definition(
    item: ReadyMade, route: Route, script: Script, values: Values, site: Site, kind: str
) -> str:
    words = {"interpfile": _path(site.interpreter), "exfile": _path(site.folder / route.file)}
    if isinstance(window := route.inputs.context, Window):
        samples, traces = (
            int(item.settings.get(size.name, size.default or 0))
            for size in (window.samples, window.traces)
        )
        words["zmargin"] = f"[{-samples},{samples}]"
        words["stepout"] = f"{traces if kind == '3D' else 0},{traces}"
    if values:
        saved = {label: {"Value": value} for label, value in values.items()}
        text = json.dumps(saved, separators=(",", ":"))
        words["encodedpars"] = "".join(c if c.isalnum() else f"%{ord(c):02X}" for c in text)
    words["output"] = str(script.outputs.index(item.output) if item.output else 0)
    return " ".join(["ExternalAttrib", *(f"{key}={value}" for key, value in words.items())])


def _values(item: ReadyMade, script: Script, site: Site) -> dict[str, Any]:
    """Every field's value, so that no later change of a default can move a saved attribute."""
    fields = {key: x for key, x in script.form.items() if isinstance(x, dict) and "Type" in x}
    values = {label: widget["Value"] for label, widget in fields.items()}
    for name, label in script.labels.items():
        if (value := item.settings.get(name)) is not None:
            value = as_text(value) if isinstance(value, list | tuple) else value
            values[label] = plain_text(value) if isinstance(value, str) else value
    values |= {
        label: site.units[role] for role, label in script.units.items() if role in site.units
    }
    if item.line is not None:
        values |= {SLOPE: item.line.slope, INTERCEPT: item.line.intercept}
        if LINE_OUTPUT in values:
            values[LINE_OUTPUT] = script.form["Output"][script.outputs.index(item.line.output)]
    return values


def _path(path: Path) -> str:
    text = path.as_posix()
    return f'"{text}"' if " " in text else text
