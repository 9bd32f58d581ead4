"""The path of a well: where each measured depth lies. Lengths are in m, and angles in degrees."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import BoolArray, FloatArray

# An arc that ends this close to the next station, in metres, is the path between the two.
_CLOSED = 1e-5
_FINE_STEP = 1.0  # m
_MOST_FINE_STEPS = 50_000


class Offsets(NamedTuple):
    """Metres below, north and east of the well's zero depth."""

    tvd: FloatArray
    north: FloatArray
    east: FloatArray


@dataclass(frozen=True, eq=False)
class Deviation:
    """The stations of a well's path.

    Between two stations the path follows the circular arc that their angles define (minimum
    curvature), provided that this arc joins their positions. Otherwise it is straight. So a survey
    made by `from_angles` follows arcs, and a track made by `from_positions` stays straight.

    Attributes
    ----------
    md : array
        Measured depths in metres, strictly increasing.
    inclination, azimuth : array
        Degrees from the vertical, and clockwise from grid north.
    tvd, north, east : array
        Metres below, north and east of the well's zero depth.
    datum : float, optional
        Set only for a path that starts underground and was given below sea level. It is the
        height above sea level, in metres, from which `tvd` is counted.

    Examples
    --------
    >>> path = Deviation.from_angles([0, 1000, 2000], [0, 0, 90], [90, 90, 90])
    >>> round(float(path.at(1500).tvd), 1)
    1450.2
    """

    md: FloatArray
    inclination: FloatArray
    azimuth: FloatArray
    tvd: FloatArray
    north: FloatArray
    east: FloatArray
    datum: float | None = None

    @classmethod
    def from_angles(cls, md: ArrayLike, inclination: ArrayLike, azimuth: ArrayLike) -> Deviation:
        """Compute a well's path from a deviation survey, by minimum curvature.

        Parameters
        ----------
        md : array_like
            Measured depth of each station, in m, strictly increasing.
        inclination, azimuth : array_like
            Degrees from the vertical, and degrees clockwise from grid north.

        Returns
        -------
        Deviation
            The path, with its first station at the origin.
        """
        md, inclination, azimuth = (np.asarray(a, float) for a in (md, inclination, azimuth))
        tangents = _tangents(inclination, azimuth)
        steps = np.diff(md) * _along_arc(tangents[:, :-1], tangents[:, 1:], 1.0)
        tvd, north, east = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
        return cls(md, inclination, azimuth, tvd, north, east)

    @classmethod
    def from_positions(
        cls, md: ArrayLike, tvd: ArrayLike, north: ArrayLike, east: ArrayLike
    ) -> Deviation:
        """Make a well's path from the positions of its stations, joined by straight lines.

        Parameters
        ----------
        md : array_like
            Measured depth of each station, in m, strictly increasing.
        tvd, north, east : array_like
            Distances below, north and east of the well's zero depth, in m.

        Returns
        -------
        Deviation
            The path. Each station has the angles of the leg above it.
        """
        md, tvd, north, east = (np.asarray(a, float) for a in (md, tvd, north, east))
        legs = np.diff([tvd, north, east])
        down, northward, eastward = np.column_stack([legs[:, 0], legs])
        inclination = np.degrees(np.arctan2(np.hypot(northward, eastward), down))
        azimuth = np.degrees(np.arctan2(eastward, northward)) % 360
        return cls(md, inclination, azimuth, tvd, north, east)

    def at(self, md: ArrayLike) -> Offsets:
        """Compute the position of the hole at measured depths.

        Parameters
        ----------
        md : array_like
            Measured depths, in m.

        Returns
        -------
        Offsets
            A named tuple of `tvd`, `north` and `east`, in m. They are NaN beyond the first and last
            stations.
        """
        md = np.asarray(md, float)
        wanted = md.ravel()
        found = np.array([np.interp(wanted, self.md, a, np.nan, np.nan) for a in self._places])
        between = np.flatnonzero((wanted > self.md[0]) & (wanted < self.md[-1]))
        leg = np.searchsorted(self.md, wanted[between], side="right") - 1
        between, leg = between[self._is_arc[leg]], leg[self._is_arc[leg]]
        length = np.diff(self.md)[leg]
        share = (wanted[between] - self.md[leg]) / length
        tangents = _tangents(self.inclination, self.azimuth)
        travelled = length * _along_arc(tangents[:, leg], tangents[:, leg + 1], share)
        found[:, between] = self._places[:, leg] + travelled
        return Offsets(*found.reshape(3, *md.shape))

    @cached_property
    def fine_md(self) -> FloatArray:
        """Measured depths about a metre apart, between which straight lines follow the path."""
        count = min(np.ceil((self.md[-1] - self.md[0]) / _FINE_STEP), _MOST_FINE_STEPS)
        return np.linspace(self.md[0], self.md[-1], int(count) + 1)

    def hung_from(self, datum: float) -> Deviation:
        """Refer the path to another datum.

        Parameters
        ----------
        datum : float
            Height of the well's zero depth above sea level, in m.

        Returns
        -------
        Deviation
            A path that was given below sea level keeps those depths. Any other is unchanged.
        """
        if self.datum is None:
            return self
        tvd = np.where(self.md > 0, self.tvd + (datum - self.datum), self.tvd)
        return replace(self, tvd=tvd, datum=datum)

    @cached_property
    def _places(self) -> FloatArray:
        return np.array([self.tvd, self.north, self.east], float)

    @cached_property
    def _is_arc(self) -> BoolArray:
        """For each leg, whether it turns, on an arc that joins its two stations' positions."""
        tangents = _tangents(self.inclination, self.azimuth)
        steps = np.diff(self.md) * _along_arc(tangents[:, :-1], tangents[:, 1:], 1.0)
        closes = np.linalg.norm(steps - np.diff(self._places), axis=0) < _CLOSED
        return np.asarray(closes & np.diff(tangents).any(axis=0))


def _tangents(inclination: FloatArray, azimuth: FloatArray) -> FloatArray:
    """Unit vectors along the hole, as (down, north, east) by station."""
    dip, bearing = np.radians(inclination), np.radians(azimuth)
    return np.array([np.cos(dip), np.sin(dip) * np.cos(bearing), np.sin(dip) * np.sin(bearing)])


def _along_arc(start: FloatArray, end: FloatArray, share: FloatArray | float) -> FloatArray:
    """The displacement after `share` of an arc of unit length, between these two tangents.

    The chord points along the tangent half way there, and its length is share·sin(φ/2)/(φ/2) for
    a turn of φ. Written with sinc, nothing is divided by zero where the hole is straight.
    """
    dogleg = 2 * np.arctan2(*(np.linalg.norm(end + sign * start, axis=0) for sign in (-1, 1)))
    turn, half = dogleg / np.pi, share / 2
    middle = (1 - half) * np.sinc((1 - half) * turn) * start + half * np.sinc(half * turn) * end
    return np.asarray(share * np.sinc(half * turn) * middle / np.sinc(turn))
