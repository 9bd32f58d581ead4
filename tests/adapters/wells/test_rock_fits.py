"""Fitted templates, guide lines, invasion and plugs. Reference values were computed separately."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rpcore import Interval, RpcoreError, RpcoreWarning, get_registry
from rpcore.physics.fluids import Fluid
from rpcore.physics.gassmann import saturate
from rpcore.plugin.parameters import with_defaults
from rpcore.templates import make_template, poisson_lines
from rpcore.well import Log
from rpcore_adapters import seismic, wells
from rpcore_adapters.recipes import make_recipe
from rpcore_db import Store
from support.host import find_entry, run_entry
from support.made_up import red_noise, well_of

FLUIDS = {
    **{"brine_modulus": 2.8, "brine_density": 1.09, "oil_modulus": 0.94, "oil_density": 0.78},
    **{"gas_modulus": 0.06, "gas_density": 0.25},
}
GAS, QSI = FLUIDS | {"hydrocarbon": "gas"}, FLUIDS | {"hydrocarbon": "oil", "vsh_max": 0.2}


def flags(settings):
    return [f"--set={key}={value}" for key, value in settings.items()]


def sand(seed, model="constant-cement", *, shear=0.7, gas=0.7, noise=0.0, count=200, **own):
    """Logs of a known model, with gas in their upper half."""
    random, declared = np.random.default_rng(seed), get_registry().rock_model(model)
    phi = (0.22 + 0.04 * red_noise(random, count, 0.7)).clip(0.1, 0.33)
    sw = np.where(np.arange(count) < count // 2, 1 - gas, 1.0)
    dry = declared.frame(phi, with_defaults(declared.parameters, own))
    fluid = Fluid(density=1.09 * sw + 0.25 * (1 - sw), modulus=1 / (sw / 2.8 + (1 - sw) / 0.06))
    solid = {"porosity": phi, "mineral_modulus": 37, "mineral_density": 2.65, "fluid": fluid}
    rock = np.array(saturate(dry.bulk_modulus, shear * dry.shear_modulus, **solid))
    vp, vs, rho = rock * (1 + noise * random.normal(size=rock.shape))
    logs = {"vp": vp, "vs": vs, "rho": rho, "phi": phi, "sw": sw, "vsh": 0 * phi}
    return {"depth": 2000 + 0.5 * np.arange(count), **logs}


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "rpcore.db") as opened:
        yield opened


@pytest.fixture
def qsi(store, data):
    wells.add_wells(store, [data / "qsi/qsiwell2.csv"])
    return store


@pytest.mark.parametrize(
    ("model", "name", "true"),
    [("constant-cement", "cement_volume", 0.04), ("soft-sand", "effective_pressure", 31.0)],
)
def test_logs_of_a_known_model_return_its_parameters(store, model, name, true):
    store.save_well(well_of("A", sand(0, model, **{name: true})))
    record = wells.fit_template(store, model, fit=[name, "shear_factor"], settings=GAS)
    assert_allclose([record.value, record.parameters["shear_factor"]], [true, 0.7], rtol=1e-3)
    assert (record.warnings, record.figures.reason) == ((), "no blind well has tested it")


def test_a_template_reads_a_new_wells_porosity_alike_on_logs_a_cube_and_in_the_host(cli, store):
    for seed, name in enumerate("ABC"):
        store.save_well(well_of(name, sand(seed, noise=0.005)))
    command = "fit-template", "constant-cement", "--name=sand", "--figure=fit.png", *flags(GAS)
    (record,) = cli(*command, "--json").json
    assert store.calibration("sand").figures.verdict == "use"
    assert "exists" in cli(*command, fails=True).err
    assert len(store.calibrations()) == 1

    logs = sand(9, noise=0.005)
    logs["vs"][:5] *= 0.6  # no longer this sand
    store.save_well(well_of("D", logs))
    recipe = make_recipe(record["attribute"], store=store, calibration="sand")
    found = wells.compute_log(store, recipe, "D")["template_porosity"]
    assert np.isnan(found).tolist() == [True] * 5 + [False] * 195
    error = np.sqrt(np.nanmean((found - logs["phi"]) ** 2))
    assert error == pytest.approx(record["evidence"]["template"]["blind"]["phi"]["rms"], rel=0.3)
    assert error < 0.005

    cubes = {"ip": logs["vp"] * logs["rho"], "is": logs["vs"] * logs["rho"]}
    for role, trace in cubes.items():
        seismic.write_volume(f"{role}.sgy", [trace], z=np.arange(200.0), inline=1, crossline=1)
    with pytest.warns(RpcoreWarning, match="pure sand at log scale"):
        seismic.compute_volume(recipe, {r: f"{r}.sgy" for r in cubes}, "phi.sgy", null=-1)
    assert_allclose(seismic.open_volume("phi.sgy").read()[0], found, atol=1e-5)
    cli("opendtect", "install", "host")
    inputs = {"P impedance": cubes["ip"], "S impedance": cubes["is"]}
    hosted = run_entry(find_entry(store.path.parent / "host", "sand", inputs), inputs)
    assert_allclose(hosted[5:], found[5:], atol=1e-5)


def test_templates_that_fit_different_parameters_are_compared_apart(cli, store):
    store.save_well(well_of("A", sand(0)))
    for name in ("cement_volume", "shear_factor"):
        wells.fit_template(store, "constant-cement", fit=[name], settings=GAS, name=name)
    table = cli("calibrations", "compare", "--figure=both.png").out
    assert "(cement_volume)" in table
    assert "(shear_factor)" in table


def test_a_template_is_quoted_beside_a_line_on_impedance(store):
    logs = sand(0, gas=0, noise=0.02)
    store.save_well(well_of("A", logs))
    ln_ip = np.log(logs["vp"] * logs["rho"])
    error = np.std(logs["phi"] - np.polyval(np.polyfit(ln_ip, logs["phi"], 1), ln_ip))
    record = wells.fit_template(store, "constant-cement", settings=GAS)
    assert f"{error:.3f} for a straight line on ln Ip" in record.evidence["verdict"]


def test_a_porosity_log_of_other_rock_is_not_to_be_used(store):
    for seed, name in enumerate("ABC"):
        store.save_well(well_of(name, sand(seed), phi=sand(seed + 10)["phi"]))
    record = wells.fit_template(store, "constant-cement", settings=GAS)
    assert record.figures.verdict == "do not use"
    assert "no better than the mean" in record.warnings[0]


def test_a_well_that_differs_is_scored_by_the_others_alone(store):
    store.save_well(well_of("A", sand(0, shear=0.5)))
    store.save_well(well_of("B", sand(1, shear=1.0)))
    record = wells.fit_template(store, "constant-cement", settings=GAS)
    assert_allclose([row["others_value"] for row in record.evidence["wells"]], [1, 0.5], rtol=1e-3)
    errors = record.evidence["template"]
    assert errors["blind"]["vs"]["rms"] > 1.9 * errors["fit"]["vs"]["rms"]


@pytest.mark.parametrize(
    ("model", "fit", "says"),
    [
        ("soft-sand", ["contacts", "effective_pressure"], "cannot tell them apart"),
        ("soft-sand", ["clay_modulus"], "has no effect"),
        ("soft-sand", ["cement_volume"], "no soft-sand parameter"),
        ("soft-sand", ["contacts", "clay", "friction"], "one or two"),
        ("shale", ["shear_factor"], "No attribute reads porosity"),
    ],
)
def test_what_the_logs_cannot_fix_is_refused(store, model, fit, says):
    store.save_well(well_of("A", sand(0, "soft-sand")))
    with pytest.raises(RpcoreError, match=says):
        wells.fit_template(store, model, fit=fit, settings=GAS)


@pytest.mark.parametrize(
    ("fit", "values", "rms", "bias"),
    [
        (["cement_volume"], [0.0115], [0.103, 0.102], [-0.091, 0.052]),
        (["cement_volume", "shear_factor"], [0.05, 0.559], [0.073, 0.090], [-0.055, 0.020]),
    ],
)
def test_the_real_template_does_no_better_than_the_mean(qsi, fit, values, rms, bias):
    scope = {
        "interval": Interval(None, 2155, 2355),
        "settings": QSI | {"sw_min": 0.9, "phi_max": 0.35},
    }
    record = wells.fit_template(qsi, "constant-cement", fit=fit, **scope)
    found = record.evidence["template"]

    def velocities(case, figure):
        return [found[case][name][figure] for name in ("vp", "vs")]

    assert (record.samples, record.figures.verdict) == (468, "do not use")
    assert "too narrow a range of porosity" in record.warnings[0]
    assert_allclose(list(found["fitted"].values()), values, rtol=5e-3)
    assert_allclose([velocities("fit", x) for x in ("rms", "bias")], [rms, bias], atol=1e-3)
    unfitted = [velocities("unfitted", x) for x in ("rms", "bias", "mean")]
    assert_allclose(unfitted, [[0.056, 0.182], [-0.027, 0.160], [0.048, 0.092]], atol=1e-3)
    assert found["at_bound"] == ["cement_volume"] * (len(fit) - 1)
    if len(fit) == 2:
        read = found["median_read"], found["median_porosity"], found["fit"]["phi"]["rms"]
        assert_allclose(read, [0.272, 0.303, 0.035], atol=1.5e-3)


def test_a_template_cannot_resolve_gas_saturation():
    branch = make_template("constant-cement", "sw", settings=FLUIDS, porosities=[0.3]).lines[-1]
    found = np.interp([1, 0.9, 0.5, 0.1], branch.x[::-1], branch.y[::-1])
    assert_allclose(found, [1.724, 1.518, 1.476, 1.470], atol=1e-3)


def test_guide_lines_have_their_poisson_ratio(cli):
    for ratio in (0.1, 0.25, 0.4):
        (line,) = poisson_lines("lambda_rho", "mu_rho", [ratio])
        assert_allclose(line.y, line.x * (1 - 2 * ratio) / (2 * ratio))
    command = "template", "soft-sand", "--x=lambda_rho", "--y=mu_rho"
    assert "guide" not in cli(*command, "--json").out
    lines = cli(*command, "--poisson=0.3", "--json", "--figure=a.svg").json["lines"]
    assert (lines[-1]["label"], lines[-1]["kind"]) == ("σ = 0.3", "guide")
    assert "less than 0.5" in cli(*command, "--poisson=0.5", fails=True).err
    assert "not a single line" in cli(*command[:2], "--x=vp", "--poisson=0.3", fails=True).err


def test_the_published_cut_offs_would_miss_the_real_gas_sand(data):
    table = pd.read_csv(data / "qsi/qsiwell2_frm_facies.csv").query("VSH <= 0.2")
    curves = {"ip": table.IP_FRMG.to_numpy(), "is": table.IS_FRMG.to_numpy()}
    found = seismic.compute_arrays(make_recipe("elastic"), curves)
    assert (len(table), np.sum((found["lambda_rho"] < 20) & (found["mu_rho"] > 15))) == (840, 1)


@pytest.fixture
def flushed(store):
    rock = {"vp": 3000, "vs": 1500, "rho": 2.25, "phi": 0.25, "sw": 0.2, "vsh": 0}
    well = well_of(
        "A", {"depth": np.arange(4.0)} | {k: np.full(4, v, float) for k, v in rock.items()}
    )
    store.save_well(well.with_logs([Log("SXO", np.arange(4.0), np.full(4, 80.0), unit="%")]))
    return store


@pytest.mark.parametrize(
    ("sxo", "settings", "expected"),
    [
        (1, {}, [2618.0, 1559.3, 2.082]),
        (0.8, {"flushed_mixing": "patchy"}, [2726.5, 1543.9, 2.124]),
        ("SXO", {"flushed_mixing": "uniform"}, [3062.2, 1543.9, 2.124]),
        (0.8, {"correct": "density"}, [3000, 1500, 2.124]),
        (
            1,
            {"correct": "density", "filtrate_modulus": 2, "filtrate_density": 0.8},
            [3000, 1500, 2.1545],
        ),
        (0.1, {"flushed_mixing": "uniform"}, [3000, 1500, 2.25]),
    ],
)
def test_the_worked_example_of_invasion(flushed, sxo, settings, expected):
    with pytest.warns(RpcoreWarning, match="unchecked"):
        wells.correct_invasion(flushed, sxo, settings=GAS | settings)
    roles = flushed.well("A").roles("uninvaded")
    assert_allclose(
        [roles[r].values[0] for r in ("vp", "vs", "rho", "sw")], [*expected, 0.2], rtol=4e-5
    )


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["--sxo=0.8", *flags(GAS)], "--set flushed_mixing=uniform"),
        (["--sxo=1"], "--set hydrocarbon=oil"),
        (["--sxo=80", *flags(GAS)], "a fraction from 0 to 1"),
        (["--sxo=VP", *flags(GAS)], "cannot serve as Sxo"),
        (["--sxo=1", "--set=filtrate_density=1", *flags(GAS)], "or neither"),
    ],
)
def test_an_invasion_that_is_not_fully_stated_stores_nothing(cli, flushed, words, says):
    assert says in cli("invasion", *words, fails=True).err
    assert flushed.well("A").scenarios == ()


def test_a_flushed_gas_sand_is_restored_and_an_unflushed_one_is_made_worse(cli, store):
    true, wet = sand(0, gas=0.4), sand(0, gas=0)
    store.save_well(well_of("A", wet, sw=true["sw"]))
    store.save_well(well_of("B", sand(0, gas=0.4, shear=0.4)))
    done = cli("invasion", "--sxo=1", *flags(GAS), "--json", "--figure=invasion.png")
    assert [row["verdict"] for row in done.json] == ["better", "worse"]
    assert "Warning: A" not in done.err
    for name, is_refuted in (("A", False), ("B", True)):
        modelled = cli("avo", "--well", name, "--depth=2070", "--window=20")
        logs = "--well", name, "--scenario=uninvaded", f"--output={name}.csv"
        for later in (modelled, cli("compute", "elastic", *logs)):
            assert ("uninvaded failed its check" in later.err) == is_refuted
    for role in ("vp", "vs", "rho"):
        assert_allclose(store.well("A").roles("uninvaded")[role].values, true[role])


def test_the_correction_makes_the_real_well_worse(qsi):
    scope = {"interval": Interval(None, 2153, 2183), "wet": Interval(None, 2153, 2355)}
    with pytest.warns(RpcoreWarning, match="makes this well worse"):
        (done,) = wells.correct_invasion(
            qsi, "SWX", settings=QSI | {"flushed_mixing": "uniform"}, **scope
        )
    old, new = (qsi.well("qsiwell2").roles(name) for name in (None, "uninvaded"))
    rows = scope["interval"].contains(None, old["vp"].depth) & (old["vsh"].values <= 0.2)
    rows &= np.isfinite(new["vp"].values)
    means = [
        [logs[role].values[rows].mean() for role in ("vp", "vs", "rho")] for logs in (old, new)
    ]
    assert (done.outcome.substituted, done.outcome.impossible) == (114, 1)
    assert_allclose(means, [[2682.7, 1325.4, 2.1158], [2551.1, 1341.7, 2.0655]], rtol=4e-5)
    assert_allclose(
        [done.check.before, done.check.after, done.check.wet], [3.54, 2.94, 3.66], atol=5e-3
    )


def test_the_real_plugs_have_their_reference_scores(data):
    found = wells.rank_plugs(data / "sandstones/dry_and_saturated.csv", splits={"porosity": 0.15})
    assert len({each.pressure for each in found}) == 5

    def scores(each):
        return {x.curve.split(".")[1].split("(")[0]: x.coefficient for x in each.ranking.indicators}

    whole, tight, porous = (each for each in found if each.pressure == 20)
    expected = {"lambda_rho": 4.23, "lambda": 4.08, "lambda_over_mu": 4.03, "fluid_term": 3.94}
    expected |= {"k_minus_mu": 3.83, "vpvs": 3.78, "poisson_ratio": 2.67, "bulk_modulus": 1.67}
    expected |= {"ip": 0.76, "shear_modulus": 0.03}
    assert [(k, round(x, 2)) for k, x in scores(whole).items() if k in expected] == [
        *expected.items()
    ]
    peak = whole.best_score, whole.best_c, whole.dry_c, np.interp(3, whole.c, whole.scores)
    assert_allclose(peak, [4.78, 2.148, 2.355, 1.33], atol=5e-3)
    assert [each.ranking.wet for each in (whole, tight, porous)] == [54, 25, 29]
    assert_allclose([scores(x)["fluid_term"] for x in (tight, porous)], [4.64, 4.48], atol=5e-3)
    by_pressure = [scores(x)["fluid_term"] for x in found if x.pressure in (5, 40) and not x.group]
    assert_allclose(by_pressure, [4.85, 3.67], atol=5e-3)


def test_plugs_are_ranked_with_each_states_own_density(cli):
    dry, wet = (sand(0, gas=gas, count=40, noise=0.01) for gas in (1, 0))
    columns = {f"{r} dry": dry[r][:20] for r in ("vp", "vs", "rho")}
    table = pd.DataFrame(columns | {f"Wet {r}": wet[r][:20] for r in ("vp", "vs", "rho")})
    table.to_csv("plugs.csv", index=False)
    (found,) = cli("rank-plugs", "plugs.csv", "--json", "--figure=plugs.png").json
    ip = [logs["vp"][:20] * logs["rho"][:20] for logs in (dry, wet)]
    (row,) = (x for x in found["ranking"]["indicators"] if x["curve"] == "elastic.ip")
    assert row["coefficient"] == pytest.approx((ip[1].mean() - ip[0].mean()) / ip[0].std(ddof=1))
    assert "no denser" in cli("rank-plugs", "plugs.csv", "--column=rho_dry=Wet rho", fails=True).err
    assert "has no clay" in cli("rank-plugs", "plugs.csv", "--split=clay=0.1", fails=True).err
    table.drop(columns="rho dry").to_csv("plugs.csv", index=False)
    assert "no column for rho_dry" in cli("rank-plugs", "plugs.csv", fails=True).err
