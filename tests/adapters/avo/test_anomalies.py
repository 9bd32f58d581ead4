"""The anomaly table, and the flat-spot test."""

import runpy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage

from rpcore.errors import MissingDataError, RpcoreError
from rpcore.seismic.anomalies import Contrast
from rpcore.seismic.flat_spot import check_flat_spot
from rpcore.well import Checkshot, WellData
from rpcore_adapters.anomalies.runs import Runs, connected
from rpcore_adapters.polygons import write_polygon_set
from rpcore_adapters.seismic import write_volume
from rpcore_db import Store
from support.made_up import elastic_logs, well_of
from support.manual import ROOT
from support.polygons import example_set
from support.segy import noise

SAND = "depth>=2155 and depth<=2355"


def test_the_oil_of_qsi_stands_out_and_so_does_its_cap(cli, data):
    cli("wells", "add", data / "qsi/qsiwell2.csv", "--name", "Q")
    bodies = f"--body=oil=sw<=0.5 and {SAND}", "--body=cap=depth>=2123 and depth<2153"
    command = "anomalies", "--well", "Q", *bodies, "--k", 0.218758, "--json"
    chis = [f"--chi={chi}" for chi in range(-90, 91, 3)]
    table = cli(
        *command, f"--background=sw>=0.9 and {SAND}", "--chi=18.1", "--chi=57.7", *chis
    ).json
    oil, cap = table["bodies"]
    for body, samples, z, distance, chi in (
        (oil, 129, [-1.34, -0.78, -2.15, -0.36, -1.76], 2.546, 19.8),
        (cap, 196, [-2.01, 1.62, -1.27, -1.74, -1.98], 2.135, -7.5),
    ):
        assert (body["samples"], body["background_samples"]) == (samples, 1074)
        assert [round(value, 2) for value in body["z"].values()][:5] == z
        assert (round(body["distance"], 3), round(body["chi"], 1)) == (distance, chi)
        best = max(abs(value) for name, value in body["z"].items() if name.startswith("χ"))
        assert 0.99 * body["distance"] < best <= body["distance"]
    assert [round(oil["z"][f"χ = {chi}°"], 2) for chi in (18.1, 57.7)] == [-2.52, -0.69]
    assert (oil["marked"][0], cap["marked"][0]) == ("Lambda-rho", "P impedance")

    whole = cli(
        *command[:3], bodies[1], *command[5:], f"--background={SAND}", "--chi=39", "--chi=43"
    )
    alike = {tuple(pair["columns"]): pair["r"] for pair in whole.json["alike"]}
    assert round(alike["χ = 39°", "χ = 43°"], 3) == 0.994


@given(st.integers(0, 1000))
def test_no_chi_shows_a_body_better_than_its_distance_and_one_shows_it_as_well(seed):
    random = np.random.default_rng(seed)
    background = random.normal(size=(2, 2)) @ random.normal(size=(2, 50))
    found = Contrast(random.normal(size=2), np.cov(background), None)
    assert np.abs(found.z_at(np.linspace(-90, 90, 721))).max() <= found.distance * (1 + 1e-9)
    direction = np.array([np.cos(np.radians(found.chi)), np.sin(np.radians(found.chi))])
    plain = direction @ found.difference / (direction @ background).std(ddof=1)
    assert abs(plain) == pytest.approx(found.distance)


def test_zones_are_scored_against_the_rock_around_them(cli, tmp_path):
    logs = elastic_logs(np.random.default_rng(0), 3000)
    depth, inside = logs["depth"], (logs["depth"] >= 2200) & (logs["depth"] < 2220)
    logs["vp"] = np.where(inside, 0.8, 1) * logs["vp"]
    with Store("rpcore.db") as store:
        store.save_well(well_of("A", logs))
    assert "has no zones" in cli("anomalies", "--well", "A", fails=True).err
    for name, top, base in (("Gas", 2200, 2220), ("Plain", 2330, 2400), ("Below", 3000, 3100)):
        cli("zones", "add", "A", name, top, base)
    cli("zones", "add", "A", "Above", 100, 200)
    done = cli("anomalies", "--well", "A", "--figure", "table.png", "--json")
    gas, plain = done.json["bodies"]
    ip = logs["vp"] * logs["rho"]
    around = ip[~inside & (depth >= depth[inside][0] - 100) & (depth <= depth[inside][-1] + 100)]
    expected = (ip[inside].mean() - around.mean()) / around.std(ddof=1)
    assert gas["z"]["P impedance"] == pytest.approx(expected)
    assert gas["distance"] > 4 > 1 > plain["distance"]
    assert "Above, Below are left out" in done.err
    assert "Plain does not stand out" in cli("anomalies", "--well", "A", "--zone", "plain").out


@given(st.integers(0, 1000), st.sampled_from([(1, 9), (4, 5), (6, 1)]))
def test_runs_join_into_the_bodies_that_scipy_finds(seed, shape):
    mask = np.random.default_rng(seed).random((*shape, 12)) < 0.4
    cells = np.arange(mask.size // 12)
    runs = Runs.of(cells, mask.reshape(-1, 12))
    labels, (expected, count) = connected(runs, shape[1], 12), ndimage.label(mask)
    bodies = [runs.take(labels == n).mask(cells, 12).reshape(mask.shape) for n in range(count)]
    assert all((body == (expected == expected[body][0])).all() for body in bodies)
    sizes = [body.sum() for body in bodies]
    assert (sum(sizes), sizes) == (mask.sum(), sorted(sizes, reverse=True))


Z = np.arange(1900.0, 2300.0, 4.0)
INLINE, CROSSLINE = np.meshgrid(np.arange(100, 131), np.arange(300, 351), indexing="ij")
TOP = 1980 + 0.5 * (INLINE - 115) ** 2 + 0.5 * (CROSSLINE - 315) ** 2


@pytest.fixture
def dome(cli):
    """A sand over a dome, with gas above 2060 ms, and a soft bed on its flank that follows it."""
    below = Z - TOP[..., None].clip(max=2200)
    gas = (below >= 0) & (below < 100) & (Z < 2060)
    flank = (CROSSLINE >= 338) & (CROSSLINE < 348) & (abs(INLINE - 115) < 6)
    top = np.where(CROSSLINE > 335, 2000 + 8 * (CROSSLINE - 336), TOP.clip(max=2200))
    below = Z - top[..., None]
    bed = flank[..., None] & (below >= 0) & (below < 24)
    sand = (below >= 0) & (below < 100)
    ip = np.select([gas | bed, sand], [5400, 7000], 9000) + 100 * noise(*gas.shape)
    ratio = np.select([gas | bed, sand], [1.55, 1.8], 2.1) + 0.01 * noise(*gas.shape, seed=1)
    lines = {"inline": INLINE.ravel(), "crossline": CROSSLINE.ravel()}
    for role, values in (("ip", ip), ("is", ip / ratio)):
        write_volume(f"{role}.sgy", values.reshape(-1, Z.size), z=Z, domain="time", **lines)
    pd.DataFrame({**lines, "TWT": top.ravel()}).to_csv("top.csv", index=False)
    write_polygon_set(example_set(), "pay.json")
    return {"ip": ip, "gas": gas, "bed": bed}


CUBES = "anomalies", "--input=ip=ip.sgy", "--input=is=is.sgy"


def test_connected_bodies_are_scored_at_their_own_level_and_their_bases_tested(cli, dome):
    command = *CUBES, "--polygons", "pay.json", "--class", "gas", "--json"
    gas, bed = cli(*command, "--horizon", "top.csv", "--figure", "a.png").json["bodies"]
    assert (gas["samples"], bed["samples"]) == (dome["gas"].sum(), dome["bed"].sum())
    assert bed["place"].startswith("inlines 110-120, crosslines 338-347")
    # Along the horizon, the background is the wet sand alone: 16 deviations of 100 away.
    assert bed["z"]["P impedance"] == pytest.approx(-16, abs=1.5)
    assert "Bulk modulus" not in bed["z"]
    assert bed["k"] == 0.25
    assert (gas["flat_spot"]["verdict"], round(gas["flat_spot"]["slope"], 2)) == ("credible", 0)
    assert "follows the layers" in bed["flat_spot"]["reason"]
    flat = cli(*command).json["bodies"][1]
    assert (flat["z"]["P impedance"] > -4, flat["flat_spot"]) == (True, None)
    deep = cli(*command, "--horizon", "top.csv", "--contact", 2030, "--largest", 1).json["bodies"]
    assert [body["flat_spot"]["verdict"] for body in deep] == ["not credible"]


def test_a_body_that_the_horizon_does_not_reach_is_left_out(cli, dome):
    pd.read_csv("top.csv").query("crossline < 335").to_csv("part.csv", index=False)
    done = cli(*CUBES, "--polygons", "pay.json", "--horizon", "part.csv", "--json")
    assert [body["name"] for body in done.json["bodies"]] == ["gas 1"]
    assert "gas 2 is left out. The horizon has no picks" in done.err


def test_a_box_is_scored_against_a_named_background_that_never_holds_it(cli, dome, tmp_path):
    boxes = "--box=crest=113:117,313:317,2000:2040", "--background=100:130,300:330,2000:2040"
    (found,) = cli(*CUBES, *boxes, "--curve", "ip", "--json").json["bodies"]
    slab, own = dome["ip"][:, :31, 25:36], np.zeros((31, 31), bool)
    own[13:18, 13:18] = True
    expected = (slab[own].mean() - slab[~own].mean()) / slab[~own].std(ddof=1)
    assert found["z"] == {"P impedance": pytest.approx(expected, rel=1e-5)}
    assert (found["samples"], found["background_samples"]) == (25 * 11, (31 * 31 - 25) * 11)
    assert not (tmp_path / "rpcore.db").exists()
    alone = cli(*CUBES[:2], *boxes, "--json")
    assert (alone.json["bodies"][0]["distance"], alone.json["columns"]) == (None, ["P impedance"])
    assert "no overall distance" in alone.err
    unnamed = cli("anomalies", "--input=amplitude=ip.sgy", *boxes, "--json").json
    assert unnamed["bodies"][0]["z"] == {"amplitude": pytest.approx(expected, rel=1e-5)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--box or --polygons"),
        ("--box a=1:2,3:4", "Cannot read the box"),
        ("--box a=110:100,:,:", "from low to high"),
        ("--box a=1:2,:,:", "cover inlines 100-130, crosslines 300-350, 1900-2296 ms"),
        ("--box a=:,:,:", "background has 0"),
        ("--box a=110:112,:,: --k 0.2", "K can only be 0.25"),
        ("--box a=110:112,:,: --contact 2000", "needs --polygons and --horizon"),
        ("--polygons pay.json --within :,:,2250:", "no body of 20 samples"),
    ],
)
def test_bodies_that_cannot_be_scored_are_refused(cli, dome, arguments, message):
    assert message in cli(*CUBES, *arguments.split(), fails=True).err


def test_a_level_contact_is_bent_in_time_by_the_velocity_of_its_gas():
    model = runpy.run_path(str(ROOT / "examples/anticline.py"))
    pay, (overburden, _), (shale, _) = (
        model["sandstone"]("gas", 0.2)[0],
        model["OVERBURDEN"],
        model["SHALE"],
    )
    depth = 2150 + 400 * np.sin(np.pi * np.linspace(-0.25, 0.25, 81)) ** 2
    top = 2000 * ((depth - 150) / overburden + 150 / shale)
    contact = top + 2000 * (2350 - depth) / pay
    found = check_flat_spot(top, contact, pay_velocity=pay, overburden_velocity=overburden)
    assert (round(found.slope, 3), round(found.expected_slope, 3)) == (0.190, 0.190)
    assert found.verdict == check_flat_spot(top, contact).verdict == "credible"
    # The bend is 18 ms over the traces of the example that have gas.
    section = model["anticline"]("gas", 0.2)
    gas = (section.layer == 2).any(axis=1)
    tops, bases = (model["TIME"][(section.layer[gas] >= n).argmax(axis=1)] for n in (2, 3))
    picked = check_flat_spot(tops, bases)
    assert picked.slope == pytest.approx(0.190, abs=0.01)
    assert picked.slope * np.ptp(tops) == pytest.approx(18, abs=1)
    assert_allclose(check_flat_spot(depth, 0 * depth + 2350, domain="depth").slope, 0, atol=1e-9)


ALONG = np.linspace(-1, 1, 101)
CREST = 2000 + 100 * ALONG**2


@pytest.mark.parametrize(
    ("top", "event", "options", "verdict", "reason"),
    [
        (CREST, 2110 + 0 * ALONG, {"contact": 2105}, "credible", "slope"),
        (CREST, 2110 + 0 * ALONG, {"contact": 2080}, "not credible", "30 ms deeper"),
        (CREST, CREST + 40, {}, "not credible", "follows the layers"),
        (CREST, 0.6 * CREST + 900, {}, "not credible", "not level"),
        (CREST, 2200 + 60 * ALONG, {}, "not credible", "strays"),  # a dipping multiple
        (CREST, 2110 + 0 * ALONG, {"frequency": 8}, "cannot tell", "period of 125 ms"),
        (2000 + 0 * ALONG, 2110 + 0 * ALONG, {}, "cannot tell", "only 0 ms of relief"),
        (np.where(ALONG == 0, 1900, 2000), 2110 + 0 * ALONG, {}, "cannot tell", "relief"),
        (2000 + 0 * ALONG, 2110 + 0 * ALONG, {"contact": 2050}, "not credible", "60 ms deeper"),
    ],
)
def test_an_event_must_cut_the_structure_and_respect_a_known_contact(
    top, event, options, verdict, reason
):
    found = check_flat_spot(top, event, **options)
    assert (found.verdict, reason in found.reason) == (verdict, True)


def test_swapped_surfaces_and_half_given_velocities_are_refused():
    with pytest.raises(MissingDataError, match="swapped"):
        check_flat_spot(CREST + 40, CREST)
    with pytest.raises(RpcoreError, match="both"):
        check_flat_spot(CREST, CREST + 40, pay_velocity=2500)


def test_picked_horizons_are_paired_by_place_and_a_wells_contact_is_put_in_time(cli):
    lines = {"Inline": 7, "Crossline": np.arange(101)}
    pd.DataFrame({**lines, "TWT": CREST}).to_csv("top.csv", index=False)
    event = pd.DataFrame({**lines, "TWT": 1880 + 0.1 * CREST})
    event[90:9:-1].to_csv("event.csv", index=False)
    event.rename(columns={"TWT": "Depth"}).to_csv("depth.csv", index=False)
    with Store("rpcore.db") as store:
        store.save_well(
            WellData("A", checkshot=Checkshot(np.array([0, 3e3]), np.array([0, 2.4e3])))
        )
    command = "flat-spot", "top.csv", "event.csv"
    found = cli(*command, "--contact", "A=2600", "--json", "--figure", "flat.png").json
    assert (found["traces"], found["verdict"]) == (81, "credible")
    assert (found["slope"], found["contact"]) == pytest.approx((0.1, 2080))
    assert "deeper than the known contact" in cli(*command, "--contact", "A=2550").out
    assert "beyond the checkshot" in cli(*command, "--contact", "A=5000", fails=True).err
    assert "both be in time" in cli(*command[:2], "depth.csv", fails=True).err
