"""Write the small, made-up files from which a release's project is built."""

import json

import numpy as np

from support.made_up import red_noise, write_csv
from support.segy import make_cube
from support.survey import MadeSurvey

_TEXTS = {
    "tops.csv": "Well,Zone,MD\nA,Upper,2000\nA,Reservoir,2100\nB,Upper,2000\nB,Reservoir,2110\n",
    "survey.csv": "MD,Inclination,Azimuth\n0,0,0\n1900,0,0\n2100,3,40\n2400,5,45\n",
    "checkshot.csv": "MD (m),TWT (ms)\n1990,1793\n2100,1866\n2200,1933\n2310,2006\n",
    "top.csv": "X,Y,TWT (ms)\n1000,5000,1860\n1000,5025,1870\n1025,5000,1880\n1025,5025,1900\n",
}
_IMPEDANCES = {"ip": "vp", "is": "vs"}
# The middle of each role's made-up values. Any other role is an amplitude about zero.
_LEVELS = {
    **{"vp": 3000, "vs": 1500, "rho": 2.25, "ip": 6750, "is": 3375, "vpvs": 2, "model": 6750},
    **{"phi": 0.22, "sw": 0.7, "vsh": 0.1, "angle": 40, "chi": 20},
}
# `pore-fluid` finds a fluid only in a rock like the one that it assumes.
_STIFF_SAND = {"vp": 4680, "rho": 2.27, "ip": 10620, "phi": 0.2}


def write_inputs(folder, roles):
    """Write two wells, their tops and surveys, core plugs, cubes, and traces for these roles."""
    folder.mkdir()
    random = np.random.default_rng(0)
    for name, text in _TEXTS.items():
        (folder / name).write_text(text, "utf-8")
    wells = {name: _logs(random) for name in "AB"}
    for name, logs in wells.items():
        write_csv(folder / f"{name}.csv", logs)
    _write_core(folder / "core.csv", random)
    _write_cubes(folder, wells["A"])
    _write_plugs(folder / "plugs.csv", random)
    _write_dome(folder)
    keys = {"Name": "Vp", "Mnemonic": "PVEL", "Unit of Measure": "m/s"}
    MadeSurvey(folder / "survey").well("S", [(keys, wells["B"]["depth"], wells["B"]["vp"])])
    traces = {role: _trace(role, random).tolist() for role in roles}
    for role, level in _STIFF_SAND.items():
        traces[f"pore-fluid {role}"] = (
            (level * (1 + 0.01 * red_noise(random, 128))).round(3).tolist()
        )
    (folder / "traces.json").write_text(json.dumps(traces), "utf-8")


def _logs(random, count=300):
    depth = 2000.0 + np.arange(count)
    vsh = np.clip(0.3 + 0.3 * red_noise(random, count, 0.8), 0.02, 0.95)
    gas = (vsh < 0.3) & (depth > 2110) & (depth < 2220)
    phi = 0.27 - 0.15 * vsh + 0.015 * red_noise(random, count, 0.5)
    sw = np.where(gas, 0.25 + 0.3 * vsh, 1.0)
    logs = {
        "vp": 4300 - 4200 * phi - 900 * vsh - 280 * gas + 40 * red_noise(random, count, 0.5),
        "vs": 2600 - 3000 * phi - 1000 * vsh + 40 * gas + 30 * red_noise(random, count, 0.5),
        "rho": 2.65 - 1.65 * phi - 0.8 * phi * (1 - sw) + 0.01 * random.normal(size=count),
        "gr": 20 + 110 * vsh + 4 * random.normal(size=count),
        "rt": 0.05 / (phi * sw) ** 2,
    }
    logs |= {"sw": sw, "vsh": vsh, "phi": phi}
    return {"depth": depth} | {k: v.round(0 if v[0] > 999 else 3) for k, v in logs.items()}


def _write_core(path, random):
    clay, porosity = random.uniform(0, 0.2, 24), random.uniform(0.1, 0.3, 24)
    vs = 3300 - 4500 * porosity - 1500 * clay
    vp = vs * (1.5 + 0.3 * clay + random.normal(0, 0.01, 24))
    rows = np.column_stack([vp, vs, clay, porosity, np.tile([10, 20, 30], 8)])
    header = "Vp (m/s),Vs (m/s),Clay (fraction),Porosity (fraction),Pressure (MPa)"
    np.savetxt(path, rows, "%.4g", ",", header=header, comments="")


def _write_plugs(path, random):
    porosity, vs = random.uniform(0.1, 0.3, 24), random.uniform(2000, 2800, 24)
    dry = np.array([vs * random.uniform(1.48, 1.56, 24), vs, 2.65 * (1 - porosity)])
    wet = dry * [[1.08], [0.96], [1]] + [0 * vs, 0 * vs, porosity]
    names = ("vp_{} (m/s)", "vs_{} (m/s)", "rho_{} (g/cm3)")
    header = ",".join(name.format(state) for state in ("dry", "saturated") for name in names)
    np.savetxt(path, np.vstack([dry, wet]).T, "%.4g", ",", header=header, comments="")


def _write_dome(folder):
    """Write the top of a dome, and a level event beneath it."""
    inline, crossline = np.indices((7, 7)).reshape(2, -1) + 1
    top = 1800 + 6 * ((inline - 4) ** 2 + (crossline - 4) ** 2)
    for name, time in (("dome", top), ("event", 1930 + inline % 2)):
        rows, header = np.column_stack([inline, crossline, time]), "Inline,Crossline,TWT (ms)"
        np.savetxt(folder / f"{name}.csv", rows, "%d", ",", header=header, comments="")


def _write_cubes(folder, logs):
    """Write four traces about the head of well A, from 1780 ms, every 2 ms."""
    time = 1780 + 2.0 * np.arange(120)
    own = 1800 + (logs["depth"] - 2000) * 2 / 3
    traces = {k: np.interp(time, own, logs[v] * logs["rho"]) for k, v in _IMPEDANCES.items()}
    phase = (np.pi * 25 * np.arange(-0.06, 0.061, 0.002)) ** 2
    ricker = (1 - 2 * phase) * np.exp(-phase)
    traces["stack"] = np.convolve(np.gradient(np.log(traces["ip"])) / 2, ricker, "same")
    far = np.log(traces["ip"]) - np.log(traces["is"]) / 2
    traces["far"] = np.convolve(np.gradient(far), ricker, "same")
    headers = {109: 1780, 71: 1, 181: [1000, 1000, 1025, 1025], 185: [5000, 5025, 5000, 5025]}
    for name, trace in traces.items():
        cube = trace * np.array([[1.0, 1.01], [0.99, 1.02]])[..., None]
        make_cube(folder / f"{name}.sgy", cube, more=headers, step=2000)


def _trace(role, random, count=128):
    noise = red_noise(random, count, 0.6)
    if role == "vrms":
        return (2000 + 4 * np.arange(count) + noise).round(1)
    if role in _LEVELS:
        return (_LEVELS[role] * (1 + 0.04 * noise)).round(3 if _LEVELS[role] < 99 else 0)
    return (0.03 * noise).round(4)
