"""Write the synthetic field as files: logs, checkshots, angle stacks and the true model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import convolve1d, gaussian_filter, gaussian_filter1d

from rpcore.arrays import FloatArray
from rpcore.logs import LogTable
from rpcore.physics.avo import Layer, zoeppritz
from rpcore.physics.wavelets import ricker
from rpcore.plugin.attribute import Output
from rpcore.units import FOOT
from rpcore_adapters.demo import earth
from rpcore_adapters.files import atomic_output
from rpcore_adapters.seismic import write_volume
from rpcore_adapters.wells import write_table

SYNTHETIC = "SYNTHETIC data, made by rpcore demo. No such field exists."
# The classes of truth.sgy, in the order of their codes from 1, as rules on the true logs.
FACIES = {"gas sand": "sw<0.5", "brine sand": "vsh<0.3", "shale": "rest"}
ORIGIN = np.array([500_000.0, 6_500_000.0])
# Each well's X, and how far it is from the channel's axis. The last is down dip, and wet.
WELLS = {"A": (450, 50), "B": (850, -25), "C": (1250, 75), "D": (1600, -50), "E": (2250, 0)}
BIN = 25.0
# Each stack's mean angle, with its peak frequency in Hz and how late it is in ms.
STACKS = {"near": (8.0, 38.0, 0.0), "mid": (20.0, 35.0, 0.0), "far": (32.0, 31.0, 3.0)}

_INLINES, _CROSSLINES = np.arange(1001, 1062), np.arange(2001, 2102)
_STEP = 2.0
_TIMES = np.arange(1920.0, 2142.0, _STEP)
_FIRST_DEPTH, _FIRST_TIME = 2180.0, 1900.0
_LAST_DEPTH = 2580.0
# Standard deviations of the noise, as fractions: for stacks, of their RMS amplitude.
_STACK_NOISE = 0.3
_LOG_NOISE = {"vp": 0.01, "vs": 0.015, "rho": 0.006}
_CUBE_NOISE = {"ip": 0.015, "is": 0.025, "rho": 0.012}


@dataclass(frozen=True)
class DemoField:
    """The files, and what the model knows and they do not say. `heads` are X and Y by well.

    `stacks` are by angle. `cubes` are impedances and density as sharp as no real inversion gives
    them, for trying the other commands on. `invaded` is the log of one more well, whose sonic and
    density read the flushed zone, and `plugs` is a table of laboratory measurements.
    """

    logs: dict[str, Path]
    checkshots: dict[str, Path]
    heads: dict[str, tuple[float, float]]
    tops: Path
    stacks: dict[float, Path]
    cubes: dict[str, Path]
    horizon: Path
    truth: Path
    dry_c: float
    contact_time: float
    invaded: Path
    plugs: Path


def write_field(folder: Path) -> DemoField:
    """Write the wells, cubes and horizon into `folder`. They are the same every time."""
    random = np.random.default_rng(0)
    logs = {name: folder / f"well_{name}.las" for name in WELLS}
    checkshots = {name: folder / f"checkshot_{name}.csv" for name in WELLS}
    heads, tops, dry_c, contact = {}, [], [], []
    for name, (x, aside) in WELLS.items():
        y = BIN * round((float(earth.channel_axis(x)) + aside) / BIN)
        heads[name] = (float(ORIGIN[0] + x), float(ORIGIN[1] + y))
        dry_c.append(_write_logs(logs[name], name, x, y, random))
        contact.append(_write_checkshot(checkshots[name], x, y))
        tops += [(name, *zone) for zone in _zones(x, y)]
    field = DemoField(
        logs,
        checkshots,
        heads,
        _write_rows(folder / "tops.csv", ("Well", "Zone", "Top MD (m)", "Base MD (m)"), tops),
        {angle: folder / f"{name}.sgy" for name, (angle, _, _) in STACKS.items()},
        {role: folder / f"{role}.sgy" for role in _CUBE_NOISE},
        folder / "top_channel.csv",
        folder / "truth.sgy",
        float(np.median(dry_c)),
        float(np.median(contact)),
        folder / "invaded_F.las",
        folder / "plugs.csv",
    )
    _write_cubes(field, random)
    _write_logs(field.invaded, "F", 1050, float(earth.channel_axis(1050)), random, flushed=0.8)
    _write_plugs(field.plugs, random)
    return field


def _write_logs(
    path: Path, name: str, x: float, y: float, random: np.random.Generator, flushed: float = 0.0
) -> float:
    """Returns the true median c of the well's reservoir sand."""
    depth = np.round(round(float(earth.channel_top(x, y))) + np.arange(-90, 175, 0.2), 1)
    rocks = earth.rocks_at(x, y, depth, flushed=flushed)

    def noise(size: float) -> FloatArray:
        series = gaussian_filter1d(random.normal(size=depth.size), 1.5)
        return np.asarray(size * series / series.std())

    vp, vs, rho = (getattr(rocks, role) * (1 + noise(size)) for role, size in _LOG_NOISE.items())
    gamma_ray = random.uniform(15, 30) + random.uniform(120, 150) * rocks.vsh + noise(4)
    curves = {
        Output("DT", "P slowness", "us/ft"): 1e6 * FOOT / vp,
        Output("DTS", "S slowness", "us/ft"): 1e6 * FOOT / vs,
        Output("RHOB", "Bulk density", "g/cm3"): rho,
        Output("GR", "Gamma ray", "API"): gamma_ray,
        Output("PHIT", "Total porosity", "v/v"): rocks.phi + noise(0.005),
        Output("VSH", "Shale volume", "v/v"): (rocks.vsh + noise(0.015)).clip(0, 1),
        Output("SW", "Water saturation", "v/v"): 1 - (1 - rocks.sw) * (1 + noise(0.03)),
    }
    if flushed:
        curves[Output("SXO", "Flushed-zone saturation", "v/v")] = 1 - (1 - rocks.sw) * (1 - flushed)
    values = {curve.name: log.round(4) for curve, log in curves.items()}
    table = LogTable(name, depth, values, tuple(curves))
    write_table(table, path, overwrite=True, provenance=SYNTHETIC)
    return float(np.median(rocks.dry_c[rocks.vsh <= 0.3]))


def _write_plugs(path: Path, random: np.random.Generator) -> None:
    porosity = random.uniform(0.18, 0.29, 30)
    errors = np.tile(list(_LOG_NOISE.values()), 2)[:, None] * random.normal(size=(6, porosity.size))
    measured = np.vstack(earth.plugs(porosity)) * (1 + errors)
    headings = [f"{role}_{state}" for state in ("dry", "sat") for role in _LOG_NOISE]
    _write_rows(path, ["porosity", *headings], np.vstack([porosity, measured]).T.round(3))


def _write_checkshot(path: Path, x: float, y: float) -> float:
    """Returns the time of the contact."""
    depth = np.arange(_FIRST_DEPTH, _LAST_DEPTH)
    time = _two_way_time(earth.rocks_at(x, y, depth).vp)
    _write_rows(path, ("MD (m)", "TWT (ms)"), zip(depth[::15], time[::15].round(2), strict=True))
    return float(np.interp(earth.CONTACT, depth, time))


def _zones(x: float, y: float) -> list[tuple[str, float, float]]:
    levels = np.array([-90, 0, earth.channel_thickness(x, y), *earth.SHEET, 175])
    tops = (earth.channel_top(x, y) + levels).round(1).tolist()
    names = ("Seal", "Channel", "Middle shale", "Sheet sand", "Lower shale")
    return list(zip(names, tops, tops[1:], strict=False))


def _write_cubes(field: DemoField, random: np.random.Generator) -> None:
    inline, crossline = (n.ravel() for n in np.meshgrid(_INLINES, _CROSSLINES, indexing="ij"))
    x, y = BIN * (crossline - _CROSSLINES[0]), BIN * (inline - _INLINES[0])
    lines = [
        _in_time(*pair) for pair in zip(*(np.split(v, _INLINES.size) for v in (x, y)), strict=True)
    ]
    cubes = {name: np.array([line[name] for line in lines]) for name in lines[0]}

    def write(path: Path, cube: FloatArray, what: str) -> None:
        write_volume(
            path,
            cube.reshape(x.size, -1),
            z=_TIMES,
            inline=inline,
            crossline=crossline,
            x=ORIGIN[0] + x,
            y=ORIGIN[1] + y,
            text=f"{SYNTHETIC}\n{what}",
            overwrite=True,
        )

    for role, size in _CUBE_NOISE.items():
        noise = gaussian_filter(random.normal(size=cubes[role].shape), (1.5, 1.5, 1.3))
        write(field.cubes[role], cubes[role] * (1 + size * noise / noise.std()), role)
    for name, (angle, frequency, _) in STACKS.items():
        noise = gaussian_filter(random.normal(size=cubes[name].shape), (0.7, 0.7, 0))
        noise = convolve1d(noise, ricker(frequency, _STEP).amplitudes)
        noisy = cubes[name] + _STACK_NOISE * cubes[name].std() * noise / noise.std()
        write(field.stacks[angle], 10_000 * noisy, f"{name} stack, at {angle:g} degrees")
    write(field.truth, cubes["facies"], ", ".join(f"{n} {x}" for n, x in enumerate(FACIES, 1)))
    picks = zip(inline, crossline, cubes["top"].ravel().round(2), strict=True)
    _write_rows(field.horizon, ("Inline", "Crossline", "TWT (ms)"), picks)


def _in_time(x: FloatArray, y: FloatArray) -> dict[str, FloatArray]:
    """One line of traces without noise, its true facies, and the time of the channel's top."""
    depth = np.arange(_FIRST_DEPTH, _LAST_DEPTH)
    rocks = earth.rocks_at(x[:, None], y[:, None], depth)
    time = _two_way_time(rocks.vp)
    rows = np.array([np.searchsorted(trace, _TIMES) for trace in time])
    elastic = {"ip": rocks.vp * rocks.rho, "is": rocks.vs * rocks.rho, "rho": rocks.rho}
    # A Gaussian of 3 m halves the amplitude near 85 Hz.
    found = {role: gaussian_filter1d(values, 3.0) for role, values in elastic.items()}
    found["facies"] = np.select([rocks.sw < 0.5, rocks.vsh < 0.3], [1.0, 2.0], 3.0)
    top = [np.interp(z, depth, t) for z, t in zip(earth.channel_top(x, y), time, strict=True)]
    sampled = {name: np.take_along_axis(values, rows, 1) for name, values in found.items()}
    return sampled | _stacks(rocks, time) | {"top": np.array(top)}


def _stacks(rocks: earth.Rocks, time: FloatArray) -> dict[str, FloatArray]:
    """Exact reflection coefficients between layers of 1 ms, through each stack's wavelet."""
    layers = np.arange(_FIRST_TIME, _TIMES[-1] + 20) + 0.5
    elastic = gaussian_filter1d(np.array([rocks.vp, rocks.vs, rocks.rho]), 0.7)
    rock = np.array(
        [[np.interp(layers, *x) for x in zip(time, part, strict=True)] for part in elastic]
    )
    found = {}
    for name, (angle, frequency, late) in STACKS.items():
        spikes = zoeppritz(Layer(*rock[..., :-1]), Layer(*rock[..., 1:]), angle).real
        traces = convolve1d(spikes, ricker(frequency, 1.0).amplitudes, mode="constant")
        found[name] = traces[:, np.searchsorted(layers[1:] - 0.5, _TIMES - late)]
    return found


def _two_way_time(vp: FloatArray) -> FloatArray:
    """Of samples a metre apart."""
    return np.asarray(_FIRST_TIME + np.cumsum(2000 / vp, axis=-1) - 1000 / vp)


def _write_rows(path: Path, headings: Sequence[str], rows: Iterable[Iterable[object]]) -> Path:
    lines = (",".join(map(str, row)) for row in (headings, *rows))
    with atomic_output(path, overwrite=True) as partial:
        partial.write_text("\n".join([f"# {SYNTHETIC}", *lines, ""]), encoding="utf-8")
    return path
