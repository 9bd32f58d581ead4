"""r against χ for 11 targets, 5000 samples and 181 angles, beside a NumPy loop with `corrcoef`."""

import numpy as np
from harness import check_agreement, measure, options, report_faster
from intervals import simulated_well

from rpcore.fitting.correlation import exponential_rotation
from rpcore.physics.impedance import eei_exponents

ANGLES = np.linspace(-90, 90, 181)


def plain_loop(vp, vs, rho, targets):
    """Each angle's EEI log is computed once, and correlated with each target."""
    k, curves = (vs.mean() / vp.mean()) ** 2, np.empty((len(targets), len(ANGLES)))
    a, b, d = vp / vp.mean(), vs / vs.mean(), rho / rho.mean()
    for j, chi in enumerate(np.radians(ANGLES)):
        cos, sin = np.cos(chi), np.sin(chi)
        eei = a ** (cos + sin) * b ** (-8 * k * sin) * d ** (cos - 4 * k * sin)
        curves[:, j] = [np.corrcoef(eei, target)[0, 1] for target in targets]
    return curves


def ours(vp, vs, rho, targets):
    """The routine behind `calibrate chi`."""
    ln_vp, ln_vs, ln_rho = np.log([vp, vs, rho])
    a, b, d = eei_exponents(90.0, (vs.mean() / vp.mean()) ** 2)
    return exponential_rotation(ln_vp + ln_rho, a * ln_vp + b * ln_vs + d * ln_rho, targets)(ANGLES)


def main():
    options(__doc__)
    vp, vs, rho, gr = (log.values for log in simulated_well(0, "eei", 5000, 0.9).logs)
    ip, shear = vp * rho, vs * rho
    moduli = [rho * vs**2, rho * (vp**2 - 4 / 3 * vs**2), ip**2 - 2 * shear**2, shear**2]
    targets = np.array([vp, vs, rho, gr, ip, shear, vp / vs, *moduli])
    baseline = measure(lambda: plain_loop(vp, vs, rho, targets), repeats=10)
    tuned = measure(lambda: ours(vp, vs, rho, targets), repeats=10)
    check_agreement(tuned.result, baseline.result, rtol=0, atol=1e-8)
    report_faster("chi curves, 11 targets", tuned.seconds, baseline.seconds, at_least=40)


if __name__ == "__main__":
    main()
