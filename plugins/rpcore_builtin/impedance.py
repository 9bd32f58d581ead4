"""The attributes `eei` and `elastic-impedance`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rpcore import (
    Attribute,
    Block,
    Choice,
    InputSet,
    Kernel,
    Number,
    Output,
    RpcoreError,
    Setup,
    Values,
    setting,
    undefined_unless,
)
from rpcore.physics.elastic import is_rock
from rpcore.physics.impedance import Exponents, Reference, eei_exponents, ei_exponents, power_law
from rpcore.roles import IMPEDANCE_UNIT, INCIDENCE, IP, IS, VPVS
from rpcore_builtin.elastic_inputs import DENSITY_SETS, impedances, velocities_and_density

K = Number(
    "k",
    "K",
    None,
    minimum=0,
    maximum=0.75,
    help="The background (Vs/Vp)². The default is (vs0/vp0)².",
)
REFERENCE = (
    Number("vp0", "Reference Vp (m/s)", 3000.0, unit="m/s", minimum=300, maximum=9000),
    Number("vs0", "Reference Vs (m/s)", 1500.0, unit="m/s", minimum=50, maximum=5500),
    Number("rho0", "Reference density (g/cm3)", 2.3, unit="g/cm³", minimum=0.5, maximum=6),
)
K_FROM = Choice(
    "k_from",
    "K from",
    ("constant", "samples"),
    help=(
        "With `samples`, K is computed as (Vs/Vp)² at each sample. No calibration uses that "
        "variant."
    ),
)
_STEEPEST = 70.0


def _reference(values: Values) -> Reference:
    if not is_rock(values["vp0"], values["vs0"]):
        raise RpcoreError(
            f"vp0={values['vp0']:g} and vs0={values['vs0']:g} are impossible for a rock: Vp/Vs "
            "must exceed 1.155. Set both, or use a calibration."
        )
    return Reference(values["vp0"], values["vs0"], values["rho0"])


def _k(values: Values) -> float:
    return _reference(values).k if values["k"] is None else float(values["k"])


def _needs_density(values: Values) -> str | None:
    if values.get("terms") == "three":
        return "the three-term form needs density (rho)"
    if values["k_from"] == "samples":
        return "K taken sample by sample needs density (rho)"
    if abs(_k(values) - 0.25) > 1e-6:
        return (
            f"K is {_k(values):.4g}, and density (rho) drops out only at K = 0.25. Give density, "
            f"or calibrate again with {setting('k=0.25')}, since the best angle depends on K"
        )
    return None


def _kernel(
    setup: Setup, exponents: Callable[[Block, ArrayLike], Exponents], fixed: bool
) -> Kernel:
    """`fixed` says that the exponents do not depend on the block, unless K does."""
    reference, k, (name,) = _reference(setup.values), _k(setup.values), setup.outputs
    per_sample = setup.values["k_from"] == "samples"
    constant = exponents({}, k) if fixed and not per_sample else None
    has_density = "rho" in setup.inputs.role_names

    def kernel(block: Block) -> Block:
        p, s, rho = velocities_and_density(block) if has_density else (*impedances(block), None)
        powers = constant or exponents(block, np.square(s / p) if per_sample else k)
        return {name: power_law(p, s, rho, powers, reference)}

    return kernel


def _prepare_eei(setup: Setup) -> Kernel:
    return _kernel(setup, lambda _, k: eei_exponents(setup.values["chi"], k), fixed=True)


def _prepare_elastic_impedance(setup: Setup) -> Kernel:
    varying, three_term = INCIDENCE in setup.inputs.roles, setup.values["terms"] == "three"

    def exponents(block: Block, k: ArrayLike) -> Exponents:
        angle = block["angle"] if varying else setup.values["angle"]
        if varying:
            angle = undefined_unless((angle >= 0) & (angle <= _STEEPEST), angle)
        return ei_exponents(angle, k, three_term=three_term)

    return _kernel(setup, exponents, fixed=not varying)


_SETS = (
    *DENSITY_SETS,
    InputSet((IP, IS), check=_needs_density),
    InputSet((IP, VPVS), check=_needs_density),
)

EEI = Attribute(
    name="eei",
    label="Extended elastic impedance",
    description=(
        "Compute extended elastic impedance (EEI) at the angle χ. It equals Ip at 0° and gradient "
        "impedance at 90°. With K = 0.25 it needs no density."
    ),
    inputs=_SETS,
    parameters=(
        Number("chi", "Chi (degrees)", 0.0, unit="°", minimum=-90, maximum=90),
        K,
        *REFERENCE,
        K_FROM,
    ),
    outputs=(Output("eei", "EEI", IMPEDANCE_UNIT),),
    prepare=_prepare_eei,
)

_EI_CONSTANTS = (
    K,
    *REFERENCE,
    K_FROM,
    Choice(
        "terms",
        "Terms",
        ("two", "three"),
        help="With `three`, the exponent of Vp is 1 + tan²θ instead of 1 + sin²θ.",
    ),
)

ELASTIC_IMPEDANCE = Attribute(
    name="elastic-impedance",
    label="Elastic impedance",
    description=(
        "Compute normalised elastic impedance at an angle of incidence. The angle is either "
        "constant or read from a volume."
    ),
    inputs=(
        *_SETS,
        *(
            replace(
                inputs,
                roles=(*inputs.roles, INCIDENCE),
                name="",
                parameters=tuple(parameter.name for parameter in _EI_CONSTANTS),
            )
            for inputs in _SETS
        ),
    ),
    parameters=(
        Number("angle", "Angle (degrees)", 30.0, unit="°", minimum=0, maximum=_STEEPEST),
        *_EI_CONSTANTS,
    ),
    outputs=(Output("elastic_impedance", "Elastic impedance", IMPEDANCE_UNIT),),
    prepare=_prepare_elastic_impedance,
)
