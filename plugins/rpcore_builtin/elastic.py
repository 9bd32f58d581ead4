"""Attributes of the two impedances: `elastic`, `fluid-term` and `poisson-impedance`."""

from collections.abc import Callable

import numpy as np

from rpcore import (
    Attribute,
    Block,
    FloatArray,
    InputSet,
    Kernel,
    Number,
    Output,
    Setup,
    undefined_unless,
)
from rpcore.physics.elastic import (
    fluid_term,
    is_rock,
    poisson_impedance,
    poisson_ratio,
    russell_terms,
    skeleton_term,
    young_rho,
)
from rpcore.roles import IMPEDANCE_UNIT, IP, IS, RHO, VP, VPVS, VS
from rpcore_builtin.elastic_inputs import IMPEDANCE_SETS, impedances

_RHO_GPA = "GPa·g/cm³"
_Formula = Callable[[FloatArray, FloatArray], FloatArray]

# Each is a function of Ip and Is. The ratios hold for Vp and Vs as well.
_IMPEDANCES: dict[Output, _Formula] = {
    Output("ip", "P impedance", IMPEDANCE_UNIT): lambda p, s: p,
    Output("is", "S impedance", IMPEDANCE_UNIT): lambda p, s: s,
}
_RATIOS: dict[Output, _Formula] = {
    Output("vpvs", "Vp/Vs"): lambda p, s: p / s,
    Output("poisson_ratio", "Poisson ratio"): lambda p, s: poisson_ratio(p / s),
    Output("lambda_over_mu", "Lambda/mu"): lambda p, s: np.square(p / s) - 2,
}
_PRODUCTS: dict[Output, _Formula] = {
    Output("lambda_rho", "Lambda-rho", _RHO_GPA): lambda p, s: fluid_term(p, s, c=2.0),
    Output("mu_rho", "Mu-rho", _RHO_GPA): skeleton_term,
    Output("k_rho", "K-rho", _RHO_GPA): lambda p, s: fluid_term(p, s, c=4 / 3),
    Output("e_rho", "E-rho", _RHO_GPA): young_rho,
}
# These are then divided by density.
_MODULI: dict[Output, _Formula] = {
    Output("bulk_modulus", "Bulk modulus", "GPa"): lambda p, s: fluid_term(p, s, c=4 / 3),
    Output("shear_modulus", "Shear modulus", "GPa"): skeleton_term,
    Output("lambda", "Lambda", "GPa"): lambda p, s: fluid_term(p, s, c=2.0),
    Output("young_modulus", "Young modulus", "GPa"): young_rho,
    Output("p_modulus", "P-wave modulus", "GPa"): lambda p, s: p * p * 1e-6,
    Output("k_minus_mu", "K minus mu", "GPa"): lambda p, s: fluid_term(p, s, c=7 / 3),
}
_FORMULAS = _IMPEDANCES | _RATIOS | _PRODUCTS | _MODULI
_WITHOUT_DENSITY = tuple(output.name for output in _FORMULAS if output not in _MODULI)


def _prepare_elastic(setup: Setup) -> Kernel:
    wanted = {output: _FORMULAS[output] for output in _FORMULAS if output.name in setup.outputs}
    roles = setup.inputs.roles

    def kernel(block: Block) -> Block:
        p: FloatArray
        s: FloatArray
        if roles == (VP, RHO):
            p = s = block["vp"] * block["rho"]  # no output of this set reads s
        else:
            p, s = (block["vp"], block["vs"]) if roles == (VP, VS) else impedances(block)
            valid = is_rock(p, s) & (block["rho"] > 0) if RHO in roles else is_rock(p, s)
            p, s = undefined_unless(valid, p), undefined_unless(valid, s)
        return {
            output.name: formula(p, s) / block["rho"] if output in _MODULI else formula(p, s)
            for output, formula in wanted.items()
        }

    return kernel


ELASTIC = Attribute(
    name="elastic",
    label="Elastic properties",
    description=(
        "Compute impedances, velocity ratios and elastic moduli. Only the moduli need density."
    ),
    inputs=(
        InputSet((VP, VS, RHO)),
        InputSet((IP, IS), outputs=_WITHOUT_DENSITY),
        InputSet((IP, VPVS), outputs=_WITHOUT_DENSITY),
        InputSet((IP, IS, RHO)),
        InputSet((IP, VPVS, RHO)),
        InputSet((VP, VS), outputs=tuple(output.name for output in _RATIOS)),
        InputSet((VP, RHO), outputs=("ip", "p_modulus")),
    ),
    outputs=tuple(_FORMULAS),
    prepare=_prepare_elastic,
    crossplots=(("lambda_rho", "mu_rho"),),
)


def _prepare_fluid_term(setup: Setup) -> Kernel:
    c = setup.values["c"]

    def kernel(block: Block) -> Block:
        terms = russell_terms(*impedances(block), c=c)
        return {"fluid_term": terms.fluid, "skeleton_term": terms.skeleton}

    return kernel


FLUID_TERM = Attribute(
    name="fluid-term",
    label="Fluid term",
    description=(
        "Compute Russell's fluid term, Ip² − c·Is², which is low in hydrocarbon sand, and the "
        "skeleton term, Is²."
    ),
    inputs=IMPEDANCE_SETS,
    parameters=(
        Number(
            "c",
            "Dry-rock c",
            2.333,
            minimum=0,
            maximum=20,
            help="The value of (Vp/Vs)² in the dry rock. A value of 2 gives λρ.",
            compare=(4 / 3, 3.0),
        ),
    ),
    outputs=(
        Output("fluid_term", "Fluid term", _RHO_GPA),
        Output("skeleton_term", "Skeleton term", _RHO_GPA),
    ),
    prepare=_prepare_fluid_term,
    crossplots=(("fluid_term", "skeleton_term"),),
)


def _prepare_poisson_impedance(setup: Setup) -> Kernel:
    c = setup.values["c"]
    return lambda block: {"poisson_impedance": poisson_impedance(*impedances(block), c=c)}


POISSON_IMPEDANCE = Attribute(
    name="poisson-impedance",
    label="Poisson impedance",
    description=(
        "Compute Poisson impedance, Ip − c·Is. It shows lithology or pore fluid, depending on the "
        "rotation c."
    ),
    inputs=IMPEDANCE_SETS,
    parameters=(
        Number(
            "c",
            "Rotation c",
            1.414,
            help=(
                "The rotation of the Ip-Is crossplot. This is not the dry-rock c of the fluid term."
            ),
        ),
    ),
    outputs=(Output("poisson_impedance", "Poisson impedance", IMPEDANCE_UNIT),),
    prepare=_prepare_poisson_impedance,
)
