"""Fluid substitution on curves, with its cut-offs, its mineral and the fluid in place.

Curves are keyed by role, in rpcore's units. `vp`, `vs`, `rho` and `phi` are required. Without `vsh`
the rock is taken to be clean, and without `sw` it is taken to be wet.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from rpcore.arrays import BoolArray, FloatArray, undefined_unless
from rpcore.physics import gassmann
from rpcore.physics.elastic import moduli
from rpcore.physics.fluids import Fluid
from rpcore.physics.mixing import MINERAL_LAWS, mix_minerals
from rpcore.plugin.parameters import Choice, Number, Parameter, Values
from rpcore.pore_fluids import PoreFluids, new_saturations

Curves: TypeAlias = Mapping[str, FloatArray]

# Rock with at least this water saturation counts as wet where no hydrocarbon is named.
WET = 0.9
UNCHANGED, SUBSTITUTED, IMPOSSIBLE = 0, 1, 2

MINERALS: tuple[Parameter, ...] = (
    Number("mineral_modulus", "Mineral bulk modulus (GPa)", 37.0, minimum=1, maximum=200),
    Number("mineral_shear", "Mineral shear modulus (GPa)", 44.0, minimum=1, maximum=200),
    Number("clay_modulus", "Clay bulk modulus (GPa)", 15.0, minimum=1, maximum=200),
    Number("clay_shear", "Clay shear modulus (GPa)", 5.0, minimum=0.5, maximum=200),
    Choice("mineral_mixing", "Mineral mixing", MINERAL_LAWS),
)
CUT_OFFS = (
    Number(
        "vsh_max",
        "Most shale in reservoir",
        0.3,
        minimum=0,
        maximum=1,
        help="Samples with a larger shale volume than this fraction are not reservoir.",
    ),
    Number(
        "phi_min",
        "Least porosity of reservoir",
        0.05,
        minimum=0.001,
        maximum=1,
        help="Samples with a lower porosity than this fraction are not reservoir.",
    ),
)
HYDROCARBON = Choice(
    "hydrocarbon",
    "Hydrocarbon in place",
    ("unknown", "oil", "gas"),
    help="The hydrocarbon, oil or gas, that shares the pores with brine where Sw is below 1.",
)


def mineral_moduli(clay: FloatArray | float, values: Values) -> tuple[FloatArray, FloatArray]:
    """Compute the moduli of a solid that is a mixture of one mineral and clay.

    Parameters
    ----------
    clay : ndarray or float
        The fraction of the solid that is clay.
    values : Values
        A value for each of `MINERALS`, which include the mixing law of `mix_minerals`.

    Returns
    -------
    bulk, shear : ndarray
        The moduli of the solid, in GPa.

    Examples
    --------
    >>> from rpcore.rocks.substitution import MINERALS, mineral_moduli
    >>> values = {parameter.name: parameter.default for parameter in MINERALS}
    >>> float(mineral_moduli(0.5, values | {"mineral_mixing": "voigt"})[0])
    26.0
    """
    return mix_minerals(
        (1 - clay, clay),
        (values["mineral_modulus"], values["clay_modulus"]),
        (values["mineral_shear"], values["clay_shear"]),
        law=values["mineral_mixing"],
    )


def is_reservoir(curves: Curves, values: Values) -> BoolArray:
    """Find the samples that are known to pass the reservoir cut-offs.

    Parameters
    ----------
    curves : mapping
        Porosity `phi` and, if there is one, shale volume `vsh`, as fractions.
    values : Values
        A value for each of `CUT_OFFS`.

    Returns
    -------
    ndarray of bool
        True where porosity is at least `phi_min` and shale volume is at most `vsh_max`.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.rocks.substitution import is_reservoir
    >>> curves = {"phi": np.array([0.25, 0.25, 0.02]), "vsh": np.array([0.1, 0.6, 0.1])}
    >>> is_reservoir(curves, {"phi_min": 0.05, "vsh_max": 0.3}).tolist()
    [True, False, False]
    """
    porous, clean = curves["phi"] >= values["phi_min"], curves.get("vsh", 0.0) <= values["vsh_max"]
    return np.asarray(porous & clean)


def has_unnamed_hydrocarbon(curves: Curves, values: Values) -> BoolArray:
    """Find the samples that hold hydrocarbon, if the settings do not say whether it is oil or gas.

    Parameters
    ----------
    curves : mapping
        Porosity `phi` and, if there is one, water saturation `sw`, as fractions.
    values : Values
        Settings that include `HYDROCARBON`.

    Returns
    -------
    ndarray of bool
        True where Sw is below `WET` and the hydrocarbon is "unknown".

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.rocks.substitution import has_unnamed_hydrocarbon
    >>> curves = {"phi": np.full(2, 0.25), "sw": np.array([0.3, 1.0])}
    >>> has_unnamed_hydrocarbon(curves, {"hydrocarbon": "unknown"}).tolist()
    [True, False]
    """
    sw = curves.get("sw", np.ones_like(curves["phi"]))
    unnamed: BoolArray = (sw < WET) & (values["hydrocarbon"] == "unknown")
    return unnamed


def is_known(curves: Curves, values: Values, fluids: PoreFluids) -> BoolArray:
    """Find the samples at which every input of Gassmann's relation is defined.

    Parameters
    ----------
    curves : mapping
        `vp` and `vs` in m/s, `rho` in g/cm³, and the fractions `phi` and, optionally, `vsh` and
        `sw`.
    values : Values
        A value for `HYDROCARBON` and for each of `MINERALS`.
    fluids : PoreFluids
        The pore fluids.

    Returns
    -------
    ndarray of bool
        True where the elastic logs, the mineral and the fluid in place are all known.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.pore_fluids import fluids_at
    >>> from rpcore.rocks.substitution import HYDROCARBON, MINERALS, is_known
    >>> curves = {"vp": np.array([3000, np.nan]), "vs": 1500, "rho": 2.25, "phi": 0.25}
    >>> values = {p.name: p.default for p in (*MINERALS, HYDROCARBON)}
    >>> is_known(curves, values, fluids_at({}, depth=2000)).tolist()
    [True, False]
    """
    needed = (curves["vp"], curves["vs"], curves["rho"], _mineral_modulus(curves, values))
    known: BoolArray = np.isfinite(sum(needed) + fluid_in_place(curves, values, fluids).modulus)
    return known


def phases_used(values: Values) -> set[str]:
    """List the fluid phases that are in place or are to be substituted.

    Parameters
    ----------
    values : Values
        Settings that include `HYDROCARBON` and, for a substitution, `SATURATIONS`.

    Returns
    -------
    set of str
        "brine", with "oil" and "gas" if they are needed.

    Examples
    --------
    >>> from rpcore.rocks.substitution import phases_used
    >>> sorted(phases_used({"hydrocarbon": "unknown", "gas_saturation": 0.8}))
    ['brine', 'gas']
    """
    new = {phase for phase in ("oil", "gas") if values.get(f"{phase}_saturation")}
    return {"brine", values["hydrocarbon"], *new} - {"unknown"}


def dry_rock_c(curves: Curves, values: Values, fluids: PoreFluids) -> FloatArray:
    """Compute the dry rock's (Vp/Vs)² at each sample, whatever the cut-offs.

    Parameters
    ----------
    curves : mapping
        `vp` and `vs` in m/s, `rho` in g/cm³, and the fractions `phi` and, optionally, `vsh` and
        `sw`.
    values : Values
        A value for `HYDROCARBON` and for each of `MINERALS`.
    fluids : PoreFluids
        The pore fluids.

    Returns
    -------
    ndarray
        c = Kdry/μ + 4/3. It is NaN where the logs imply an impossible dry rock.

    Notes
    -----
    Kdry comes from the inverse of the relation of Gassmann (1951), which holds in porous sandstone
    and not in shale.

    Examples
    --------
    A dry frame whose two moduli are equal has c = 7/3.

    >>> from rpcore.physics.gassmann import saturate
    >>> from rpcore.pore_fluids import fluids_at
    >>> from rpcore.rocks.substitution import HYDROCARBON, MINERALS, dry_rock_c
    >>> fluids = fluids_at({}, depth=2000)
    >>> vp, vs, rho = saturate(
    ...     9, 9, porosity=0.25, mineral_modulus=37, mineral_density=2.65, fluid=fluids.brine
    ... )
    >>> values = {p.name: p.default for p in (*MINERALS, HYDROCARBON)}
    >>> round(float(dry_rock_c({"vp": vp, "vs": vs, "rho": rho, "phi": 0.25}, values, fluids)), 3)
    2.333
    """
    bulk, shear = moduli(curves["vp"], curves["vs"], curves["rho"])
    dry = gassmann.dry_modulus(
        bulk,
        porosity=curves["phi"],
        mineral_modulus=_mineral_modulus(curves, values),
        fluid_modulus=fluid_in_place(curves, values, fluids).modulus,
    )
    return gassmann.dry_c(dry, shear)


def substitute_curves(curves: Curves, values: Values, fluids: PoreFluids) -> dict[str, FloatArray]:
    """Replace the pore fluid of the reservoir samples (Gassmann 1951).

    Parameters
    ----------
    curves : mapping
        `vp` and `vs` in m/s, `rho` in g/cm³, and the fractions `phi` and, optionally, `vsh` and
        `sw`.
    values : Values
        A value for `HYDROCARBON`, and for each of `SATURATIONS`, `MINERALS` and `CUT_OFFS`.
    fluids : PoreFluids
        The pore fluids.

    Returns
    -------
    dict of str to ndarray
        The new `vp`, `vs`, `rho` and `sw`, and the `status` of each sample. The status is 0 for a
        sample outside the cut-offs, which is unchanged, and 1 for one that was substituted. It is 2
        where the dry rock would be impossible, and the curves are then NaN. Where an input is
        missing, the status is NaN too.

    Raises
    ------
    RpcoreError
        If the new saturations add up to more than 1.

    Notes
    -----
    `rpcore.physics.gassmann.substitute_fluid` gives the method and its limits.

    Examples
    --------
    >>> from rpcore.pore_fluids import fluids_at
    >>> from rpcore.rocks.substitution import CUT_OFFS, HYDROCARBON, MINERALS, substitute_curves
    >>> brine = {"brine_modulus": 2.8, "brine_density": 1.02}
    >>> fluids = fluids_at({**brine, "gas_modulus": 0.07, "gas_density": 0.18}, depth=2000)
    >>> values = {p.name: p.default for p in (*MINERALS, *CUT_OFFS, HYDROCARBON)}
    >>> values |= {"oil_saturation": 0, "gas_saturation": 1}
    >>> sand = {"vp": 3000, "vs": 1500, "rho": 2.25, "phi": 0.25}
    >>> round(float(substitute_curves(sand, values, fluids)["vp"]))
    2644
    """
    saturations = new_saturations(values)
    old, new = fluid_in_place(curves, values, fluids), fluids.mixed(**saturations)
    return exchange_fluids(curves, values, old, new, 1 - sum(saturations.values()))


def exchange_fluids(
    curves: Curves,
    values: Values,
    old: Fluid,
    new: Fluid,
    sw: FloatArray | float,
    *,
    density_only: bool = False,
) -> dict[str, FloatArray]:
    """As `substitute_curves`, from any fluid to any other, whose water saturation is `sw`."""
    logged, mineral = (curves["vp"], curves["vs"], curves["rho"]), _mineral_modulus(curves, values)
    if density_only:
        rho = curves["rho"] + curves["phi"] * (new.density - old.density)
        rock = gassmann.Rock(curves["vp"], curves["vs"], undefined_unless(rho > 0, rho))
    else:
        rock = gassmann.substitute_fluid(
            *logged, porosity=curves["phi"], mineral_modulus=mineral, old=old, new=new
        )
    done = np.isfinite(rock.vp + rock.density)
    # Either cut-off settles it alone: a shale needs no porosity log to be left as it is.
    outside = (curves["phi"] < values["phi_min"]) | (curves.get("vsh", 0.0) > values["vsh_max"])
    made = {"vp": rock.vp, "vs": rock.vs, "rho": rock.density, "sw": np.where(done, sw, np.nan)}
    results = {role: np.where(outside, curves.get(role, 1.0), made[role]) for role in made}
    failed = np.where(np.isfinite(sum(logged) + mineral + old.modulus), IMPOSSIBLE, np.nan)
    return results | {"status": np.where(outside, UNCHANGED, np.where(done, SUBSTITUTED, failed))}


def _mineral_modulus(curves: Curves, values: Values) -> FloatArray:
    # Shale volume is a fraction of the whole rock, and the mixing laws need one of the solid.
    solid = undefined_unless(curves["phi"] < 1, 1 - curves["phi"])
    return mineral_moduli(np.clip(curves.get("vsh", 0.0) / solid, 0, 1), values)[0]


def fluid_in_place(curves: Curves, values: Values, fluids: PoreFluids) -> Fluid:
    """The mixture at `sw`. It is undefined where that shows a hydrocarbon that is not named."""
    saturation = 1 - np.clip(curves.get("sw", 1.0), 0, 1)
    if values["hydrocarbon"] == "unknown":
        return fluids.mixed(oil=np.where(saturation <= 1 - WET, 0.0, np.nan))
    return fluids.mixed(**{values["hydrocarbon"]: saturation})
