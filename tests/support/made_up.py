"""Made-up wells whose best constants are known by construction."""

import numpy as np

from rpcore.well import Log, WellData


def red_noise(random, count, rho=0.9):
    """A first-order autoregressive series of unit variance."""
    from scipy.signal import lfilter

    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], random.normal(size=count + 200))[200:]


def elastic_logs(random, count=800):
    """Depth, Vp, Vs and density, correlated with one another as in a sand-shale sequence."""
    common, shear, dense = (red_noise(random, count) for _ in range(3))
    return {
        "depth": 2000 + 0.1524 * np.arange(count),
        "vp": 3000 * np.exp(0.07 * common),
        "vs": 1500 * np.exp(0.08 * common + 0.05 * shear),
        "rho": 2.3 * np.exp(0.01 * common + 0.02 * dense),
    }


def textbook_eei(logs, chi, k=None):
    """Whitcombe's formula as printed, with the means as constants."""
    vp, vs, rho = logs["vp"], logs["vs"], logs["rho"]
    k = (vs.mean() / vp.mean()) ** 2 if k is None else k
    cos, sin = np.cos(np.radians(chi)), np.sin(np.radians(chi))
    return (
        vp.mean()
        * rho.mean()
        * (vp / vp.mean()) ** (cos + sin)
        * (vs / vs.mean()) ** (-8 * k * sin)
        * (rho / rho.mean()) ** (cos - 4 * k * sin)
    )


def standard(values):
    return (values - values.mean()) / values.std()


def well_of(name, logs, **more):
    """A well whose curves are keyed by role."""
    curves = {role: values for role, values in {**logs, **more}.items() if role != "depth"}
    return WellData(
        name, tuple(Log(r.upper(), logs["depth"], v, role=r) for r, v in curves.items())
    )


def write_csv(path, logs, **more):
    columns = {**logs, **more}
    header = ",".join(name.upper() for name in columns)
    np.savetxt(
        path, np.column_stack(list(columns.values())), "%.10g", ",", header=header, comments=""
    )
    return path
