"""The built-in attributes, calibrators, rock models, derived logs and aliases, as a plugin."""

from collections.abc import Iterable, Mapping, Sequence

from rpcore import Attribute, Calibrator, Derivation, RockModel, hookimpl
from rpcore_builtin import aliases, chi, classification, elastic, impedance, poisson, rocks, seismic


@hookimpl
def rpcore_attributes() -> Iterable[Attribute]:
    return (
        elastic.ELASTIC,
        elastic.FLUID_TERM,
        elastic.POISSON_IMPEDANCE,
        impedance.ELASTIC_IMPEDANCE,
        impedance.EEI,
        *rocks.ATTRIBUTES,
        *seismic.ATTRIBUTES,
        *classification.ATTRIBUTES,
    )


@hookimpl
def rpcore_calibrators() -> Iterable[Calibrator]:
    return (
        chi.CHI,
        poisson.POISSON_C,
        poisson.WET_TREND_C,
        *rocks.CALIBRATORS,
        *seismic.CALIBRATORS,
    )


@hookimpl
def rpcore_rock_models() -> Iterable[RockModel]:
    return rocks.ROCK_MODELS


@hookimpl
def rpcore_derivations() -> Iterable[Derivation]:
    return rocks.DERIVATIONS


@hookimpl
def rpcore_curve_aliases() -> Mapping[str, Sequence[str]]:
    return aliases.ALIASES
