"""Look up in the survey what OpendTect does not tell a script about its input cubes.

The stream gives the survey's sample step and not that of the cubes, and no unit of depth. From its
release 7.0.5 the plugin names the survey's folder and the inputs, so both can be looked up.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from rpcore.errors import RpcoreError, warn
from rpcore.plugin.attribute import Sampling
from rpcore_adapters.formats.dtect.folder import FEET, METRES, SECONDS, SurveyFolder, ZUnit
from rpcore_adapters.opendtect.host.filled_form import FilledForm, as_typed
from rpcore_adapters.opendtect.host.script import DEPTH_UNIT, STEP
from rpcore_adapters.opendtect.host.stream import Header
from rpcore_adapters.opendtect.survey.cubes import SurveyCube, common_step, survey_cubes


@dataclass(frozen=True)
class Feed:
    """The cube behind each input, in the order of the stream. None stands for one not found."""

    cubes: tuple[SurveyCube | None, ...]
    survey: SurveyFolder | None = None

    @classmethod
    def look_up(cls, form: FilledForm, inputs: int) -> Feed:
        unknown, survey = (None,) * inputs, None
        with suppress(RpcoreError, OSError, ValueError):  # the host may have garbled the path
            survey = SurveyFolder.read(form.survey) if form.survey else None
            if survey is not None and len(form.input_names) == inputs:
                cubes = survey_cubes(survey)
                return cls(tuple(_cube(name, cubes) for name in form.input_names), survey)
        return cls(unknown, survey)

    def sampling(self, form: FilledForm, header: Header) -> Sampling:
        """The sampling of the requests: that of the cubes, or else the form's or the survey's."""
        stated = form.number(STEP)
        if len({cube.step for cube in self.cubes if cube and cube.step}) > 1:
            warn(
                "The inputs have different sample steps, so OpendTect repeats the samples of the "
                "coarser ones. Resample them to one step first."
            )
        if (found := common_step(self.cubes)) is not None:
            step, unit = as_shown(*found), found[1]
            if stated is not None and abs(stated - step) > 0.002 * step:
                warn(f"'{STEP}' is {stated:g}, but the cubes' own step, {step:g}, is used.")
        else:
            unit = self._z_unit(form, header)
            step = as_shown(as_typed(header.z_step), unit) if stated is None else stated
        if not 0 < step < 1e4 or header.z_factor not in (1, 1000):
            raise RpcoreError(
                f"The Z step is {step:g} with a factor of {header.z_factor:g}, which is not a "
                f"plausible time or depth sampling. Check '{STEP}', and take the inputs from "
                "stored cubes."
            )
        return Sampling(step if unit.domain == "time" else step * unit.factor, unit.domain)

    def _z_unit(self, form: FilledForm, header: Header) -> ZUnit:
        if header.z_factor == 1000:
            return SECONDS
        if self.survey is not None and self.survey.z_unit.domain == "depth":
            return self.survey.z_unit
        return FEET if form.values.get(DEPTH_UNIT) == "ft" else METRES

    def check_start(self, first: int, sampling: Sampling) -> None:
        """Where the step is only assumed, warn of a request that it puts outside the survey."""
        if self.survey is None or common_step(self.cubes) is not None:
            return
        top, base, _ = (z * self.survey.z_unit.factor for z in self.survey.z_range)
        if not top - sampling.step <= first * sampling.step <= base + sampling.step:
            warn(
                f"The output is probably wrong. At the assumed step, sample {first} lies outside "
                f"the survey's Z range. Give the cubes' own step in '{STEP}'."
            )


def as_shown(step: float, unit: ZUnit) -> float:
    """A step as the form takes it: in milliseconds, metres or feet."""
    return round(step * unit.factor, 9) if unit.domain == "time" else step


def _cube(name: str, cubes: Sequence[SurveyCube]) -> SurveyCube | None:
    """A component may come under its own name alone, which another cube may have too."""
    found = [cube for cube in cubes if cube.name == name]
    found += [cube for cube in cubes if name and cube.component == name]
    found = found or [cube for cube in cubes if cube.entry.name == name]
    return found[0] if len({(cube.step, cube.dtype) for cube in found}) == 1 else None
