"""Inputs as a kernel takes them, refused where their values contradict their unit.

A volume job can look at the whole cube before it starts. A script sees one request at a time,
and that may be a single sample, which is no evidence. So a short request is judged together with
those before it.
"""

from collections import deque

import numpy as np

from rpcore.arrays import HUGE, FloatArray, undefined_unless
from rpcore.errors import RpcoreError, warn
from rpcore.roles import Role
from rpcore.units import Unit

_ENOUGH = 24  # samples, to judge by
_REMEMBERED = 256
# Even one sample shows a wrong unit if it is this many times beyond the possible.
_GROSS = 10.0
# Nulls that an import may have left in a cube. They say nothing about its unit or its band.
_NULLS = (-999.0, -999.25, -9999.0, -99999.0)


class Screen:
    """The way in for one input. `field` is the label of its choice of unit, if it has one."""

    def __init__(self, role: Role, unit: Unit, field: str | None) -> None:
        self._role, self._unit, self._field = role, unit, field
        self._is_judged = role.positive or role.possible is not None
        self._recent: deque[float] = deque(maxlen=_REMEMBERED)
        self._in_doubt = False
        low, high = role.possible or (-HUGE, HUGE)
        ends = np.array([max(low, 1 / HUGE) if role.positive else low, high])
        raw = unit.factor / ends if unit.reciprocal else ends / unit.factor
        self._low, self._high = sorted(raw.tolist())
        self._as_given = unit.factor == 1 and not unit.reciprocal

    def __call__(self, values: FloatArray) -> FloatArray:
        """A flat array's values in rpcore's unit, with NaN where undefined."""
        highest = values.item(values.argmax())  # on one trace, a third of the time of max()
        if not highest < HUGE:
            values = undefined_unless(values < HUGE, values)
        if self._is_judged:
            is_possible = self._low <= highest <= self._high and not self._in_doubt
            is_settled = values.size >= _ENOUGH and len(self._recent) == _REMEMBERED
            lowest = values.item(values.argmin())
            if not (is_possible and lowest >= self._low):
                is_only_muted = is_possible and is_settled and lowest == 0
                if not is_only_muted:
                    self._judge(values[(np.abs(values) > 0) & ~np.isin(values, _NULLS)])
                return self._role.convert(values, self._unit)
            if not is_settled:
                self._remember(values[values != 0])
        return values if self._as_given else self._unit.convert(values)

    def _remember(self, live: FloatArray) -> None:
        had_enough = len(self._recent) >= _ENOUGH
        self._recent.extend(live[:: max(live.size // _ENOUGH, 1)].tolist())
        if not had_enough and len(self._recent) >= _ENOUGH:
            self._question_unit(np.array(self._recent))

    def _question_unit(self, live: FloatArray) -> None:
        """Warn of values that are possible in their unit, but typical only in another."""
        likely = self._role.likely_units(live)
        if likely and self._unit not in likely and not self._role.contradiction(live, self._unit):
            warn(
                f"Input {self._role.label} is unusual in {self._unit.name}. "
                f"If it is in {likely[0].name}, choose that in '{self._field}'."
            )

    def _judge(self, live: FloatArray) -> None:
        if not live.size:
            return
        self._remember(live)
        evidence = live if live.size >= _ENOUGH else np.array(self._recent)
        problem = self._contradiction(evidence)
        # While in doubt, even a sample that looks right is judged with the rest.
        self._in_doubt = problem is not None
        if problem is not None:
            can_choose = self._field and "negative" not in problem
            fix = f" Choose its unit in '{self._field}'." if can_choose else ""
            raise RpcoreError(f"Input {self._role.label}: {problem}.{fix}")

    def _contradiction(self, live: FloatArray) -> str | None:
        if np.count_nonzero((live >= self._low) & (live <= self._high)) > 0.8 * live.size:
            return None
        if live.size < _ENOUGH:
            live = live[live > 0]
            gross = (live > self._high * _GROSS) | (live < self._low / _GROSS)
            if not (live.size and gross.all() and self._role.likely_units(live)):
                return None
        return self._role.contradiction(live, self._unit)
