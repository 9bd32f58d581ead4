"""Check a sample of a volume's values against the range of rock, since volumes state no units."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, entry, warn
from rpcore.physics.elastic import LOWEST_VPVS
from rpcore.plugin.registry import get_registry
from rpcore.roles import FASTEST_SHARE, ROCK_DENSITIES, VPVS, Role
from rpcore.units import Unit

SAMPLE_SIZE = 20_000
# Usual nulls, with the share of samples beyond which each cannot be chance.
_USUAL_NULLS = {-999.25: 0.001, -999.0: 0.01, -9999.0: 0.01, -99999.0: 0.01}
_POSITIVE_NULLS = (9999.0, 99999.0, 999999.0)
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Specimen:
    """Some values of an input, as stored. `source` names it in messages."""

    source: str
    role: Role
    unit: Unit
    values: FloatArray
    null_stated: bool = False

    def __str__(self) -> str:
        return f"{self.source} (as {self.role.name})"


def check(specimens: Mapping[str, Specimen]) -> None:
    """Refuse values that contradict their role, their unit or each other. Keys are role names."""
    for specimen in specimens.values():
        _check_unit(specimen, _without_nulls(specimen))
    for names in (("vp", "vs"), ("ip", "is"), ("vpvs",)):
        if all(name in specimens for name in names):
            _check_ratio(*(specimens[name] for name in names))
    for names in (("ip", "vp"), ("is", "vs")):
        if all(name in specimens for name in names):
            _check_density(*(specimens[name] for name in names))


def _null(role: str, value: str) -> str:
    return argument(f"Layout.null={value}", f"--input-null {role}={value}")


def _without_nulls(specimen: Specimen) -> FloatArray:
    values, name = specimen.values, specimen.role.name
    suspects = dict.fromkeys(_POSITIVE_NULLS, 0.01)
    if specimen.role.positive:  # a negative null is undefined anyway, and is no relative impedance
        values = values[~np.isin(values, list(_USUAL_NULLS))]
    else:
        suspects |= _USUAL_NULLS
    for null, chance in () if specimen.null_stated else suspects.items():
        if (share := np.count_nonzero(values == null) / max(values.size, 1)) > chance:
            raise RpcoreError(
                f"{specimen}: {share:.1%} of its samples are {null:g}, which looks like a null "
                f"value. Add {_null(name, f'{null:g}')}, or {_null(name, 'nan')} if they are data."
            )
    return values


def _check_unit(specimen: Specimen, values: FloatArray) -> None:
    role, unit = specimen.role, specimen.unit
    live = values[np.isfinite(values) & (values != 0)]
    if not live.size:
        warn(f"{specimen}: every trace that was sampled is empty.")
        return
    # Conversion keeps the order of the values, so the median alone tells their unit.
    likely = role.likely_units(np.sort(abs(live))[live.size // 2])
    if (reason := role.contradiction(live, unit)) is not None:
        flag = entry("units", role.name, likely[0].name if likely else "UNIT")
        fix = "Check that it is the right input" + (f", or add {flag}" if role.units else "")
        if "negative" in reason:
            fix = f"Give an absolute volume, or add {_null(role.name, 'VALUE')}"
        raise RpcoreError(f"{specimen}: {reason}. {fix}.")
    if doubt := get_registry().mistaken(role, live, unit):
        warn(f"{specimen}: {doubt}.")
    converted, others = role.convert(live, unit), [other for other in likely if other != unit]
    if role.positive and role.possible and (share := np.mean(converted > role.possible[1])) > 0.001:
        warn(
            f"{specimen}: {share:.1%} of its values are too large for any rock, up to "
            f"{live.max():g}. If they mean undefined, add {_null(role.name, 'VALUE')}."
        )
    if others and role.typical and np.nanmedian(converted) > FASTEST_SHARE * role.typical[1]:
        likely = others
    if likely and unit not in likely:
        warn(
            f"{specimen}: its values are unusual for {role.label} in {unit.name}. "
            f"If they are in {likely[0].name}, add {entry('units', role.name, likely[0].name)}."
        )


@np.errstate(all="ignore")
def _ratio(*specimens: Specimen) -> FloatArray:
    above, *below = (s.role.convert(s.values, s.unit) for s in specimens)
    ratio = above / below[0] if below else above
    return np.asarray(ratio[np.isfinite(ratio)])


def _check_density(impedance: Specimen, velocity: Specimen) -> None:
    ratio = _ratio(impedance, velocity)
    if ratio.size and not ROCK_DENSITIES[0] <= (median := np.median(ratio)) <= ROCK_DENSITIES[1]:
        raise RpcoreError(
            f"{impedance} and {velocity} give a density of {median:.3g} g/cm³, which no rock has. "
            f"Check that they are not swapped, and state their units with "
            f"{argument('units', '--unit')}."
        )


def _check_ratio(*specimens: Specimen) -> None:
    assert VPVS.possible is not None
    ratio = _ratio(*specimens)
    no_rock = (ratio <= LOWEST_VPVS) | (ratio > VPVS.possible[1])
    if ratio.size and (share := float(no_rock.mean())) > 0.5:
        message = (
            f"From {' and '.join(map(str, specimens))}, Vp/Vs is about {np.median(ratio):.3g}, "
            f"and {share:.0%} of its values are impossible for rock. Check that the inputs are "
            f"not swapped, and state their units with {argument('units', '--unit')}."
        )
        if share > _NEARLY_ALL:
            raise RpcoreError(message)
        warn(message)
