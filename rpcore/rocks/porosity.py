"""Reading porosity from a template, at its nearest point in ln Ip and ln Vp/Vs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Attribute, Block, InputSet, Kernel, Output, Setup
from rpcore.plugin.parameters import Choice, Number, Values
from rpcore.plugin.rock_model import RockModel
from rpcore.pore_fluids import FLUID_PARAMETERS, NOMINAL, PoreFluids
from rpcore.rocks.modelling import SHEAR_FACTOR, SW_STEPS, modelled_rock
from rpcore.rocks.substitution import HYDROCARBON
from rpcore.roles import IP, IS, RHO, VP, VPVS, VS

MODEL = "rock_model"
DISTANCE = Number(
    "max_distance",
    "Greatest distance from the template",
    0.15,
    minimum=0.01,
    maximum=0.5,
    help=(
        "The distance is measured in ln Ip and ln Vp/Vs. A sample that lies further away is taken "
        "to be another rock, and gets no porosity."
    ),
)
_HYDROCARBON = replace(
    HYDROCARBON,
    help=(
        "With oil or gas, the template includes branches for that hydrocarbon. Otherwise only the "
        "brine line is used."
    ),
)
_POROSITIES = np.linspace(0.001, 0.6, 600)
# The step of the table that the kernel interpolates, in both logarithms.
_CELL = 0.006


def nearest_porosity(
    model: RockModel, values: Values, points: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The porosity of the template's nearest point to rows of ln Ip and ln Vp/Vs, and how far."""
    from scipy.spatial import KDTree

    mesh, porosity = _mesh(model, values)
    distance, nearest = KDTree(mesh, compact_nodes=False).query(points)
    return porosity[nearest], np.asarray(distance)


def template_points(vp: FloatArray, vs: FloatArray, density: FloatArray) -> FloatArray:
    """Rows of ln Ip and ln Vp/Vs."""
    return np.log(np.column_stack([vp * density, vp / vs]))


def _mesh(model: RockModel, values: Values) -> tuple[FloatArray, FloatArray]:
    phase = values["hydrocarbon"]
    steps = [1.0] if phase == "unknown" else SW_STEPS
    porosity, sw = (grid.ravel() for grid in np.meshgrid(_POROSITIES, steps))
    fluid = PoreFluids.of(values).mixed(**({} if phase == "unknown" else {phase: 1 - sw}))
    with np.errstate(all="ignore"):
        points = template_points(*modelled_rock(model, values, porosity, fluid))
    if not (defined := np.isfinite(points).all(axis=1)).any():
        raise RpcoreError(f"{model.name} gives no rock at any porosity. Check its settings.")
    return points[defined], porosity[defined]


def porosity_attribute(name: str, label: str, models: Sequence[RockModel]) -> Attribute:
    """Declare an attribute that reads porosity from the template of any of these rock models.

    A template can be fitted and stored only if such an attribute offers its model, so a plugin
    that adds a rock model declares one too.

    Parameters
    ----------
    name, label : str
        The attribute's name, and its label in menus.
    models : sequence of RockModel
        The first is the default. Parameters that share a name must mean the same.

    Returns
    -------
    Attribute
        It takes Vp, Vs and density, or Ip with Is or Vp/Vs.

    Examples
    --------
    >>> from rpcore import get_registry
    >>> sand = get_registry().rock_model("soft-sand")
    >>> porosity_attribute("my-porosity", "My porosity", [sand]).outputs[0].unit
    'v/v'
    """
    own = {parameter.name: parameter for model in models for parameter in model.parameters}
    # A form shows its defaults, so the conditions are not left to be assumed out of sight.
    fluids = (
        replace(p, default=NOMINAL.get(p.name, p.default)) if isinstance(p, Number) else p
        for p in FLUID_PARAMETERS
    )
    return Attribute(
        name=name,
        label=label,
        description=(
            "Estimate the porosity of a sand from the nearest point on a rock model's template."
        ),
        inputs=(InputSet((VP, VS, RHO)), InputSet((IP, IS)), InputSet((IP, VPVS))),
        parameters=(
            Choice(MODEL, "Rock model", tuple(model.name for model in models)),
            *(SHEAR_FACTOR, DISTANCE, _HYDROCARBON, *own.values(), *fluids),
        ),
        outputs=(
            Output("template_porosity", label, "v/v"),
            Output("template_distance", "Distance from the template"),
        ),
        prepare=partial(_prepare, tuple(models)),
    )


def template_models(attribute: Attribute) -> tuple[str, ...]:
    """The rock models that an attribute reads porosity from. Most attributes have none."""
    choices = (p for p in attribute.parameters if isinstance(p, Choice) and p.name == MODEL)
    return next((choice.options for choice in choices), ())


def _prepare(models: Sequence[RockModel], setup: Setup) -> Kernel:
    from scipy.ndimage import map_coordinates

    values, limit = setup.values, setup.values[DISTANCE.name]
    model = next(model for model in models if model.name == values[MODEL])
    reads = {parameter.name for parameter in model.parameters}
    for parameter in (p for other in models for p in other.parameters if p.name not in reads):
        if values[parameter.name] != parameter.default:
            raise RpcoreError(f"{model.name} has no {parameter.name}. Leave it out.")
    # A search for every sample of a cube would be slow, so it is made once, on a grid.
    mesh, _ = _mesh(model, values)
    low, high = mesh.min(axis=0) - limit - _CELL, mesh.max(axis=0) + limit + _CELL
    counts = np.ceil((high - low) / _CELL).astype(int) + 1
    nodes = low + _CELL * np.indices(tuple(counts)).reshape(2, -1).T
    tables = [table.reshape(counts) for table in nearest_porosity(model, values, nodes)]

    def kernel(block: Block) -> Block:
        ip: FloatArray
        ratio: FloatArray
        if "ip" not in block:
            ip, ratio = block["vp"] * block["rho"], block["vp"] / block["vs"]
        else:
            ip, ratio = block["ip"], block["vpvs"] if "vpvs" in block else block["ip"] / block["is"]
        cells = (np.log([ip.ravel(), ratio.ravel()], dtype=float) - low[:, None]) / _CELL
        cells[~np.isfinite(cells)] = -1
        porosity, distance = (
            map_coordinates(table, cells, ip.dtype, order=1, cval=np.nan).reshape(ip.shape)
            for table in tables
        )
        near = distance <= limit
        return {
            "template_porosity": np.where(near, porosity, np.nan),
            "template_distance": np.where(near, distance, np.nan),
        }

    return kernel
