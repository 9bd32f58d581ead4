"""The attribute `fluid-substitution`."""

from dataclasses import replace

import numpy as np

from rpcore import (
    Attribute,
    Block,
    InputSet,
    Kernel,
    Number,
    Output,
    Parameter,
    Setup,
    Values,
    note,
    warn,
)
from rpcore.pore_fluids import (
    FLUID_PARAMETERS,
    NOMINAL,
    SATURATIONS,
    PoreFluids,
    new_saturations,
)
from rpcore.rocks.substitution import (
    CUT_OFFS,
    HYDROCARBON,
    MINERALS,
    dry_rock_c,
    phases_used,
    substitute_curves,
)
from rpcore.roles import IP, IS, PHI, RHO, SW, VP, VPVS, VS, VSH
from rpcore_builtin.elastic_inputs import DENSITY_SETS, velocities_and_density

# A form shows its defaults, so here nothing is left unset to be assumed out of sight.
_PARAMETERS: tuple[Parameter, ...] = (
    *SATURATIONS,
    replace(HYDROCARBON, options=("oil", "gas")),
    *(
        replace(p, default=NOMINAL.get(p.name, p.default)) if isinstance(p, Number) else p
        for p in FLUID_PARAMETERS
    ),
    *MINERALS,
    *CUT_OFFS,
)
_PETROPHYSICS = (PHI, VSH, SW)
# Seismic seldom comes with cubes of these three, so a number can stand in for each.
_CONSTANTS = tuple(
    Number(
        role.name,
        f"Constant {role.label.lower()}",
        None,
        minimum=0,
        maximum=1,
        help=f"If set, it is used in place of the input {role.name}.",
    )
    for role in _PETROPHYSICS
)


def _prepare(setup: Setup) -> Kernel:
    values = setup.values
    fluids, phases = PoreFluids.of(values), phases_used(values)
    new_saturations(values)  # refused now, and not at the first block
    note(f"Hydrocarbon in place: {values['hydrocarbon']}. Fluids: {fluids.describe(phases)}.")
    for sentence in fluids.doubts(phases):
        warn(sentence)

    def kernel(block: Block) -> Block:
        # The dry modulus is a small difference of large numbers, too much so for float32.
        given = {role: array.astype(np.float64) for role, array in block.items()}
        vp, vs, rho = velocities_and_density(given)
        constants = {r.name: values[r.name] for r in _PETROPHYSICS if r.name not in block}
        curves = given | {"vp": vp, "vs": vs}
        curves |= {role: np.full_like(rho, value) for role, value in constants.items()}
        new = substitute_curves(curves, values, fluids)
        new |= {"ip": new["vp"] * new["rho"], "is": new["vs"] * new["rho"]}
        new["vpvs"] = new["vp"] / new["vs"]
        if "dry_c" in setup.outputs:
            new["dry_c"] = dry_rock_c(curves, values, fluids)
        return {name: new[name].astype(block["rho"].dtype) for name in setup.outputs}

    return kernel


def _input_sets(constants: Values) -> tuple[InputSet, ...]:
    curves = tuple(role for role in _PETROPHYSICS if role.name not in constants)
    reads = (*(parameter.name for parameter in _PARAMETERS), *constants)
    return tuple(InputSet((*s.roles, *curves), name=s.name, parameters=reads) for s in DENSITY_SETS)


def _specialise(values: Values) -> Attribute:
    constants = {p.name: values[p.name] for p in _CONSTANTS if values.get(p.name) is not None}
    return replace(FLUID_SUBSTITUTION, inputs=_input_sets(constants))


FLUID_SUBSTITUTION = Attribute(
    name="fluid-substitution",
    label="Fluid substitution",
    description=(
        "Replace the pore fluid with another mixture of brine, oil and gas, by Gassmann's relation."
    ),
    inputs=_input_sets({}),
    parameters=(*_PARAMETERS, *_CONSTANTS),
    outputs=(
        *(Output(r.name, f"New {r.label}", r.unit) for r in (VP, VS, RHO, IP, IS, VPVS)),
        Output("dry_c", "Dry-rock c"),
        Output("status", "Status (0 unchanged, 1 substituted, 2 impossible)", categorical=True),
    ),
    prepare=_prepare,
    specialise=_specialise,
)
