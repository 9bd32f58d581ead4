"""Windows of public well logs, and targets that can have nothing to do with them.

The logs are read from the folder that RPCORE_TEST_DATA names. Elastic logs come from one side of
the world and the target from the other, either way up, so any correlation is by chance.
"""

import os
import sys
import tempfile
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from rpcore.logs import WellLogs
from rpcore.physics.petrophysics import archie_saturation
from rpcore.well import Log, WellData
from rpcore_adapters.wells import add_wells
from rpcore_db import Store

FILES = {
    "North Sea": ("qsi/qsiwell2.csv", "volve/15_9-19.csv", "force2020/*.las"),
    "Australia": ("poseidon/*.LAS",),
}
# The methods were chosen on these wells. The others only measure them.
TUNING = ("qsiwell2", "Poseidon 1", "Poseidon 2")
ELASTIC = ("vp", "vs", "rho")
NEUTRON = ("NPHI", "TNPH", "TNP")
K = 0.25


@dataclass(frozen=True)
class RealWell:
    name: str
    region: str
    depth: np.ndarray
    curves: dict

    def window(self, random, length, names):
        """A random stretch in which these curves are nearly all logged, or None."""
        logged = np.isfinite([self.curves[name] for name in names]).all(axis=0)
        depth = self.depth[logged]
        if depth.size == 0 or np.ptp(depth) < length:
            return None
        top = random.uniform(depth[0], depth[-1] - length)
        rows = (self.depth >= top) & (self.depth <= top + length)
        return rows & logged if logged[rows].mean() > 0.9 else None


@cache
def real_wells():
    if not (folder := os.environ.get("RPCORE_TEST_DATA")):
        sys.exit("Set RPCORE_TEST_DATA to the folder of public well logs.")
    found = {}
    for region, patterns in FILES.items():
        with tempfile.TemporaryDirectory() as scratch, Store(f"{scratch}/wells.db") as store:
            with warnings.catch_warnings(action="ignore"):
                add_wells(store, [p for each in patterns for p in sorted(Path(folder).glob(each))])
            found |= {well.name: _read(well, region) for well in store.wells(None)}
    return found


def _read(well, region):
    logs = WellLogs(well)
    depth = logs.basis(ELASTIC)
    curves = {role: logs.role_at(role, depth) for role in logs.roles}
    named = {log.mnemonic: log.at(depth) for log in well.logs}
    curves["neutron"] = next(named[name] for name in NEUTRON if name in named)
    if "PHIT" in named:
        curves["phi"] = named["PHIT"]
        curves["sw"] = archie_saturation(
            curves["rt"], curves["phi"], water_resistivity=curves["rw"]
        )
    return RealWell(well.name, region, depth, curves)


def made_well(name, depth, curves):
    return WellData(name, tuple(Log(r, depth, v, role=r) for r, v in curves.items()))


def unrelated(random, wells):
    """150 to 300 m of elastic logs, with a standardised gamma-ray or neutron log from far away."""
    while True:
        here, there = (wells[i] for i in random.integers(len(wells), size=2))
        length, curve = random.uniform(150, 300), random.choice(["gr", "neutron"])
        rows, theirs = here.window(random, length, ELASTIC), there.window(random, length, [curve])
        if here.region == there.region or rows is None or theirs is None:
            continue
        depth, log = here.depth[rows], there.curves[curve][theirs]
        along = depth - depth[0] if random.random() < 0.5 else depth[-1] - depth
        target = np.interp(along, there.depth[theirs] - there.depth[theirs][0], log)
        logs = {role: here.curves[role][rows] for role in ELASTIC}
        return depth, logs, (target - target.mean()) / target.std()


def sandy_window(random, wells):
    """150 to 300 m of elastic logs with shale volume, and density porosity where none is logged."""
    rows = None
    while rows is None:
        well = wells[random.integers(len(wells))]
        rows = well.window(random, random.uniform(150, 300), [*ELASTIC, "gr"])
    clean, shale = np.nanquantile(well.curves["gr"], [0.05, 0.95])
    logs = {role: well.curves[role] for role in ELASTIC}
    logs["vsh"] = np.clip((well.curves["gr"] - clean) / (shale - clean), 0, 1)
    logs["phi"] = well.curves.get("phi", np.clip((2.65 - logs["rho"]) / 1.65, 0, 1))
    return well.depth[rows], {role: log[rows] for role, log in logs.items()}


def ln_eei(logs, chi):
    cos, sin = np.cos(np.radians(chi)), np.sin(np.radians(chi))
    powers = cos + sin, -8 * K * sin, cos - 4 * K * sin
    return sum(power * np.log(logs[role]) for power, role in zip(powers, ELASTIC, strict=True))
