"""The attribute `stack-inversion`, which applies what `rpcore invert` has fitted."""

from collections.abc import Sequence
from dataclasses import replace

from rpcore import Attribute, InputSet, InversionParameter, Kernel, Output, Setup, Trace, Values
from rpcore.roles import IP, IS, RHO, STACKS, VPVS

_MODELS = {
    f"{role.name}_model": replace(role, name=f"{role.name}_model", label=f"{role.label} model")
    for role in (IP, VPVS, RHO)
}
# A shorter stretch of trace holds too little of a wavelet to invert.
_FEWEST_SAMPLES = 32


def _inputs(stacks: int, models: Sequence[str]) -> tuple[InputSet]:
    roles = (*STACKS[:stacks], *(_MODELS[name] for name in models))
    return (InputSet(roles, name="stacks-and-model", context=Trace(_FEWEST_SAMPLES)),)


def _specialise(values: Values) -> Attribute:
    inversion = values["inversion"]
    inputs = _inputs(len(inversion.stacks), inversion.model_roles)
    return replace(STACK_INVERSION, inputs=inputs, outputs=inversion.outputs)


def _prepare(setup: Setup) -> Kernel:
    inversion = setup.values["inversion"]
    stacks = setup.inputs.role_names[: len(inversion.stacks)]
    kernel: Kernel = inversion.kernel(stacks, setup.outputs, setup.sampling)
    return kernel


STACK_INVERSION: Attribute = Attribute(
    name="stack-inversion",
    label="Stack inversion",
    description="Apply a stored inversion to its angle stacks and its low-frequency model.",
    inputs=_inputs(3, list(_MODELS)),
    parameters=(
        InversionParameter(
            "inversion",
            "Inversion",
            help="The name of a stored inversion, or the path of its .json file.",
        ),
    ),
    outputs=tuple(Output(role.name, role.label, role.unit) for role in (IP, IS, VPVS, RHO)),
    prepare=_prepare,
    specialise=_specialise,
)
