"""The local estimate of the crossplot angle, by single windows and on patches."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Recipe, Sampling, computation, get_registry, windows
from rpcore.plugin.patch import PatchKernel
from rpcore.testing import check_attribute
from rpcore_adapters.seismic import open_volume

ATTRIBUTE = get_registry().attribute("crossplot-angle")


def run(a, b, outputs=None, **settings):
    prepared = Recipe(ATTRIBUTE, settings).prepare(ATTRIBUTE.inputs[0], outputs, Sampling(4.0))
    return prepared.on_arrays({"intercept": a, "gradient": b})


def background(angle, width, shape=(4, 5, 600)):
    along, across = np.random.default_rng(0).normal(size=(2, *shape))
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return along * cos + width * across * sin, width * across * cos - along * sin


def turn(first, second):
    return abs((first - second + 90) % 180 - 90)


def tyler_by_sectors(a, b, steps):
    """The angle from Tyler's iteration, with each direction as the mean of its sector."""
    live = (a != 0) & (b != 0)
    x = np.array([a[live], b[live]]) / np.hypot(a, b)[live]
    sector = np.rint(np.degrees(np.arctan2(x[1], x[0])) / 7.5) % 24
    members = [x[:, sector == number] for number in np.unique(sector)]
    sums, counts = np.array([m @ m.T for m in members]), [m.shape[1] for m in members]
    matrix = np.eye(2)
    for _ in range(steps):
        matrix = np.einsum("kij,k", sums, counts / np.einsum("kij,ij", sums, np.linalg.inv(matrix)))
    along = np.linalg.eigh(matrix)[1][:, 1]
    return np.degrees(np.arctan2(-along[1], along[0]))


@pytest.fixture
def on_patches(monkeypatch):
    """Even a small cube is then taken as a patch."""
    return lambda: monkeypatch.setattr(windows, "_POSITION_COST", 0)


@pytest.mark.parametrize("estimate", ["robust", "least-squares"])
@pytest.mark.parametrize("angle", [-20, 62, 90, 110])
def test_a_gaussian_background_gives_its_angle_and_chi_squared_distances(angle, estimate):
    found = run(*background(angle, 0.25), estimate=estimate)
    assert found["crossplot_angle"].mean() == pytest.approx(angle, abs=0.5)
    assert np.mean(found["anomaly_score"][1:-1, 1:-1] ** 2) == pytest.approx(2, rel=0.06)


def test_a_bright_anomaly_drags_the_plain_axis_and_not_the_robust_one():
    a, b = background(62, 0.1)
    a[..., 290:310] -= 10
    b[..., 290:310] -= 5
    robust, plain = (
        run(a, b, estimate=estimate)["crossplot_angle"][1:-1, 1:-1, 300]
        for estimate in ("robust", "least-squares")
    )
    assert np.abs(robust - 62).max() < 1
    assert np.abs(plain - 62).min() > 45


@pytest.mark.parametrize("width", [0.02, 0.15, 0.6])
def test_the_quick_steps_reach_tylers_fixed_point(width):
    a, b = background(70, width, (3, 3, 300))
    a[..., 140:160] -= 3
    found = run(a, b)["crossplot_angle"][1, 1]
    for z in range(50, 250, 20):
        window = np.s_[..., z - 50 : z + 51]
        assert turn(found[z], tyler_by_sectors(a[window], b[window], 60)) < 0.3


def test_real_amplitudes_keep_the_angle_of_thirteen_plain_steps(data):
    folder = data / "poseidon-stacks"
    stacks = [open_volume(folder / f"cube_{n}.sgy").read(np.s_[:]) for n in ("near", "mid", "far")]
    x = np.sin(np.radians([12, 24, 36])) ** 2
    b, a = np.polyfit(x, np.nan_to_num(stacks).reshape(3, -1), 1).reshape(2, 11, 11, -1)
    found = run(a, b, ["crossplot_angle"])["crossplot_angle"]
    errors, inner = [], np.isfinite(found[1:-1, 1:-1, 50:-50])
    defined = np.argwhere(inner) + np.array([1, 1, 50])
    for i, j, z in np.random.default_rng(0).choice(defined, 600):
        window = np.s_[i - 1 : i + 2, j - 1 : j + 2, z - 50 : z + 51]
        errors.append(turn(found[i, j, z], tyler_by_sectors(a[window], b[window], 13)))
    assert np.percentile(errors, 99) < 0.5


# The three hold their sums as float32, int32 and int64.
@pytest.mark.parametrize(("traces", "samples"), [(1, 50), (5, 50), (6, 500)])
def test_a_trend_without_scatter_has_its_angle_in_any_direction(on_patches, traces, samples):
    on_patches()
    for angle in [*np.arange(-43.9, 135, 7.31), 1e-4, 89.9999]:
        a, b = np.float32(background(angle, 0, (2, 2, 12)))
        found = run(a, b, window_traces=traces, window_samples=samples)
        assert turn(found["crossplot_angle"], angle).max() < 0.005
        assert np.isfinite(found["anomaly_score"]).all()


@pytest.mark.parametrize("scale", [1e-30, 1e28])
def test_the_scale_of_the_amplitudes_does_not_matter(scale):
    a, b = np.float32(background(62, 0.3, (2, 2, 150)))
    power = np.float32(2.0 ** np.rint(np.log2(scale)))
    scaled = run(a * power, b * power)
    for name, values in run(a, b).items():
        assert_allclose(scaled[name], values, rtol=1e-5)


@pytest.mark.parametrize("estimate", ["robust", "least-squares"])
@pytest.mark.parametrize(
    ("shape", "traces", "samples"),
    [
        ((7, 9, 300), 1, 50),
        ((5, 6, 150), 5, 50),
        ((4, 3, 40), 6, 500),
        ((30, 150), 2, 3),
        ((9,), 0, 2),
    ],
)
def test_patches_of_any_size_give_exactly_what_single_windows_do(
    monkeypatch, on_patches, estimate, shape, traces, samples
):
    a, b = np.float32(background(75, 0.3, shape))
    a.flat[::17], b.flat[::23], a[..., 60:90] = 0, np.nan, np.nan
    settings = {"window_traces": traces, "window_samples": samples, "estimate": estimate}
    monkeypatch.setattr(windows, "_POSITION_COST", np.inf)
    expected = run(a, b, **settings)
    assert np.isfinite(expected["anomaly_score"]).any()
    on_patches()
    for tile in (1000, 12):
        monkeypatch.setattr(computation, "_TILE", tile * shape[-1])
        monkeypatch.setattr("rpcore_builtin.seismic.tyler.BATCH", 40 * tile)
        for name, values in run(a, b, **settings).items():
            assert_array_equal(values, expected[name])


def test_a_piece_of_a_trace_with_its_margins_gives_exactly_what_the_whole_does():
    a, b = np.float32(background(62, 0.5, (3, 3, 260)))
    whole = run(a, b)
    for start, stop in ((100, 101), (57, 203)):
        piece = run(a[..., start - 50 : stop + 50], b[..., start - 50 : stop + 50])
        for name, values in piece.items():
            assert_array_equal(values[..., 50:-50], whole[name][..., start:stop])


def test_the_contract_catches_a_patch_that_ignores_missing_neighbours():
    def prepare(setup):
        kernel = ATTRIBUTE.prepare(setup)

        def on_patch(block, patch):
            return kernel.on_patch(block, replace(patch, present=np.ones_like(patch.present)))

        return PatchKernel(kernel, on_patch)

    with pytest.raises(AssertionError, match="differs between a patch and single windows"):
        check_attribute(replace(ATTRIBUTE, prepare=prepare))
