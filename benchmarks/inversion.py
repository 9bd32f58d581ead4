"""Model-based inversion against pylops' explicit `PoststackInversion`."""

import warnings

import numpy as np
from harness import check_agreement, measure, options, report_faster
from pylops.avo.poststack import PoststackInversion
from scipy.ndimage import gaussian_filter1d

import rpcore
from rpcore.physics.inversion import ModelInversion
from rpcore.physics.wavelets import ricker

SAMPLES, STEP, DAMPING, SINGLY = 500, 4.0, 0.1, 20


def main():
    traces = 200 if options(__doc__).small else 2000
    warnings.simplefilter("ignore", FutureWarning)
    wavelet = ricker(25, STEP)
    operator = ModelInversion(wavelet, STEP, damping=DAMPING)

    # The two treat the ends of a trace differently, so the earth is uniform near them.
    quiet = np.interp(np.arange(SAMPLES), [100, 140, SAMPLES - 140, SAMPLES - 100], [0, 1, 1, 0])
    earth = np.log(6000) + 0.08 * quiet * np.random.default_rng(0).normal(size=(traces, SAMPLES))
    seismic = np.array([operator.synthetic(np.exp(trace)) for trace in earth], np.float32)
    model = np.exp(gaussian_filter1d(earth, 8)).astype(np.float32)

    # pylops differences across two samples, which dims high frequencies; its wavelet makes up.
    spectrum = np.fft.rfft(wavelet.amplitudes, 511)
    spectrum /= np.cos(np.pi * np.fft.rfftfreq(511))
    matched = (np.fft.irfft(spectrum, 511)[: wavelet.amplitudes.size] / 2).astype(np.float32)

    def theirs(data, start):
        found, _ = PoststackInversion(
            data.T, matched, m0=np.log(start.T), explicit=True, epsI=operator.weight**2
        )
        return np.exp(found.T)

    attribute = rpcore.get_registry().attribute("model-inversion")
    z = STEP * np.arange(SAMPLES)

    def ours(blocks):
        recipe = rpcore.Recipe(attribute, {"wavelet": "ricker:25", "damping": DAMPING})
        invert = recipe.prepare(attribute.inputs[0], sampling=rpcore.Sampling(STEP))
        return [
            invert({"seismic": seismic[b], "model": model[b], "z": z})["impedance"] for b in blocks
        ]

    new, old = (
        measure(lambda: ours([slice(None)]), repeats=5),
        measure(lambda: theirs(seismic, model)),
    )
    check_agreement(new.result[0], old.result, rtol=1e-3)
    report_faster(f"Inversion of {traces} traces", new.seconds, old.seconds, at_least=10)

    new = measure(lambda: ours([slice(i, i + 1) for i in range(traces)]))
    old = measure(lambda: [theirs(seismic[i], model[i]) for i in range(SINGLY)])
    check_agreement(np.concatenate(new.result[:SINGLY]), old.result, rtol=1e-3)
    each = new.seconds / traces, old.seconds / SINGLY
    report_faster("Inversion one trace at a time, per trace", *each, at_least=100)


if __name__ == "__main__":
    main()
