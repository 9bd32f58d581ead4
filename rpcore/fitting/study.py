"""A study, which applies a calibrator to the selected rows of one or more wells."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float
from rpcore.computation import Line
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.fitting.correlation import pearson, varies
from rpcore.fitting.lines import LinePoints, fit_line
from rpcore.fitting.selection import Selection, select, stack
from rpcore.logs import WHOLE_WELL, Interval
from rpcore.plugin.calibrator import Calibrator, Domain, Fit, Samples
from rpcore.plugin.parameters import Parameter, Values, parse_settings, with_defaults
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.well import WellData

# With fewer, a two-input regression fits anything.
FEWEST_SAMPLES = 4


@dataclass(frozen=True, eq=False)
class Study:
    """`selections` are the logs as they are, and `samples` the same wells as prepared for fitting.

    `given` holds the options with their defaults, and `options` those with the constants added.
    """

    calibrator: Calibrator
    given: Values
    selections: tuple[Selection, ...]
    samples: tuple[Samples, ...]

    @classmethod
    def of(
        cls,
        wells: Sequence[WellData],
        calibrator: Calibrator,
        *,
        target: str | None = None,
        interval: Interval = WHOLE_WELL,
        settings: Values | None = None,
        scenarios: Sequence[str] = (),
        exclude: Collection[str] = (),
    ) -> Study:
        """Select and prepare the wells. `MissingDataError` if any of them cannot be used."""
        if calibrator.target and target is None:
            raise RpcoreError(
                f"{calibrator.name} needs a target. Add one, such as "
                f"{argument('targets', '--target', value=['gr'])}."
            )
        if target is not None and not calibrator.target:
            raise RpcoreError(
                f"{calibrator.name} takes no target. Leave out {argument('targets', '--target')}."
            )
        parsed = parse_settings(calibrator.options, settings or {}, calibrator.name)
        given = with_defaults(calibrator.options, parsed)
        selections = [
            select(
                well,
                calibrator,
                given,
                target=target,
                interval=interval,
                scenarios=scenarios,
                exclude=exclude,
            )
            for well in wells
        ]
        return cls.prepared(calibrator, given, selections)

    @classmethod
    def prepared(
        cls, calibrator: Calibrator, given: Values, selections: Sequence[Selection]
    ) -> Study:
        samples = tuple(_prepare(calibrator, given, selection) for selection in selections)
        return cls(calibrator, given, tuple(selections), samples)

    @classmethod
    def joined(cls, studies: Sequence[Study]) -> Study:
        """The wells of several like studies together, with one set of constants."""
        return replace(
            studies[0],
            selections=tuple(s for study in studies for s in study.selections),
            samples=tuple(s for study in studies for s in study.samples),
        )

    @cached_property
    def options(self) -> Values:
        constants = self.calibrator.constants
        return {**self.given, **(constants(self.samples, self.given) if constants else {})}

    @property
    def domain(self) -> Domain:
        return self.calibrator.domain_for(self.options)

    @property
    def constant(self) -> Parameter:
        """The attribute's declaration of the parameter that is fitted."""
        attribute = get_registry().attribute(self.calibrator.attribute)
        return next(p for p in attribute.settings() if p.name == self.calibrator.parameter)

    def fit(self) -> Fit:
        """The answer for the well, or the one answer for all the wells."""
        return self._fit

    @cached_property
    def _fit(self) -> Fit:
        fit = self.refit(self.samples)
        if not math.isfinite(fit.value):
            raise MissingDataError(f"These logs give no finite {self.calibrator.parameter}.")
        return self.with_r(fit, self.samples)

    def with_r(self, fit: Fit, wells: Sequence[Samples]) -> Fit:
        """A fit to these wells, with its r added if the calibrator gave none."""
        if fit.r is None and self.calibrator.target:
            r = self._mean_score(wells, np.array([fit.value]), fit.parameters)
            return replace(fit, r=float(r[0]))
        return fit

    def refit(self, wells: Sequence[Samples]) -> Fit:
        """The answer for other rows, with this study's constants."""
        calibrator = self.calibrator
        with np.errstate(all="ignore"):
            if len(wells) == 1:
                return _checked(calibrator, calibrator.fit(wells[0], self.options))
            if calibrator.fit_field is not None:
                return _checked(calibrator, calibrator.fit_field(wells, self.options))
            return _median_fit([calibrator.fit(w, self.options) for w in wells], self.domain)

    def parameters(self, value: float) -> dict[str, Any]:
        """The attribute's parameters at a trial value of the constant."""
        return {self.calibrator.parameter: float(value), **self.fit().parameters}

    def score(self, values: ArrayLike, wells: Sequence[Samples] | None = None) -> FloatArray:
        """Signed r at each trial value: the mean over this study's wells, or over `wells`."""
        trials = np.atleast_1d(np.asarray(values, float))
        return self._mean_score(wells or self.samples, trials, self.fit().parameters)

    def line(self, value: float) -> Line | None:
        """The line from the attribute to the target, fitted on the logs as they are."""
        target = self.selections[0].target
        if target is None:
            return None
        wells = []
        for selection in self.selections:
            logs = stack(selection.cases)
            x = self.attribute(logs, self.parameters(value))
            wells.append(LinePoints(x, logs["target"], x))
        output = get_registry().attribute(self.calibrator.attribute).outputs[0].name
        return fit_line(output, target, wells)

    def _mean_score(
        self, wells: Sequence[Samples], trials: FloatArray, others: Values
    ) -> FloatArray:
        def score(samples: Samples) -> ArrayLike:
            if self.calibrator.score is not None:
                return self.calibrator.score(samples, self.options, trials)
            if not self.calibrator.target:
                return np.full(trials.shape, np.nan)
            settings = ({**others, self.calibrator.parameter: trial} for trial in trials)
            return [pearson(self.attribute(samples, s), samples["target"]) for s in settings]

        mean: FloatArray = np.mean([as_float(score(samples)) for samples in wells], axis=0)
        return mean

    def attribute(self, samples: Samples, parameters: Values) -> FloatArray:
        """The first output of the calibrator's attribute, on these rows."""
        recipe = Recipe(get_registry().attribute(self.calibrator.attribute), parameters)
        first = recipe.attribute.outputs[0].name
        inputs = recipe.choose(samples.curves, [first], by_sample=True)
        return recipe.prepare(inputs, [first]).on_arrays(samples.curves)[first]


def _prepare(calibrator: Calibrator, options: Values, selection: Selection) -> Samples:
    # Checked first as well, since a filter turns a constant log into rounding noise.
    _check_usable(stack(selection.cases))
    optional = {role.name for role in calibrator.optional}
    cases = []
    for case in selection.cases:
        with np.errstate(all="ignore"):
            ready = calibrator.prepare(case, options) if calibrator.prepare else case
        needed = [np.isfinite(v) for name, v in ready.curves.items() if name not in optional]
        cases.append(ready.take(np.logical_and.reduce(needed)))
    return _check_usable(stack(cases))


def _checked(calibrator: Calibrator, fit: object) -> Fit:
    if not isinstance(fit, Fit):
        raise RpcoreError(
            f"{calibrator.name} must give a Fit, and gave a {type(fit).__name__}. "
            "This is a bug in its plugin; please report it to the author."
        )
    return fit


def _check_usable(samples: Samples) -> Samples:
    if len(samples) < FEWEST_SAMPLES:
        raise MissingDataError(f"Only {len(samples)} samples are usable. Widen the interval.")
    if "target" in samples.curves and not varies(samples["target"]):
        raise MissingDataError(
            f"The target is {samples['target'][0]:.4g} throughout, so nothing correlates with it. "
            "For a wet well, substitute a hydrocarbon and calibrate on both scenarios."
        )
    return samples


def _median_fit(fits: Sequence[Fit], domain: Domain) -> Fit:
    values = np.array([fit.value for fit in fits])
    # On a circle a median needs a place to start from: the value that is nearest to the others.
    centre = min(values, key=lambda v: np.abs(domain.difference(values, v)).sum())
    value = domain.wrap(float(centre + np.median(domain.difference(values, centre))))
    return Fit(value, parameters=_median_parameters([fit.parameters for fit in fits]))


def _median_parameters(each: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    return {
        key: float(np.median([p[key] for p in each])) if isinstance(first, float) else first
        for key, first in each[0].items()
    }
