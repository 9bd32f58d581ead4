"""Fitting a rock model to the wells' sand, and testing the porosity that its template gives."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError
from rpcore.evidence import chance_level, surrogates
from rpcore.physics.fluids import Fluid
from rpcore.plugin.calibrator import Samples
from rpcore.plugin.parameters import Number, Values
from rpcore.plugin.rock_model import RockModel
from rpcore.pore_fluids import PoreFluids
from rpcore.rocks.modelling import modelled_rock
from rpcore.rocks.porosity import nearest_porosity, template_points

# Parameters whose effects on the velocities correlate beyond this cannot be told apart.
_INSEPARABLE = 0.99999
# The misfit, in ln V, of a sample for which the model gives no rock.
_NO_ROCK = 10.0


def pooled(wells: Sequence[Samples]) -> Samples:
    """The rows of several wells, one after another."""
    curves = {name: np.concatenate([well[name] for well in wells]) for name in wells[0].curves}
    return Samples("", np.concatenate([well.depth for well in wells]), curves)


@dataclass(frozen=True, eq=False)
class TemplateStudy:
    """A model, with the `free` parameters to fit from `start`, on each well's sand.

    The samples hold vp, vs, rho, phi and sw. `start` has every setting of the model and the fluids.
    """

    model: RockModel
    start: Values
    free: tuple[Number, ...]
    wells: tuple[Samples, ...]

    @cached_property
    def sand(self) -> Samples:
        return pooled(self.wells)

    @cached_property
    def _fluids(self) -> PoreFluids:
        return PoreFluids.of(self.start)

    def misfit(self, values: Values, sand: Samples) -> FloatArray:
        """Model less log, as rows of ln Vp and ln Vs, at each sample's porosity and fluid."""
        phase = self.start["hydrocarbon"]
        saturation = {} if phase == "unknown" else {phase: 1 - sand["sw"].clip(0, 1)}
        fluid: Fluid = self._fluids.mixed(**saturation)
        with np.errstate(all="ignore"):
            rock = modelled_rock(self.model, {**self.start, **values}, sand["phi"], fluid)
            return np.log([rock.vp / sand["vp"], rock.vs / sand["vs"]])

    @cached_property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """Each parameter's range, cut to where the model holds at every sample.

        Otherwise the fit could improve itself by losing samples, as more cement loses porous ones.
        """

        def reach(parameter: Number, end: float) -> float:
            def holds(value: float) -> bool:
                return bool(np.isfinite(self.misfit({parameter.name: value}, self.sand)).all())

            return _furthest(holds, self.start[parameter.name], end)

        return {p.name: (reach(p, p.minimum), reach(p, p.maximum)) for p in self.free}

    def fit(self, sand: Samples) -> dict[str, float]:
        """The free parameters that fit these samples best, by bounded least squares."""
        from scipy.optimize import least_squares

        names, (low, high) = list(self.bounds), np.transpose(list(self.bounds.values()))

        def residuals(trial: FloatArray) -> FloatArray:
            misfit = self.misfit(dict(zip(names, trial.tolist(), strict=True)), sand)
            return np.nan_to_num(misfit, nan=_NO_ROCK).ravel()

        if not (low < high).all():
            raise MissingDataError(
                f"{self.model.name} holds for this sand only at its present settings, so there is "
                "no range to fit. Try another model or other parameters."
            )
        first = [self.start[name] for name in names]
        found = least_squares(residuals, first, bounds=(low, high), x_scale="jac", gtol=1e-12)
        self._check_separable(np.asarray(found.jac))
        return dict(zip(names, found.x.tolist(), strict=True))

    def _check_separable(self, effects: FloatArray) -> None:
        names, sizes = list(self.bounds), np.linalg.norm(effects, axis=0)
        if not sizes.all():
            raise RpcoreError(
                f"{names[int(sizes.argmin())]} has no effect on this sand as the model is set, so "
                "it cannot be fitted. Fit another parameter."
            )
        if len(names) == 2 and abs(effects[:, 0] @ effects[:, 1]) > _INSEPARABLE * sizes.prod():
            raise RpcoreError(
                f"{names[0]} and {names[1]} have the same effect on {self.model.name}, so the logs "
                "cannot tell them apart. Set one of them, and fit the other."
            )

    def read(self, values: Values, sand: Samples) -> tuple[FloatArray, FloatArray]:
        """The porosity that the template gives each sample, and the sample's distance from it."""
        points = template_points(sand["vp"], sand["vs"], sand["rho"])
        return nearest_porosity(self.model, {**self.start, **values}, points)

    def trial(self, values: Values, learnt: Samples, tested: Samples) -> dict[str, FloatArray]:
        """Errors at the `tested` samples: of the template, and of plain rules from the `learnt`."""
        vp, vs = self.misfit(values, tested)
        impedances = [np.log(sand["vp"] * sand["rho"]) for sand in (learnt, tested)]
        line = np.linalg.lstsq(np.vander(impedances[0], 2), learnt["phi"])[0]
        return {
            "vp": vp,
            "vs": vs,
            "phi": self.read(values, tested)[0] - tested["phi"],
            "mean_vp": np.log(learnt["vp"]).mean() - np.log(tested["vp"]),
            "mean_vs": np.log(learnt["vs"]).mean() - np.log(tested["vs"]),
            "mean_phi": learnt["phi"].mean() - tested["phi"],
            "ip_phi": np.polyval(line, impedances[1]) - tested["phi"],
        }

    def left_out(self) -> list[tuple[dict[str, float], dict[str, FloatArray]]]:
        """For each of several wells, the parameters from the others, and its `trial` under them."""
        found = []
        for well in self.wells if self.wells[1:] else ():
            others = pooled([other for other in self.wells if other is not well])
            values = self.fit(others)
            found.append((values, self.trial(values, others, well)))
        return found

    def chance(self, errors: FloatArray, seed: int) -> float:
        """The score that a porosity log unrelated to the rock exceeds one time in twenty.

        No fit scores more than its correlation with the porosity, which is therefore what the
        surrogates are given. Each well keeps its own mean.
        """
        random, read = np.random.default_rng(seed), errors + self.sand["phi"]
        read = read - read.mean()
        parts = np.split(read, np.cumsum([len(well) for well in self.wells[:-1]]))
        products = sum(
            surrogates(well["phi"], seed=random) @ part
            for well, part in zip(self.wells, parts, strict=True)
        )
        size = read.size * read.std() * self.sand["phi"].std()
        return max(chance_level(products / size), 0.0) if size else 1.0


def _furthest(holds: Callable[[float], bool], good: float, end: float) -> float:
    """The value nearest to `end` for which it holds, given that it holds at `good`."""
    if not math.isfinite(end) or holds(end):
        return end
    for _ in range(30):
        middle = (good + end) / 2
        good, end = (middle, end) if holds(middle) else (good, middle)
    return good


def rms(errors: FloatArray) -> float:
    return math.sqrt(np.nanmean(np.square(errors)))


def skill(errors: Mapping[str, FloatArray], kind: str = "phi") -> float:
    """√(1 − MSE/MSE of the mean) for porosity, or 0 if the mean does as well.

    For a least-squares line this is its r. Unlike r, it counts a bias against the estimate.
    """
    plain = rms(errors["mean_phi"])
    return math.sqrt(max(1 - (rms(errors[kind]) / plain) ** 2, 0)) if plain else 0.0


def error_table(errors: Mapping[str, FloatArray]) -> dict[str, Any]:
    """For vp, vs and phi: the template's "rms" and "bias", and the RMS of the "mean" alone."""
    return {
        name: {
            "rms": rms(errors[name]),
            "bias": float(np.nanmean(errors[name])),
            "mean": rms(errors[f"mean_{name}"]),
        }
        for name in ("vp", "vs", "phi")
    }
