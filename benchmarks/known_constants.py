"""Real windows in which a constant is known, for the fits that are no search for the best r.

Each case takes the wells and a random generator, and returns a study and its true constant.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from real_logs import ELASTIC, K, ln_eei, made_well, sandy_window, unrelated

from rpcore import Fit, MissingDataError, get_registry
from rpcore.fitting.study import Study

CHI = 30.0


def study_by(method, depth, logs, name="A", **settings):
    calibrator = get_registry().calibrator(method)
    target = "gr" if calibrator.target else None
    return Study.of([made_well(name, depth, logs)], calibrator, target=target, settings=settings)


def ln_study(depth, logs, residual, scale, **settings):
    target = ln_eei(logs, CHI) / scale + residual
    return study_by("chi", depth, {**logs, "gr": target}, form="ln", k=K, **settings)


def robust_fit(samples, options):
    """A regression that gives large residuals less weight, as a plugin might."""
    logs = {role: np.exp(samples[f"ln_{role}"]) for role in ELASTIC}
    design = np.column_stack([ln_eei(logs, 0), ln_eei(logs, 90), np.ones(len(samples))])
    target, weights = samples["target"], np.ones(len(samples))
    for _ in range(5):
        found = np.linalg.solve((design.T * weights) @ design, (design.T * weights) @ target)
        misfit = np.abs(target - design @ found)
        weights = 1 / np.maximum(misfit / misfit.mean(), 1)
    constants = {name: options[name] for name in ("k", "vp0", "vs0", "rho0")}
    return Fit(float(np.degrees(np.arctan(found[1] / found[0]))), parameters=constants)


def robust_plugin(wells, random):
    depth, logs, residual = unrelated(random, wells)
    study = ln_study(depth, logs, residual, ln_eei(logs, CHI).std())
    plugin = replace(study.calibrator, fit=robust_fit, score=None, series=None)
    return replace(study, calibrator=plugin), CHI


def stated_noise(wells, random):
    """The truth is the χ that suits this noise when the target has no residual."""
    depth, logs, residual = unrelated(random, wells)
    scale, noise = ln_eei(logs, CHI).std(), {"noise_intercept": 0.03, "noise_gradient": 0.1}
    study, exact = (ln_study(depth, logs, each, scale, **noise) for each in (residual, 0))
    return study, exact.fit().value


def scenarios(wells, random):
    """The second scenario has 30 m of gas, and both have the same residual."""
    depth, logs, residual = unrelated(random, wells)
    pay = np.abs(depth - random.uniform(depth[0] + 15, depth[-1] - 15)) < 15
    changes = {"vp": 0.9, "vs": 1.02, "rho": 0.95}
    gas = {role: log * np.where(pay, changes[role], 1) for role, log in logs.items()}
    both = [ln_study(depth, each, residual, ln_eei(logs, CHI).std()) for each in (logs, gas)]
    well = replace(both[0].selections[0], cases=tuple(x.selections[0].cases[0] for x in both))
    return Study.prepared(both[0].calibrator, both[0].given, [well]), CHI


def wet_trend_c(wells, random):
    depth, logs, residual = unrelated(random, wells)
    ip, c = logs["vp"] * logs["rho"], 1.8
    impedances = {"ip": ip, "is": (ip + 0.5 * ip.std() * residual) / c}
    return study_by("wet-trend-c", depth, impedances, sw_min=0), c


def fluid_angle(wells, random):
    """One real log runs along the trend of A and B, and the unrelated one across it."""
    depth, logs, across = unrelated(random, wells)
    along, angle = np.log(logs["vp"] / logs["vp"].mean()), 55.0
    along *= 0.04 / along.std()
    across *= 0.4 * np.std(along[40:] - along[:-40]) / np.std(across[40:] - across[:-40])
    turned = (along + 1j * across) * np.exp(-1j * np.radians(angle))
    ln_ip, ln_gi = turned.real, turned.imag
    logs = {"vp": 3000 * np.exp(ln_ip), "vs": 1500 * np.exp((ln_ip - ln_gi) / 2)}
    logs["rho"] = np.full(depth.size, 2.3)
    return study_by("fluid-angle", depth, logs, k=K, sw_min=0), angle


def dry_c(wells, random):
    """Nothing is made up: a third of a window's sand is fitted, and the truth is that of it all."""
    while True:
        with suppress(MissingDataError):
            whole = study_by("dry-c", *sandy_window(random, wells), pressure=30, temperature=90)
            (sand,) = whole.samples
            if (third := len(sand) // 3) >= 30:
                top = random.integers(2 * third)
                part = sand.take(slice(top, top + third))
                return replace(whole, samples=(part,)), whole.fit().value


CASES = (robust_plugin, stated_noise, scenarios, wet_trend_c, fluid_angle, dry_c)
