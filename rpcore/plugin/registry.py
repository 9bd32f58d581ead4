"""The registry of what the installed plugins declare.

A faulty plugin is reported, and the others keep working.
"""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from functools import cache
from importlib.metadata import entry_points
from typing import Any, TypeVar

import pluggy
from numpy.typing import ArrayLike

from rpcore.errors import MissingDataError, RpcoreError, unknown, warn
from rpcore.plugin import hookspecs
from rpcore.plugin.attribute import Attribute, Sample
from rpcore.plugin.calibrator import Calibrator
from rpcore.plugin.derivation import Derivation
from rpcore.plugin.rock_model import RockModel
from rpcore.plugin.volume import VolumeFormat
from rpcore.roles import LOG_ROLES, Role
from rpcore.units import Unit

_Item = TypeVar("_Item", Attribute, Calibrator, RockModel, Derivation, VolumeFormat)


class Registry:
    """All that the plugins declare, by name. `problems` lists their faults.

    `plugins` maps each plugin's name to a function that loads it. Of two items with one name,
    that of the earlier plugin is kept. Roles may share a name, as the two kinds of angle do:
    `roles` then holds one that admits both, and each attribute holds its inputs to its own.
    """

    def __init__(self, plugins: Mapping[str, Callable[[], object]]) -> None:
        self.attributes: dict[str, Attribute] = {}
        self.calibrators: dict[str, Calibrator] = {}
        self.rock_models: dict[str, RockModel] = {}
        self.derivations: dict[str, Derivation] = {}
        self.volume_formats: dict[str, VolumeFormat] = {}
        self.aliases: dict[str, list[str]] = {}
        self.problems: list[str] = []
        self._owners: dict[tuple[str, str], str] = {}

        manager = pluggy.PluginManager("rpcore")
        manager.add_hookspecs(hookspecs)
        for name, load in plugins.items():
            with self._reporting(name):
                manager.register(load(), name=name)
        self._collect(manager.hook.rpcore_attributes, Attribute, "attribute", self.attributes)
        self._collect(manager.hook.rpcore_calibrators, Calibrator, "calibrator", self.calibrators)
        self._collect(manager.hook.rpcore_rock_models, RockModel, "rock model", self.rock_models)
        self._collect(manager.hook.rpcore_derivations, Derivation, "derivation", self.derivations)
        self._collect(
            manager.hook.rpcore_volume_formats, VolumeFormat, "volume format", self.volume_formats
        )
        for hook in self._plain_hooks(manager.hook.rpcore_curve_aliases):
            with self._reporting(hook.plugin_name):
                offered: Any = hook.function()
                for role, mnemonics in offered.items():
                    self.aliases.setdefault(role, []).extend(mnemonics)
        self._report_misspelt_hooks(manager)
        self._refuse_calibrators()

        declared: list[Attribute | Calibrator] = [*self.attributes.values()]
        declared += self.calibrators.values()
        roles = [role for item in declared for s in item.inputs for role in s.roles]
        self._meanings: dict[str, list[Role]] = {}
        for role in dict.fromkeys([*roles, *(d.role for d in self.derivations.values())]):
            self._meanings.setdefault(role.name, []).append(role)
        self.roles: dict[str, Role] = {role.name: role for role in LOG_ROLES}
        for name, meanings in self._meanings.items():
            self.roles.setdefault(name, _common_role(meanings))

    def mistaken(self, role: Role, values: ArrayLike, unit: Unit | None = None) -> str | None:
        """Why these values look like another kind of input of the role's name, if they do."""
        for other in self._meanings.get(role.name, ()):
            is_rival = other.label != role.label and other.typical and other.unit == role.unit
            if is_rival and other.is_typical(values, unit) and not role.is_typical(values, unit):
                return (
                    f"its values are typical of {other.label}, but here '{role.name}' means "
                    f"{role.label}. Check that it is the right kind of input"
                )
        return None

    def attribute(self, name: str) -> Attribute:
        return self._find("attribute", name, self.attributes)

    def installed(self, name: str) -> Attribute:
        """The attribute that something stored was made with, whose plugin may be gone."""
        if name not in self.attributes:
            raise MissingDataError(
                f"The attribute '{name}' is not installed here. Install the plugin that provides "
                "it."
            )
        return self.attributes[name]

    def calibrator(self, name: str) -> Calibrator:
        return self._find("calibration method", name, self.calibrators)

    def rock_model(self, name: str) -> RockModel:
        return self._find("rock model", name, self.rock_models)

    def _find(self, kind: str, name: str, items: Mapping[str, _Item]) -> _Item:
        key = name.lower().replace("_", "-")
        if key not in items:
            raise RpcoreError(
                f"{unknown(kind, name, items)} If it comes from a plugin, install that plugin."
            )
        return items[key]

    @contextmanager
    def _reporting(self, plugin: str) -> Iterator[None]:
        try:
            # What a plugin prints must not end up in JSON or in OpendTect's stream.
            with redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            self.problems.append(f"Plugin '{plugin}' failed: {type(error).__name__}: {error}")

    def _plain_hooks(self, caller: pluggy.HookCaller) -> Iterator[pluggy.HookImpl]:
        """Without wrappers, which could change what a stored name means behind its owner's back."""
        for hook in caller.get_hookimpls():
            if hook.wrapper or hook.hookwrapper:
                self.problems.append(
                    f"Plugin '{hook.plugin_name}' marks {caller.name} as a hook wrapper, which "
                    "rpcore does not call. Use a plain @rpcore.hookimpl that returns what it adds."
                )
            else:
                yield hook

    def _collect(
        self, caller: pluggy.HookCaller, cls: type[_Item], kind: str, items: dict[str, _Item]
    ) -> None:
        # Each implementation is called alone, so that a failure is laid at the right door.
        for hook in self._plain_hooks(caller):
            with self._reporting(hook.plugin_name):
                offered: Any = hook.function()
                for item in offered:
                    if not isinstance(item, cls):
                        raise TypeError(f"{caller.name} must give {cls.__name__} objects")
                    if item.name in items:
                        self.problems.append(
                            f"Plugin '{hook.plugin_name}' reuses the {kind} name '{item.name}' of "
                            f"plugin '{self._owners[kind, item.name]}'. Its {kind} is left out."
                        )
                    else:
                        items[item.name] = item
                        self._owners[kind, item.name] = hook.plugin_name

    def _refuse_calibrators(self) -> None:
        """Calibration selects and resamples rows, so a row has no neighbours to compute from."""
        for name, calibrator in list(self.calibrators.items()):
            attribute = self.attributes.get(calibrator.attribute)
            if not calibrator.target or attribute is None or attribute.specialise:
                continue
            giving = (
                s for s in attribute.inputs if attribute.outputs[0] in attribute.outputs_of(s)
            )
            if not any(isinstance(inputs.context, Sample) for inputs in giving):
                del self.calibrators[name]
                self.problems.append(
                    f"Plugin '{self._owners['calibrator', name]}' has a calibrator, '{name}', that "
                    f"is left out: only an attribute that works sample by sample can be compared "
                    f"with a target, and {attribute.name} does not. Give the attribute an input "
                    "set with the Sample context, or declare the calibrator with target=False."
                )

    def _report_misspelt_hooks(self, manager: pluggy.PluginManager) -> None:
        for name, plugin in manager.list_name_plugin():
            for caller in manager.get_hookcallers(plugin) or ():
                if not caller.has_spec():
                    self.problems.append(f"Plugin '{name}' has an unknown hook, {caller.name}.")


def _common_role(meanings: Sequence[Role]) -> Role:
    """The role of a curve or cube of this name, before an attribute says which meaning it has.

    It has the first one's units, and admits whatever any meaning in those units does.
    """
    first, *others = (role for role in meanings if role.unit == meanings[0].unit)
    if not others:
        return first
    spans = [role.possible or (-math.inf, math.inf) for role in (first, *others)]
    possible = min(low for low, _ in spans), max(high for _, high in spans)
    positive = first.positive and all(role.positive for role in others)
    label = first.name.replace("_", " ").capitalize()
    return replace(first, label=label, positive=positive, possible=possible, typical=None)


@cache
def get_registry() -> Registry:
    """Get the registry of the installed plugins, which is built on first use.

    To load only some plugins, set the environment variable `RPCORE_PLUGINS` to their names,
    separated by commas.

    Returns
    -------
    Registry
        Its `attributes`, `calibrators`, `rock_models`, `derivations`, `volume_formats`, `roles` and
        `aliases` are dictionaries by name. The methods `attribute`, `calibrator` and `rock_model`
        look one up, and raise `RpcoreError` for an unknown name.

    Warns
    -----
    RpcoreWarning
        Once for each fault in a plugin. The registry lists them in `problems`.

    Examples
    --------
    >>> from rpcore import get_registry
    >>> get_registry().attribute("fluid-term").outputs[0].name
    'fluid_term'
    """
    points = sorted(
        entry_points(group="rpcore"), key=lambda p: (p.value != "rpcore_builtin", p.name)
    )
    if only := os.environ.get("RPCORE_PLUGINS"):
        points = [point for point in points if point.name in map(str.strip, only.split(","))]
    plugins: dict[str, Callable[[], object]] = {}
    for point in points:
        name = f"{point.name} ({point.value})" if point.name in plugins else point.name
        plugins[name] = point.load
    registry = Registry(plugins)
    for problem in registry.problems:
        warn(problem)
    return registry
