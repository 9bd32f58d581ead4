"""Rules that label the samples of a well, such as `sw<0.5 and vsh<0.3`."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.classification.axes import axes_recipe
from rpcore.curves import CurveRef
from rpcore.errors import MissingDataError, RpcoreError
from rpcore.logs import Interval, WellLogs
from rpcore.well import IN_SITU, WellData

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# A curve may have parameters in brackets, with equals signs of their own.
_CONDITION = re.compile(r"([^<>=!()]+(?:\([^()]*\))?)\s*(<=|>=|<|>|==?|!=)(.+)")


@dataclass(frozen=True)
class Condition:
    """A curve against a cut-off, or against a list of codes."""

    curve: str
    comparison: str
    numbers: tuple[float, ...]

    def test(self, logs: WellLogs, depth: FloatArray) -> FloatArray:
        """1 where it holds, 0 where it does not, and NaN where the curve is undefined."""
        compare = _COMPARISONS.get(self.comparison)
        values = logs.curve(self.curve).at(depth, nearest=compare is None)
        if compare is None:
            holds = np.isin(values, self.numbers, invert=self.comparison == "!=")
        else:
            holds = compare(values, self.numbers[0])
        return np.where(np.isfinite(values), holds, np.nan)


@dataclass(frozen=True)
class Rule:
    """Conditions that must all hold, in any of `zones` if there are some, in one scenario."""

    conditions: tuple[Condition, ...]
    zones: tuple[str, ...]
    scenario: str

    @classmethod
    def parse(cls, text: str) -> Rule:
        """Read `rest`, or `sw<0.5`, `LITH=3,4`, `zone:NAME` and `scenario:NAME` joined by `and`."""
        conditions, zones, scenario = [], [], IN_SITU
        for part in re.split(r"\s+and\s+", text.strip(), flags=re.IGNORECASE):
            kind, colon, name = (word.strip() for word in part.partition(":"))
            if colon and kind.lower() == "zone":
                zones += [zone.strip() for zone in name.split(",")]
            elif colon and kind.lower() == "scenario":
                scenario = name
            elif part.lower() != "rest":
                conditions.append(_condition(part))
        return cls(tuple(conditions), tuple(zones), scenario)

    def test(self, logs: WellLogs, depth: FloatArray) -> FloatArray:
        """As `Condition.test`. One condition that fails settles it, whatever the others are."""
        results = [np.ones(depth.size), *(c.test(logs, depth) for c in self.conditions)]
        if self.zones:
            inside = [logs.well.zone(zone).contains(depth) for zone in self.zones]
            results.append(np.any(inside, axis=0).astype(float))
        each = np.array(results)
        return np.where((each == 0).any(axis=0), 0.0, each.min(axis=0))


def _condition(text: str) -> Condition:
    found = _CONDITION.fullmatch(text)
    try:
        numbers = tuple(float(word) for word in found[3].split(",")) if found else ()
    except ValueError:
        numbers = ()
    one_only = found is not None and found[2] in _COMPARISONS
    if not (found and numbers and all(map(math.isfinite, numbers))) or (one_only and numbers[1:]):
        raise RpcoreError(
            f"Cannot read the condition '{text}'. Write it as sw<0.5, LITH=30000,65030, "
            "zone:NAME, scenario:NAME or rest, and join several with 'and'."
        )
    return Condition(found[1].strip(), found[2], numbers)


@dataclass(frozen=True, eq=False)
class Labelled:
    """Samples on two axes, with the class code of each."""

    x: FloatArray
    y: FloatArray
    codes: FloatArray

    @classmethod
    def joined(cls, parts: Sequence[Labelled]) -> Labelled:
        return cls(*np.concatenate([[part.x, part.y, part.codes] for part in parts], axis=1))


def labelled_samples(
    well: WellData,
    x: CurveRef,
    y: CurveRef,
    rules: Mapping[int, Rule],
    interval: Interval,
    seen: WellData | None = None,
) -> Labelled:
    """The samples that a rule labels. Within a scenario the first rule that holds has a sample.

    A sample that an earlier rule cannot judge gets no label, so `rest` never gathers unknowns.
    If the well is given as a cube would show it, in `seen`, the axes are taken from that. The
    labels never are, since the question is what the rock at a sample really is.
    """
    parts = []
    for scenario in dict.fromkeys(rule.scenario for rule in rules.values()):
        logs = WellLogs(well, scenario)
        table = WellLogs(seen or well, scenario).compute(axes_recipe(x, y))
        free = interval.contains(well, table.depth) & np.isfinite(table["x"] + table["y"])
        for code, rule in rules.items():
            if rule.scenario == scenario:
                holds = rule.test(logs, table.depth)
                rows = free & (holds == 1)
                parts.append(
                    Labelled(table["x"][rows], table["y"][rows], np.full(rows.sum(), code))
                )
                free &= holds == 0
    samples = Labelled.joined(parts)
    if samples.codes.size == 0:
        raise MissingDataError(
            "No sample has both axes and a label. Check the rules and the interval."
        )
    return samples
