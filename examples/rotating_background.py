"""A cube whose background trend rotates, and what a varying fluid factor gains on it.

    python examples/rotating_background.py [FOLDER]

Wet layers stiffen with time and across the survey, so Vp/Vs falls and the trend of intercept and
gradient turns. One gas sand lies among them. Angle stacks come from Zoeppritz's equations.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import rpcore
from rpcore.physics.avo import Layer, zoeppritz
from rpcore.physics.background import fluid_factor
from rpcore.physics.wavelets import ricker
from rpcore_builtin.seismic.scatter import Scatter

STEP = 4.0
TIME = 1000 + STEP * np.arange(400)
SHAPE = (9, 40)
ANGLES = (8.0, 18.0, 28.0)
GAS = np.s_[2:7, 12:28, 200:206]


def angle_stacks(noise=0.0, seed=1):
    """Three stacks (inlines, crosslines, samples), with noise as a share of their RMS."""
    random = np.random.default_rng(seed)
    inline, crossline, time = np.meshgrid(
        *(np.linspace(0, 1, n) for n in (*SHAPE, TIME.size)), indexing="ij"
    )
    burial = 0.65 * time + 0.3 * crossline + 0.05 * inline
    layers, scatter = np.repeat(random.normal(size=(2, TIME.size // 2)), 2, axis=1)
    # Within the layering, rock follows the mudrock line and Gardner's relation.
    vp = (2050 + 2600 * burial) * (1 + 0.03 * layers)
    vs = (vp - 1360) / 1.16 * (1 + 0.003 * scatter)
    density = 0.31 * vp**0.25
    vp[GAS] *= 0.8
    vs[GAS] *= 1.04
    density[GAS] *= 0.92

    upper = Layer(*(np.concatenate([x[..., :1], x[..., :-1]], axis=-1) for x in (vp, vs, density)))
    spikes = [zoeppritz(upper, Layer(vp, vs, density), angle).real for angle in ANGLES]
    stacks = ricker(30, STEP).convolve(spikes)
    hiss = ricker(30, STEP).convolve(random.normal(size=stacks.shape))
    return stacks + noise * hiss * stacks.std() / hiss.std()


def compute(name, settings, inputs, input_set=None):
    recipe = rpcore.Recipe(rpcore.get_registry().attribute(name), settings, input_set=input_set)
    chosen = recipe.choose(inputs, given=True)
    return recipe.prepare(chosen, sampling=rpcore.Sampling(STEP)).on_arrays(inputs)


@dataclass
class Outcome:
    best_angle: float
    constant: np.ndarray
    local: dict
    wet: np.ndarray

    def background(self, cube):
        return float(np.sqrt(np.mean(cube[self.wet] ** 2)))

    def at_top(self, cube):
        return cube[GAS[0], GAS[1], GAS[2].start]


def compare(noise=0.0):
    """The local fluid factor, and that of the one angle which leaves the least background."""
    stacks = {f"stack{n}": stack for n, stack in enumerate(angle_stacks(noise), 1)}
    terms = compute("intercept-gradient", {f"angle{n}": a for n, a in enumerate(ANGLES, 1)}, stacks)
    a, b = terms["intercept"], terms["gradient"]
    wet = np.ones(a.shape, bool)
    wet[GAS[0], GAS[1], GAS[2].start - 10 : GAS[2].stop + 11] = False
    best = float(Scatter.of(a[wet], b[wet]).angle)
    local = compute("fluid-factor", {}, {"intercept": a, "gradient": b}, "local")
    return Outcome(best, fluid_factor(a, b, best), local, wet)


def draw(outcome, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.2), layout="constrained")
    limit = {"cmap": "RdBu", "vmin": -0.06, "vmax": 0.06}
    panels = {
        f"Fluid factor at the best constant, {outcome.best_angle:.0f}°": (outcome.constant, limit),
        "Fluid factor, local angle": (outcome.local["fluid_factor"], limit),
        "Local crossplot angle [°]": (outcome.local["crossplot_angle"], {"cmap": "viridis"}),
    }
    axes = figure.subplots(1, 3, sharey=True)
    for ax, (title, (cube, colours)) in zip(axes, panels.items(), strict=True):
        extent = (0, SHAPE[1], TIME[-1], TIME[0])
        figure.colorbar(ax.imshow(cube[4].T, aspect="auto", extent=extent, **colours), ax=ax)
        ax.set(title=title, xlabel="Crossline")
    axes[0].set_ylabel("Two-way time [ms]")
    figure.savefig(path, dpi=80)


def main(folder):
    print(
        "| Noise | Background RMS, local / constant | Gas top, constant | Gas top, local | Score |"
    )
    print("|---|---|---|---|---|")
    for noise in (0.0, 0.1, 0.3):
        outcome = compare(noise)
        local, constant = outcome.local["fluid_factor"], outcome.constant
        print(
            f"| {noise:.0%} | {outcome.background(local) / outcome.background(constant):.2f} "
            f"| {outcome.at_top(constant).mean():.3f} | {outcome.at_top(local).mean():.3f} "
            f"| {np.median(outcome.at_top(outcome.local['anomaly_score'])):.0f} |"
        )
        if not noise:
            folder.mkdir(parents=True, exist_ok=True)
            draw(outcome, folder / "rotating-background.png")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
