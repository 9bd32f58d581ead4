"""A made-up field with angle stacks, modelled by Zoeppritz's equations and not by the inversion."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import hilbert, lfilter

from rpcore.physics.avo import Layer, zoeppritz
from rpcore.well import Checkshot, Log, WellData
from rpcore_adapters.seismic import invert, write_volume
from rpcore_db import Store

ANGLES = (8.0, 20.0, 32.0)
FINE = np.arange(1000.0, 2000.0, 0.5)
Z = FINE[::8]
LOGGED = (FINE >= 1150) & (FINE <= 1850)
# The wells stand at the first traces, and the last trace has none.
WELLS = ("A", "B", "C", "D")
X = 1000.0 * np.arange(1, len(WELLS) + 2)


def ricker(frequency, phase=0.0):
    square = (np.pi * frequency * np.arange(-100, 100.1, 0.5) / 1000) ** 2
    return (hilbert((1 - 2 * square) * np.exp(-square)) * np.exp(1j * np.radians(phase))).real


def earth(trace):
    """Vp, Vs and density at FINE: one trend for the field, and beds of the trace's own."""
    random = np.random.default_rng(trace)
    beds = lfilter([1], [1, -0.93], random.normal(size=(3, FINE.size)))
    stiff, sandy, dense = gaussian_filter1d(beds, 1) / beds.std()
    vp = (2600 + 0.9 * (FINE - 1000)) * np.exp(0.06 * stiff)
    return vp, vp / 1.95 * np.exp(0.03 * stiff + 0.06 * sandy), 2.3 * np.exp(0.02 * (stiff + dense))


def stack(trace, angle, wavelet, late=0.0):
    rock = np.array(earth(trace))
    spikes = zoeppritz(Layer(*rock[:, :-1]), Layer(*rock[:, 1:]), angle).real
    return np.interp(Z - late, FINE[1:] - 0.25, np.convolve(spikes, wavelet, "same"))


def well(name, *, early=0.0, shear=slice(None)):
    """Its checkshot is `early` ms before the seismic, and it has shear over these samples."""
    index = WELLS.index(name)
    vp, vs, rho = earth(index)
    depth = (1200 + np.cumsum(vp) * 0.5 / 2000)[LOGGED]
    logs = [Log("VP", depth, vp[LOGGED], role="vp"), Log("RHOB", depth, rho[LOGGED], role="rho")]
    if shear is not None:
        logs.append(Log("VS", depth[shear], vs[LOGGED][shear], role="vs"))
    shot = Checkshot(depth[::20], FINE[LOGGED][::20] - early)
    return WellData(name, tuple(logs), checkshot=shot, x=X[index], y=5000.0)


@dataclass(frozen=True)
class Survey:
    """How the stacks were recorded. Tuples are by stack, and `noise` is of their RMS."""

    noise: float = 0.3
    signal: float = 1.0
    phase: float = 0.0
    late: tuple = (0.0, 0.0, 0.0)
    gains: tuple = (1000.0, 1000.0, 1000.0)
    frequencies: tuple = (30, 27, 24)
    seed: int = 0

    def traces(self):
        random, found = np.random.default_rng(100 + self.seed), []
        for angle, hertz, late, gain in zip(
            ANGLES, self.frequencies, self.late, self.gains, strict=True
        ):
            wavelet = ricker(hertz, self.phase)
            clean = np.array([stack(trace, angle, wavelet, late) for trace in range(X.size)])
            noise = np.array(
                [
                    np.convolve(x, wavelet, "same")[::8]
                    for x in random.normal(size=(X.size, FINE.size))
                ]
            )
            found.append(
                gain * (self.signal * clean + self.noise * clean.std() * noise / noise.std())
            )
        return np.array(found)

    def write(self, folder, traces=None):
        files = {angle: Path(folder) / f"stack{angle:g}.sgy" for angle in ANGLES}
        for path, data in zip(
            files.values(), self.traces() if traces is None else traces, strict=True
        ):
            lines = {"inline": 1, "crossline": np.arange(1, X.size + 1)}
            write_volume(path, data, z=Z, **lines, x=X, y=5000.0, overwrite=True)
        return files


def project(path, wells=None):
    store = Store(path)
    for made in wells or map(well, WELLS):
        store.save_well(made)
    return store


@cache
def example_inversion():
    """An inversion of three stacks at 4 ms, whose amplitudes are reflection coefficients."""
    with TemporaryDirectory() as folder, project(Path(folder) / "p.db") as store:
        return invert(store, "ip", Survey(gains=(1, 1, 1)).write(folder))
