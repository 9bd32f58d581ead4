"""The attribute `pore-fluid`."""

from rpcore import (
    Attribute,
    Block,
    Choice,
    InputSet,
    Kernel,
    Number,
    NumberList,
    Output,
    RpcoreError,
    Setup,
    Window,
)
from rpcore.roles import IP, PHI, RHO, VP
from rpcore_builtin.seismic.fluid_estimate import Errors, Frame, Phase, Phases, pore_fluid

_WINDOW = Window(
    Number(
        "window_samples",
        "Samples either side",
        3,
        minimum=1,
        maximum=100,
        integer=True,
        help=(
            "A contact is marked only if the lighter fluid ends within this many samples above "
            "the heavier one."
        ),
    ),
    Number("window_traces", "Traces either side", 0, minimum=0, maximum=0, integer=True),
)


def _error(name: str, label: str, default: float) -> Number:
    help = "Give the uncertainty as one standard deviation."
    return Number(f"{name}_error", label, default, minimum=0, maximum=0.5, help=help)


def _density(name: str, default: float, most: float = 1.5) -> Number:
    label = f"{name.title()} density (g/cm3)"
    return Number(f"{name}_density", label, default, unit="g/cm³", minimum=0, maximum=most)


def _modulus(name: str, default: float) -> Number:
    label = f"Mineral {name} modulus (GPa)"
    return Number(f"mineral_{name}", label, default, unit="GPa", minimum=5, maximum=200)


def _moduli(name: str, softest: float, stiffest: float) -> NumberList:
    return NumberList(
        f"{name}_moduli",
        f"{name.title()} modulus range (GPa)",
        (softest, stiffest),
        unit="GPa",
        minimum=1e-4,
        maximum=10,
        fewest=2,
        most=2,
        help=f"The least and the greatest modulus that the {name} may have.",
    )


_ASSUMPTIONS = (
    _error("porosity", "Porosity error (v/v)", 0.01),
    _error("velocity", "Velocity error (fraction)", 0.01),
    _error("impedance", "Impedance error (fraction)", 0.0),
    _modulus("bulk", Frame.bulk),
    _modulus("shear", Frame.shear),
    _density("mineral", Frame.density, 6),
    Number(
        "critical_porosity", "Critical porosity", Frame.critical_porosity, minimum=0.05, maximum=1
    ),
    _density("gas", 0.15),
    _density("oil", 0.7),
    _density("brine", 1.0),
    _error("reference", "Error of those fluid densities (g/cm3)", 0.05),
    _moduli("gas", 0.005, 0.1),
    _moduli("oil", 0.25, 2.0),
    _moduli("brine", 2.0, 4.0),
    Number(
        "residual_saturation",
        "Residual hydrocarbon saturation",
        0.3,
        minimum=0,
        maximum=1,
        help="A sample is labelled as brine even if it could hold this saturation of hydrocarbon.",
    ),
    Choice(
        "mixing",
        "Fluid mixing",
        ("uniform", "any"),
        help="`any` also allows patchy mixtures, in which gas can be mistaken for oil.",
    ),
)


def _prepare(setup: Setup) -> Kernel:
    values = setup.values
    bulk, shear, density = (values[f"mineral_{name}"] for name in ("bulk", "shear", "density"))
    frame = Frame(bulk, shear, density, values["critical_porosity"])
    errors = Errors(*(values[f"{name}_error"] for name in ("porosity", "velocity", "impedance")))
    gas, oil, brine = (
        Phase(values[f"{name}_density"], *sorted(values[f"{name}_moduli"]))
        for name in ("gas", "oil", "brine")
    )
    residual, patchy = values["residual_saturation"], values["mixing"] == "any"
    phases = Phases(gas, oil, brine, values["reference_error"], residual, patchy)
    if values.get("porosity", 0) >= frame.critical_porosity:
        raise RpcoreError(
            "porosity must be below critical_porosity, at which the grains no longer touch."
        )
    if not gas.density < oil.density < brine.density:
        raise RpcoreError("gas_density, oil_density and brine_density must rise in that order.")
    if any(
        phase.softest > brine.softest or phase.stiffest > brine.stiffest for phase in (gas, oil)
    ):
        raise RpcoreError("gas_moduli and oil_moduli must not be stiffer than brine_moduli.")

    def kernel(block: Block) -> Block:
        trace = {name: block[name][:, 0, 0] for name in setup.inputs.role_names}
        vp = trace["vp"]
        impedance = trace["ip"] if "ip" in trace else vp.astype(float) * trace["rho"]
        porosity = trace["phi"] if "phi" in trace else values["porosity"]
        fluid = pore_fluid(vp, impedance, porosity, frame=frame, errors=errors)
        results = {f"fluid_{name}": found for name, found in fluid._asdict().items()}
        if {"fluid_label", "contact"} & set(setup.outputs):
            results["fluid_label"] = labels = phases.labels(fluid)
            results["contact"] = phases.contacts(fluid, labels, reach=values[_WINDOW.samples.name])
        return {name: results[name].astype(vp.dtype) for name in setup.outputs}

    return kernel


_WITHOUT_POROSITY = tuple(parameter.name for parameter in _ASSUMPTIONS)

PORE_FLUID = Attribute(
    name="pore-fluid",
    label="Pore fluid",
    description=(
        "Estimate the density, modulus and velocity of the pore fluid at an assumed porosity, "
        "with their uncertainties."
    ),
    inputs=(
        InputSet((VP, IP), context=_WINDOW),
        InputSet((VP, RHO), context=_WINDOW),
        InputSet((VP, IP, PHI), context=_WINDOW, parameters=_WITHOUT_POROSITY),
        InputSet((VP, RHO, PHI), context=_WINDOW, parameters=_WITHOUT_POROSITY),
    ),
    parameters=(
        Number("porosity", "Porosity (v/v)", 0.2, minimum=0.01, maximum=0.8),
        *_ASSUMPTIONS,
    ),
    outputs=(
        Output("fluid_density", "Fluid density", "g/cm³"),
        Output("fluid_modulus", "Fluid modulus", "GPa"),
        Output("fluid_velocity", "Fluid velocity", "m/s"),
        Output("fluid_density_error", "Error of fluid density", "g/cm³"),
        Output("fluid_modulus_error", "Error of fluid modulus", "GPa"),
        Output("fluid_velocity_error", "Error of fluid velocity", "m/s"),
        Output(
            "fluid_label",
            "Fluid (0 cannot tell, 1 gas, 2 oil, 3 brine, 4 none fits)",
            categorical=True,
        ),
        Output(
            "contact", "Contact (1 gas-oil, 2 gas-water, 3 oil-water, 4 unnamed)", categorical=True
        ),
    ),
    prepare=_prepare,
)
