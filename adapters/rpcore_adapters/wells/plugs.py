"""Rank the attributes on laboratory plugs, with the dry plugs standing in for hydrocarbon."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, RpcoreError, argument, entry, note, unknown
from rpcore.physics.elastic import fluid_term, is_rock
from rpcore.ranking import FluidSamples, Ranking, indicator_coefficient, score_indicators
from rpcore.roles import RHO, VP, VS
from rpcore_adapters.files import PathLike
from rpcore_adapters.wells.core_samples import FEWEST_PLUGS, PROPERTIES, at_limits, read_plugs

_STATES = {"dry": ("dry",), "saturated": ("sat", "saturated", "wet", "brine")}
_MEASURED = {"vp": (VP, ("vp",)), "vs": (VS, ("vs",)), "rho": (RHO, ("rho", "rhob", "density"))}
# Each state needs its own density, so a heading that names no state serves neither.
_COLUMNS = {
    f"{quantity}_{state}": (role, tuple(x for s in stems for w in words for x in (s + w, w + s)))
    for state, words in _STATES.items()
    for quantity, (role, stems) in _MEASURED.items()
}
_TRIED_C = np.linspace(1, 3.5, 2501)
_KEPT_C = slice(None, None, 25)
# Pressures within this share of each other are one step of the experiment.
_SAME_PRESSURE = 0.02
_CAVEAT = "Dry plugs at ultrasonic frequency overstate the effect of oil in the field."


@dataclass(frozen=True, kw_only=True)
class PlugRanking:
    """The indicators on one `group` of plugs, at one `pressure` in MPa.

    `scores` is the coefficient of the fluid term at each of `c`. It peaks at `best_c`, with
    `best_score`, which is flattered by having been chosen here. `dry_c` is the plugs' median.
    """

    pressure: float | None
    group: str
    ranking: Ranking
    c: tuple[float, ...]
    scores: tuple[float, ...]
    best_c: float
    best_score: float
    dry_c: float

    @property
    def title(self) -> str:
        """Which plugs these are, in words."""
        pressure = "" if self.pressure is None else f" at {self.pressure:g} MPa"
        return f"{self.ranking.wet} plugs{pressure}" + (f", {self.group}" if self.group else "")


def rank_plugs(
    file: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    pressure: float | None = None,
    clay_max: float | None = None,
    splits: Mapping[str, float] | None = None,
) -> list[PlugRanking]:
    """Order the attributes by how well they tell dry plugs from the same plugs saturated.

    This chooses an indicator where no well has found pay. Each pressure is ranked apart.

    Parameters
    ----------
    file : path-like
        A table with a row for each plug and pressure.
    columns, units : mapping, optional
        Headings and units by quantity, where the file's own do not say. The quantities are vp_dry,
        vs_dry, rho_dry, vp_saturated, vs_saturated and rho_saturated, and optionally clay,
        porosity and pressure.
    pressure : float, optional
        Use only the rows at this pressure, in MPa.
    clay_max : float, optional
        Use only the plugs with up to this fraction of clay.
    splits : mapping, optional
        For "clay" or "porosity", a fraction at which to rank the plugs on each side as well.

    Returns
    -------
    list of PlugRanking
        In order of pressure, with all the plugs first and then each group.

    Raises
    ------
    RpcoreError
        If a column is missing or contradicts its unit, or no pressure has five plugs.

    Examples
    --------
    >>> (found,) = rank_plugs("plugs.csv", pressure=20)  # doctest: +SKIP
    >>> found.ranking.indicators[0].name  # doctest: +SKIP
    'Lambda-rho'
    """
    path = Path(file)
    data, _ = read_plugs(path, _COLUMNS, columns or {}, units or {})
    keep = at_limits(path, data, np.isfinite(sum(data[q] for q in _COLUMNS)), pressure, clay_max)
    rock = keep & np.all([is_rock(data[f"vp_{s}"], data[f"vs_{s}"]) for s in _STATES], axis=0)
    if count := int((keep & ~rock).sum()):
        note(f"{count} rows with an impossible Vp/Vs are left out.")
    if rock.any() and np.median((data["rho_saturated"] - data["rho_dry"])[rock]) <= 0:
        raise RpcoreError(
            f"{path}: the saturated plugs are no denser than the dry ones. Each state needs its "
            f"own density; name the columns with {argument('columns', '--column')}."
        )
    found, groups = [], dict(_groups(path, data, splits or {}))
    for level, at_level in _pressures(data, rock):
        for group, members in groups.items():
            if (rows := at_level & members).sum() >= FEWEST_PLUGS:
                found.append(_ranked({q: data[q][rows] for q in _COLUMNS}, level, group))
            else:
                where = "" if level is None else f" at {level:g} MPa"
                note(f"Only {rows.sum()} plugs{where} ({group or 'all'}), too few to rank.")
    if not found:
        raise MissingDataError(f"{path} has no pressure with {FEWEST_PLUGS} plugs in both states.")
    return found


def _pressures(
    data: Mapping[str, FloatArray], rows: BoolArray
) -> Iterator[tuple[float | None, BoolArray]]:
    if (pressure := data.get("pressure")) is None:
        yield None, rows
        return
    left = rows & np.isfinite(pressure)
    while left.any():
        step = left & (pressure <= pressure[left].min() * (1 + 2 * _SAME_PRESSURE))
        yield float(f"{np.median(pressure[step]):.4g}"), step
        left = left & ~step


def _groups(
    path: Path, data: Mapping[str, FloatArray], splits: Mapping[str, float]
) -> Iterator[tuple[str, BoolArray]]:
    yield "", np.ones(data["vp_dry"].shape, bool)
    for quantity, value in splits.items():
        if quantity not in (known := [name for name in PROPERTIES if name != "pressure"]):
            raise RpcoreError(unknown("quantity to split by", quantity, known))
        if quantity not in data:
            raise RpcoreError(
                f"{path} has no {quantity}. Name it with {entry('columns', quantity, 'HEADING')}."
            )
        if not 0 < value < 1:
            raise RpcoreError(
                f"Split {quantity} at a fraction, such as 0.15, and not at {value:g}."
            )
        yield f"{quantity} below {value:g}", data[quantity] < value
        yield f"{quantity} from {value:g}", data[quantity] >= value


def _ranked(data: Mapping[str, FloatArray], pressure: float | None, group: str) -> PlugRanking:
    count = data["vp_dry"].size
    curves = {q: np.concatenate([data[f"{q}_{state}"] for state in _STATES]) for q in _MEASURED}
    # Plugs have no order in depth. Shuffled, their labels' surrogates are as good as new shuffles.
    order = np.random.default_rng(0).permutation(2 * count)
    samples = FluidSamples({role: x[order] for role, x in curves.items()}, order < count)
    rows, chance = score_indicators([samples])
    rows.sort(key=lambda row: math.inf if math.isnan(row.coefficient) else -row.coefficient)
    warnings = [_CAVEAT]
    if chance is not None and max((row.r or 0.0 for row in rows), default=0.0) <= chance:
        warnings.append("No indicator is better than chance on these plugs.")

    ip, shear = curves["vp"] * curves["rho"], curves["vs"] * curves["rho"]
    terms = (fluid_term(ip, shear, c=float(c)) for c in _TRIED_C)
    scores = np.nan_to_num([indicator_coefficient(x[count:], x[:count]) for x in terms])
    labels = "hydrocarbon: dry plugs; wet: the same plugs, saturated"
    return PlugRanking(
        pressure=pressure,
        group=group,
        ranking=Ranking(tuple(rows), labels, (), count, count, tuple(warnings), chance),
        c=tuple(_TRIED_C[_KEPT_C].round(3).tolist()),
        scores=tuple(scores[_KEPT_C].tolist()),
        best_c=round(float(_TRIED_C[scores.argmax()]), 3),
        best_score=float(scores.max()),
        dry_c=float(np.median(np.square(data["vp_dry"] / data["vs_dry"]))),
    )
