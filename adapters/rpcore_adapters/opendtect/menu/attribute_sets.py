"""Attribute sets, the only way to put named attributes into the host's menus.

Loading a set asks the user for a cube for each of its stored inputs. So there is a set for each
combination of cubes, which holds all that can be computed from them.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeAlias

from rpcore.plugin.attribute import Window
from rpcore.plugin.parameters import as_text
from rpcore.roles import Role
from rpcore_adapters.opendtect.host.script import INTERCEPT, LINE_OUTPUT, SLOPE, Script
from rpcore_adapters.opendtect.host.text import claim, plain_text
from rpcore_adapters.opendtect.menu.entries import Menu, ReadyMade, Route

SETS_FOLDER = "rpcoreAttribs"  # the host looks in folders whose names end in Attribs
# Cubes that this many attributes can take get a set, even if the project has no use for them.
_COMMON = 3

_CubeRoles: TypeAlias = tuple[Role, ...]


@dataclass(frozen=True)
class Site:
    """Where the scripts are, what runs them, and the unit of the user's cubes by role."""

    folder: Path
    interpreter: Path
    units: Mapping[str, str]


def attribute_sets(menu: Menu, site: Site) -> dict[str, str]:
    """The text of each set and of their index, by file name."""
    files, index = {}, []
    taken: set[str] = set()
    for cubes in _combinations(menu):
        names = [role.name for role in cubes]
        title = claim(f"rpcore from {', '.join(role.label for role in cubes)}", taken)
        chosen = [
            (item, route)
            for item in (*menu.stored, *menu.standard)
            if (route := _best_route(item, names, menu)) is not None
        ]
        for kind in ("3D", "2D"):
            file = f"rpcore-{'-'.join(names)}-{kind}.attr"
            files[file] = _set_text(cubes, chosen, menu, site, kind)
            index.append(f"{kind}.{title.replace(':', ' ')}: {file}")
    return files | {"index": _native_file("AttributeSet Table", index)}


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


def _best_route(item: ReadyMade, roles: Sequence[str], menu: Menu) -> Route | None:
    """As on SEG-Y, the cubes that are given are used as fully as possible."""
    possible = [
        route
        for route in item.routes
        if set(route.inputs.role_names) <= set(roles)
        and item.output in (None, *menu.scripts[route.file].outputs)
    ]
    return max(possible, key=lambda route: len(route.inputs.roles), default=None)


def _set_text(
    cubes: _CubeRoles, chosen: Sequence[tuple[ReadyMade, Route]], menu: Menu, site: Site, kind: str
) -> str:
    lines, places = ["Attribute Descriptions"], {role.name: n for n, role in enumerate(cubes)}
    taken = {item.name.lower() for item, _ in chosen}
    for n, role in enumerate(cubes):
        # Each needs an id of its own: one id twice is taken for a pair of dip-steering cubes.
        lines += _description(
            n, f"Storage id=100010.{role.name} output=0", claim(role.label, taken)
        )
    for n, (item, route) in enumerate(chosen, len(cubes)):
        script = menu.scripts[route.file]
        lines += _description(n, _definition(item, route, script, site, kind), item.name)
        lines += [f"{n}.Input.{k}: {places[role]}" for k, role in enumerate(script.roles)]
    lines += [f"MaxNrKeys: {len(cubes) + len(chosen) - 1}", f"Type: {kind}"]
    return _native_file("Attribute definitions", lines)


def _description(n: int, definition: str, name: str) -> list[str]:
    keys = {"Definition": definition, "UserRef": name, "Hidden": "No", "DataType": "Other"}
    return [f"{n}.{key}: {value}" for key, value in keys.items()]


def _definition(item: ReadyMade, route: Route, script: Script, site: Site, kind: str) -> str:
    words = {"interpfile": _path(site.interpreter), "exfile": _path(site.folder / route.file)}
    if isinstance(window := route.inputs.context, Window):
        samples, traces = (
            int(item.settings.get(size.name, size.default or 0))
            for size in (window.samples, window.traces)
        )
        words["zmargin"] = f"[{-samples},{samples}]"
        words["stepout"] = f"{traces if kind == '3D' else 0},{traces}"
    if values := _values(item, script, site):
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


def _native_file(file_type: str, lines: Iterable[str]) -> str:
    date = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return "\n".join(["dTect V7.0", file_type, date, "!", *lines, "!", ""])
