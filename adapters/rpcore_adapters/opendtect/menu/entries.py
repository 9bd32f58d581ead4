"""What there is to offer in the host: the scripts, and the ready-made attributes that use them."""

from __future__ import annotations

import hashlib
import json
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from rpcore.calibration import Calibration
from rpcore.computation import Line
from rpcore.errors import RpcoreError, RpcoreWarning, warn
from rpcore.plugin.attribute import Attribute, Gather, InputSet, Sampling
from rpcore.plugin.parameters import PolygonSetParameter, Values
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.well import name_key
from rpcore_adapters.opendtect.host.script import Script
from rpcore_adapters.opendtect.host.text import claim, plain_text, slug
from rpcore_adapters.opendtect.menu.forms import script_for
from rpcore_adapters.recipes import make_recipe

if TYPE_CHECKING:
    from rpcore_db import Store
    from rpcore_db.records import PolygonRecord


@dataclass(frozen=True)
class Route:
    """One way to compute an item: an input set, and the file name of its script."""

    inputs: InputSet
    file: str


@dataclass(frozen=True)
class ReadyMade:
    """A ready-made attribute. Without an `output` it gives each script's first.

    `is_borrowed` says that its settings are a calibration of another attribute.
    """

    name: str
    routes: tuple[Route, ...]
    settings: Values = field(default_factory=dict)
    output: str | None = None
    line: Line | None = None
    is_borrowed: bool = False


class Menu:
    """`scripts` and `documents` (the polygon sets) are by file name.

    `stored` are the items that come from the project, and `standard` the attributes as they are.
    """

    def __init__(self, store: Store | None) -> None:
        self.scripts: dict[str, Script] = {}
        self.documents: dict[str, str] = {}
        self.polygon_files: dict[str, str] = {}
        self.stored: list[ReadyMade] = []
        self.standard: list[ReadyMade] = []
        self._attributes = list(get_registry().attributes.values())
        self._routes: dict[str, list[Route]] = {a.name: [] for a in self._attributes}
        self._taken = {plain_text(role.label).lower() for role in get_registry().roles.values()}

        # Default sets come first, so that no other script can take the name of one.
        for attribute in self._attributes:
            self._add_scripts(attribute, attribute.inputs[:1])
        for attribute in self._attributes:
            self._add_scripts(attribute, attribute.inputs[1:])
        for calibration in store.calibrations(current=True) if store else ():
            try:
                self._add_calibration(calibration)
            except RpcoreError as error:
                warn(f"The calibration '{calibration.name}' is left out: {error}")
        for record in store.polygon_sets() if store else ():
            try:
                self._add_polygon_set(record)
            except RpcoreError as error:
                warn(f"The polygon set '{record.name}' is left out: {error}")
        for attribute in self._attributes:
            self._add_standard(attribute)

    def _add_scripts(self, attribute: Attribute, sets: Iterable[InputSet]) -> None:
        for inputs in _without_gathers(sets):
            is_default = inputs is attribute.inputs[0]
            file = _file_name(attribute.name, *([] if is_default else [inputs.name]))
            if file in self.scripts:
                owner = self.scripts[file].attribute
                warn(f"{attribute.name} from {inputs.name} is left out: {file} is {owner}'s.")
            else:
                self.scripts[file] = script_for(attribute, inputs)
                self._routes[attribute.name].append(Route(inputs, file))

    def _add_calibration(self, record: Calibration) -> None:
        own = get_registry().installed(record.attribute)
        mark = " (stale)" if record.stale else ""
        for attribute in (own, *(a for a in self._attributes if own.name in a.accepts)):
            with warnings.catch_warnings():
                # What was said when it was calibrated need not be said for every entry.
                warnings.simplefilter("ignore", RpcoreWarning)
                recipe = make_recipe(attribute.name, calibration=record)
            settings = {k: v for k, v in record.parameters.items() if k in recipe.settings}
            item = ReadyMade(record.name, self._sufficient(recipe), settings)
            if attribute is not own:
                borrowed = replace(item, is_borrowed=True)
                self._offer(self.stored, borrowed, f" - {attribute.label}{mark}")
                continue
            if not item.routes:
                raise RpcoreError(f"no script for {own.name} can take its parameters.")
            item = replace(item, output=record.line.output if record.line else None)
            self._offer(self.stored, item, mark)
            if record.line is not None:
                self._offer(self.stored, replace(item, line=record.line), f" (target units){mark}")
        if record.stale:
            warn(f"'{record.name}' is marked as stale: {'; '.join(record.stale)}.")

    def _add_polygon_set(self, record: PolygonRecord) -> None:
        from rpcore.classification.polygons import PolygonSet

        # Each version has its own file, so a script that no longer fits the set keeps the old one.
        polygons, text = PolygonSet.from_json(record.document), json.dumps(record.document)
        document = f"{slug(record.name)}_v{record.version}_{_digest(text)}.polygons.json"
        items, objections = [], []
        for attribute in self._attributes:
            for parameter in attribute.parameters:
                if isinstance(parameter, PolygonSetParameter):
                    try:
                        recipe = Recipe(attribute, {parameter.name: polygons})
                        items += self._specialised(recipe, record.name, {parameter.name: document})
                    except RpcoreError as error:
                        objections.append(error)
        if objections and not items:
            raise objections[0]
        self.documents[document], self.polygon_files[record.name] = text + "\n", document
        for item in items:
            suffix = "" if item is items[0] else f" - {item.name}"
            self._offer(self.stored, replace(item, name=record.name), suffix)

    def _specialised(self, recipe: Recipe, name: str, files: dict[str, str]) -> list[ReadyMade]:
        """Add the scripts of an attribute on one polygon set, and give an item for each output."""
        attribute, routes = recipe.attribute, []
        sets = [s for s in _without_gathers(attribute.inputs) if _suffices(recipe, s)]
        for inputs in sets:
            recipe.prepare(inputs, sampling=Sampling(4.0))  # it may need more than the set holds
        for inputs in sets:
            script = script_for(attribute, inputs, files)
            # The name stands for as long as a saved attribute would still fit the script.
            fit = _digest(json.dumps([name_key(name), script.roles, script.outputs]))
            file = _file_name(attribute.name, slug(name), inputs.name, fit)
            self.scripts[file] = script
            routes.append(Route(inputs, file))
        return [
            ReadyMade(o.label, tuple(routes), output=o.name) for o in attribute.outputs if routes
        ]

    def _add_standard(self, attribute: Attribute) -> None:
        try:
            routes = self._sufficient(Recipe(attribute))
        except RpcoreError:
            return  # it has a parameter with no default
        if attribute.settings():
            self._offer(self.standard, ReadyMade(attribute.label, routes), " (default settings)")
        else:
            for output in attribute.outputs:
                item = ReadyMade(output.label, routes, output=output.name)
                self._offer(self.standard, item, f" ({attribute.name})")

    def _sufficient(self, recipe: Recipe) -> tuple[Route, ...]:
        return tuple(r for r in self._routes[recipe.attribute.name] if _suffices(recipe, r.inputs))

    def _offer(self, items: list[ReadyMade], item: ReadyMade, suffix: str) -> None:
        items.append(replace(item, name=claim(item.name, self._taken, suffix)))


def _without_gathers(sets: Iterable[InputSet]) -> list[InputSet]:
    return [inputs for inputs in sets if not isinstance(inputs.context, Gather)]


def _suffices(recipe: Recipe, inputs: InputSet) -> bool:
    try:
        replace(recipe, input_set=inputs.name).choose(inputs.role_names)
    except RpcoreError:
        return False
    return True


def _file_name(*parts: str) -> str:
    return "_".join(("ex", *parts)).replace("-", "_") + ".py"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:6]
