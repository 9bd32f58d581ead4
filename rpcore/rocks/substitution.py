"""Gassmann's relation on curves: the cut-offs, the mineral and the fluid that is in place.

Curves are keyed by role: `vp`, `vs`, `rho` and `phi`, with `vsh` (else the rock is clean) and `sw`
(else it is wet).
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
    Number("vsh_max", "Most shale in reservoir", 0.3, minimum=0, maximum=1),
    Number("phi_min", "Least porosity of reservoir", 0.05, minimum=0.001, maximum=1),
)
HYDROCARBON = Choice(
    "hydrocarbon",
    "Hydrocarbon in place",
    ("unknown", "oil", "gas"),
    help="What fills the pores where Sw is below 1: oil or gas.",
)


def mineral_moduli(clay: FloatArray | float, values: Values) -> tuple[FloatArray, FloatArray]:
    """Bulk and shear modulus of a solid with this fraction of clay, for `MINERALS`."""
    return mix_minerals(
        (1 - clay, clay),
        (values["mineral_modulus"], values["clay_modulus"]),
        (values["mineral_shear"], values["clay_shear"]),
        law=values["mineral_mixing"],
    )


def is_reservoir(curves: Curves, values: Values) -> BoolArray:
    """Where the rock is known to be within the `CUT_OFFS`."""
    porous, clean = curves["phi"] >= values["phi_min"], curves.get("vsh", 0.0) <= values["vsh_max"]
    return np.asarray(porous & clean)


def has_unnamed_hydrocarbon(curves: Curves, values: Values) -> BoolArray:
    """Where Sw shows hydrocarbon, and the settings do not say which."""
    sw = curves.get("sw", np.ones_like(curves["phi"]))
    unnamed: BoolArray = (sw < WET) & (values["hydrocarbon"] == "unknown")
    return unnamed


def is_known(curves: Curves, values: Values, fluids: PoreFluids) -> BoolArray:
    """Where all that Gassmann's relation needs is defined."""
    needed = (curves["vp"], curves["vs"], curves["rho"], _mineral_modulus(curves, values))
    known: BoolArray = np.isfinite(sum(needed) + fluid_in_place(curves, values, fluids).modulus)
    return known


def phases_used(values: Values) -> set[str]:
    """Those of brine, oil and gas that are in place or are to be put in."""
    new = {phase for phase in ("oil", "gas") if values.get(f"{phase}_saturation")}
    return {"brine", values["hydrocarbon"], *new} - {"unknown"}


def dry_rock_c(curves: Curves, values: Values, fluids: PoreFluids) -> FloatArray:
    """The dry rock's (Vp/Vs)² at each sample, whatever the cut-offs. NaN where it is impossible."""
    bulk, shear = moduli(curves["vp"], curves["vs"], curves["rho"])
    dry = gassmann.dry_modulus(
        bulk,
        porosity=curves["phi"],
        mineral_modulus=_mineral_modulus(curves, values),
        fluid_modulus=fluid_in_place(curves, values, fluids).modulus,
    )
    return gassmann.dry_c(dry, shear)


def substitute_curves(curves: Curves, values: Values, fluids: PoreFluids) -> dict[str, FloatArray]:
    """`vp`, `vs`, `rho` and `sw` at the new saturations, and the `status` of each sample.

    Samples outside the cut-offs are `UNCHANGED`. Those that imply an `IMPOSSIBLE` dry rock are
    NaN. So are those that lack an input, and their status too.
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
