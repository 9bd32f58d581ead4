from fractions import Fraction

import numpy as np
import pytest
import segyio
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import RpcoreError, RpcoreWarning
from rpcore.plugin.volume import position_keys
from rpcore_adapters.seismic import Layout, describe_volume, open_volume, write_like, write_volume
from rpcore_adapters.seismic.geometry import MISSING, Grid
from rpcore_adapters.seismic.segy.sample_formats import decode
from support.segy import flat, make_cube, make_segy, noise, read_with_segyio


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("segy") / "file.sgy"


@given(st.integers(0, 2**32 - 1), st.sampled_from("<>"))
@example(0xC276A000, ">")  # -118.625
@example(0x42000001, ">")  # unnormalised
@example(0x7F000000, ">")  # zero, with the largest exponent
@example(0x60FFFFFF, ">")  # the largest float32
def test_an_ibm_float_is_its_fraction_times_a_power_of_sixteen(word, order):
    exact = Fraction(word & 0xFFFFFF, 1 << 24) * Fraction(16) ** ((word >> 24 & 0x7F) - 64)
    with np.errstate(over="ignore"):
        expected = np.float32(float(-exact if word >> 31 else exact))
    assert decode(np.array([[word]], order + "u4").view(np.uint8), 1, order)[0, 0] == expected


_NORMALISED = st.tuples(st.integers(0, 1), st.integers(35, 88), st.integers(1 << 20, (1 << 24) - 1))


@given(st.lists(_NORMALISED, min_size=1, max_size=40))
def test_ibm_decoding_agrees_with_segyio(scratch, parts):
    make_segy(scratch, [[sign << 31 | e << 24 | m for sign, e, m in parts]], code=1)
    assert_array_equal(open_volume(scratch).read(), read_with_segyio(scratch))


@given(st.sampled_from([2, 3, 5, 6, 8, 9, 10, 11, 16]), st.sampled_from("<>"), st.integers(0, 99))
def test_other_formats_agree_with_segyio_in_either_byte_order(scratch, code, order, seed):
    values = np.random.default_rng(seed).integers(-(2**31), 2**31, (3, 5))
    make_segy(scratch, values, {189: [1, 2, 70000]}, code=code, order=order)
    endian = "big" if order == ">" else "little"
    with segyio.open(scratch, ignore_geometry=True, endian=endian) as file:
        assert_array_equal(open_volume(scratch).read(), file.trace.raw[:].astype(np.float32))
    assert open_volume(scratch).inline.tolist() == [1, 2, 70000]


@given(st.lists(st.tuples(st.integers(3200, 3860), st.integers(0, 255)), max_size=8), st.data())
def test_a_damaged_file_is_read_or_refused_by_name(scratch, damage, data):
    raw = bytearray(make_cube(scratch, noise(2, 3, 5)).read_bytes())
    for place, byte in [*damage, (3500, data.draw(st.integers(0, 2)))]:
        raw[place] = byte
    scratch.write_bytes(raw[: data.draw(st.just(len(raw)) | st.integers(0, len(raw)))])
    try:
        outcome = describe_volume(open_volume(scratch))["path"]
    except RpcoreError as error:
        outcome = str(error)
    assert "file.sgy" in outcome


@given(st.data(), st.integers(1, 3), st.integers(1, 4), st.sampled_from("ijrse"))
def test_the_grid_finds_each_trace_and_no_other(scratch, data, di, dj, sorting):
    cells = [(di * i - 3, dj * j - 5) for i in range(4) for j in range(6)]
    kept = sorted(data.draw(st.sets(st.sampled_from(cells), min_size=2)))
    keys = {"j": lambda c: c[::-1], "r": lambda c: (c[0], -c[1]), "e": lambda c: (c[1] % 2, c)}
    kept = (
        data.draw(st.permutations(kept)) if sorting == "s" else sorted(kept, key=keys.get(sorting))
    )
    inline, crossline = np.transpose(kept)
    grid = Grid(open_volume(make_segy(scratch, noise(len(kept), 1), {189: inline, 193: crossline})))
    asked = [(i, j) for i in range(-5, 9) for j in range(-7, 18)]
    found = grid.find(position_keys(*np.transpose(asked)))
    assert found.tolist() == [kept.index(cell) if cell in kept else MISSING for cell in asked]


def test_real_files_agree_with_segyio_or_with_their_twins(data, tmp_path):
    # segyio cannot read these, and each holds the same traces as a file that it can.
    twins = {
        "Format7msb": "f3",
        "stanzas-unknown-count": "stanzas-known-count",
        "trace-header-extension1": "stanzas-known-count",
    }
    files = [path for path in data.glob("*/*.sgy") if path.stem != "text"]
    assert len(files) >= 22
    for path in files:
        volume, copy = open_volume(path), tmp_path / path.name
        write_like(volume, copy, volume.read)
        twin = path.with_stem(twins.get(path.stem, path.stem))
        endian = "little" if "lsb" in path.stem else "big"
        with (
            segyio.open(twin, ignore_geometry=True, endian=endian) as theirs,
            segyio.open(copy, ignore_geometry=True) as ours,
        ):
            assert_array_equal(volume.read(), theirs.trace.raw[:], err_msg=path.name)
            assert_array_equal(ours.trace.raw[:], volume.read(), err_msg=path.name)
            assert_allclose(volume.z, theirs.samples)
            assert_allclose(ours.samples, theirs.samples)
            for column, byte in ((volume.inline, 189), (volume.crossline, 193)):
                assert_array_equal(column, theirs.attributes(byte)[:])
            if twin == path:
                mended = {115: len(volume.z), 117: round(1000 * volume.sampling.step)}
                assert dict(ours.header[-1]) == dict(theirs.header[-1]) | mended
    with pytest.raises(RpcoreError, match=r"text\.sgy has headers but no traces"):
        open_volume(data / "segy/text.sgy")


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("segy/f3.sgy", "3D stack"),
        ("segy/small-ps-dec-il-xl-off.sgy", "gathers"),
        ("volve/volve_15_9_19A_gather.sgy", "gathers"),
        ("volve/volve10r12-full-twt-arb.sgy", "2D line"),
    ],
)
def test_real_files_are_known_for_what_they_are(cli, data, name, kind):
    assert cli("segy", "info", data / name, "--json").json["kind"] == kind


def test_a_depth_volume_that_calls_itself_time_is_not_guessed(data):
    with pytest.raises(RpcoreError, match=r"Layout\.domain"):
        open_volume(data / "volve/volve10-migvel-depth-sub3d.sgy").settle_domain()


def test_domain_comes_from_the_text_and_feet_become_metres(tmp_path):
    path = tmp_path / "v.sgy"
    make_segy(path, noise(1, 3), {109: 100}, text="C 1 Domain: DEPTH", binary={3255: 2}, step=10000)
    assert_allclose(open_volume(path).z, [30.48, 33.528, 36.576])
    make_segy(path, noise(1, 3), text="C 1 Trace start time/depth: bytes 109-110", step=20000)
    with pytest.warns(RpcoreWarning, match='domain="depth"'):
        open_volume(path).settle_domain()


def test_scalars_divide_when_negative_and_multiply_when_positive(tmp_path):
    headers = {181: 1234, 185: 50, 71: [-100, 10, 0], 109: 10005, 215: -10}
    volume = open_volume(make_segy(tmp_path / "v.sgy", noise(3, 2), headers))
    assert volume.x.tolist() == [12.34, 12340, 1234]
    assert volume.z.tolist() == [1000.5, 1004.5]


def test_nulls_and_dead_traces_are_undefined_and_zero_is_data(tmp_path):
    values = [[0, 1e30, -999.25], [1, 2, 3], [np.inf, 5, 6]]
    path = make_segy(tmp_path / "v.sgy", values, {29: [1, 2, 1]})
    expected = [[0, np.nan, np.nan], [np.nan] * 3, [np.nan, 5, 6]]
    assert_array_equal(open_volume(path, layout=Layout(null=-999.25)).read(), expected)


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        ({109: [0, 0, 8]}, "trace 3 starts at 8"),
        ({115: [4, 9, 4]}, "trace 2 states 9 samples"),
        ({117: 2000}, "as 4 in the binary header and 2 in the first trace.*sample_interval"),
    ],
)
def test_headers_that_disagree_are_refused(tmp_path, headers, message):
    with pytest.raises(RpcoreError, match=message):
        open_volume(make_segy(tmp_path / "v.sgy", noise(3, 4), headers))


@pytest.mark.parametrize("lines", [(9, 21), (17, 13), (221, 225)])
def test_line_numbers_in_other_bytes_are_hinted_at(cli, tmp_path, lines):
    path = make_cube(tmp_path / "v.sgy", noise(30, 40, 2), lines=lines, more={1: np.arange(1200)})
    flags = f"--inline-byte {lines[0]} --crossline-byte {lines[1]}"
    assert flags in cli("segy", "info", path).out
    facts = cli("segy", "info", path, *flags.split(), "--scan", "--json").json
    assert (facts["inline"], facts["crossline"]) == ([100, 129], [300, 339])


@pytest.mark.parametrize(("start", "step"), [(0, 4), (1000.5, 0.5), (-20, 0.1524), (40, 100)])
def test_a_written_volume_reads_back(tmp_path, start, step):
    values, z = flat(noise(2, 2, 6)), start + step * np.arange(6)
    values[0, 0], x = np.nan, 6543210.25 + np.arange(4)
    place = {"inline": [1, 1, 2, 2], "crossline": [5, 6, 5, 6], "x": x, "y": 7}
    write_volume(tmp_path / "v.sgy", values, z=z, domain="depth", text="χ = 18°", **place)
    volume = open_volume(tmp_path / "v.sgy")
    assert_array_equal(volume.read(), values)
    assert_array_equal(volume.read([3, 0]), values[[3, 0]])
    assert_array_equal(read_with_segyio(volume.path), np.nan_to_num(values))
    assert_allclose(volume.z, z)
    assert_array_equal(volume.x, x)
    assert volume.domain == "depth"
    assert "chi = 18deg" in volume.text


def test_our_zero_reads_back_as_data_if_any_defined_sample_was_zero(tmp_path):
    write_volume(tmp_path / "v.sgy", [[0, np.nan, 1]], z=[0, 4, 8], inline=1, crossline=1)
    assert open_volume(tmp_path / "v.sgy").read().tolist() == [[0, 0, 1]]
