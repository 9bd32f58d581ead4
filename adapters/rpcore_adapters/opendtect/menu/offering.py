"""Find the menu entries that can be computed from the cubes of one survey."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rpcore.errors import RpcoreError, argument, warn
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.dtect.folder import SurveyFolder
from rpcore_adapters.opendtect.menu.attribute_sets import Site, routed, survey_set
from rpcore_adapters.opendtect.menu.choosing import Feeder, check_together, choose_cubes
from rpcore_adapters.opendtect.menu.entries import Menu, ReadyMade, Route
from rpcore_adapters.opendtect.survey.cubes import survey_cubes
from rpcore_adapters.opendtect.survey.own_set import add_set, check_list

_MOST_LISTED = 100


@dataclass(frozen=True)
class SurveyOffer:
    """The entries of a survey's set, and the cube for each role that they take."""

    survey: SurveyFolder
    entries: Sequence[tuple[ReadyMade, Route]]
    feeders: Mapping[str, Feeder]

    @classmethod
    def of(
        cls, path: PathLike, menu: Menu, inputs: Mapping[str, PathLike], units: Mapping[str, str]
    ) -> SurveyOffer:
        """Work out the set, and refuse a survey that can have none. Nothing is written."""
        survey = SurveyFolder.read(path)
        check_list(survey)
        cubes, items = survey_cubes(survey, check=True), (*menu.stored, *menu.standard)
        roles = [role for item in items for route in item.routes for role in route.inputs.roles]
        given = {role.lower(): os.fspath(cube) for role, cube in inputs.items()}
        feeders = choose_cubes(cubes, roles, given, units)
        entries = routed(menu, feeders, given)
        if not entries:
            found = ", ".join(f"{role} ('{f.cube.name}')" for role, f in feeders.items())
            listed = ", ".join(f"'{cube.name}'" for cube in cubes[:_MOST_LISTED]) or "none"
            raise RpcoreError(
                f"No attribute can be computed from the cubes of {survey.name}, in which rpcore "
                f"recognises {f'only {found}' if found else 'no input'}. Say which cube serves "
                f"each role, such as ip and is, with {_inputs()}. The cubes are: {listed}."
            )
        used = {role for _, route in entries for role in route.inputs.role_names}
        for role in sorted(given.keys() & feeders.keys() - used):
            warn(
                f"No entry uses the cube '{feeders[role].cube.name}' as {role}, because other "
                "inputs are missing."
            )
        fed = {item.name for item, _ in entries}
        _warn_of_unfed([item for item in menu.stored if item.name not in fed], feeders)
        feeders = {role: feeder for role, feeder in feeders.items() if role in used}
        check_together(feeders)
        return cls(survey, entries, feeders)

    @property
    def units(self) -> dict[str, str]:
        return {role: feeder.unit.name for role, feeder in self.feeders.items()}

    def add(self, menu: Menu, site: Site) -> str:
        """Put the set in the survey, and return its name there."""
        cubes = {role: feeder.cube for role, feeder in self.feeders.items()}
        return add_set(self.survey, survey_set(self.entries, cubes, self.survey, menu, site))


def _warn_of_unfed(items: Sequence[ReadyMade], feeders: Mapping[str, Feeder]) -> None:
    by_lack: dict[str, list[str]] = {}
    for item in items:
        if item.routes and not item.is_borrowed:
            lacks = ([r for r in x.inputs.role_names if r not in feeders] for x in item.routes)
            fewest: list[str] = min(lacks, key=len)
            by_lack.setdefault(", ".join(fewest), []).append(f"'{item.name}'")
    for lack, names in by_lack.items():
        warn(
            f"No cube is known for {lack}, so the set leaves out {', '.join(names)}. If the "
            f"survey has what they need, name it with {_inputs()}."
        )


def _inputs() -> str:
    return argument("inputs", "--input ROLE=CUBE")
