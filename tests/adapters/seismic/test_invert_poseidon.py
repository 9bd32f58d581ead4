"""`invert` on real stacks, scored outside rpcore at wells that it was never given."""

import lasio
import numpy as np
import pytest
import segyio
from scipy.signal import butter, sosfiltfilt

from rpcore_adapters import wells
from rpcore_adapters.seismic import invert, open_volume, write_like
from rpcore_db import Store

pytestmark = pytest.mark.filterwarnings("ignore::rpcore.RpcoreWarning")

WELLS = ["Boreas1", "Poseidon1", "Poseidon2", "Proteus1"]
STACKS = {12: "near", 24: "mid", 36: "far"}
COS, SIN = np.cos(np.radians(20)), np.sin(np.radians(20))
CURVES = {
    "ip": lambda vp, vs, rho: vp * rho,
    "is": lambda vp, vs, rho: vs * rho,
    "eei(chi=20, k=0.25)": lambda vp, vs, rho: (
        6900 * (vp / 3000) ** (COS + SIN) * (vs / 1500) ** (-2 * SIN) * (rho / 2.3) ** (COS - SIN)
    ),
    "vpvs": lambda vp, vs, rho: vp / vs,
}


def filtered(values, hertz, kind, rate):
    sections = butter(4, hertz, kind, fs=rate, output="sos")
    return sosfiltfilt(sections, values, padtype="even", padlen=len(values) - 1)


class Poseidon:
    def __init__(self, folder, work):
        self.folder, self.work, self.store = folder, work, Store(work / "p.db")
        self.logs = {name: lasio.read(folder / f"{name}.las") for name in WELLS}
        self.stacks = {angle: folder / f"{name}.sgy" for angle, name in STACKS.items()}
        wells.add_wells(self.store, [folder / f"{name}.las" for name in WELLS])
        for name in WELLS:
            wells.import_checkshot(self.store, name, folder / f"{name}_checkshot.csv")

    def invert(self, stacks, outputs, names=None):
        horizons = [self.folder / "upper.csv", self.folder / "lower.csv"]
        stated = {"horizons": horizons, "polarity": "reverse", "start": 2650, "overwrite": True}
        return invert(self.store, "ip", stacks, outputs, wells=names, **stated)

    def blind(self, stacks):
        """By curve, the means of band r, error, the model's error and the band's coverage."""
        kinds = "", "_model", "_sd"
        files = {c + k: self.work / f"{n}{k}.sgy" for n, c in enumerate(CURVES) for k in kinds}
        scores, found = {curve: [] for curve in CURVES}, []
        for name in WELLS:
            found.append(self.invert(stacks, files, [other for other in WELLS if other != name]))
            for curve in CURVES:
                scores[curve].append(self._score(name, curve, [files[curve + k] for k in kinds]))
        return {curve: np.mean(rows, axis=0) for curve, rows in scores.items()}, found

    def _score(self, name, curve, paths):
        log, traces = self.logs[name], []
        for path in paths:
            with segyio.open(path, ignore_geometry=True) as file:
                times, trace = file.samples, file.trace[WELLS.index(name)]
            scored = times[(times >= max(2650, log["TWT"][0])) & (times <= log["TWT"][-1])]
            traces.append(np.interp(scored, times[trace > 0], trace[trace > 0]))
        true = np.log(CURVES[curve](log["VP"], log["VS"], log["RHOB"]))
        true = np.interp(scored, log["TWT"], filtered(true, 60, "lowpass", 2000))
        result, model, sd = traces
        in_band = [filtered(x, (8, 50), "bandpass", 250) for x in (np.log(result), true)]
        errors = (np.sqrt(np.mean((np.log(x) - true) ** 2)) for x in (result, model))
        return np.corrcoef(in_band)[0, 1], *errors, np.mean(abs(result - np.exp(true)) < 1.645 * sd)

    def changed(self, angle, change):
        source, path = open_volume(self.stacks[angle]), self.work / f"changed{angle}.sgy"
        write_like(source, path, lambda at: change(source.read(at)), overwrite=True)
        return path


@pytest.fixture(scope="module")
def poseidon(data, tmp_path_factory):
    field = Poseidon(data / "poseidon-stacks", tmp_path_factory.mktemp("poseidon"))
    with field.store:
        yield field


@pytest.mark.parametrize("late", [0, 8])
def test_wells_left_out_score_as_a_sound_inversion_does_and_as_it_reports(poseidon, late):
    stacks = poseidon.stacks | {36: poseidon.changed(36, lambda x: np.roll(x, late // 4, axis=1))}
    scores, found = poseidon.blind(stacks)
    wanted = (0.47, 0.084), (0.45, 0.133), (0.33, 0.057), (0, 0.075)
    for index, (curve, (least_r, most_error)) in enumerate(zip(CURVES, wanted, strict=True)):
        r, error, model_error, held = scores[curve]
        assert r >= least_r
        assert error <= min(most_error, model_error)
        assert 0.8 <= held <= 0.95
        assert np.mean([x.results[index].error for x in found]) == pytest.approx(error, rel=0.25)
    for inversion in found:
        assert inversion.stacks[2].shift == pytest.approx(late, abs=3)
        assert any("adds little to Vp/Vs" in warning for warning in inversion.warnings)


def test_noise_of_the_same_spectrum_is_warned_of_and_does_no_harm(poseidon):
    def scrambled(traces):
        turns = np.exp(2j * np.pi * np.random.default_rng(0).random((4, traces.shape[1] // 2 + 1)))
        return np.fft.irfft(np.fft.rfft(traces) * turns, traces.shape[1]) * (traces != 0)

    scores, found = poseidon.blind({angle: poseidon.changed(angle, scrambled) for angle in STACKS})
    assert all(error <= 1.05 * model_error for _, error, model_error, _ in scores.values())
    assert all("adds nothing" in " ".join(inversion.warnings) for inversion in found)


def test_the_8_bit_cubes_give_ip_with_no_holes_tied_at_the_one_well_inside(poseidon):
    cubes = {angle: poseidon.folder / f"cube_{name}.sgy" for angle, name in STACKS.items()}
    found = poseidon.invert(cubes, poseidon.work / "cube.sgy")
    assert [tie.well for tie in found.wells if tie.is_tied] == ["Boreas1"]
    assert "only Boreas1 lies on the stacks" in " ".join(found.warnings)
    cube = open_volume(poseidon.work / "cube.sgy")
    values = cube.read()[:, (cube.z >= 2200) & (cube.z <= 3400)]
    assert ((values > 6000) & (values < 20_000)).all()
