"""The built-in methods of deriving shale volume, porosity, water saturation and shear."""

from typing import Any

import numpy as np

from rpcore import (
    Choice,
    Derivation,
    FloatArray,
    LogReader,
    MissingDataError,
    Number,
    RpcoreError,
    Values,
    setting,
)
from rpcore.physics import petrophysics
from rpcore.roles import GR, PHI, RHO, RT, RW, SW, VP, VS, VSH


def _gamma_ray_ends(read: LogReader, values: Values) -> Values:
    gamma_ray = read(GR)
    gamma_ray = gamma_ray[np.isfinite(gamma_ray)]
    if gamma_ray.size == 0:
        raise MissingDataError("The interval has no gamma ray. Choose another interval.")
    found = zip(("gr_clean", "gr_shale"), np.percentile(gamma_ray, [5, 95]).tolist(), strict=True)
    ends: dict[str, Any] = {name: x if values[name] is None else values[name] for name, x in found}
    if not ends["gr_shale"] > ends["gr_clean"]:
        raise MissingDataError(
            f"gr_shale ({ends['gr_shale']:g}) must exceed gr_clean ({ends['gr_clean']:g}). "
            "Set both."
        )
    return ends


def _shale_volume(read: LogReader, values: Values) -> FloatArray:
    return petrophysics.shale_volume(
        read(GR), clean=values["gr_clean"], shale=values["gr_shale"], form=values["method"]
    )


def _porosity(read: LogReader, values: Values) -> FloatArray:
    density, mineral = read(RHO), values["mineral_density"]
    if values["shale_density"] is not None:
        density = density + np.clip(read(VSH), 0, 1) * (mineral - values["shale_density"])
    return petrophysics.density_porosity(
        density, mineral_density=mineral, fluid_density=values["fluid_density"]
    )


def _saturation(read: LogReader, values: Values) -> FloatArray:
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


def _shear(read: LogReader, values: Values) -> FloatArray:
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


_GAMMA_RAY_ENDS = (
    Number(
        "gr_clean",
        "Gamma ray of clean rock (API)",
        None,
        help="The default is the 5th percentile of the log in the interval.",
    ),
    Number(
        "gr_shale",
        "Gamma ray of shale (API)",
        None,
        help="The default is the 95th percentile of the log in the interval.",
    ),
)
_DENSITIES = (
    Number("mineral_density", "Mineral density (g/cm3)", 2.65, minimum=1.8, maximum=6),
    Number("fluid_density", "Fluid density (g/cm3)", 1.0, minimum=0, maximum=1.6),
    Number(
        "shale_density",
        "Shale density (g/cm3)",
        None,
        minimum=1.5,
        maximum=3.2,
        help="If it is set, porosity is corrected for shale, which needs a shale volume log.",
    ),
)
_ARCHIE = (
    Number(
        "rw",
        "Water resistivity (ohm.m)",
        None,
        minimum=0.001,
        maximum=100,
        help="The value at formation temperature. By default it is read from the Rw log.",
    ),
    Number("a", "Tortuosity factor", 1.0, minimum=0.1, maximum=10),
    Number("m", "Cementation exponent", 2.0, minimum=1, maximum=5),
    Number("n", "Saturation exponent", 2.0, minimum=1, maximum=10),
)
_LITHOLOGY = Choice("lithology", "Rock that is not shale", ("sandstone", "limestone", "dolomite"))

_SHALE_METHODS = {
    "linear": "Use the gamma-ray index itself, which is the upper limit of shale volume.",
    "larionov-tertiary": "Convert the gamma-ray index by Larionov's curve for Tertiary rocks.",
    "larionov-older": "Convert the gamma-ray index by Larionov's curve for older rocks.",
    "stieber": "Convert the gamma-ray index by Stieber's curve.",
    "clavier": "Convert the gamma-ray index by Clavier's curve.",
}
_SATURATION_METHODS = {
    "archie": "Compute water saturation from resistivity and porosity by Archie's equation.",
    "wet": "Set water saturation to 1 throughout, for a well without hydrocarbon.",
}
_SHEAR_METHODS = {
    "mudrock": "Predict S velocity from P velocity by the mudrock line of wet clastic rock.",
    "greenberg-castagna": (
        "Predict S velocity from P velocity and shale volume by Greenberg and Castagna's trends "
        "for wet rock."
    ),
}

DERIVATIONS = (
    *(
        Derivation(
            log="shale-volume",
            method=method,
            role=VSH,
            description=description,
            compute=_shale_volume,
            parameters=_GAMMA_RAY_ENDS,
            constants=_gamma_ray_ends,
        )
        for method, description in _SHALE_METHODS.items()
    ),
    Derivation(
        log="porosity",
        method="density",
        role=PHI,
        description="Compute porosity from bulk density.",
        compute=_porosity,
        parameters=_DENSITIES,
    ),
    *(
        Derivation(
            log="sw",
            method=method,
            role=SW,
            description=description,
            compute=_saturation,
            parameters=_ARCHIE,
        )
        for method, description in _SATURATION_METHODS.items()
    ),
    *(
        Derivation(
            log="shear",
            method=method,
            role=VS,
            description=description,
            compute=_shear,
            parameters=(_LITHOLOGY,),
        )
        for method, description in _SHEAR_METHODS.items()
    ),
)
