"""An example plugin: the distance of S impedance from a power-law trend in P impedance.

The attribute is ln Is − n·ln Ip, so it is constant along Is ∝ Ipⁿ. The calibrator finds the n for
which it best follows a target log. Copy this folder to start a plugin of your own.
"""

import numpy as np

from rpcore import (
    Attribute,
    Block,
    Calibrator,
    Domain,
    Fit,
    InputSet,
    Kernel,
    Number,
    Output,
    Samples,
    Setup,
    Values,
    hookimpl,
    roles,
)

INPUTS = (InputSet((roles.IP, roles.IS)), InputSet((roles.VP, roles.VS, roles.RHO)))


def logarithms(block: Block) -> Block:
    """ln Ip and ln Is, from either input set. Undefined samples arrive as NaN and stay so."""
    if "ip" in block:
        return {"ip": np.log(block["ip"]), "is": np.log(block["is"])}
    return {"ip": np.log(block["vp"] * block["rho"]), "is": np.log(block["vs"] * block["rho"])}


def prepare(setup: Setup) -> Kernel:
    n = setup.values["n"]

    def kernel(block: Block) -> Block:
        ln = logarithms(block)
        return {"shear_excess": ln["is"] - n * ln["ip"]}

    return kernel


def fit(samples: Samples, options: Values) -> Fit:
    """Regress the target on the two logarithms: n is minus the ratio of their weights."""
    ln = logarithms(samples.curves)
    design = np.column_stack([ln["ip"], ln["is"], np.ones(len(samples))])
    weights = np.linalg.lstsq(design, samples["target"])[0]
    return Fit(float(-weights[0] / weights[1]))


SHEAR_EXCESS = Attribute(
    name="shear-excess",
    label="Shear excess",
    description="ln Is − n·ln Ip: how far S impedance lies above a power-law trend.",
    inputs=INPUTS,
    parameters=(Number("n", "Trend exponent", 1.0),),
    outputs=(Output("shear_excess", "Shear excess"),),
    prepare=prepare,
)

SHEAR_EXCESS_N = Calibrator(
    name="shear-excess-n",
    label="Shear excess",
    description="The exponent n for which shear excess correlates best with a target.",
    attribute="shear-excess",
    parameter="n",
    inputs=INPUTS,
    domain=Domain(0, 4, "projective"),
    textbook=1.0,
    fit=fit,
)


@hookimpl
def rpcore_attributes() -> list[Attribute]:
    return [SHEAR_EXCESS]


@hookimpl
def rpcore_calibrators() -> list[Calibrator]:
    return [SHEAR_EXCESS_N]
