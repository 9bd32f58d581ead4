"""How often the 90% intervals hold the true constant, on simulated wells.

The logs and the noise on the target are first-order autoregressive, and the target is the attribute
at a known constant plus that noise; in the last case it is a single pay zone, as Sw often is.
An exact method would cover 90% of the time; with 200 wells the count is uncertain by ±2%.
"""

import argparse

import numpy as np
from scipy.signal import lfilter

from rpcore import get_registry
from rpcore.fitting.intervals import well_interval
from rpcore.fitting.study import Study
from rpcore.well import Log, WellData

K, CHI, C = 0.25, 20.0, 1.6
# Method, form, samples, and the correlation between neighbouring samples.
CASES = [
    ("chi", "eei", 1300, 0.9),
    ("chi", "ln", 1300, 0.9),
    ("chi", "reflectivity", 4000, 0.9),
    ("poisson-c", None, 1300, 0.9),
    ("poisson-c", None, 1300, 0.5),
    ("poisson-c", None, 1300, 0.97),
    ("poisson-c", None, 300, 0.9),
    ("poisson-c", "one pay", 1300, 0.9),
]


def simulated_well(seed, form, count, memory):
    white = np.random.default_rng(seed).normal(size=(4, count + 500))
    common, shear, dense, noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)[:, 500:]
    depth = 2000 + 0.1524 * np.arange(count)
    if form == "one pay":
        return well_of(depth, with_one_pay(common, shear))
    vp = 3000 * np.exp(0.07 * common)
    vs = 1500 * np.exp(0.08 * common + 0.05 * shear)
    rho = 2.3 * np.exp(0.01 * common + 0.02 * dense)
    cos, sin = np.cos(np.radians(CHI)), np.sin(np.radians(CHI))
    eei = vp ** (cos + sin) * vs ** (-8 * K * sin) * rho ** (cos - 4 * K * sin)
    signal = rho * (vp - C * vs) if form is None else eei if form == "eei" else np.log(eei)
    curves = {"vp": vp, "vs": vs, "rho": rho, "gr": signal / signal.std() + noise}  # r is near 0.7
    return well_of(depth, curves)


def with_one_pay(first, second):
    """Pay fills the top seventh, and lowers Ip − C·Is, whose noise owes nothing to that of Is."""
    pay = (np.arange(first.size) < first.size / 7).astype(float)
    shear = 3400 + 300 * first
    return {"ip": C * shear + 1500 + 200 * second - 450 * pay, "is": shear, "gr": 1 - 0.7 * pay}


def well_of(depth, curves):
    return WellData("simulated", tuple(Log(r, depth, v, role=r) for r, v in curves.items()))


def coverage(method, form, count, memory, wells):
    calibrator = get_registry().calibrator(method)
    settings, truth = ({"form": form, "k": K}, CHI) if method == "chi" else ({}, C)
    covered = 0
    for seed in range(wells):
        well = simulated_well(seed, form, count, memory)
        study = Study.of([well], calibrator, target="gr", settings=settings)
        covered += truth in well_interval(study, resamples=400)
    return covered / wells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wells", type=int, default=200)
    wells = parser.parse_args().wells
    print(f"Coverage of the 90% interval in {wells} simulated wells (target: 85-95%)")
    for method, form, count, memory in CASES:
        share = coverage(method, form, count, memory, wells)
        name = f"{method} {form or ''}"
        print(f"  {name:18}{count:5} samples, neighbours correlate at {memory:<5}{share:7.1%}")


if __name__ == "__main__":
    main()
