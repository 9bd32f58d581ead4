"""The low-frequency model of an inversion, and the curves that follow from its components."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef, curve_kernel, curve_sources
from rpcore.errors import MissingDataError
from rpcore.seismic.control import Control
from rpcore.seismic.low_frequency import LowFrequencyModel
from rpcore.seismic.tie import Series

# How far the model holds its end values beyond the logs, in ms: about one wavelet.
MARGIN = 128.0


@dataclass(frozen=True, eq=False)
class ElasticModel:
    """A model of the logarithm of each component, or None for one that none of its wells has.

    Vp/Vs is modelled, and not Is, so that a well with no shear log still shapes Is through its Ip.
    It is defined within `MARGIN` of the logs or, if `extended`, everywhere.
    """

    parts: tuple[LowFrequencyModel | None, ...]
    extended: bool = False

    @classmethod
    def of(
        cls,
        wells: Sequence[Control],
        shifts: Sequence[float],
        frequency: float,
        *,
        extended: bool,
    ) -> ElasticModel:
        """From wells at their bulk shifts, cut at `frequency` Hz."""
        places, tops = np.array([w.place for w in wells]), np.array([w.tops for w in wells])
        sampled = [well.sampled(shift) for well, shift in zip(wells, shifts, strict=True)]
        parts = []
        for logs in zip(*sampled, strict=True):
            has = np.array([np.isfinite(log).sum() > 1 for log in logs])
            series = [_logged(wells[i], logs[i]) for i in np.flatnonzero(has).tolist()]
            parts.append(
                LowFrequencyModel.of(series, places[has], tops[has], frequency=frequency)
                if series
                else None
            )
        return cls(tuple(parts), extended)

    def traces(self, part: int, places: FloatArray, tops: FloatArray, z: FloatArray) -> FloatArray:
        """One component's logarithm at times `z`, as (traces, samples)."""
        if (model := self.parts[part]) is None:
            return np.full((len(places), z.size), np.nan)
        return model.traces(places, tops, z, margin=np.inf if self.extended else MARGIN)

    def at(self, well: Control) -> FloatArray:
        """Every component along a well, as (components, samples)."""
        where = well.place[None], well.tops[None], well.times
        return np.vstack([self.traces(part, *where) for part in range(len(self.parts))])


def _logged(well: Control, values: FloatArray) -> Series:
    first, last = np.flatnonzero(np.isfinite(values))[[0, -1]]
    return Series(float(well.times[first]), well.step, values[first : last + 1])


COMPONENTS = ("ip", "vpvs", "rho")
# Each role as the powers of Ip, Vp/Vs and density that it is the product of.
POWERS = {
    "ip": {"ip": 1},
    "vpvs": {"vpvs": 1},
    "rho": {"rho": 1},
    "is": {"ip": 1, "vpvs": -1},
    "vp": {"ip": 1, "rho": -1},
    "vs": {"ip": 1, "vpvs": -1, "rho": -1},
}


def curve_of(curve: CurveRef, components: Sequence[str]) -> Callable[[FloatArray], FloatArray]:
    """The function that gives a curve from the components' logarithms, (components, ...)."""
    roles = {role for role, powers in POWERS.items() if powers.keys() <= set(components)}
    usable = [found for found in curve_sources(curve) if found.keys() <= POWERS.keys()]
    if not usable:
        raise MissingDataError(
            f"{curve.label or curve} cannot be computed from velocities and density, so it cannot "
            "be inverted for. Name ip, is, vpvs, rho, an elastic attribute or a calibration. To "
            "see a log such as Sw, calibrate an attribute to it and invert for that calibration."
        )
    if not (usable := [found for found in usable if found.keys() <= roles]):
        lacking = "shear" if "vpvs" not in components else "density"
        raise MissingDataError(
            f"{curve.label or curve} needs a {lacking} log, and none of these wells has one."
        )
    # The fewest components, so that a gap in one that is not needed leaves no gap in the curve.
    needed = min(usable, key=lambda found: len({c for role in found for c in POWERS[role]}))
    kernel = curve_kernel(curve, needed)

    def compute(logarithms: FloatArray) -> FloatArray:
        parts = dict(zip(components, logarithms, strict=True))
        exponents = {r: sum(n * parts[c] for c, n in POWERS[r].items()) for r in needed}
        return kernel({role: np.exp(exponent) for role, exponent in exponents.items()})

    return compute
