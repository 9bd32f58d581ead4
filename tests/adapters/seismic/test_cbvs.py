"""OpendTect's cubes, read in place."""

import pickle
import shutil
import struct
import tracemalloc

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import RpcoreError, RpcoreWarning
from rpcore_adapters.formats import read_horizon
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Cubes, Layout, compute_volume, open_volume, write_volume
from support.survey import CROSSLINES, INLINES, MadeSurvey, contents, coordinates, write_cbvs

IP = np.random.default_rng(0).uniform(6000, 7000, (20, 11)).astype("f4")
INLINE, CROSSLINE = np.repeat(INLINES, 5), np.tile(CROSSLINES, 4)


@pytest.fixture
def survey(tmp_path):
    return MadeSurvey(tmp_path / "survey")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", ["f4", "f8", "i1", "u1", "i2", "u2", "i4"])
def test_every_sample_format_is_read_with_its_undefined_value(survey, order, dtype):
    expected = np.arange(220.0).reshape(20, 11) % 100 - 50 * (dtype[0] != "u")
    stored = expected.astype(dtype)
    stored[3, 4], expected[3, 4] = 1e30 if dtype[0] == "f" else np.iinfo(dtype).max, np.nan
    path = write_cbvs(survey.enter("Seismics", "A", ".cbvs", "CBVS"), {"": stored}, order=order)
    volume = pickle.loads(pickle.dumps(open_volume(path)))
    assert_array_equal(volume.read(), expected)
    assert_array_equal(volume.read([7, 3, 4], slice(2, 6)), expected[[7, 3, 4], 2:6])
    assert_array_equal(volume.z, 1000 + 2 * np.arange(11))
    assert_array_equal([volume.inline, volume.crossline], [INLINE, CROSSLINE])
    assert_allclose([volume.x, volume.y], coordinates(INLINE, CROSSLINE))
    assert (volume.domain, volume.xy_unit) == ("time", "m")


def test_clipped_peaks_can_be_kept_as_data(survey):
    path = survey.cube("Stack", np.int8([5, 127, -128]))
    assert open_volume(path, layout=Layout(null=np.nan)).read(0).tolist() == [[5, 127, -128]]


def test_a_file_may_run_from_the_last_line_to_the_first(survey):
    volume = open_volume(survey.cube("A", IP, inlines=INLINES[::-1], crosslines=CROSSLINES[::-1]))
    assert_array_equal([volume.inline, volume.crossline], [INLINE[::-1], CROSSLINE[::-1]])


def test_an_irregular_cube_has_the_positions_in_its_trailer(survey):
    segments = {10: [(50, 51, 1), (54, 54, 1)], 12: [], 16: [(50, 54, 2)]}
    volume = open_volume(survey.cube("A", IP[:6], segments=segments))
    assert volume.inline.tolist() == [10, 10, 10, 16, 16, 16]
    assert volume.crossline.tolist() == [50, 51, 54, 50, 52, 54]
    assert_array_equal(volume.read(), IP[:6])


@pytest.mark.parametrize("place", [0, 1])
def test_a_cube_outside_its_survey_has_its_own_coordinates(tmp_path, place):
    xy = np.arange(40.0).reshape(20, 2)
    volume = open_volume(
        write_cbvs(tmp_path / "a.cbvs", {"": IP}, fields=63, xy=xy, xy_place=place)
    )
    assert_array_equal(np.c_[volume.x, volume.y], xy)
    assert_array_equal(volume.read(), IP)
    assert (volume.z[0], volume.domain) == (1000, "time")


def test_the_unit_of_z_comes_from_the_survey_or_the_cubes_entry(survey, tmp_path):
    path = MadeSurvey(tmp_path / "feet", z=(7000, 7100, 10, "F")).cube("A", IP)
    in_metres = survey.cube(
        "B", IP, {"ZDomain": "Depth", "ZDomain.Unit": "Meter"}, start=7000, step=10
    )
    assert_allclose(open_volume(path).z, 0.3048 * open_volume(in_metres).z)
    assert open_volume(path).domain == open_volume(in_metres).domain == "depth"
    with pytest.warns(RpcoreWarning, match="taken to be in metres"):
        assert open_volume(shutil.copy(path, tmp_path)).z[0] == 7000


def in_parts(survey):
    path = survey.cube("A", IP[:10], inlines=INLINES[:2])
    write_cbvs(path.with_name("A^01.cbvs"), {"Component 1": IP[10:15]}, inlines=INLINES[2:3])
    write_cbvs(path.with_name("A^02.cbvs"), {"Component 1": IP[15:]}, inlines=INLINES[3:])
    return path


def in_slabs(survey):
    path = survey.cube("A", IP[:, :1])
    write_cbvs(path.with_name("A^01.cbvs"), {"Component 1": IP[:, 1:6]}, start=1.002, fields=0)
    write_cbvs(path.with_name("A^02.cbvs"), {"Component 1": IP[:, 6:]}, start=1.012, fields=0)
    return path


@pytest.mark.filterwarnings("error")
def test_a_cube_that_one_more_part_would_complete_is_questioned(tmp_path):
    survey = MadeSurvey(tmp_path / "survey", z=(1.0, 1.02, 0.002, "T"))
    slabs = in_slabs(survey)
    lines = survey.cube("B", IP[:5], inlines=INLINES[:1])
    for n in (1, 2, 3):
        traces = {"Component 1": IP[5 * n : 5 * n + 5]}
        write_cbvs(lines.with_name(f"B^0{n}.cbvs"), traces, inlines=INLINES[n : n + 1])
    for path, last in ((slabs, "A^02.cbvs"), (lines, "B^03.cbvs")):
        assert_array_equal(open_volume(path).read(), IP)
        path.with_name(last).unlink()
        with pytest.warns(RpcoreWarning, match="may lack its last part"):
            open_volume(path)


@pytest.mark.parametrize("write", [in_parts, in_slabs])
def test_a_cube_in_several_files_is_one_volume(survey, write):
    volume = open_volume(path := write(survey))
    assert_array_equal(volume.read(), IP)
    assert_array_equal(volume.read([19, 0, 12], slice(4, 8)), IP[[19, 0, 12], 4:8])
    assert_array_equal([volume.inline, volume.crossline], [INLINE, CROSSLINE])
    assert (volume.z[-1], len(volume.files)) == (1020, 3)

    with pytest.raises(RpcoreError, match=r"only one part.*A\.cbvs"):
        open_volume(path.with_name("A^01.cbvs"))
    write_cbvs(path.with_name("A^02.cbvs"), {"Component 1": IP}, start=3)
    with pytest.raises(RpcoreError, match="does not continue"):
        open_volume(path)
    path.with_name("A^01.cbvs").unlink()
    with pytest.raises(RpcoreError, match=r"A\^01\.cbvs is missing"):
        open_volume(path)


def test_a_component_is_chosen_by_name_number_or_role(survey, cli):
    path = survey.cube("Both", {"AI": IP, "S impedance": (IP / 2).astype("i2")})
    assert_array_equal(open_volume(f"{path}#ai").read(), IP)
    assert_array_equal(open_volume(f"{path}#2").read(), IP // 2)
    with pytest.raises(RpcoreError, match=r"2 components \(AI, S impedance\)"):
        open_volume(path)
    with pytest.raises(RpcoreError, match="no component 'Vp'"):
        open_volume(f"{path}#Vp")
    cli(
        "compute",
        "poisson-impedance",
        f"--input=ip={path}",
        f"--input=is={path}",
        "--output=a.sgy",
    )
    assert_allclose(open_volume("a.sgy").read(), IP - 1.414 * (IP // 2), rtol=1e-5)


def test_the_output_is_segy_with_the_surveys_geometry(survey, tmp_path):
    inputs = {"ip": in_slabs(survey), "is": survey.cube("Is", IP[::-1] / 2, inlines=INLINES[::-1])}
    before = contents(survey.path)
    compute_volume(make_recipe("fluid-term", {"c": 2}), inputs, tmp_path / "out.sgy")
    s = IP[::-1].reshape(4, 5, 11)[::-1].reshape(20, 11) / 2
    with segyio.open(tmp_path / "out.sgy") as file:
        assert (list(file.ilines), list(file.xlines)) == (list(INLINES), list(CROSSLINES))
        assert_array_equal(file.samples, 1000 + 2 * np.arange(11))
        assert_allclose(file.trace.raw[:], (IP**2 - 2 * s**2) / 1e6, rtol=1e-5)
        x, y, scale = (file.attributes(byte)[:] for byte in (181, 185, 71))
        assert_allclose([x, y] / abs(scale), coordinates(INLINE, CROSSLINE), atol=0.06, rtol=0)
    assert contents(survey.path) == before
    with pytest.raises(RpcoreError, match="written as SEG-Y"):
        compute_volume(make_recipe("fluid-term"), inputs, tmp_path / "out.cbvs")


def test_sections_and_horizon_slices_are_cut_from_the_cubes_in_place(survey):
    cubes = Cubes({"ip": in_slabs(survey)})
    levels = np.arange(20).reshape(4, 5) % 11
    horizon = read_horizon(survey.horizon("Top", 1 + 0.002 * levels))
    expected = IP[np.arange(20), levels.ravel()].reshape(4, 5)
    assert_allclose(cubes.slice("ip", horizon=horizon).values, expected, rtol=1e-4)
    assert_array_equal(cubes.section("ip", inline=12).values, IP[5:10])


def test_a_link_gives_its_segy_file_as_the_survey_samples_it(survey):
    file = survey.path / "Seismics" / "a.sgy"
    write_volume(file, IP, z=4.0 * np.arange(11), inline=INLINE, crossline=CROSSLINE)
    volume = open_volume(survey.link("A", ["Seismics/a.sgy"], 1.0, 0.002, 11))
    assert_array_equal(volume.read(), IP)
    assert_array_equal(volume.z, 1000 + 2 * np.arange(11))

    write_volume(file.with_stem("b"), IP, z=volume.z, inline=CROSSLINE, crossline=INLINE)
    for files, samples, reason in [
        ([file, file], 11, "links 2 SEG-Y files"),
        (["gone.sgy"], 11, r"gone\.sgy, which is missing"),
        ([file], 12, "expects 12 samples"),
        ([file.with_stem("b")], 11, "not those of its survey"),
    ]:
        with pytest.raises(RpcoreError, match=reason):
            open_volume(survey.link("A", files, 1.0, 0.002, samples))


def test_what_cannot_be_read_is_refused_by_name(survey):
    with pytest.raises(RpcoreError, match=r"G\.cbvs: it holds pre-stack gathers"):
        open_volume(survey.cube("G", IP, fold=2))
    whole = (path := survey.cube("A", IP)).read_bytes()
    for data, reason in [
        (whole[:-100], "cut short"),
        (whole[:200] + whole[300:], "do not fill"),
        (whole[:4] + b"\1" + whole[5:], "version 1 of CBVS"),
        (b"\x89HDF" + whole, "not a CBVS file"),
    ]:
        path.write_bytes(data)
        with pytest.raises(RpcoreError, match=rf"A\.cbvs: .*{reason}"):
            open_volume(path)


@pytest.mark.filterwarnings("ignore::rpcore.RpcoreWarning")
def test_a_damaged_header_or_trailer_gives_a_volume_or_a_refusal(tmp_path):
    path = write_cbvs(tmp_path / "a.cbvs", {"": IP[:2, :2]}, segments={10: [(50, 51, 1)]})
    whole, refused = path.read_bytes(), 0
    for at in range(len(whole)):
        for value in (-1, 2**31 - 1):
            path.write_bytes(
                (whole[:at] + struct.pack("<i", value) + whole[at + 4 :])[: len(whole)]
            )
            try:
                assert open_volume(path).read().size <= 16
            except RpcoreError:
                refused += 1
    assert refused > 100


def test_opening_takes_no_memory_for_each_trace(tmp_path):
    lines = range(1, 1001)
    traces = {"": np.ones((10**6, 1), "u1")}
    path = write_cbvs(tmp_path / "a.cbvs", traces, inlines=lines, crosslines=lines, fields=0)
    open_volume(path)
    tracemalloc.start()
    try:
        assert open_volume(path).positions(np.array([999_998])).crossline == [999]
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()


# What OpendTect's own libraries read from the cubes that they wrote: traces, samples, the count
# of undefined ones, sample 50 at inline 102 and crossline 303, and the sum.
_IP, _IS = (192, 201, 0, 6207.569, 239898840), (192, 201, 0, 2813.239, 106869950)
WRITTEN_BY_OPENDTECT = {
    "Ip.cbvs": _IP,
    "Is.cbvs": _IS,
    "Density.cbvs": (192, 201, 0, 2.336553, 86499.273),
    "Density_with_holes.cbvs": (192, 201, 2523, 2.336553, 80852.829),
    "Density_16_bit.cbvs": (192, 201, 2523, 2337, 80852892),
    "Density_8_bit.cbvs": (192, 201, 2523, 87, 2464407),
    "Ip_irregular.cbvs": (139, 201, 0, 6207.569, 173686410),
    "Ip_4_ms.cbvs": (192, 101, 0, 6450.163, 120557180),
    "Stack_4_ms.cbvs": (192, 101, 0, -0.05393235, -0.01598926),
    "Ip_and_Is.cbvs#Ip": _IP,
    "Ip_and_Is.cbvs#Is": _IS,
    "Ip_in_parts.cbvs": _IP,
    "Ip_in_slabs.cbvs": _IP,
    "Is_as_SEG-Y.sgydef": _IS,
    "Vp.cbvs": (12, 51, 0, 8716.276, 4708997.4),
}


@pytest.mark.parametrize("name", WRITTEN_BY_OPENDTECT)
def test_cubes_that_opendtect_wrote_have_the_values_that_it_read_back(data, name):
    traces, samples, undefined, sample, total = WRITTEN_BY_OPENDTECT[name]
    in_feet = name == "Vp.cbvs"
    folder = data / "opendtect" / ("Depth_in_feet" if in_feet else "Small_field") / "Seismics"
    volume = open_volume(folder / name)
    values = volume.read()
    assert (*values.shape, np.isnan(values).sum()) == (traces, samples, undefined)
    assert_allclose(values[(volume.inline == 102) & (volume.crossline == 303), 50], [sample], 1e-6)
    assert_allclose(np.nansum(values, dtype=float), total, rtol=1e-6)
    ends = (
        [6900 * 0.3048, 7400 * 0.3048]
        if in_feet
        else [1848, 2248]
        if samples == 101
        else [1850, 2250]
    )
    assert_allclose(volume.z[[0, -1]], ends, rtol=1e-12)
    assert volume.domain == ("depth" if in_feet else "time")
    if traces == 192:
        at = (volume.inline == 110) & (volume.crossline == 307)
        assert_allclose([*volume.x[at], *volume.y[at]], [435121.70, 6478177.10], atol=0.25, rtol=0)
    if name == "Ip_irregular.cbvs":
        assert [np.sum(volume.inline == line) for line in (108, 114)] == [0, 1]
        assert set(np.diff(volume.crossline[volume.inline == 118])) == {2}
    if name == "Ip_in_slabs.cbvs":
        assert_array_equal(values, open_volume(folder / "Ip.cbvs").read())
