import os
import shutil
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Recipe, RpcoreError, RpcoreWarning, Sampling
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Layout, compute_volume, open_volume
from rpcore_adapters.seismic.jobs import evaluation
from support.polygons import example_set
from support.segy import (
    NEIGHBOURS,
    RUNNING_SUM,
    flat,
    make_cube,
    make_segy,
    noise,
    read_with_segyio,
    rock,
    rock_files,
)

ROCK = rock(5, 7, 20)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", 1500)


@pytest.fixture
def run(tmp_path):
    def compute(recipe, inputs, **options):
        recipe = make_recipe(recipe) if isinstance(recipe, str) else recipe
        compute_volume(recipe, inputs, tmp_path / "out.sgy", overwrite=True, **options)
        return read_with_segyio(tmp_path / "out.sgy")

    return compute


def on_arrays(recipe, arrays, start=0.0):
    computation = recipe.prepare(recipe.choose(arrays, given=True), None, Sampling(4.0))
    return flat(next(iter(computation.on_arrays(arrays, start=start).values())))


def fluid_term(cubes):
    vp, vs, rho = (flat(cube).astype(float) for cube in cubes.values())
    return rho**2 * (vp**2 - 2.333 * vs**2) / 1e6


@pytest.mark.parametrize(("chi", "k"), [(18.1, 0.25), (-90, 0.3), (90, 0.5)])
def test_eei_agrees_with_the_plain_float64_formula(tmp_path, run, chi, k):
    vp, vs, rho = (flat(cube).astype(float) for cube in ROCK.values())
    cos, sin = np.cos(np.radians(chi)), np.sin(np.radians(chi))
    expected = (vp / 3000) ** (cos + sin) * (vs / 1500) ** (-8 * k * sin)
    expected *= 6900 * (rho / 2.3) ** (cos - 4 * k * sin)
    found = run(make_recipe("eei", {"chi": chi, "k": k}), rock_files(tmp_path, ROCK))
    assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize(("block", "threads"), [(1, 3), (700, 1), (10**6, 2)])
@pytest.mark.parametrize(
    "attribute", [NEIGHBOURS, RUNNING_SUM, "eei", "crossplot-angle", "recursive-inversion"]
)
def test_results_equal_those_on_arrays_however_the_file_is_cut(
    tmp_path, run, monkeypatch, attribute, block, threads
):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", block)
    recipe = make_recipe(attribute) if isinstance(attribute, str) else Recipe(attribute)
    roles = enumerate(recipe.attribute.inputs[0].role_names)
    cubes = {role: ROCK.get(role, noise(5, 7, 20, seed=n) / 50) for n, role in roles}
    found = run(recipe, rock_files(tmp_path, cubes, more={109: 1000}), threads=threads)
    assert_array_equal(found, on_arrays(recipe, cubes, start=1000))


ORDERS = {
    "by crossline": np.arange(35).reshape(5, 7).T.ravel(),
    "backwards": np.arange(35)[::-1],
    "shuffled": np.random.default_rng(0).permutation(35),
    "ragged": np.delete(np.arange(35), [0, 1, 9, 17, 18, 21, 34]),
}


@pytest.mark.parametrize("block", [1, 400, 1500])
@pytest.mark.parametrize("order", ORDERS)
def test_a_missing_neighbour_is_the_centre_trace_in_any_sorting(
    tmp_path, run, monkeypatch, order, block
):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", block)
    cube, traces = noise(5, 7, 6), ORDERS[order]
    cells = [divmod(trace, 7) for trace in traces]
    expected = [
        sum(
            weight * cube[(i + a - 2, j + b - 2) if (i + a - 2, j + b - 2) in cells else (i, j)]
            for weight, (a, b) in enumerate(np.ndindex(5, 5), 1)
        )
        for i, j in cells
    ]
    path = make_cube(tmp_path / "a.sgy", cube, traces=traces, steps=(4, 2))
    assert_array_equal(run(Recipe(NEIGHBOURS, {"reach": 2}), {"a": path}), expected)


@pytest.mark.parametrize("order", ORDERS)
def test_patches_equal_single_windows_around_holes_and_padding(tmp_path, run, monkeypatch, order):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", 400)
    traces, files = ORDERS[order], {}
    padding = np.isin(np.arange(len(traces)), [0, 11, 12, len(traces) - 1])
    inline, crossline = np.where(padding, 0, np.divmod(traces, 7) + np.array([[100], [200]]))
    headers = {189: inline, 193: crossline, 29: 1 + padding}
    for seed, role in enumerate(("intercept", "gradient")):
        files[role] = make_segy(tmp_path / f"{role}.sgy", noise(35, 20, seed=seed)[traces], headers)
    recipe = make_recipe("crossplot-angle", {"window_traces": 2, "window_samples": 4})
    by_windows = run(recipe, files)
    assert_array_equal(np.ptp(by_windows, axis=1) > 0, ~padding)
    monkeypatch.setattr("rpcore.windows._POSITION_COST", 0)
    assert_array_equal(run(recipe, files), by_windows)


def test_a_windowed_kernel_gets_few_samples_at_a_time(tmp_path, run, monkeypatch):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", 10**6)
    monkeypatch.setattr("rpcore.computation._PIECE", 400)
    sizes, cube = [], noise(5, 7, 20)

    def kernel(block):
        sizes.append(block["a"].size)
        return {"out": block["a"][:, 1, 1]}

    recipe = Recipe(replace(NEIGHBOURS, prepare=lambda _: kernel))
    assert_array_equal(run(recipe, {"a": make_cube(tmp_path / "a.sgy", cube)}), flat(cube))
    assert_array_equal(on_arrays(recipe, {"a": cube}), flat(cube))
    assert max(sizes) <= 400


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {21: np.arange(12) + 50},
        {189: 7, 193: 2 * np.arange(12)},
        {189: np.arange(12), 193: 7},
        {189: np.arange(12) // 2, 193: 40 - np.arange(12)},
    ],
    ids=["unnumbered", "cdp", "inline", "crossline", "arbitrary"],
)
def test_a_2d_line_has_neighbours_along_it_only(tmp_path, run, headers):
    line, recipe = noise(12, 6), Recipe(NEIGHBOURS)
    found = run(recipe, {"a": make_segy(tmp_path / "a.sgy", line, headers)})
    assert_array_equal(found, on_arrays(recipe, {"a": line}))


@pytest.mark.filterwarnings("ignore::rpcore.RpcoreWarning")
@pytest.mark.parametrize("coordinates_at_189", [False, True])
def test_a_cube_numbered_in_other_bytes_is_not_taken_for_a_line(tmp_path, run, coordinates_at_189):
    cube, recipe = noise(5, 7, 6), Recipe(NEIGHBOURS)
    i, j = np.indices((5, 7)).reshape(2, -1)
    more = {189: 40_000 + 241 * i + 66 * j, 193: 600_000 - 66 * i + 241 * j}
    path = make_cube(tmp_path / "a.sgy", cube, lines=(9, 21), more=coordinates_at_189 and more)
    with pytest.raises(RpcoreError, match="inline_byte=9, crossline_byte=21"):
        run(recipe, {"a": path})
    found = run(recipe, {"a": path}, layout=Layout(inline_byte=9, crossline_byte=21))
    assert_array_equal(found, on_arrays(recipe, {"a": cube}))
    assert open_volume(tmp_path / "out.sgy").inline[0] == 100


@pytest.mark.parametrize("order", ["by crossline", "backwards", "shuffled"])
def test_the_same_traces_in_another_order_are_matched(tmp_path, run, order):
    files = rock_files(tmp_path, ROCK)
    make_cube(files["vs"], ROCK["vs"], traces=ORDERS[order], order="<")
    assert_allclose(run("fluid-term", files), fluid_term(ROCK), atol=1e-4)


def test_a_difference_that_the_sample_of_headers_misses_is_found_while_streaming(tmp_path, run):
    cubes = rock(60, 60, 2)
    files = rock_files(tmp_path, cubes)
    unseen = np.setdiff1d(np.arange(3600), open_volume(files["vp"]).probe_traces)[[1500, -1]]
    traces = np.arange(3600)
    traces[unseen] = unseen[::-1]
    make_cube(files["vs"], cubes["vs"], traces=traces)
    assert_allclose(run("fluid-term", files), fluid_term(cubes), atol=1e-4)

    inline = 100 + np.arange(3600) // 60
    inline[unseen[0]] = 999
    make_cube(files["vs"], cubes["vs"], more={189: inline})
    with pytest.raises(RpcoreError, match=f"which is trace {unseen[0] + 1} of"):
        run("fluid-term", files)
    assert_allclose(read_with_segyio(tmp_path / "out.sgy"), fluid_term(cubes), atol=1e-4)
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize(
    ("cube", "options", "message"),
    [
        (ROCK["vs"][..., :19], {}, "number of samples is 20 in .*vp.sgy and 19 in .*vs.sgy"),
        (ROCK["vs"], {"step": 2000}, "sample interval is 4 in .* and 2 in"),
        (ROCK["vs"], {"more": {109: 4}}, r"\(delay\) is 0 in .* and 4 in"),
        (ROCK["vs"][:4], {}, "35 traces .* lacks is at inline 104, crossline 300"),
        (ROCK["vs"], {"steps": (1, 2)}, "no trace at inline 100, crossline 301"),
        (ROCK["vs"], {"more": {181: 900}}, "at X 500, Y 0, and in .* at X 900"),
        (ROCK["vs"], {"lines": (9, 21)}, "vs.sgy has none.*inline_byte=9"),
        (ROCK["vs"], {"text": "Depth domain"}, "vp.sgy is in time and .*vs.sgy in depth"),
        (ROCK["vs"] / 1000, {}, r'vs.sgy \(as vs\).*units={"vs": "km/s"}'),
        (ROCK["vs"] - 1500, {}, "band-limited"),
        (ROCK["vp"] * 1.1, {}, "impossible for rock.*swapped"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_inputs_that_do_not_belong_together_are_refused(tmp_path, run, cube, options, message):
    files = rock_files(tmp_path, ROCK, more={181: 500}, text="Time domain")
    make_cube(files["vs"], cube, **options)
    with pytest.raises(RpcoreError, match=message):
        run("fluid-term", files)
    assert len(list(tmp_path.iterdir())) == 3


def test_units_are_checked_beyond_an_empty_start_of_the_file(tmp_path, run):
    cubes = rock(50, 40, 4)
    cubes["rho"] *= 1000
    cubes["rho"][:40] = 0
    files = rock_files(tmp_path, cubes)
    with pytest.raises(RpcoreError, match='"rho": "kg/m3"'):
        run("fluid-term", files)
    assert_allclose(run("fluid-term", files, units={"rho": "kg/m3"}), fluid_term(cubes) / 1e6, 1e-3)


def test_an_undeclared_null_among_amplitudes_is_refused(tmp_path, run):
    line = noise(4, 30)
    line[:, 25:] = -999.25
    files = {"a": make_segy(tmp_path / "a.sgy", line)}
    with pytest.raises(RpcoreError, match=r"null=-999\.25"):
        run(Recipe(RUNNING_SUM), files)
    assert (run(Recipe(RUNNING_SUM), files, layout=Layout(null=-999.25))[:, 25:] == 0).all()


@pytest.mark.parametrize("null", [0, -999.25, np.nan])
def test_undefined_is_written_as_the_stated_value_and_read_back(tmp_path, run, null):
    files, vs = rock_files(tmp_path, ROCK), ROCK["vs"].copy()
    vs[0, 0, :3] = 0
    make_cube(files["vs"], vs, more={29: np.where(np.arange(35) == 8, 2, 1)})
    undefined = flat(vs) == 0
    undefined[8] = True
    assert_array_equal(run("eei", files, null=null)[undefined], null)
    assert_array_equal(np.isnan(open_volume(tmp_path / "out.sgy").read()), undefined)


def test_a_zero_that_is_data_in_one_output_does_not_unmark_another(tmp_path):
    cubes = {"ip": np.full((1, 2, 3), 6000.0), "is": np.full((1, 2, 3), 3000.0)}
    cubes["is"][0, 0, 0] = 0
    outputs = {name: tmp_path / f"{name}.sgy" for name in ("skeleton_term", "fluid_term")}
    compute_volume(make_recipe("fluid-term", {"c": 4}), rock_files(tmp_path, cubes), outputs)
    assert open_volume(outputs["fluid_term"]).read()[0].tolist() == [0, 0, 0]
    assert_allclose(open_volume(outputs["skeleton_term"]).read()[0], [np.nan, 9, 9])


def test_a_stray_line_that_leaves_traces_without_neighbours_is_pointed_out(tmp_path, run):
    inline = np.repeat([0, 4, 8, 12, 16, 17], 9)
    path = make_cube(tmp_path / "a.sgy", noise(6, 9, 3), more={189: inline})
    with pytest.warns(RpcoreWarning, match="no neighbour"):
        run(Recipe(NEIGHBOURS), {"a": path})


def test_no_class_and_undefined_differ_among_class_codes(tmp_path, run):
    cubes = rock(2, 3, 8)
    cubes["vp"][0, 0, :2] = 0, 8000
    found = run(make_recipe("classify", {"polygons": example_set()}), rock_files(tmp_path, cubes))
    assert found[0, :2].tolist() == [-1, 0]


def test_the_output_keeps_the_first_inputs_headers_and_says_how_it_was_made(tmp_path):
    more = {181: 1000 + np.arange(35), 71: -10, 233: 77, 115: 462}
    files = rock_files(tmp_path, ROCK, more=more, code=6, text="C 1 Survey ST10", binary={3229: 4})
    recipe = Recipe(make_recipe("fluid-term").attribute, {"c": 2.1}, source="Domain: depth")
    paths = compute_volume(recipe, files, {None: tmp_path / "f", "skeleton-term": tmp_path / "s"})
    with segyio.open(paths["skeleton_term"]) as ours, segyio.open(files["vp"]) as theirs:
        assert [dict(h) for h in ours.header] == [dict(h) | {115: 20} for h in theirs.header]
        assert (ours.bin[3225], ours.bin[3229]) == (5, 4)
        assert_allclose(ours.trace.raw[:], flat(ROCK["vs"] * ROCK["rho"]) ** 2 / 1e6, rtol=1e-6)
        text = bytes(ours.text[0]).decode()
    for words in ("fluid-term", "c=2.1", "GPa*g/cm3", "Calibration: ", "value: 0", "Survey ST10"):
        assert words in text
    assert open_volume(paths["fluid_term"]).domain is None


def make_gathers(path, keep=slice(None), lines=(189, 193)):
    a, b = noise(2, 6, 1, 10)
    angles = np.arange(5, 35, 5)
    traces = flat(a + b * np.sin(np.radians(angles))[:, None] ** 2)
    place = np.repeat(np.arange(6), 6)
    headers = {lines[0]: 1 + place // 3, lines[1]: 1 + place % 3, 37: np.tile(angles, 6)}
    return make_segy(path, traces[keep], {k: v[keep] for k, v in headers.items()}), a[:, 0], b[:, 0]


@pytest.mark.parametrize(
    "keep",
    [slice(None), np.delete(np.arange(36), [0, 7, 8, 35]), np.arange(36).reshape(6, 6).T.ravel()],
    ids=["full", "uneven fold", "sorted by angle"],
)
def test_gathers_give_back_the_intercept_and_gradient_that_made_them(tmp_path, keep):
    path, a, b = make_gathers(tmp_path / "g.sgy", keep)
    outputs = {name: tmp_path / f"{name}.sgy" for name in ("intercept", "gradient")}
    compute_volume(make_recipe("intercept-gradient"), {"gather": path}, outputs)
    assert_allclose(segyio.tools.cube(outputs["intercept"]), a.reshape(2, 3, 10), atol=1e-4)
    assert_allclose(read_with_segyio(outputs["gradient"]), b, atol=1e-3)
    assert not open_volume(outputs["gradient"]).offset.any()


def test_gathers_and_stacks_are_not_mistaken_for_each_other(tmp_path, run):
    gathers, stack = make_gathers(tmp_path / "g.sgy")[0], make_cube(tmp_path / "s", noise(6, 6, 10))
    with pytest.raises(RpcoreError, match=r'holds gathers.*inputs\["gather"\]'):
        run("intercept-gradient", {"stack1": gathers, "stack2": gathers})
    with pytest.raises(RpcoreError, match="holds no gathers"):
        run("intercept-gradient", {"gather": stack})
    with pytest.raises(RpcoreError, match=r"the same offset.*inline_byte=9, crossline_byte=21"):
        run("intercept-gradient", {"gather": make_gathers(gathers, lines=(9, 21))[0]})


def test_the_volve_gather_gives_the_published_intercept_and_gradient(cli, data):
    cli(
        *("compute", "intercept-gradient", "--set", "min_angle=5", "--set", "max_angle=35"),
        *("--input", f"gather={data / 'volve/volve_15_9_19A_gather.sgy'}"),
        *("--output", "a.sgy", "--output", "gradient=b.sgy"),
    )
    at_2500_ms = [read_with_segyio(name)[0, 625] for name in ("a.sgy", "b.sgy")]
    assert_allclose(at_2500_ms, [0.020042, -0.064878], atol=1e-6)


def test_an_input_that_goes_unused_is_named(tmp_path, run):
    files = rock_files(tmp_path, ROCK)
    with pytest.warns(RpcoreWarning, match="ip is not used"):
        run("fluid-term", files | {"ip": files["vp"]})


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", 500_000)
    monkeypatch.setattr("rpcore.plugin.volume.BLOCK_SAMPLES", 100_000)
    monkeypatch.setattr("rpcore_adapters.seismic.jobs.running.reuse_freed_memory", lambda: None)
    peaks = []
    for inlines in (84, 336):  # both in whole tiles
        path = make_cube(tmp_path / f"{inlines}.sgy", noise(inlines, 200, 10))
        tracemalloc.start()
        compute_volume(Recipe(NEIGHBOURS), {"a": path}, tmp_path / f"o{inlines}.sgy", threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 300_000  # under 6 bytes for each of 50,400 more traces


def test_an_input_truncated_midway_leaves_the_old_output(tmp_path, run):
    files = rock_files(tmp_path, rock(20, 20, 20))
    before = run("eei", files)
    with pytest.raises(RpcoreError, match=r"vs\.sgy ends in trace \d+: it was truncated"):
        run("fluid-term", files, threads=1, progress=lambda *_: os.truncate(files["vs"], 9000))
    with pytest.raises(RpcoreError, match=r"vs\.sgy ends 280 bytes into trace 17"):
        run("fluid-term", files)
    assert_array_equal(read_with_segyio(tmp_path / "out.sgy"), before)
    assert len(list(tmp_path.iterdir())) == 4


def test_too_little_room_is_refused_before_any_work(tmp_path, run, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(RpcoreError, match="MB free"):
        run("eei", rock_files(tmp_path, ROCK))


def test_a_write_that_fails_midway_leaves_the_old_output(tmp_path):
    pytest.importorskip("resource")
    files, output = rock_files(tmp_path, ROCK), tmp_path / "out.sgy"
    output.write_text("old")
    limited = (
        "import resource; from rpcore_adapters.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)); main()"
    )
    arguments = ["compute", "eei", "--overwrite", f"--output={output}"]
    arguments += [f"--input={role}={path}" for role, path in files.items()]
    done = subprocess.run([sys.executable, "-Bc", limited, *arguments], capture_output=True)
    assert f"Error: Cannot write {output}: File too large" in done.stderr.decode()
    assert output.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 4
