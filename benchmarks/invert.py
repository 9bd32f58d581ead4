"""The simultaneous inversion against pylops' explicit `PrestackInversion`, and its memory.

The cubes for `rpcore invert` are made in a temporary folder (set TMPDIR), which needs 5 GB.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from harness import check_agreement, measure, measure_usage, options, report, report_faster
from pylops.avo.prestack import PrestackInversion
from scipy.ndimage import convolve1d, gaussian_filter1d

from rpcore.physics.wavelets import ricker
from rpcore.seismic import spectra
from rpcore.seismic.inverter import Inverter
from rpcore.seismic.response import COMPONENTS, Response, reflection_weights
from rpcore.well import Checkshot, Log, WellData
from rpcore_adapters.seismic import write_volume
from rpcore_db import Store

ANGLES, STEP, DAMPING = (10.0, 20.0, 30.0), 4.0, 0.05
WAVELET = ricker(25, STEP).amplitudes
WEIGHTS = reflection_weights(ANGLES, 0.25, COMPONENTS)
# From the logarithms of Vp, Vs and density to those of Ip, Vp/Vs and density.
TO_COMPONENTS = np.array([[1.0, 0, 1], [1, -1, 0], [0, 0, 1]])
TRACES_A_MEGABYTE, MOST_MEGABYTES, FLAT = 236, 400, 1.2


def earth(traces: int, samples: int) -> tuple[np.ndarray, np.ndarray]:
    """The logarithms of Vp, Vs and density, and the three stacks, each (3, traces, samples)."""
    beds = gaussian_filter1d(np.random.default_rng(0).normal(size=(3, traces, samples)), 1.5)
    rock = np.log([3000, 1500, 2.3])[:, None, None] + 0.1 * beds
    reflectivity = np.tensordot(WEIGHTS @ TO_COMPONENTS, np.gradient(rock, axis=-1), 1)
    return rock, convolve1d(reflectivity, WAVELET, mode="constant")


def against_pylops(traces: int) -> None:
    rock, stacks = earth(traces, 500)
    model, stacks = gaussian_filter1d(rock, 12).astype("f4"), stacks.astype("f4")
    start = np.exp(np.tensordot(TO_COMPONENTS, model, 1), dtype="f4")
    # pylops differences across two samples, which dims high frequencies; its wavelet makes up.
    spectrum = np.fft.rfft(WAVELET, 511) / np.sinc(2 * np.fft.rfftfreq(511)).clip(0.1)
    matched = np.fft.irfft(spectrum, 511)[: WAVELET.size].astype("f4")

    def theirs() -> np.ndarray:
        data, m0 = stacks.transpose(2, 0, 1), model.transpose(2, 0, 1)
        found = PrestackInversion(
            data, np.array(ANGLES), matched, m0=m0, explicit=True, epsI=DAMPING**2, vsvp=0.5
        )
        return np.exp(found[:, 0] + found[:, 2]).T

    def ours() -> np.ndarray:
        # With white rock and white noise, the posterior mean is pylops' damped least squares.
        white = np.ones_like(spectra.frequencies(STEP))
        response = Response(
            STEP, WEIGHTS, np.tile(WAVELET, (3, 1)), np.zeros(3), 0.0,
            TO_COMPONENTS @ TO_COMPONENTS.T, white, np.tile(DAMPING**2 * white, (3, 1)), np.eye(3),
            (8.0, 60.0),
        )  # fmt: skip
        invert, pieces = Inverter(response, "bayesian"), []
        for first in range(0, traces, 128):
            m = np.log(start[:, first : first + 128])
            pieces.append(np.exp(m + invert(stacks[:, first : first + 128], m)))
        return np.concatenate(pieces, axis=1)[0]

    new, old = measure(ours, repeats=5), measure(theirs)
    # The two treat the ends of a trace differently, and ours cuts its filters at 256 ms.
    check_agreement(new.result[:, 80:-80], old.result[:, 80:-80], rtol=0.015)
    report_faster(f"Three stacks, {traces} traces", new.seconds, old.seconds, at_least=20)


def write_survey(folder: Path, megabytes: int) -> list[str]:
    """Three stacks, two horizons and four wells. Returns their flags."""
    rock, stacks = earth(997, 1000)
    side, z = round(np.sqrt(megabytes * TRACES_A_MEGABYTE)), STEP * np.arange(1000)
    inline, crossline = np.indices((side, side)).reshape(2, -1) + 1
    places = {"inline": inline, "crossline": crossline, "x": 25 * crossline, "y": 25 * inline}
    flags = [f"--db={folder / f'{megabytes}.db'}", "invert", "ip", "--overwrite"]
    for angle, stack in zip(ANGLES, stacks.astype("f4"), strict=True):
        path = folder / f"{angle:g}.sgy"
        write_volume(path, np.resize(stack, (side**2, 1000)), z=z, overwrite=True, **places)
        flags.append(f"--stack={angle}={path}")
    for time in (1500, 2500):
        picks = np.column_stack([inline, crossline, time + 0.1 * inline])
        path = folder / f"{time}.csv"
        np.savetxt(path, picks, "%g", ",", header="Inline,Crossline,TWT (ms)", comments="")
        flags.append(f"--horizon={path}")
    with Store(folder / f"{megabytes}.db") as store:
        for trace in np.linspace(0, side**2 - 1, 4).astype(int):
            depth, logs = 1.5 * z[50:950], np.exp(rock[:, trace % 997, 50:950])
            curves = (
                Log(r, depth, v, role=r) for r, v in zip(("vp", "vs", "rho"), logs, strict=True)
            )
            x, y, shot = places["x"][trace], places["y"][trace], Checkshot(depth, z[50:950])
            store.save_well(
                WellData(f"W{trace}", (*curves,), checkshot=shot, x=float(x), y=float(y))
            )
    return flags


def memory(small: int, large: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        used = []
        for size in (small, large):
            flags = [*write_survey(Path(name), size), f"--output={Path(name, 'ip.sgy')}"]
            used.append(measure_usage([sys.executable, "-m", "rpcore_adapters", *flags]))
    first, last = used
    rate = large * TRACES_A_MEGABYTE * 1000 / last.seconds / 1e6
    report(
        "rpcore invert",
        f"{rate:.3g} million samples a processor-second; {first.megabytes:.0f} MB at {small} MB a "
        f"cube, and {last.megabytes:.0f} at {large}",
        f"at most {MOST_MEGABYTES} MB, and flat",
        met=last.megabytes <= min(MOST_MEGABYTES, FLAT * first.megabytes),
    )


def main() -> None:
    is_small = options(__doc__).small
    warnings.simplefilter("ignore", FutureWarning)
    against_pylops(200 if is_small else 2000)
    if sys.platform != "win32":  # which does not report what a process used
        memory(*((25, 100) if is_small else (100, 1000)))


if __name__ == "__main__":
    main()
