"""The logs that can be derived: for each, its methods and their parameters."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, RpcoreError, setting
from rpcore.physics import petrophysics
from rpcore.plugin.parameters import Choice, Number, Parameter, Values
from rpcore.roles import GR, PHI, RHO, RT, RW, SW, VP, VS, VSH, Role

# Gives the curve of a role, on the depths of the first that was asked for.
Reader: TypeAlias = Callable[[Role], FloatArray]


@dataclass(frozen=True)
class Derivation:
    """How to make the log of a `role`. Its first parameter is the choice of "method".

    `compute` takes a reader, and the values of the parameters. `constants` fills in those that
    follow from the data, given also which samples to take them from.
    """

    role: Role
    parameters: tuple[Parameter, ...]
    compute: Callable[[Reader, Values], FloatArray]
    constants: Callable[[Reader, Values, Callable[[], BoolArray]], Values] | None = None


def _gamma_ray_ends(read: Reader, values: Values, within: Callable[[], BoolArray]) -> Values:
    gamma_ray = read(GR)
    gamma_ray = gamma_ray[within() & np.isfinite(gamma_ray)]
    if gamma_ray.size == 0:
        raise MissingDataError("The interval has no gamma ray.")
    found = zip(("gr_clean", "gr_shale"), np.percentile(gamma_ray, [5, 95]).tolist(), strict=True)
    ends: dict[str, Any] = {name: x if values[name] is None else values[name] for name, x in found}
    if not ends["gr_shale"] > ends["gr_clean"]:
        raise MissingDataError(
            f"gr_shale ({ends['gr_shale']:g}) must exceed gr_clean ({ends['gr_clean']:g}). "
            "Set both."
        )
    return ends


def _shale_volume(read: Reader, values: Values) -> FloatArray:
    return petrophysics.shale_volume(
        read(GR), clean=values["gr_clean"], shale=values["gr_shale"], form=values["method"]
    )


def _porosity(read: Reader, values: Values) -> FloatArray:
    density, mineral = read(RHO), values["mineral_density"]
    if values["shale_density"] is not None:
        density = density + np.clip(read(VSH), 0, 1) * (mineral - values["shale_density"])
    return petrophysics.density_porosity(
        density, mineral_density=mineral, fluid_density=values["fluid_density"]
    )


def _saturation(read: Reader, values: Values) -> FloatArray:
    if values["method"] == "wet":
        return np.ones_like(read(PHI))
    resistivity, porosity = read(RT), read(PHI)
    try:
        water = read(RW) if values["rw"] is None else values["rw"]
    except MissingDataError:
        raise MissingDataError(
            f"There is no Rw log. Give it in ohm·m with {setting('rw=VALUE')}."
        ) from None
    exponents = {name: values[name] for name in "amn"}
    return petrophysics.archie_saturation(
        resistivity, porosity, water_resistivity=water, **exponents
    )


def _shear(read: Reader, values: Values) -> FloatArray:
    vp, lithology = read(VP), values["lithology"]
    if values["method"] == "mudrock":
        if lithology != "sandstone":
            raise RpcoreError(
                "The mudrock line is for clastics. Use "
                f"{setting('method=greenberg-castagna', '--method greenberg-castagna')}."
            )
        return petrophysics.mudrock_shear(vp)
    shale = np.clip(read(VSH), 0, 1)
    return petrophysics.greenberg_castagna_shear(vp, {lithology: 1 - shale, "shale": shale})


DERIVATIONS = {
    "shale-volume": Derivation(
        VSH,
        (
            Choice("method", "Method", petrophysics.SHALE_FORMS),
            Number("gr_clean", "Gamma ray of clean rock (API)", None),
            Number("gr_shale", "Gamma ray of shale (API)", None),
        ),
        _shale_volume,
        _gamma_ray_ends,
    ),
    "porosity": Derivation(
        PHI,
        (
            Choice("method", "Method", ("density",)),
            Number("mineral_density", "Mineral density (g/cm3)", 2.65, minimum=1.8, maximum=6),
            Number("fluid_density", "Fluid density (g/cm3)", 1.0, minimum=0, maximum=1.6),
            Number("shale_density", "Shale density (g/cm3)", None, minimum=1.5, maximum=3.2),
        ),
        _porosity,
    ),
    "sw": Derivation(
        SW,
        (
            Choice("method", "Method", ("archie", "wet")),
            Number("rw", "Water resistivity (ohm.m)", None, minimum=0.001, maximum=100),
            Number("a", "Tortuosity factor", 1.0, minimum=0.1, maximum=10),
            Number("m", "Cementation exponent", 2.0, minimum=1, maximum=5),
            Number("n", "Saturation exponent", 2.0, minimum=1, maximum=10),
        ),
        _saturation,
    ),
    "shear": Derivation(
        VS,
        (
            Choice("method", "Method", ("mudrock", "greenberg-castagna")),
            Choice("lithology", "Rock that is not shale", ("sandstone", "limestone", "dolomite")),
        ),
        _shear,
    ),
}
