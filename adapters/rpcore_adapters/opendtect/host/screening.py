"""Convert the inputs for a kernel, and check their units.

The host cuts each trace by the number of cores and by the Z range on display, so no sample's result
may depend on the rest of its request. Where the cube can be read from the survey, its unit is
judged once, as a volume job does. Otherwise each sample is judged alone, which shows a wrong
unit only where it makes the sample impossible, and the requests serve only to warn in the log.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from rpcore.arrays import HUGE, BoolArray, FloatArray, undefined_unless
from rpcore.errors import RpcoreError, warn
from rpcore.plugin.registry import get_registry
from rpcore.roles import Role
from rpcore.units import DENSITY, IMPEDANCE, VELOCITY, Unit
from rpcore_adapters.opendtect.survey.cubes import NULLS

_ENOUGH = 24  # samples, to judge by
# Even one sample shows a wrong unit if it is this many times beyond the possible.
_GROSS = 10.0


class Screen:
    """The way in for one input. `field` is the label of its choice of unit, if it has one.

    `stored_as` and `specimen` are the sample type of its cube and some of the cube's values, where
    those are known. Values between `floor` and `ceiling` need no more than a change of unit.
    """

    def __init__(
        self,
        role: Role,
        unit: Unit,
        field: str | None,
        stored_as: np.dtype[Any] | None = None,
        specimen: FloatArray | None = None,
    ) -> None:
        self._role, self.unit, self._field = role, unit, field
        self._marks = _undefined_marks(role, stored_as)
        self._low, self._high = _stored_range(role.possible or (-HUGE, HUGE), unit)
        self.has_objected = False

        live = np.empty(0) if specimen is None else self._live(specimen)
        if live.size and (problem := self._problem(live)):
            raise RpcoreError(problem)
        is_unjudged = not live.size and (role.positive or role.possible is not None)
        self._evidence: list[float] | None = [] if is_unjudged else None
        self._in_other_units = self._far_ranges() if is_unjudged else []

        special = [*self._in_other_units, *((mark, mark) for mark in self._marks)]
        special += [(-np.inf, 0 if role.positive else -np.inf), (float(np.float32(HUGE)), np.inf)]
        usual = _stored_range(role.typical, unit)[0] if role.typical else 1.0
        self.floor = max(high for _, high in special if high < usual)
        self.ceiling = min(low for low, high in special if high >= usual)

    @property
    def is_settled(self) -> bool:
        """Whether it has seen enough to have nothing more to say of ordinary values."""
        return self._evidence is None

    def __call__(self, values: FloatArray) -> FloatArray:
        """A flat array's values in rpcore's unit, with NaN where undefined."""
        ordinary = (values > self.floor) & (values < self.ceiling)
        if self.is_settled and not values[~ordinary].any():  # the trace is only muted
            return self._role.convert(values, self.unit)
        defined: BoolArray = values < HUGE
        for mark in self._marks:
            defined &= values != mark
        values = undefined_unless(defined, values)
        if self._evidence is not None:
            self._weigh(self._evidence, self._live(values))
        for low, high in self._in_other_units:
            far = (values >= low) & (values <= high)
            if far.any():
                if not self.has_objected and np.count_nonzero(far) > self._live(values).size / 2:
                    self._object(self._problem(values[far]))
                values = undefined_unless(~far, values)
        return self._role.convert(values, self.unit)

    def _live(self, values: FloatArray) -> FloatArray:
        return values[(np.abs(values) > 0) & ~np.isin(values, (*NULLS, *self._marks))]

    def _far_ranges(self) -> list[tuple[float, float]]:
        """The stored values that are impossible in this unit, and typical in another."""
        ranges = []
        for unit in (unit for unit in self._role.units if self._role.typical and not unit.rare):
            low, high = _stored_range(self._role.typical or (0, 0), unit)
            # If ordinary rock in that unit is impossible in this one, no margin is left for spikes.
            most = self._high if np.sqrt(abs(low * high)) > self._high else self._high * _GROSS
            ranges += [(low, min(high, self._low / _GROSS)), (max(low, most), high)]
        return [(low, high) for low, high in np.array(ranges, np.float32).tolist() if low < high]

    def _weigh(self, evidence: list[float], live: FloatArray) -> None:
        evidence += live.tolist()
        if len(evidence) < _ENOUGH:
            return
        seen = np.array(evidence)
        evidence.clear()
        # Water has next to no S velocity, and a piece from the top of a trace may hold only that.
        if not (0 < np.median(seen) < self._low and seen.min() > 0):
            self._evidence = None
            self._object(self._problem(seen))

    def _object(self, problem: str | None) -> None:
        if problem and not self.has_objected:
            self.has_objected = True
            warn(f"The output is undefined or wrong. {problem}")

    def _problem(self, live: FloatArray) -> str | None:
        """Why these values cannot be the input. It warns of those that are only unlikely."""
        role, unit = self._role, self.unit
        if (reason := role.contradiction(live, unit)) is not None:
            can_choose = self._field and "negative" not in reason
            fix = f" Choose its unit in '{self._field}'." if can_choose else ""
            return f"Input {role.label}: {reason}.{fix}"
        if (likely := role.likely_units(live)) and unit not in likely:
            warn(
                f"Input {role.label} is unusual in {unit.name}. "
                f"If it is in {likely[0].name}, choose that in '{self._field}'."
            )
        elif doubt := get_registry().mistaken(role, live, unit):
            warn(f"Input {role.label}: {doubt}.")
        return None


def _stored_range(ends: tuple[float, float], unit: Unit) -> tuple[float, float]:
    """A range in rpcore's unit, as values in another unit."""
    low, high = sorted(unit.factor / end if unit.reciprocal else end / unit.factor for end in ends)
    return low, high


def _undefined_marks(role: Role, stored_as: np.dtype[Any] | None) -> tuple[float, ...]:
    """An integer cube marks undefined samples with its largest value, which arrives less by one.

    No rock has the marks of 16 bits as its velocity, density or impedance, so those are known
    without the cube, and in a float copy of it too.
    """
    types: list[Any] = [np.int16, np.uint16] if role.units in (VELOCITY, DENSITY, IMPEDANCE) else []
    if stored_as is not None and stored_as.kind != "f":
        types = [stored_as.type]
    marks = (float(np.float32(np.iinfo(kind).max - less)) for kind in types for less in (0, 1))
    return tuple(marks)
