import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from rpcore import MissingDataError, Recipe, RpcoreError, Sampling, get_registry
from rpcore.fitting.study import Study
from rpcore.logs import WellLogs
from rpcore.physics import avo
from rpcore.physics.inversion import ModelInversion
from rpcore.physics.wavelets import ricker
from rpcore_adapters.recipes import make_recipe
from rpcore_builtin.seismic.fluid_estimate import Contact, Label
from rpcore_db import Store
from support.made_up import elastic_logs, red_noise, well_of
from support.segy import rock_files

A, B = np.random.default_rng(0).normal(0, 0.1, (2, 3, 120))


def run(name, settings=None, *, domain="time", **inputs):
    recipe = Recipe(get_registry().attribute(name), settings or {})
    chosen = recipe.choose(inputs, given=True)
    return recipe.prepare(chosen, sampling=Sampling(4.0, domain)).on_arrays(inputs)


def example(name):
    return SimpleNamespace(**runpy.run_path(Path(__file__).parents[2] / "examples" / f"{name}.py"))


def stacks_at(angles):
    settings = {f"angle{n}": angle for n, angle in enumerate(angles, 1)}
    return settings, {f"stack{n}": A + B * avo.sin2(angle) for n, angle in enumerate(angles, 1)}


@pytest.mark.parametrize("count", range(2, 7))
def test_stacks_are_fitted_as_polyfit_fits_their_live_samples(count):
    angles = np.linspace(6, 36, count)
    settings, _ = stacks_at(angles)
    data = np.random.default_rng(count).normal(size=(count, 30))
    data[-1, :10], data[0, 5:15] = 0, np.nan
    found = run("intercept-gradient", settings, **{f"stack{n + 1}": d for n, d in enumerate(data)})
    for i, column in enumerate(data.T):
        live = np.nan_to_num(column) != 0
        expected = [np.nan] * 3
        if live.sum() > 1:
            (b, a), residual, *_ = np.polyfit(avo.sin2(angles[live]), column[live], 1, full=True)
            expected = [a, b, *(1 - residual / np.sum(column[live] ** 2)), np.nan]
        np.testing.assert_allclose([v[i] for v in found.values()], expected[: len(found)])


def test_stacks_at_one_angle_are_refused():
    with pytest.raises(RpcoreError, match="angle of its own"):
        run("intercept-gradient", {"angle1": 20}, stack1=A, stack2=B)


def test_every_way_to_a_projection_agrees():
    settings, stacks = stacks_at([5, 15, 25])
    terms, rotated = {"intercept": A, "gradient": B}, A * np.cos(-0.5) + B * np.sin(-0.5)
    chi, far = np.degrees(-0.5), stacks["stack3"]
    for expected, found in (
        (rotated, run("projection", {"chi": chi}, **terms)),
        (rotated, run("projection", {"chi": chi, **settings}, **stacks)),
        (rotated, run("projection", chi=np.full(A.shape, chi), **terms)),
        (far, run("projection", {"angle": 25}, **terms)),
        (far, run("projection", angle=np.full(A.shape, 25.0), **terms)),
    ):
        np.testing.assert_allclose(found["projection"], expected, atol=1e-12)
    with pytest.raises(RpcoreError, match="either chi or angle, but not both"):
        run("projection", {"chi": 10, "angle": 10}, **terms)


@pytest.mark.parametrize(("vs", "density"), [(1500, 1.02), (1200, 1.01**0.25)])
def test_reflectivities_are_the_contrasts_of_impedance(vs, density):
    upper, lower = avo.Layer(3000, vs, 2.3), avo.Layer(3030, vs * 1.03, 2.3 * density)
    a, b, _ = avo.shuey_terms(upper, lower)
    found = run("reflectivity", {"k": (vs / 3000) ** 2}, intercept=a, gradient=b)
    assert found["p_reflectivity"] == pytest.approx(np.log(1.01 * density) / 2, rel=0.01)
    assert found["s_reflectivity"] == pytest.approx(np.log(1.03 * density) / 2, rel=0.03)


def test_the_local_fluid_factor_is_that_of_the_crossplot_angle():
    terms, window = {"intercept": A, "gradient": B - 2 * A}, {"window_samples": 20}
    angle = run("crossplot-angle", window, **terms)["crossplot_angle"]
    np.testing.assert_allclose(
        run("fluid-factor", window, **terms)["fluid_factor"],
        run("fluid-factor", angle=angle, **terms)["fluid_factor"],
    )


def test_zeros_and_undefined_samples_alike_carry_no_weight():
    found = [
        run("crossplot-angle", intercept=np.where(A > 0, blank, A), gradient=np.where(A > 0, B, -A))
        for blank in (0, np.nan)
    ]
    np.testing.assert_allclose([f["crossplot_angle"] for f in found], 45)


def test_a_varying_angle_halves_the_background_and_keeps_the_gas():
    outcome = example("rotating_background").compare()
    local = outcome.local["fluid_factor"]
    assert outcome.background(local) < 0.5 * outcome.background(outcome.constant)
    assert (outcome.at_top(local) < 0.9 * outcome.at_top(outcome.constant)).all()
    assert outcome.at_top(local).max() < -10 * outcome.background(local)
    assert outcome.at_top(outcome.local["anomaly_score"]).min() > 10


def test_fluid_angle_sees_only_wet_interfaces():
    depth = 2000 + 0.5 * np.arange(1200)
    rock = np.repeat([0, 1, 0, 2, 1, 0], 200)
    vp, vs, sw = np.array([(4000, 2222, 1), (3750, 2000, 1), (3000, 2000, 0.2)])[rock].T
    logs = {"depth": depth, "vp": vp, "vs": vs, "rho": np.full(vp.size, 2.3)}
    method = get_registry().calibrator("fluid-angle")
    fit = Study.of([well_of("W", logs, sw=sw)], method, settings={"k": 0.25}).fit()
    assert fit.details["fluid_factor_angle"] == pytest.approx(41.7, abs=0.05)
    assert fit.details["chi"] == pytest.approx(90 - fit.value)
    with pytest.raises(MissingDataError, match="sw_min=0"):
        Study.of([well_of("W", logs)], method)


def earth(samples=300):
    return 6000 * np.exp(0.08 * red_noise(np.random.default_rng(3), samples, 0.7))


def test_recursion_undoes_reflection_from_any_level_at_a_stated_scale():
    impedance = earth()
    r = np.append(np.diff(impedance) / (impedance[1:] + impedance[:-1]), 0)
    r[250] = np.nan
    settings = {"start_impedance": impedance[100], "start_z": 400, "scale": 1e4}
    found = run("recursive-inversion", {**settings, "polarity": "reverse"}, seismic=-1e4 * r)
    np.testing.assert_allclose(found["impedance"][:250], impedance[:250])
    assert np.isnan(found["impedance"][250:]).all()


@pytest.mark.parametrize(
    ("name", "settings", "seismic", "domain", "message"),
    [
        ("recursive-inversion", {}, 1e4 * A, "time", "Set scale"),
        ("model-inversion", {}, 1e4 * A, "time", "Set scale"),
        ("model-inversion", {}, A, "depth", "two-way time"),
        ("model-inversion", {}, A[:, :9], "time", "at least 32"),
        ("recursive-inversion", {"start_z": 5000}, A, "time", "outside the traces"),
    ],
)
def test_an_inversion_that_would_mean_nothing_is_refused(name, settings, seismic, domain, message):
    with pytest.raises(RpcoreError, match=message):
        run(name, settings, domain=domain, seismic=seismic, model=np.full(seismic.shape, 6000.0))


def test_inversion_puts_a_boundary_where_it_reflects():
    seismic = 0.05 * np.pad(ricker(25, 4).amplitudes, 85)
    found = run("model-inversion", seismic=seismic, model=np.full(201, 6000.0))["impedance"]
    change = np.log(found / 6000)
    np.testing.assert_allclose(change, -change[::-1], atol=1e-9)
    assert change[101] > 0.01


@pytest.mark.parametrize("samples", [150, 2200])
def test_model_inversion_solves_its_least_squares_problem(samples):
    wavelet = ricker(25, 4).rotated(40)
    operator, model = ModelInversion(wavelet, 4, damping=0.05), np.geomspace(5000, 7000, samples)
    seismic = operator.synthetic(earth(samples))
    found = run(
        "model-inversion", {"wavelet": wavelet, "damping": 0.05}, seismic=seismic, model=model
    )
    # At the minimum, no change to one sample lowers the sum of misfit and damping.
    residual = seismic - operator.synthetic(found["impedance"])
    for sample in (50, 75, 100):
        column = operator.synthetic(np.exp(1.0 * (np.arange(samples) == sample)))
        pull = operator.weight**2 * np.log(found["impedance"] / model)[sample]
        assert column @ residual == pytest.approx(pull, rel=1e-6)


def test_gaps_and_dead_traces_stay_undefined_and_threads_agree():
    operator, model = ModelInversion(ricker(25, 4), 4, damping=0.1), np.full((3, 300), 6000.0)
    seismic = np.array([operator.synthetic(earth())] * 3)
    seismic[1, [10, 200]], seismic[2] = np.nan, 0
    whole, holed, dead = run("model-inversion", seismic=seismic, model=model)["impedance"]
    assert np.flatnonzero(np.isnan(holed)).tolist() == [*range(11), 200]
    assert np.isnan(dead).all()
    np.testing.assert_allclose(holed[11:200], operator(seismic[:1, 11:200], model[:1, 11:200])[0])
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: operator(seismic[:1], model[:1])[0], range(8)))
    np.testing.assert_allclose(found, [whole] * 8, rtol=1e-6)


def test_dix_undoes_the_rms_average_and_refuses_impossible_layers():
    vp = np.repeat([2000.0, 3000.0], 20)
    rms = np.sqrt(np.append(vp[0] ** 2, np.cumsum(vp[1:] ** 2) / np.arange(1, 40)))
    np.testing.assert_allclose(run("dix", vrms=rms)["interval_velocity"], vp)
    smooth = run("dix", {"span": 20}, vrms=rms)["interval_velocity"]
    np.testing.assert_allclose(smooth[[17, 22]], [2000, 3000])
    rms[30] *= 0.9
    assert np.isnan(run("dix", vrms=rms)["interval_velocity"][30])


@pytest.fixture(scope="module")
def anticline():
    return example("anticline")


def test_the_sandstones_of_the_anticline_have_the_values_recomputed_for_them(anticline):
    """Worked out separately from the published rock, with corrected fluids."""
    found = [anticline.sandstone(fluid, 0.2) for fluid in ("gas", "oil", "brine")]
    expected = [(4753.8, 2.13968), (4654.2, 2.24981), (4697.0, 2.31805)]
    np.testing.assert_allclose(found, expected, rtol=2e-5)


@pytest.mark.parametrize("porosity", [0.1, 0.2, 0.3])
@pytest.mark.parametrize("fluid", ["gas", "oil"])
def test_the_anticline_returns_its_fluid_and_contact(anticline, fluid, porosity):
    section = anticline.anticline(fluid, porosity)
    found = anticline.recover(section, porosity, porosity_error=0, velocity_error=0)
    density, velocity = anticline.errors(section, fluid, found)
    assert density.max() < 0.003
    assert velocity.max() < 0.012
    assert (found["fluid_label"][section.layer == 2] == Label[fluid.upper()]).all()
    assert (found["fluid_label"][section.layer == 3] == Label.BRINE).all()
    contact = (section.layer == 3) & (np.roll(section.layer, 1, axis=1) == 2)
    np.testing.assert_array_equal(found["contact"], contact * Contact[f"{fluid.upper()}_WATER"])


def gas_sand(settings, velocity=1.0):
    found = run("pore-fluid", settings, vp=[4753.8 * velocity], ip=[4753.8 * 2.13968])
    return {name: values[0] for name, values in found.items()}


def test_a_small_wrong_assumption_ruins_the_fluid():
    assert gas_sand({"porosity": 0.21})["fluid_density"] == pytest.approx(0.22, abs=0.005)
    assert gas_sand({"porosity": 0.21})["fluid_modulus"] == pytest.approx(2.04, abs=0.005)
    assert gas_sand({"porosity": 0.19})["fluid_modulus"] < 0
    assert gas_sand({}, velocity=1.01)["fluid_density"] == pytest.approx(-0.01, abs=0.005)


def test_error_bars_match_a_monte_carlo_run():
    random, errors = np.random.default_rng(0), {"porosity_error": 5e-4, "velocity_error": 1e-3}
    stated = run("pore-fluid", errors, vp=[4697.0], ip=[10887.9])
    vp, phi = random.normal(4697, 4.697, 5000), random.normal(0.2, 5e-4, 5000)
    trials = run("pore-fluid", vp=vp, ip=10887.9, phi=phi)
    for name in ("fluid_density", "fluid_modulus", "fluid_velocity"):
        assert stated[f"{name}_error"][0] == pytest.approx(trials[name].std(), rel=0.05)


def test_overlapping_fluids_cannot_be_told_and_shale_is_no_fluid():
    vp, rho = np.array([(3344, 2.317), (4753.8, 2.13968), (4697.0, 2.31805)]).T
    found = run("pore-fluid", {"porosity_error": 0.015}, vp=vp, rho=rho)
    assert found["fluid_label"].tolist() == [Label.NO_FLUID_FITS, Label.GAS, Label.CANNOT_TELL]
    assert found["contact"].tolist() == [Contact.NONE, Contact.NONE, Contact.UNNAMED]


def test_the_default_fluid_factor_on_a_well_is_that_on_a_volume():
    a, b = np.random.default_rng(0).normal(size=(2, 200))
    well = well_of("A", {"depth": np.arange(200.0), "intercept": a, "gradient": b})
    table = WellLogs(well).compute(make_recipe("fluid-factor"))
    np.testing.assert_allclose(table["fluid_factor"], a * 0.75**0.5 + b / 2, atol=1e-12)


def test_a_default_porosity_in_place_of_a_log_is_warned_of(cli):
    logs = elastic_logs(np.random.default_rng(0), 50)
    with Store("rpcore.db") as store:
        store.save_well(well_of("A", logs, phi=np.full(50, 0.25)))
    command = ["compute", "pore-fluid", "--well", "A", "--output", "a.csv", "--overwrite"]
    assert "--input-set vp-rho-phi to use the well's PHI" in cli(*command).err
    assert "Warning" not in cli(*command, "--set", "porosity=0.2").err


def test_samples_without_a_result_are_counted_on_logs_and_volumes(cli, tmp_path):
    # No dry rock is soft enough to give the first of each four with brine in it.
    vp = np.tile([1500, 3000, 3000, 3000.0], 4)
    logs = {"vp": vp, "vs": np.full(16, 900.0), "rho": np.full(16, 2.3)}
    with Store("rpcore.db") as store:
        store.save_well(well_of("A", {"depth": np.arange(16.0), **logs}))
    files = rock_files(tmp_path, {role: log.reshape(2, 2, 4) for role, log in logs.items()})
    command = ["compute", "fluid-substitution"]
    command += [
        f"--set={setting}" for setting in ("phi=0.2", "vsh=0", "sw=1", "gas_saturation=0.5")
    ]
    assert "4 samples have all of their inputs" in cli(*command, "--well=A", "--output=a.csv").err
    inputs = (f"--input={role}={path}" for role, path in files.items())
    assert "4 of 16 samples are undefined" in cli(*command, *inputs, "--output=a.sgy").err
