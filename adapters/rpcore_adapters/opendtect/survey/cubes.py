"""The cubes of a survey, as the host knows them: by name and by id, one for each component."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore_adapters.formats.dtect.folder import (
    CUBE,
    FOLDERS,
    METRES,
    SurveyFolder,
    SurveyObject,
    ZUnit,
    stated_z_unit,
)
from rpcore_adapters.seismic.cbvs.links import read_link
from rpcore_adapters.seismic.cbvs.opening import open_link
from rpcore_adapters.seismic.cbvs.parts import read_components
from rpcore_adapters.seismic.cbvs.volume import CbvsVolume
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.source import VolumeSource

# Nulls that an import may have left in a cube. They say nothing about its unit or its band.
NULLS = (-999.0, -999.25, -9999.0, -99999.0)
_LINKED = "SEGYDirect"
_EVERY = 16  # of a volume's probe, which leaves some fifty traces


@dataclass(frozen=True, kw_only=True)
class SurveyCube:
    """A cube, or one of its components. `component` is the name of that, if it has several.

    `step` is in `z_unit`, and `dtype` is the type of a CBVS cube's samples. `problem` says why
    rpcore cannot read the cube, which the host may well be able to.
    """

    entry: SurveyObject
    index: int = 0
    component: str = ""
    z_unit: ZUnit | None = None
    step: float | None = None
    dtype: np.dtype[Any] | None = None
    problem: str = ""

    @property
    def name(self) -> str:
        return f"{self.entry.name}|{self.component}" if self.component else self.entry.name

    @property
    def id(self) -> str:
        return f"{FOLDERS[CUBE][1]}.{self.entry.number}"

    @property
    def file(self) -> str:
        """What to give as the input of a volume job."""
        return f"{self.entry.path}#{self.component}" if self.component else str(self.entry.path)

    @property
    def is_damaged(self) -> bool:
        """Whether the host cannot read it either."""
        return bool(self.problem) and self.entry.format == "CBVS"

    def open(self) -> VolumeSource:
        """The cube, for its samples. Its Z may be in the wrong unit if `z_unit` is None."""
        if self.entry.format == _LINKED:
            return open_link(self.entry.path, Layout())
        return CbvsVolume(self.entry.path, str(self.index + 1), z_unit=self.z_unit or METRES)

    def specimen(self) -> FloatArray | None:
        """Some of its defined values, always the same ones. None if it cannot be read."""
        if self.problem:
            return None
        try:
            volume = self.open()
            values = volume.read(volume.probe_traces[::_EVERY])
        except RpcoreError:
            return None
        return values[(np.abs(values) > 0) & ~np.isin(values, NULLS)]


def survey_cubes(survey: SurveyFolder, *, check: bool = False) -> list[SurveyCube]:
    """Every 3D cube in the survey's list. Only with `check` is a file that is cut short noticed."""
    found: list[SurveyCube] = []
    for entry in survey.objects(CUBE):
        try:
            components = _components(entry, survey)
            if check:
                components[0].open()
            found += components
        except RpcoreError as error:
            found.append(SurveyCube(entry=entry, problem=str(error)))
    return found


def _components(entry: SurveyObject, survey: SurveyFolder) -> list[SurveyCube]:
    unit = stated_z_unit(entry.keys, survey)
    if entry.format == _LINKED:
        return [SurveyCube(entry=entry, z_unit=unit, step=read_link(entry.path, survey).step)]
    if entry.format != "CBVS":
        raise RpcoreError(
            f"The cube '{entry.name}' is stored in the format {entry.format}, which rpcore does "
            "not read. Copy it to CBVS in OpendTect, or export it as SEG-Y."
        )
    components = read_components(entry.path)
    return [
        SurveyCube(
            entry=entry,
            index=index,
            component=component.name if len(components) > 1 else "",
            z_unit=unit,
            step=component.step,
            dtype=component.dtype,
        )
        for index, component in enumerate(components)
    ]


def common_step(cubes: Sequence[SurveyCube | None]) -> tuple[float, ZUnit] | None:
    """The step at which the host sends these cubes together, if it is known: the finest."""
    steps = [(cube.step, cube.z_unit) for cube in cubes if cube and cube.step and cube.z_unit]
    if len(steps) < len(cubes) or len({unit for _, unit in steps}) != 1:
        return None
    return min(step for step, _ in steps), steps[0][1]
