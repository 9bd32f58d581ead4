"""The attribute `pore-fluid`."""

from rpcore import Attribute, Block, InputSet, Kernel, Number, Output, RpcoreError, Setup, Window
from rpcore.roles import IP, PHI, RHO, VP
from rpcore_builtin.seismic.fluid_estimate import Candidates, Errors, Frame, pore_fluid

_WINDOW = Window(
    Number(
        "window_samples",
        "Samples either side",
        3,
        minimum=1,
        maximum=100,
        integer=True,
        help="How far above a fluid the lighter one may end, for a contact to be marked.",
    ),
    Number("window_traces", "Traces either side", 0, minimum=0, maximum=0, integer=True),
)


def _error(name: str, label: str, default: float) -> Number:
    help = "One standard deviation."
    return Number(f"{name}_error", label, default, minimum=0, maximum=0.5, help=help)


def _density(name: str, default: float, most: float = 1.5) -> Number:
    label = f"{name.title()} density (g/cm3)"
    return Number(f"{name}_density", label, default, unit="g/cm³", minimum=0, maximum=most)


def _modulus(name: str, default: float) -> Number:
    label = f"Mineral {name} modulus (GPa)"
    return Number(f"mineral_{name}", label, default, unit="GPa", minimum=5, maximum=200)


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
)


def _prepare(setup: Setup) -> Kernel:
    values = setup.values
    bulk, shear, density = (values[f"mineral_{name}"] for name in ("bulk", "shear", "density"))
    frame = Frame(bulk, shear, density, values["critical_porosity"])
    errors = Errors(*(values[f"{name}_error"] for name in ("porosity", "velocity", "impedance")))
    densities = [values[f"{name}_density"] for name in ("gas", "oil", "brine")]
    if values.get("porosity", 0) >= frame.critical_porosity:
        raise RpcoreError("porosity must be below critical_porosity, where the frame falls apart.")
    if not densities[0] < densities[1] < densities[2]:
        raise RpcoreError("gas_density, oil_density and brine_density must rise in that order.")

    def kernel(block: Block) -> Block:
        trace = {name: block[name][:, 0, 0] for name in setup.inputs.role_names}
        vp = trace["vp"]
        impedance = trace["ip"] if "ip" in trace else vp.astype(float) * trace["rho"]
        porosity = trace["phi"] if "phi" in trace else values["porosity"]
        fluid = pore_fluid(vp, impedance, porosity, frame=frame, errors=errors)
        fitting = Candidates.of(fluid, densities, spread=values["reference_error"])
        results = {f"fluid_{name}": found for name, found in fluid._asdict().items()}
        results["fluid_label"] = fitting.labels()
        results["contact"] = fitting.contacts(reach=values[_WINDOW.samples.name])
        return {name: results[name].astype(vp.dtype) for name in setup.outputs}

    return kernel


_WITHOUT_POROSITY = tuple(parameter.name for parameter in _ASSUMPTIONS)

PORE_FLUID = Attribute(
    name="pore-fluid",
    label="Pore fluid",
    description="The fluid's density, modulus and velocity at an assumed porosity, with errors.",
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
