"""The pore fluid of an anticline, from stacking velocities and a full stack, without a well.

    python examples/anticline.py [FOLDER]

The route is Dix, recursive inversion, then `pore-fluid`. It is exact on perfect data, and this
prints what becomes of it on anything less.
"""

import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import rpcore
from rpcore.physics import fluids
from rpcore.physics.gassmann import saturate
from rpcore.physics.rock_models import Moduli, nur
from rpcore.physics.wavelets import ricker
from rpcore_adapters.seismic import compute_volume, open_volume, write_volume
from rpcore_builtin.seismic.fluid_estimate import Label

STEP = 2.0
TIME = STEP * np.arange(760)
X = np.linspace(0, 4000, 81)
OVERBURDEN, SHALE = (3850.0, 2.3), (3344.0, 2.317)  # Vp and density
CREST, RELIEF, COLUMN, CAP = 2150.0, 400.0, 200.0, 150.0
EXACT = {"porosity_error": 0, "velocity_error": 0}

_CONDITIONS = 150, fluids.hydrostatic_pressure(CREST)
_OIL = {"api": 42, "gas_gravity": 0.56}
FLUIDS = {
    "gas": fluids.gas(*_CONDITIONS, gravity=0.56),
    "oil": fluids.live_oil(*_CONDITIONS, **_OIL, gor=fluids.maximum_gor(*_CONDITIONS, **_OIL)),
    "brine": fluids.brine(*_CONDITIONS, salinity=84_000),
}


def sandstone(fluid, porosity):
    """Vp and density."""
    rock = saturate(
        *nur(porosity, Moduli(36.6, 45.0)),
        porosity=porosity,
        mineral_modulus=36.6,
        mineral_density=2.65,
        fluid=FLUIDS[fluid],
    )
    return float(rock.vp), float(rock.density)


@dataclass
class Section:
    """(traces, samples) in time. `layer` is 0 overburden, 1 cap, 2 hydrocarbon and 3 brine sand."""

    layer: np.ndarray
    impedance: np.ndarray
    stacking_velocity: np.ndarray
    reflectivity: np.ndarray


def anticline(fluid, porosity):
    rocks = np.array([OVERBURDEN, SHALE, sandstone(fluid, porosity), sandstone("brine", porosity)])
    top = CREST + RELIEF * np.sin(np.pi * (X / X[-1] - 0.5)) ** 2
    depths = np.array([0 * top, top - CAP, top, np.maximum(top, CREST + COLUMN)])
    bases = np.cumsum(2000 * np.diff(depths, axis=0) / rocks[:3, :1], axis=0)
    # A sample holds the layer just above it.
    layer = (bases[..., None] < TIME - STEP / 2).sum(axis=0)
    vp, impedance = rocks[layer, 0], rocks.prod(axis=1)[layer]
    stacking = vp.copy()
    stacking[:, 1:] = np.sqrt(np.cumsum(vp[:, 1:] ** 2, axis=1) * STEP / TIME[1:])
    below = np.column_stack([impedance[:, 1:], impedance[:, -1]])
    return Section(layer, impedance, stacking, (below - impedance) / (below + impedance))


def in_memory(recipe, inputs):
    chosen = recipe.choose(inputs, given=True)
    return recipe.prepare(chosen, sampling=rpcore.Sampling(STEP)).on_arrays(inputs)


def through_files(recipe, inputs):
    """The same by way of SEG-Y, which holds float32."""
    with tempfile.TemporaryDirectory() as folder:
        files = {role: Path(folder, f"{role}.sgy") for role in inputs}
        for role, values in inputs.items():
            write_volume(files[role], values, z=TIME, inline=1, crossline=np.arange(X.size) + 1)
        outputs = {o.name: Path(folder, f"out-{o.name}.sgy") for o in recipe.attribute.outputs}
        compute_volume(recipe, files, outputs, null=-999.25)
        return {name: open_volume(path).read() for name, path in outputs.items()}


def recover(section, porosity, *, run=in_memory, wavelet=None, noise=0.0, velocity=1.0, **stated):
    """The outputs of `pore-fluid`. `noise` is a share of the largest reflection coefficient."""

    def compute(name, settings, **inputs):
        return run(rpcore.Recipe(rpcore.get_registry().attribute(name), settings), inputs)

    seismic = section.reflectivity if wavelet is None else wavelet.convolve(section.reflectivity)
    seismic = seismic + noise * seismic.max() * np.random.default_rng(0).normal(size=seismic.shape)
    vp = compute("dix", {}, vrms=section.stacking_velocity * velocity)["interval_velocity"]
    known = {"start_impedance": section.impedance[0, 0]}
    ip = compute("recursive-inversion", known, seismic=seismic)["impedance"]
    return compute("pore-fluid", {"porosity": porosity, **stated}, vp=vp, ip=ip)


def errors(section, fluid, found):
    """Relative errors of fluid density and velocity at each sample of the hydrocarbon column."""
    column, true = section.layer == 2, FLUIDS[fluid]
    return (
        np.abs(found["fluid_density"][column] / true.density - 1),
        np.abs(found["fluid_velocity"][column] / true.velocity - 1),
    )


def percent(error):
    """The median, counting an undefined result as the worst."""
    middle = 100 * np.median(np.nan_to_num(error, nan=np.inf))
    if not np.isfinite(middle):
        return "undefined"
    return "<0.001%" if middle < 0.001 else f"{float(f'{middle:.2g}'):g}%"


def draw(path):
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure

    section = anticline("gas", 0.2)
    cases = {
        "Perfect data, no stated errors": recover(section, 0.2, **EXACT),
        "Porosity taken as 0.19": recover(section, 0.19),
        "25 Hz Ricker wavelet": recover(section, 0.2, wavelet=ricker(25, STEP)),
    }
    figure = Figure(figsize=(11, 6), layout="constrained")
    axes = figure.subplots(2, 3, sharex=True, sharey=True)
    frame = {"aspect": "auto", "extent": (X[0], X[-1], TIME[-1], 0), "interpolation": "nearest"}
    colours = ListedColormap(["#F0E442", "#D55E00", "#009E73", "#56B4E9", "#DDDDDD"])
    for (above, below), (title, found) in zip(axes.T, cases.items(), strict=True):
        density = above.imshow(found["fluid_density"].T, vmin=0, vmax=1.2, **frame)
        labels = below.imshow(found["fluid_label"].T, cmap=colours, vmin=-0.5, vmax=4.5, **frame)
        trace, sample = np.nonzero(found["contact"] > 0)
        below.plot(X[trace], TIME[sample], "k_", markersize=4)
        above.set(title=title, ylim=(1500, 950))
        below.set_xlabel("Distance [m]")
    figure.supylabel("Two-way time [ms]", fontsize="medium")
    figure.colorbar(density, ax=axes[0], label="Fluid density [g/cm³]", extend="both")
    key = figure.colorbar(labels, ax=axes[1], label="Label; black marks the contact")
    key.set_ticks(list(Label), labels=[label.name.lower().replace("_", " ") for label in Label])
    figure.savefig(path, dpi=80)


def main(folder):
    warnings.simplefilter("ignore", rpcore.RpcoreWarning)
    worst = np.max(
        [
            np.max(errors(section, fluid, recover(section, porosity)), axis=1)
            for fluid in ("gas", "oil")
            for porosity in (0.1, 0.2, 0.3)
            for section in [anticline(fluid, porosity)]
        ],
        axis=0,
    )
    print(f"Perfect data, worst of six models: density {worst[0]:.0e}, velocity {worst[1]:.0e}\n")

    cases = {
        "float32 SEG-Y at each step": (0.2, {"run": through_files}),
        "The same, with no stated errors": (0.2, {"run": through_files, **EXACT}),
        "25 Hz Ricker wavelet": (0.2, {"wavelet": ricker(25, STEP)}),
        "Noise, 0.1% of the largest reflection": (0.2, {"noise": 0.001}),
        "Noise, 1% of the largest reflection": (0.2, {"noise": 0.01}),
        "Stacking velocities 1% high": (0.2, {"velocity": 1.01}),
        "Porosity taken as 0.21": (0.21, {}),
        "Porosity taken as 0.19": (0.19, {}),
    }
    print("| Case | Fluid | Density error | Velocity error | Named right | Named wrong |")
    print("|---|---|---|---|---|---|")
    for case, (porosity, faults) in cases.items():
        for fluid in ("gas", "oil"):
            section = anticline(fluid, 0.2)
            found = recover(section, porosity, **faults)
            density, velocity = map(percent, errors(section, fluid, found))
            labels = found["fluid_label"][section.layer == 2]
            right = np.mean(labels == Label[fluid.upper()])
            wrong = np.isin(labels, (Label.GAS, Label.OIL, Label.BRINE)).mean() - right
            print(f"| {case} | {fluid} | {density} | {velocity} | {right:.0%} | {wrong:.0%} |")
    folder.mkdir(parents=True, exist_ok=True)
    draw(folder / "anticline.png")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
