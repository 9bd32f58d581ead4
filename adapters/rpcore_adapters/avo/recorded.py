"""Intercept and gradient as cubes that no file holds, fitted on request to stacks or gathers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, unknown
from rpcore.physics.avo import AngleFit, fit_angles, sin2
from rpcore.plugin.registry import get_registry
from rpcore.roles import GRADIENT, INTERCEPT
from rpcore_adapters.seismic.geometry import MISSING, Gathers
from rpcore_adapters.seismic.jobs.inputs import Given, InputVolumes, Layouts
from rpcore_adapters.seismic.source import (
    ALL,
    BLOCK_SAMPLES,
    ComputedVolume,
    Integers,
    Positions,
    VolumeSource,
)
from rpcore_adapters.seismic.survey.cubes import Cubes

_SIGNS = {"normal": 1, "reverse": -1}
_STEEPEST = 70.0
# Over fewer degrees than this, no gradient can be measured.
_NARROWEST = 5.0


class AvoCubes(Cubes):
    """The `Cubes` "intercept" and "gradient", fitted to angle stacks or gathers as they are read.

    Parameters
    ----------
    stacks : mapping, optional
        Two or more angle stacks, as files or open volumes, by their angle in degrees.
    gathers : path-like, optional
        Angle gathers, with degrees in the offset field. Give these or `stacks`.
    angles : (float, float)
        The lowest and highest angle of the gathers to fit.
    polarity : {"normal", "reverse"}
        Normal is a peak where impedance increases downwards. The cubes are turned to normal.
    scale : float
        The amplitude of a reflection coefficient of 1, from a well tie. It is divided out.
    layout : Layout, optional
        What the files' headers leave out or have wrong.

    Attributes
    ----------
    angles : tuple of float
        The angles that are fitted, in rising order.
    terms : mapping
        The two volumes by role, which can be the inputs of `compute_volume`.
    name, polarity : str
        The names of the files, and their polarity.

    Raises
    ------
    RpcoreError
        If the files do not match, or the angles cannot give a gradient.

    Examples
    --------
    >>> cubes = AvoCubes({12: "near.sgy", 36: "far.sgy"}, polarity="reverse")  # doctest: +SKIP
    >>> cubes.section("gradient", inline=2992).values  # doctest: +SKIP
    """

    def __init__(
        self,
        stacks: Mapping[float, Given] | None = None,
        *,
        gathers: Given | None = None,
        angles: tuple[float, float] = (0.0, 35.0),
        polarity: str = "normal",
        scale: float = 1.0,
        layout: Layouts = None,
    ) -> None:
        if polarity not in _SIGNS:
            raise RpcoreError(unknown("polarity", polarity, _SIGNS))
        if not 0 < scale < math.inf:
            raise RpcoreError(f"{argument('scale')} must be above 0. The polarity gives the sign.")
        if stacks and gathers is None:
            recorded = _from_stacks(stacks, layout)
        elif gathers is not None and not stacks:
            recorded = _from_gathers(gathers, angles, layout)
        else:
            raise RpcoreError(
                f"Give either {argument('stacks', '--stack')} or {argument('gathers')}."
            )
        self.angles, self.polarity = recorded.angles, polarity
        self.name = " + ".join(volume.path.name for volume in recorded.inputs.volumes)
        self.terms: Mapping[str, VolumeSource] = {
            role.name: _Term(recorded, role.name, self.name, _SIGNS[polarity] * scale)
            for role in (INTERCEPT, GRADIENT)
        }
        super().__init__(self.terms)


@dataclass(frozen=True, eq=False)
class _Recorded:
    """Stacks or gathers. `gathers` is None for stacks."""

    inputs: InputVolumes
    angles: tuple[float, ...]
    gathers: Gathers | None = None

    def fit(self, places: Integers, samples: slice) -> AngleFit:
        if self.gathers is None:
            blocks = self.inputs.load(places, samples).values()
            stacks = np.array([block.values(ALL) for block in blocks])
            return fit_angles(stacks, sin2(self.angles)[:, None, None])
        traces = self.gathers.traces(places, self.gathers.fold)
        (block,) = self.inputs.load(np.maximum(traces, 0).ravel(), samples).values()
        angles = np.abs(block.positions.offset).reshape(traces.shape)
        used = (traces != MISSING) & (angles >= self.angles[0]) & (angles <= self.angles[-1])
        x = np.where(used, sin2(angles), np.nan)[..., None]
        return fit_angles(block.values(ALL).reshape(*traces.shape, -1), x, axis=1)


class _Term(ComputedVolume):
    """The intercept or the gradient, with a trace for each gather or each trace of the stacks."""

    def __init__(self, recorded: _Recorded, term: str, name: str, scale: float) -> None:
        super().__init__(recorded.inputs.volume, name)
        self._recorded, self._term, self._scale = recorded, term, scale
        self.files = tuple(file for volume in recorded.inputs.volumes for file in volume.files)
        self.domain, self.sampling = (
            recorded.inputs.stating.domain,
            recorded.inputs.stating.sampling,
        )
        if recorded.gathers is not None:
            self.trace_count = len(recorded.gathers)

    def positions(self, traces: Integers) -> Positions:
        if (gathers := self._recorded.gathers) is None:
            return super().positions(traces)
        at = super().positions(gathers.traces(traces, 1)[:, 0])
        return Positions(at.inline, at.crossline, at.x, at.y, keys=at.keys)

    def read_samples(self, traces: Integers, samples: slice) -> FloatArray:
        gathers = self._recorded.gathers
        fold = len(self._recorded.angles) if gathers is None else gathers.fold
        count = max(BLOCK_SAMPLES // (fold * len(self.z)), 1)
        parts = np.split(traces, range(count, len(traces), count))
        fits = (self._recorded.fit(part, samples) for part in parts)
        return np.concatenate([getattr(fit, self._term) for fit in fits]) / self._scale

    def identity(self) -> object:
        return [self._term, self._scale, list(self._recorded.angles)]


def _from_stacks(stacks: Mapping[float, Given], layout: Layouts) -> _Recorded:
    angles = _checked(sorted(map(float, stacks)))
    known = get_registry().roles
    if f"stack{len(angles)}" not in known:
        raise RpcoreError("There can be at most six stacks. Give gathers for more angles.")
    roles = {known[f"stack{number}"]: stacks[angle] for number, angle in enumerate(angles, 1)}
    inputs = InputVolumes(roles, None, layout)
    if inputs.volume.prestack:
        raise RpcoreError(f"{inputs.volume.path} holds gathers. Give it as {argument('gathers')}.")
    if len({volume.files for volume in inputs.volumes}) < len(angles):
        raise RpcoreError("One file is given at two angles. Each stack needs a file of its own.")
    return _Recorded(inputs, angles)


def _from_gathers(given: Given, span: tuple[float, float], layout: Layouts) -> _Recorded:
    inputs = InputVolumes({get_registry().roles["gather"]: given}, None, layout)
    volume = inputs.volume
    if not volume.prestack:
        raise RpcoreError(f"{volume.path} is a stack. Give it in {argument('stacks', '--stack')}.")
    offsets = np.unique(np.abs(volume.offset))
    chosen = offsets[(offsets >= span[0]) & (offsets <= span[1])]
    if offsets[-1] > 90 or chosen.size < 2:
        raise RpcoreError(
            f"The offset field of {volume.path} runs from {offsets[0]} to {offsets[-1]}. It must "
            f"hold angles in degrees, at least two of them from {span[0]:g} to {span[1]:g}."
        )
    return _Recorded(inputs, _checked(chosen.astype(float).tolist()), Gathers.of(volume))


def _checked(angles: list[float]) -> tuple[float, ...]:
    if not all(0 <= angle <= _STEEPEST for angle in angles) or np.ptp(angles) < _NARROWEST:
        listed = ", ".join(f"{angle:g}°" for angle in angles)
        raise RpcoreError(
            f"A gradient needs at least two angles, {_NARROWEST:g}° or more apart and within 0° to "
            f"{_STEEPEST:g}°, and these are {listed}. Give angles of incidence in degrees."
        )
    return tuple(angles)
