"""Rock-physics templates: a rock model's trends, on any pair of elastic attributes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, argument, note, warn
from rpcore.physics.gassmann import saturate
from rpcore.plugin.attribute import Sample
from rpcore.plugin.parameters import Choice, Parameter, Values, parse_settings, with_defaults
from rpcore.plugin.registry import get_registry
from rpcore.plugin.rock_model import RockModel
from rpcore.pore_fluids import FLUID_PARAMETERS, PoreFluids, assumed_conditions

POROSITIES = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35)
SATURATIONS = (1.0, 0.9, 0.5, 0.0)
_SHALE = "shale"
_HYDROCARBON = Choice("hydrocarbon", "Hydrocarbon", ("gas", "oil"))
# Close together near full brine, where the first few percent of gas have most of the effect.
_SW_STEPS = 1 - np.linspace(0, 1, 41) ** 3


@dataclass(frozen=True)
class Mark:
    """A point of a line at a round porosity or saturation."""

    x: float
    y: float
    porosity: float
    sw: float


@dataclass(frozen=True, eq=False)
class TemplateLine:
    """`kind` is "shale" or "brine" for a line along porosity, "gas" or "oil" for one along Sw."""

    label: str
    kind: str
    x: FloatArray
    y: FloatArray
    marks: tuple[Mark, ...]


@dataclass(frozen=True, eq=False)
class Template:
    """The lines of a `model` on the axes `x` and `y`, with the `values` that made them."""

    x: CurveRef
    y: CurveRef
    lines: tuple[TemplateLine, ...]
    model: str
    values: Values


def make_template(
    model: str,
    x: CurveRef | str = "ip",
    y: CurveRef | str = "vpvs",
    *,
    settings: Values | None = None,
    porosities: Sequence[float] = POROSITIES,
) -> Template:
    """A shale line, the model's brine line, and a hydrocarbon branch at each of `porosities`.

    `settings` are the parameters of the model, of the shale model and of the fluids.
    """
    registry = get_registry()
    sand, shale = registry.rock_model(model), registry.rock_models.get(_SHALE)
    declared: list[Parameter] = [*FLUID_PARAMETERS, _HYDROCARBON, *sand.parameters]
    declared = [*(shale.parameters if shale else ()), *declared]
    given = parse_settings(declared, settings or {}, f"{sand.name} template")
    if not porosities or not all(0 < phi < 1 for phi in porosities):
        raise RpcoreError("A template's porosities are fractions between 0 and 1, such as 0.25.")
    values = with_defaults(declared, given)
    drawing = _Drawing(parse_curve(x), parse_curve(y), given, PoreFluids.of(values), values)
    phases = ("brine", values["hydrocarbon"])
    for sentence in assumed_conditions(values, phases, has_tvd=False):
        note(sentence)
    for sentence in drawing.fluids.doubts(phases):
        warn(sentence)

    marked = np.unique(porosities)
    lines = [drawing.along_porosity(shale, "Shale", _SHALE, marked)] if shale else []
    if sand is not shale:
        brine = drawing.along_porosity(sand, f"{sand.label}, brine", "brine", marked)
        lines += [brine, *(drawing.along_saturation(sand, m.porosity) for m in brine.marks)]
    if not lines[-1].marks:
        raise RpcoreError(
            f"{sand.name} gives no rock at the porosities {', '.join(map(str, marked))}. Choose "
            f"others with {argument('porosities', '--porosity')}, or check the settings."
        )
    return Template(drawing.x, drawing.y, tuple(lines), sand.name, values)


@dataclass(frozen=True)
class _Drawing:
    x: CurveRef
    y: CurveRef
    given: Values
    fluids: PoreFluids
    values: Values

    def along_porosity(
        self, model: RockModel, label: str, kind: str, marked: FloatArray
    ) -> TemplateLine:
        phi = np.union1d(np.linspace(marked[0], marked[-1], 61), marked)
        return self._line(model, label, kind, phi, np.ones_like(phi), np.isin(phi, marked))

    def along_saturation(self, model: RockModel, porosity: float) -> TemplateLine:
        sw, kind = np.union1d(_SW_STEPS, SATURATIONS)[::-1], self.values["hydrocarbon"]
        label = f"{kind.capitalize()}, porosity {porosity:g}"
        phi = np.full_like(sw, porosity)
        return self._line(model, label, kind, phi, sw, np.isin(sw, SATURATIONS))

    def _line(
        self,
        model: RockModel,
        label: str,
        kind: str,
        phi: FloatArray,
        sw: FloatArray,
        marked: np.ndarray,
    ) -> TemplateLine:
        dry = model.frame(phi, with_defaults(model.parameters, self.given))
        vp, vs, rho = saturate(
            dry.bulk_modulus,
            dry.shear_modulus,
            porosity=phi,
            mineral_modulus=dry.mineral_modulus,
            mineral_density=dry.mineral_density,
            fluid=self.fluids.mixed(**{self.values["hydrocarbon"]: 1 - sw}),
        )
        curves = {"vp": vp, "vs": vs, "rho": rho, "phi": phi, "sw": sw}
        x, y = _evaluate(self.x, curves), _evaluate(self.y, curves)
        keep = np.isfinite(vp + x + y)
        points = np.column_stack([x, y, phi, sw])[keep & marked].tolist()
        return TemplateLine(label, kind, x[keep], y[keep], tuple(Mark(*row) for row in points))


def _evaluate(curve: CurveRef, curves: dict[str, FloatArray]) -> FloatArray:
    if curve.attribute is None and curve.name in curves:
        return curves[curve.name]
    refusal = MissingDataError(
        f"A rock model does not give {curve}. The axes of a template are vp, vs, rho, phi, sw "
        "or an attribute of those, such as ip, vpvs or fluid-term(c=2.2)."
    )
    if (recipe := curve.recipe()) is None:
        raise refusal
    try:
        inputs = recipe.choose(curves, [curve.name])
    except MissingDataError:
        raise refusal from None
    if not isinstance(inputs.context, Sample):
        raise refusal
    return next(iter(recipe.prepare(inputs, [curve.name]).on_arrays(curves).values()))
