"""Rock-physics templates: a rock model's trends, on any pair of elastic attributes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.calibration import Calibration
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, argument, note, warn
from rpcore.plugin.attribute import Sample
from rpcore.plugin.parameters import Choice, Parameter, Values, parse_settings, with_defaults
from rpcore.plugin.registry import get_registry
from rpcore.plugin.rock_model import RockModel
from rpcore.pore_fluids import FLUID_PARAMETERS, PoreFluids, assumed_conditions
from rpcore.rocks.modelling import SHEAR_FACTOR, SW_STEPS, modelled_rock
from rpcore.rocks.porosity import MODEL

POROSITIES = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35)
SATURATIONS = (1.0, 0.9, 0.5, 0.0)
_SHALE = "shale"
_HYDROCARBON = Choice("hydrocarbon", "Hydrocarbon", ("gas", "oil"))
POISSON_RATIOS = (0.1, 0.2, 0.3, 0.4)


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
    """A rock-physics template: the trends of a rock model on the axes of a crossplot.

    Attributes
    ----------
    x, y : CurveRef
        The axes.
    lines : tuple of TemplateLine
        The trends. Each has a `label`, a `kind`, arrays `x` and `y`, and `marks` at round values of
        porosity or saturation.
    model : str
        The name of the rock model.
    values : Values
        The value of every setting with which it was made.

    Examples
    --------
    >>> from rpcore.templates import make_template
    >>> template = make_template("soft-sand", porosities=[0.2, 0.3])
    >>> [line.kind for line in template.lines]
    ['shale', 'brine', 'gas', 'gas']
    """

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
    """Make a rock-physics template from a rock model and Gassmann's relation.

    Parameters
    ----------
    model : str
        The name of the rock model, such as "soft-sand".
    x, y : CurveRef or str, optional
        The axes: vp, vs, rho, phi, sw, or any attribute that is computed from those.
    settings : Values, optional
        Parameters of the model, of the shale model and of the fluids, and `shear_factor`, which
        multiplies the model's dry shear modulus. The conditions default to 80 °C and 30 MPa.
    porosities : sequence of float, optional
        The porosities to mark, as fractions.

    Returns
    -------
    Template
        A shale line, the model's brine line, and a hydrocarbon branch at each of the porosities.

    Raises
    ------
    RpcoreError
        If the model, a setting or an axis is unknown, or the model holds at none of the porosities.

    Examples
    --------
    >>> from rpcore.templates import make_template
    >>> template = make_template("soft-sand", "lambda_rho", "mu_rho", porosities=[0.2, 0.3])
    >>> [mark.porosity for mark in template.lines[1].marks]
    [0.2, 0.3]
    """
    registry = get_registry()
    sand, shale = registry.rock_model(model), registry.rock_models.get(_SHALE)
    declared: list[Parameter] = [*FLUID_PARAMETERS, _HYDROCARBON, SHEAR_FACTOR, *sand.parameters]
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


def fitted_template(
    record: Calibration,
    x: CurveRef | str = "ip",
    y: CurveRef | str = "vpvs",
    *,
    porosities: Sequence[float] = POROSITIES,
) -> Template:
    """Make the template that `fit_template` stored, on any axes.

    Parameters
    ----------
    record : Calibration
        The stored fit.
    x, y : CurveRef or str
        The axes.
    porosities : sequence of float
        The porosities to mark, as fractions.

    Returns
    -------
    Template
        It has no shale line, which was not fitted, and no branches unless a hydrocarbon was named.

    Raises
    ------
    MissingDataError
        If the record is not a fitted template.

    Examples
    --------
    >>> fitted_template(store.calibration("sand"), "lambda_rho", "mu_rho")  # doctest: +SKIP
    """
    if MODEL not in record.parameters:
        raise MissingDataError(f"'{record.name}' is not a fitted template.")
    model = get_registry().rock_model(record.parameters[MODEL])
    names = [parameter.name for parameter in (*model.parameters, *FLUID_PARAMETERS, SHEAR_FACTOR)]
    settings = {name: record.parameters.get(name) for name in names}
    if (phase := record.parameters[_HYDROCARBON.name]) in _HYDROCARBON.options:
        settings[_HYDROCARBON.name] = phase
    made = make_template(model.name, x, y, settings=settings, porosities=porosities)
    return replace(made, lines=tuple(line for line in made.lines if line.kind in ("brine", phase)))


def poisson_lines(
    x: CurveRef | str, y: CurveRef | str, ratios: Sequence[float] = POISSON_RATIOS
) -> tuple[TemplateLine, ...]:
    """Make guide lines of constant Poisson's ratio σ, on axes that follow from Ip and Is.

    On λρ and μρ they are the straight lines μρ = λρ·(1 − 2σ)/(2σ).

    Parameters
    ----------
    x, y : CurveRef or str
        The axes.
    ratios : sequence of float
        Poisson's ratios, from 0 up to but not including 0.5.

    Returns
    -------
    tuple of TemplateLine
        Each has the kind "guide", and runs over every impedance that rock has.

    Raises
    ------
    RpcoreError
        If a ratio is out of range, or an axis needs more than the two impedances.

    Examples
    --------
    >>> (line,) = poisson_lines("lambda_rho", "mu_rho", [0.25])
    >>> bool(np.allclose(line.x, line.y))
    True
    """
    if not all(0 <= ratio < 0.5 for ratio in ratios):
        raise RpcoreError("A Poisson's ratio of rock is at least 0, and less than 0.5.")
    ip, lines = np.geomspace(1500, 25_000, 600), []
    for ratio in ratios:
        curves = {"ip": ip, "is": ip * np.sqrt((1 - 2 * ratio) / (2 - 2 * ratio))}
        try:
            across, up = (_evaluate(parse_curve(axis), curves) for axis in (x, y))
        except MissingDataError:
            raise MissingDataError(
                f"A constant Poisson's ratio is not a single line on {x} and {y}. Choose axes "
                "that follow from Ip and Is alone, such as lambda_rho and mu_rho."
            ) from None
        lines.append(TemplateLine(f"σ = {ratio:g}", "guide", across, up, ()))
    return tuple(lines)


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
        sw, kind = np.union1d(SW_STEPS, SATURATIONS)[::-1], self.values["hydrocarbon"]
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
        # The factor corrects the sand's model, and says nothing of the shale's.
        given = {**self.given, SHEAR_FACTOR.name: 1.0} if kind == _SHALE else self.given
        fluid = self.fluids.mixed(**{self.values["hydrocarbon"]: 1 - sw})
        vp, vs, rho = modelled_rock(model, given, phi, fluid)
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
