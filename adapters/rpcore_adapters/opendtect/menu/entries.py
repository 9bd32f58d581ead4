"""The scripts that are offered in OpendTect, and the ready-made attributes that use them."""

from __future__ import annotations

import hashlib
import json
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from rpcore import InversionParameter, PolygonSetParameter
from rpcore.calibration import Calibration
from rpcore.computation import Line
from rpcore.errors import RpcoreError, RpcoreWarning, argument, note, warn
from rpcore.plugin.attribute import Attribute, Gather, InputSet, Sampling
from rpcore.plugin.parameters import Values
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.scale import scale_doubt
from rpcore.well import name_key
from rpcore_adapters.opendtect.host.script import Script
from rpcore_adapters.opendtect.host.text import claim, plain_text, slug
from rpcore_adapters.opendtect.menu.forms import script_for
from rpcore_adapters.recipes import make_recipe, shared_parameters

if TYPE_CHECKING:
    from rpcore.seismic.inversion import Inversion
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
        for inversion in store.inversions() if store else ():
            try:
                self._add_inversion(inversion)
            except RpcoreError as error:
                warn(f"The inversion '{inversion.name}' is left out: {error}")
        for attribute in self._attributes:
            self._add_standard(attribute)
        # Such an entry comes unasked with every bare constant, so it is no reason for a warning.
        if flat := [item.name for item in self.stored if item.line and not item.line.scale]:
            note(
                f"Entries in target units, such as '{flat[-1]}', were made at log scale, and will "
                f"understate thin pay on cubes. To use one, calibrate with {argument('band')}."
            )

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
                if attribute is own:
                    recipe = make_recipe(own.name, calibration=record)
                else:  # its other settings, which decide its gain, are chosen on the form
                    recipe = Recipe(attribute, shared_parameters(attribute, record))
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
        if (figures := record.figures) and figures.verdict == "do not use":
            warn(f"'{record.name}' is in the menu, but should not be used: {figures.reason}.")

    def _add_polygon_set(self, record: PolygonRecord) -> None:
        from rpcore.classification.polygons import PolygonSet

        # Each version has its own file, so a script that no longer fits the set keeps the old one.
        polygons, text = PolygonSet.from_json(record.document), json.dumps(record.document)
        document = f"{slug(record.name)}_v{record.version}_{_digest(text)}.polygons.json"
        items = self._taking(PolygonSetParameter, polygons, record.name, document)
        self.documents[document], self.polygon_files[record.name] = text + "\n", document
        for item in items:
            suffix = "" if item is items[0] else f" - {item.name}"
            self._offer(self.stored, replace(item, name=record.name), suffix)

    def _add_inversion(self, inversion: Inversion) -> None:
        # The script needs no traces or logs of the wells, and would only be slower to start.
        results = tuple(replace(result, wells=()) for result in inversion.results)
        text = json.dumps(replace(inversion, wells=(), results=results, settings={}).to_document())
        document = f"{slug(inversion.name)}_{inversion.id}_{_digest(text)}.inversion.json"
        items = self._taking(InversionParameter, inversion, inversion.name, document)
        self.documents[document], mark = text + "\n", " (stale)" if inversion.stale else ""
        # Each result, and the standard deviation of the first. The form offers the rest.
        for item in items[: len(results) + 1]:
            self._offer(self.stored, replace(item, name=inversion.name), f" - {item.name}{mark}")
        if inversion.stale:
            warn(f"'{inversion.name}' is marked as stale: {'; '.join(inversion.stale)}.")

    def _taking(self, kind: type, value: object, name: str, document: str) -> list[ReadyMade]:
        """The items of every attribute with a parameter of that kind, set to something stored."""
        items, objections, doubts = [], [], dict[str | None, None]()
        for attribute in self._attributes:
            for parameter in [p for p in attribute.parameters if type(p) is kind]:
                try:
                    recipe = Recipe(attribute, {parameter.name: value})
                    items += self._specialised(recipe, name, {parameter.name: document})
                    for what, scale in recipe.fitted_scales().items():
                        doubts[scale_doubt(what, scale, None)] = None
                except RpcoreError as error:
                    objections.append(error)
        if objections and not items:
            raise objections[0]
        for doubt in filter(None, doubts):
            warn(doubt)
        return items

    def _specialised(self, recipe: Recipe, name: str, files: dict[str, str]) -> list[ReadyMade]:
        """Add the scripts of an attribute on something stored, and give an item for each output."""
        attribute, routes = recipe.attribute, []
        sets = [s for s in _without_gathers(attribute.inputs) if _suffices(recipe, s)]
        for inputs in sets:
            # It may need more than a polygon set holds. An inversion has a step of its own.
            steps = (value.step for value in recipe.settings.values() if hasattr(value, "step"))
            recipe.prepare(inputs, sampling=Sampling(next(steps, 4.0)))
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
