"""Read a set of angle stacks together, along wells and across the survey."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument
from rpcore.plugin.parameters import Number
from rpcore.roles import STACKS
from rpcore.seismic.stacks import despiked
from rpcore.well import WellData
from rpcore_adapters.seismic.jobs.inputs import Given, InputVolumes, Layouts, check_roles
from rpcore_adapters.seismic.source import Integers
from rpcore_adapters.seismic.ties.well_path import (
    TraceChoice,
    read_stacks_along,
    require_stack_in_time,
)

_ANGLE = Number("A stack's angle", "the angle of incidence", None, unit="°", minimum=0, maximum=60)
_SAMPLED_TRACES = 200


class AngleStacks:
    """One to six stacks in time, by their mean angle of incidence in degrees.

    `angles` rise, and `files` has them in that order under the roles stack1, stack2 and so on.
    Traces are numbered as in `volume`, the nearest stack. Mutes and spikes are NaN.
    """

    def __init__(self, stacks: Mapping[float, Given], layout: Layouts = None) -> None:
        given = sorted(((_ANGLE.parse(a) or 0.0, f) for a, f in stacks.items()), key=lambda x: x[0])
        self.angles = [angle for angle, _ in given]
        if not 1 <= len(given) <= len(STACKS):
            flag = argument("stacks", "--stack ANGLE=FILE")
            raise RpcoreError(f"Give one to {len(STACKS)} stacks with {flag}, not {len(given)}.")
        if len(given) > 1 and (np.diff(self.angles).min() < 0.1 or self.angles[-1] < 2):
            raise RpcoreError("Each stack needs a mean angle of incidence of its own, in degrees.")
        self.files = {role.name: file for role, (_, file) in zip(STACKS, given, strict=False)}
        check_roles(self.files, None, layout)
        self._inputs = InputVolumes(
            dict(zip(STACKS, self.files.values(), strict=False)), None, layout
        )
        self.volume, self.volumes = self._inputs.volume, self._inputs.volumes
        require_stack_in_time(self._inputs.stating)
        read = [(volume.files, volume.identity()) for volume in self.volumes]
        if any(read.count(each) > 1 for each in read):
            raise RpcoreError("One file is given for two angles. Give each angle its own stack.")

    def read(self, traces: Integers) -> FloatArray:
        """Those traces, as (stacks, traces, samples)."""
        blocks = self._inputs.load(traces)
        read = [item.values(blocks[role]) for role, item in self._inputs.by_role.items()]
        return despiked(np.array(read))

    def spread(self) -> FloatArray:
        """Some traces from all over the survey, as (stacks, traces, samples)."""
        count = self.volume.trace_count
        # Multiples of the golden ratio fall evenly, and never in step with the length of a line.
        chosen = np.arange(_SAMPLED_TRACES) * 0.6180339887498949 % 1 * count
        return self.read(np.unique(chosen.astype(np.int64)))

    def along(self, well: WellData, md: FloatArray, choice: TraceChoice) -> FloatArray:
        """The stacks along a well that is at `md` at each sample, as (stacks, samples)."""
        return read_stacks_along(self.volume, self.read, well, md, choice)
