"""Intercept and gradient cubes that are fitted to stacks or gathers as they are read."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, unknown
from rpcore.physics.avo import AngleFit, fit_angles, sin2
from rpcore.roles import GRADIENT, INTERCEPT
from rpcore.well import WellData
from rpcore_adapters.seismic.geometry import MISSING, Gathers
from rpcore_adapters.seismic.jobs.inputs import Given, Layouts
from rpcore_adapters.seismic.mutes import read_amplitudes
from rpcore_adapters.seismic.opening import open_volume
from rpcore_adapters.seismic.source import (
    BLOCK_SAMPLES,
    ComputedVolume,
    Integers,
    Positions,
    VolumeSource,
)
from rpcore_adapters.seismic.survey.cubes import Cubes
from rpcore_adapters.seismic.ties.angle_stacks import AngleStacks
from rpcore_adapters.seismic.ties.well_path import TraceChoice, read_stacks_along

_SIGNS = {"normal": 1, "reverse": -1}
_STEEPEST = 70.0
# Over fewer degrees than this, no gradient can be measured.
_NARROWEST = 5.0


class AvoCubes(Cubes):
    """The `Cubes` "intercept" and "gradient", fitted to angle stacks or gathers as they are read.

    Parameters
    ----------
    stacks : mapping, optional
        Two to six angle stacks in time, as files or open volumes, by their angle in degrees.
    gathers : path-like, optional
        Angle gathers, with degrees in the offset field. Give these or `stacks`.
    angles : (float, float)
        The lowest and highest angle of the gathers to fit.
    polarity : {"normal", "reverse"}
        Normal is a peak where impedance increases downwards. The cubes are converted to normal.
    scale : float
        The amplitude of a reflection coefficient of 1, from a well tie. It is divided out.
    layout : Layout, optional
        Corrections to the files' headers.

    Attributes
    ----------
    angles : tuple of float
        The angles that are fitted, in rising order.
    terms : mapping
        The two volumes by role, which can be the inputs of `compute_volume`.
    name, polarity : str
        The names of the files, and their polarity.
    settings : mapping
        The angles, as the parameters of an attribute that reads the same files.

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
            raise RpcoreError(
                f"{argument('scale')} must be above 0. To change the sign, reverse the polarity."
            )
        recorded: _FittedStacks | _FittedGathers
        if stacks and gathers is None:
            recorded = _FittedStacks(stacks, layout)
        elif gathers is not None and not stacks:
            recorded = _FittedGathers(gathers, angles, layout)
        else:
            raise RpcoreError(
                f"Give either {argument('stacks', '--stack')} or {argument('gathers')}."
            )
        self.angles, self.polarity = recorded.angles, polarity
        self.settings = (
            stack_settings(self.angles)
            if stacks
            else {"min_angle": self.angles[0], "max_angle": self.angles[-1]}
        )
        self.name = " + ".join(volume.path.name for volume in recorded.volumes)
        self.terms: Mapping[str, VolumeSource] = {
            role.name: _Term(recorded, role.name, self.name, _SIGNS[polarity] * scale)
            for role in (INTERCEPT, GRADIENT)
        }
        super().__init__(self.terms)

    def along(self, well: WellData, md: FloatArray, choice: TraceChoice) -> FloatArray:
        """Read the intercept and gradient along a well path.

        Parameters
        ----------
        well : WellData
            The well, as `Store.well` returns it.
        md : ndarray
            The well's measured depth at each seismic sample, in m, or NaN to skip that sample.
        choice : TraceChoice
            Which traces represent the well.

        Returns
        -------
        ndarray
            The intercept and the gradient, with shape (2, samples).
        """

        def read(traces: Integers) -> FloatArray:
            return np.array([term.read(traces) for term in self.terms.values()])

        return read_stacks_along(self.volume, read, well, md, choice)


def stack_settings(angles: Iterable[float]) -> dict[str, float]:
    """The parameters that give the angles of the inputs stack1, stack2 and so on."""
    return {f"angle{number}": angle for number, angle in enumerate(sorted(angles), 1)}


class _FittedStacks:
    """Angle stacks, fitted a few traces at a time."""

    def __init__(self, stacks: Mapping[float, Given], layout: Layouts) -> None:
        self.angles, self.fold = _checked(sorted(map(float, stacks))), len(stacks)
        self._stacks = AngleStacks(stacks, layout)
        self.volumes, self.count = self._stacks.volumes, self._stacks.volume.trace_count

    def positions(self, places: Integers) -> Positions:
        return self.volumes[0].positions(places)

    def fit(self, places: Integers) -> AngleFit:
        return fit_angles(self._stacks.read(places), sin2(self.angles)[:, None, None])


class _FittedGathers:
    """Angle gathers, fitted a few at a time over a range of angles."""

    def __init__(self, given: Given, span: tuple[float, float], layout: Layouts) -> None:
        stated = next(iter(layout.values()), None) if isinstance(layout, Mapping) else layout
        volume = given if isinstance(given, VolumeSource) else open_volume(given, layout=stated)
        if not volume.prestack:
            flag = argument("stacks", "--stack")
            raise RpcoreError(f"{volume.path} is a stack. Give it, with its angle, in {flag}.")
        offsets = np.unique(np.abs(volume.offset))
        chosen = offsets[(offsets >= span[0]) & (offsets <= span[1])]
        if offsets[-1] > 90 or chosen.size < 2:
            raise RpcoreError(
                f"The offset field of {volume.path} runs from {offsets[0]} to {offsets[-1]}. It "
                f"must hold angles in degrees, two or more from {span[0]:g} to {span[1]:g}."
            )
        self.angles, self.volumes = _checked(chosen.astype(float).tolist()), [volume]
        self._gathers = Gathers.of(volume)
        self.fold, self.count = self._gathers.fold, len(self._gathers)

    def positions(self, places: Integers) -> Positions:
        at = self.volumes[0].positions(self._gathers.traces(places, 1)[:, 0])
        return Positions(at.inline, at.crossline, at.x, at.y, keys=at.keys)

    def fit(self, places: Integers) -> AngleFit:
        (volume,), traces = self.volumes, self._gathers.traces(places, self.fold)
        present = np.maximum(traces, 0).ravel()
        angles = np.abs(volume.positions(present).offset).reshape(traces.shape)
        used = (traces != MISSING) & (angles >= self.angles[0]) & (angles <= self.angles[-1])
        amplitudes = read_amplitudes(volume, present).reshape(*traces.shape, -1)
        return fit_angles(amplitudes, np.where(used, sin2(angles), np.nan)[..., None], axis=1)


class _Term(ComputedVolume):
    """The intercept or the gradient, with a trace for each gather or each trace of the stacks."""

    def __init__(
        self, recorded: _FittedStacks | _FittedGathers, term: str, name: str, scale: float
    ) -> None:
        super().__init__(recorded.volumes[0], name)
        self._recorded, self._term, self._scale = recorded, term, scale
        self.trace_count = recorded.count
        self.files = tuple(file for volume in recorded.volumes for file in volume.files)
        if isinstance(recorded, _FittedStacks):  # which has said that it takes them to be in time
            self.domain = "time"

    def positions(self, traces: Integers) -> Positions:
        return self._recorded.positions(traces)

    def read_samples(self, traces: Integers, samples: slice) -> FloatArray:
        count = max(BLOCK_SAMPLES // (self._recorded.fold * len(self.z)), 1)
        fits = map(self._recorded.fit, np.split(traces, range(count, len(traces), count)))
        return np.concatenate([getattr(fit, self._term)[:, samples] for fit in fits]) / self._scale

    def identity(self) -> object:
        sources = [volume.identity() for volume in self._recorded.volumes]
        return [self._term, self._scale, list(self._recorded.angles), sources]


def _checked(angles: list[float]) -> tuple[float, ...]:
    if not all(0 <= angle <= _STEEPEST for angle in angles) or np.ptp(angles) < _NARROWEST:
        listed = ", ".join(f"{angle:g}°" for angle in angles)
        raise RpcoreError(
            f"A gradient needs at least two angles, {_NARROWEST:g}° or more apart and within 0° to "
            f"{_STEEPEST:g}°, and these are {listed}. Give angles of incidence in degrees."
        )
    return tuple(angles)
