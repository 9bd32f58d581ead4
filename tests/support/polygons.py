"""A small polygon set, and wells that it can be tried on."""

import numpy as np

from rpcore.classification.bayes import ClassStatistics
from rpcore.classification.polygons import PolygonSet
from rpcore.curves import parse_curve
from rpcore.well import Log, WellData, Zone

GAS = [(4000, 1.4), (6400, 1.4), (6400, 1.7), (4000, 1.7)]
BRINE = [(6000, 1.6), (8000, 1.6), (8000, 2.0), (7000, 1.9), (6000, 2.0)]


def example_set(name="pay"):
    """Gas (1) before brine (2) on Ip and Vp/Vs, with the statistics that probabilities need."""
    return (
        PolygonSet(name, parse_curve("ip"), parse_curve("vpvs"))
        .with_class(
            "gas", polygons=[GAS], statistics=ClassStatistics(50, 1, 5400, 1.55, 400, 0.06, 0)
        )
        .with_class(
            "brine",
            polygons=[BRINE],
            statistics=ClassStatistics(150, 3, 7000, 1.8, 400, 0.06, -0.3),
        )
    )


def layered_well(name, seed=0, step=0.25):
    """Shale, gas sand from 2040 m, brine sand from 2060 m, and shale from 2100 to 2150 m."""
    depth = np.arange(2000, 2150 + step / 2, step)
    layer, random = np.searchsorted([2040, 2060, 2100], depth, "right"), np.random.default_rng(seed)

    def values(shale, gas, brine, noise):
        return np.array([shale, gas, brine, shale])[layer] + random.normal(0, noise, depth.size)

    curves = {
        "vp": values(2900, 2600, 3100, 50),
        "vs": values(1300, 1680, 1720, 25),
        "rho": values(2.4, 2.05, 2.25, 0.015),
        "gr": values(110, 35, 35, 5),
        "sw": values(1.0, 0.2, 1.0, 0),
        "vsh": values(0.8, 0.1, 0.1, 0),
    }
    logs = [Log(role.upper(), depth, curve, role=role) for role, curve in curves.items()]
    logs.append(Log("LITH", depth, values(65000, 30000, 30000, 0)))
    return WellData(name, tuple(logs), zones=(Zone("Sand", 2040, 2100),))


def write_layered_cubes(folder):
    """Ip and Is of 9 by 30 traces, with gas at 1040-1056 ms under crosslines 210 to 219."""
    from rpcore_adapters.seismic import write_volume

    z, random = np.arange(1000, 1120, 4.0), np.random.default_rng(0)
    inline, crossline = (np.indices((9, 30)).reshape(2, -1).T + np.array([100, 200])).T
    gas = ((crossline >= 210) & (crossline < 220))[:, None] & (z >= 1040) & (z < 1060)
    layer = np.where(gas, 1, np.where((z >= 1040) & (z < 1080), 2, 0))
    for role, means in {"ip": (6960, 5330, 6975), "is": (3120, 3444, 3870)}.items():
        data = np.array(means)[layer] * random.normal(1, 0.01, layer.shape)
        write_volume(folder / f"{role}.sgy", data, z=z, inline=inline, crossline=crossline)
