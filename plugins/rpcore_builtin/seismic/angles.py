"""Attributes of angle stacks and gathers: `intercept-gradient`, `reflectivity`, `projection`."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rpcore import (
    Attribute,
    Block,
    Choice,
    FloatArray,
    Gather,
    InputSet,
    Kernel,
    Number,
    Output,
    Role,
    RpcoreError,
    Setup,
    Values,
    note,
    setting,
    undefined_unless,
    units,
    warn,
)
from rpcore.physics import avo
from rpcore.physics.stacking import projection_weights
from rpcore.roles import GRADIENT, INCIDENCE, INTERCEPT, STACKS

_STEEPEST = 70.0
# Over fewer degrees than this no gradient can be measured, so the numbers are hardly angles.
_NARROWEST = 8.0
_GATHER = Role("gather", "Angle gathers", amplitude=True)
_CHI = Role("chi", "Chi", "°", units.ANGLE, possible=(-90, 90))


def _incidence(name: str, label: str, default: float | None, help: str = "") -> Number:
    return Number(
        name, f"{label} (degrees)", default, unit="°", minimum=0, maximum=_STEEPEST, help=help
    )


_STACK_ANGLES = tuple(
    _incidence(
        f"angle{n}", f"Angle of stack {n}", default, "The mean angle of incidence of this stack."
    )
    for n, default in enumerate((10.0, 20.0, 30.0, 35.0, 40.0, 45.0), 1)
)
_GATHER_RANGE = (
    _incidence("min_angle", "Least angle", 0.0, "Traces at smaller angles are left out."),
    _incidence(
        "max_angle",
        "Greatest angle",
        35.0,
        "Traces at larger angles are left out. The two-term equation holds to about 35°.",
    ),
    Number(
        "offset_scale",
        "Degrees per unit of offset",
        1.0,
        minimum=1e-6,
        maximum=10,
        help=(
            "The factor that converts the offset field to degrees. Use 0.01 if the field holds "
            "hundredths of a degree."
        ),
    ),
)
_ZEROS = Choice(
    "zeros",
    "Zero amplitudes",
    ("auto", "mute", "data"),
    help=(
        "With `auto`, every zero is a mute, except in a volume, where only the zeros at the ends "
        "of a trace are. Choose `data` for 8-bit stacks in OpendTect or in arrays."
    ),
)


def _zero_is_mute(setup: Setup) -> bool:
    zeros: str = setup.values[_ZEROS.name]
    return zeros == "mute" or (zeros == "auto" and not setup.mutes_marked)


def _angles(values: Values, count: int) -> list[float]:
    return [values[parameter.name] for parameter in _STACK_ANGLES[:count]]


def _angle_sets(own: tuple[str, ...]) -> tuple[InputSet, ...]:
    """Sets of three, two, four, five and six stacks and of gathers, which also read `own`."""

    def distinct(count: int) -> Callable[[Values], str | None]:
        problem = f"each stack needs an angle of its own: set each of angle1 … angle{count}"
        return lambda v: problem if np.diff(np.sort(_angles(v, count))).min() < 0.1 else None

    stacks = (
        InputSet(
            STACKS[:count],
            name=f"{count_name}-stacks",
            parameters=(
                *own,
                *(parameter.name for parameter in _STACK_ANGLES[:count]),
                _ZEROS.name,
            ),
            check=distinct(count),
        )
        for count, count_name in ((3, "three"), (2, "two"), (4, "four"), (5, "five"), (6, "six"))
    )
    gather = InputSet(
        (_GATHER,),
        context=Gather(),
        parameters=(*own, *(parameter.name for parameter in _GATHER_RANGE), _ZEROS.name),
        check=lambda v: "min_angle exceeds max_angle" if v["min_angle"] > v["max_angle"] else None,
    )
    return (*stacks, gather)


def _fit_gathers(setup: Setup) -> Kernel:
    low, high, scale = (setup.values[parameter.name] for parameter in _GATHER_RANGE)
    note(
        f"The offset field times {scale:g} is taken as the angle in degrees. Angles from {low:g} "
        f"to {high:g} are used."
    )
    is_doubted, zero_is_mute = False, _zero_is_mute(setup)

    def kernel(block: Block) -> Block:
        nonlocal is_doubted
        angles = np.abs(block["offset"].astype(float) * scale).round(6)
        if (angles > 90).any():
            raise RpcoreError(
                f"The offset field reaches {np.nanmax(angles) / scale:g}, which cannot be an "
                "angle. Give angle gathers, or give the degrees per unit of offset with "
                f"{setting('offset_scale=VALUE')}."
            )
        if not is_doubted and not (angles >= _NARROWEST).any():
            is_doubted = True
            warn(
                f"Some gathers reach only {np.nanmax(angles):g}°. If the offset field holds stack "
                "numbers and not angles, the gradient is far too large. In that case, give each "
                "stack as a separate input."
            )
        x = avo.sin2(undefined_unless((angles >= low) & (angles <= high), angles))
        gather = block["gather"]
        gather = undefined_unless(gather != 0, gather) if zero_is_mute else gather
        return avo.fit_angles(gather, x[..., None], axis=1)._asdict()

    return kernel


def _stack_weights(angles: list[float]) -> FloatArray:
    """The square matrix that takes stacks at distinct angles to A, B and orthonormal residuals."""
    x = avo.sin2(np.asarray(angles, float))
    design = np.column_stack([np.ones_like(x), x])
    return np.vstack([np.linalg.pinv(design), np.linalg.svd(design.T).Vh[2:]])


def _fit_stacks(setup: Setup) -> Kernel:
    names = setup.inputs.role_names
    angles = _angles(setup.values, len(names))
    note(
        f"The stacks are taken to be at {', '.join(f'{angle:g}°' for angle in angles)}, where "
        f"noise alone correlates intercept and gradient by {avo.noise_correlation(angles):.2f}."
    )
    if max(angles) < _NARROWEST:
        warn(f"The farthest stack is at only {max(angles):g}°. Are the angles in degrees?")
    count, x, solve = len(names), avo.sin2(angles)[:, None], _stack_weights(angles)
    # The stacks come through the product too, so that one more turns all the squares into the fit.
    weights = np.vstack([solve, np.eye(count)])
    energies = np.array([[-1] * (count - 2) + [1] * count, [0] * (count - 2) + [1] * count])
    matrices = {char: (weights.astype(char), energies.astype(char)) for char in "fd"}
    zero_is_mute = _zero_is_mute(setup)

    def kernel(block: Block) -> Block:
        # OpendTect waits on this for every trace, so each array call counts.
        stacks = np.array([block[name] for name in names])
        shape = stacks.shape[1:]
        if len(shape) != 1:
            flat = kernel(dict(zip(names, stacks.reshape(count, -1), strict=True)))
            return {name: values.reshape(shape) for name, values in flat.items()}
        to_terms, to_energies = matrices[stacks.dtype.char]
        rows = to_terms.dot(stacks)
        squares = np.square(rows[2:])
        energy = to_energies.dot(squares)
        intercept, gradient, fit = rows[0], rows[1], energy[0] / energy[1]
        live = squares[-count:] > 0 if zero_is_mute else squares[-count:] >= 0
        if np.count_nonzero(live) < live.size:
            muted = ~live.all(axis=0)
            rest = stacks[:, muted]
            rest = undefined_unless(rest != 0, rest) if zero_is_mute else rest
            intercept[muted], gradient[muted], fit[muted] = avo.fit_angles(rest, x)[:3]
        return {"intercept": intercept, "gradient": gradient, "fit": fit}

    return kernel


def _intercept_and_gradient(setup: Setup) -> Kernel:
    """The kernel that gives at least A and B, from any of the sets."""
    if INTERCEPT in setup.inputs.roles:
        return lambda block: block
    return _fit_gathers(setup) if _GATHER in setup.inputs.roles else _fit_stacks(setup)


def _with_outputs(inputs: InputSet) -> InputSet:
    if _GATHER in inputs.roles:
        return inputs
    # Two stacks are always fitted exactly.
    return replace(inputs, outputs=("intercept", "gradient", "fit")[: len(inputs.roles)])


INTERCEPT_GRADIENT = Attribute(
    name="intercept-gradient",
    label="Intercept and gradient",
    description=(
        "Fit the intercept A and gradient B of A + B·sin²θ to between two and six angle stacks, "
        "or to angle gathers."
    ),
    inputs=tuple(_with_outputs(inputs) for inputs in _angle_sets(())),
    parameters=(*_STACK_ANGLES, *_GATHER_RANGE, _ZEROS),
    outputs=(
        Output("intercept", "Intercept"),
        Output("gradient", "Gradient"),
        Output("fit", "Share of energy fitted"),
        Output("fold", "Live traces"),
        Output("stack", "Angle stack"),
        Output("noise_correlation", "Correlation of noise alone"),
    ),
    prepare=_intercept_and_gradient,
)


def _prepare_reflectivity(setup: Setup) -> Kernel:
    terms = _intercept_and_gradient(setup)

    def kernel(block: Block) -> Block:
        found = terms(block)
        a, b = found["intercept"], found["gradient"]
        shear = avo.shear_reflectivity(a, b, k=setup.values["k"])
        return {"p_reflectivity": a, "s_reflectivity": shear}

    return kernel


REFLECTIVITY = Attribute(
    name="reflectivity",
    label="P and S reflectivity",
    description=(
        "Compute the reflectivities of Ip and Is from the two-term AVO equation. Unless K = 0.25, "
        "density is assumed to follow Gardner's relation."
    ),
    inputs=(InputSet((INTERCEPT, GRADIENT), parameters=("k",)), *_angle_sets(("k",))),
    parameters=(
        Number("k", "K", 0.25, minimum=0.01, maximum=0.75, help="The background (Vs/Vp)²."),
        *_STACK_ANGLES,
        *_GATHER_RANGE,
        _ZEROS,
    ),
    outputs=(
        Output("p_reflectivity", "P reflectivity"),
        Output("s_reflectivity", "S reflectivity"),
    ),
    prepare=_prepare_reflectivity,
)


def _note_weights(angles: list[float], of_intercept: float, of_gradient: float) -> None:
    """Say what the projection costs in noise, beside the least that any stack of these has."""
    a, b = projection_weights(angles, 0), projection_weights(angles, 90)
    weights = of_intercept * a + of_gradient * b
    note(
        f"The stacks' weights are {', '.join(f'{weight:.3f}' for weight in weights)}. The noise "
        f"gain is {np.linalg.norm(weights):.2f}, compared with {len(angles) ** -0.5:.2f} for "
        "their mean."
    )


def _prepare_projection(setup: Setup) -> Kernel:
    terms = _intercept_and_gradient(setup)
    chi, angle = math.radians(setup.values.get("chi", 0.0)), setup.values.get("angle")
    if angle is not None and chi:
        raise RpcoreError("A projection takes either chi or angle, but not both. Leave one out.")
    weights = (math.cos(chi), math.sin(chi)) if angle is None else (1.0, float(avo.sin2(angle)))
    fixed = [weight / setup.values.get("gain", 1.0) for weight in weights]
    if STACKS[0] in setup.inputs.roles:
        _note_weights(_angles(setup.values, len(setup.inputs.roles)), *fixed)

    def kernel(block: Block) -> Block:
        found = terms(block)
        a, b = found["intercept"], found["gradient"]
        if _CHI in setup.inputs.roles:
            radians = np.radians(undefined_unless(np.abs(block["chi"]) <= 90, block["chi"]))
            return {"projection": a * np.cos(radians) + b * np.sin(radians)}
        if INCIDENCE in setup.inputs.roles:
            usable = (block["angle"] >= 0) & (block["angle"] <= _STEEPEST)
            return {"projection": a + b * avo.sin2(undefined_unless(usable, block["angle"]))}
        return {"projection": a * fixed[0] + b * fixed[1]}

    return kernel


PROJECTION = Attribute(
    name="projection",
    label="Projection",
    description=(
        "Compute the weighted stack A·cos χ + B·sin χ, which is the reflectivity of EEI. With an "
        "angle of incidence θ, compute A + B·sin²θ instead."
    ),
    inputs=(
        InputSet((INTERCEPT, GRADIENT), parameters=("chi", "angle", "gain")),
        InputSet((INTERCEPT, GRADIENT, _CHI), name="chi-volume", parameters=()),
        InputSet((INTERCEPT, GRADIENT, INCIDENCE), name="angle-volume", parameters=()),
        *_angle_sets(("chi", "angle", "gain")),
    ),
    parameters=(
        Number("chi", "Chi (degrees)", 0.0, unit="°", minimum=-90, maximum=90),
        _incidence(
            "angle",
            "Angle of incidence",
            None,
            "If it is set, project to this angle of incidence instead of χ.",
        ),
        *_STACK_ANGLES,
        *_GATHER_RANGE,
        _ZEROS,
        Number(
            "gain",
            "Gain to remove",
            1.0,
            minimum=0.1,
            maximum=10,
            help="The result is divided by this. With a calibration, it is measured at the wells.",
        ),
    ),
    outputs=(Output("projection", "Projection"),),
    prepare=_prepare_projection,
    accepts=("eei",),
)
