"""What the installed plugins offer. A faulty plugin is reported and the others keep working."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from functools import cache
from importlib.metadata import entry_points
from typing import Any, TypeVar

import pluggy

from rpcore.errors import MissingDataError, RpcoreError, unknown, warn
from rpcore.plugin import hookspecs
from rpcore.plugin.attribute import Attribute
from rpcore.plugin.calibrator import Calibrator
from rpcore.plugin.rock_model import RockModel
from rpcore.plugin.volume import VolumeFormat
from rpcore.roles import LOG_ROLES, Role

_Item = TypeVar("_Item", Attribute, Calibrator, RockModel, VolumeFormat)


class Registry:
    """Attributes, calibrators, rock models, roles and aliases by name. `problems` lists faults.

    `plugins` maps each plugin's name to a function that loads it. Of two items with one name,
    that of the earlier plugin is kept.
    """

    def __init__(self, plugins: Mapping[str, Callable[[], object]]) -> None:
        self.attributes: dict[str, Attribute] = {}
        self.calibrators: dict[str, Calibrator] = {}
        self.rock_models: dict[str, RockModel] = {}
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
        self._collect(
            manager.hook.rpcore_volume_formats, VolumeFormat, "volume format", self.volume_formats
        )
        for hook in manager.hook.rpcore_curve_aliases.get_hookimpls():
            with self._reporting(hook.plugin_name):
                offered: Any = hook.function()
                for role, mnemonics in offered.items():
                    self.aliases.setdefault(role, []).extend(mnemonics)
        self._report_misspelt_hooks(manager)

        declared: list[Attribute | Calibrator] = [*self.attributes.values()]
        declared += self.calibrators.values()
        self.roles: dict[str, Role] = {role.name: role for role in LOG_ROLES}
        for role in (role for item in declared for s in item.inputs for role in s.roles):
            self.roles.setdefault(role.name, role)

    def attribute(self, name: str) -> Attribute:
        return self._find("attribute", name, self.attributes)

    def installed(self, name: str) -> Attribute:
        """The attribute that something stored was made with, whose plugin may be gone."""
        if name not in self.attributes:
            raise MissingDataError(
                f"The attribute '{name}' is not installed here. Install the plugin that gives it."
            )
        return self.attributes[name]

    def calibrator(self, name: str) -> Calibrator:
        return self._find("calibration method", name, self.calibrators)

    def rock_model(self, name: str) -> RockModel:
        return self._find("rock model", name, self.rock_models)

    def _find(self, kind: str, name: str, items: Mapping[str, _Item]) -> _Item:
        key = name.lower().replace("_", "-")
        if key not in items:
            raise RpcoreError(f"{unknown(kind, name, items)} If a plugin gives it, install that.")
        return items[key]

    @contextmanager
    def _reporting(self, plugin: str) -> Iterator[None]:
        try:
            # What a plugin prints must not end up in JSON or in OpendTect's stream.
            with redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            self.problems.append(f"Plugin '{plugin}' failed: {type(error).__name__}: {error}")

    def _collect(
        self, caller: pluggy.HookCaller, cls: type[_Item], kind: str, items: dict[str, _Item]
    ) -> None:
        # Each implementation is called alone, so that a failure is laid at the right door.
        for hook in caller.get_hookimpls():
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

    def _report_misspelt_hooks(self, manager: pluggy.PluginManager) -> None:
        for name, plugin in manager.list_name_plugin():
            for caller in manager.get_hookcallers(plugin) or ():
                if not caller.has_spec():
                    self.problems.append(f"Plugin '{name}' has an unknown hook, {caller.name}.")


@cache
def get_registry() -> Registry:
    """The registry of the installed plugins, made on first use. Each problem is a warning.

    `RPCORE_PLUGINS`, a comma-separated list of plugin names, restricts loading to those.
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
