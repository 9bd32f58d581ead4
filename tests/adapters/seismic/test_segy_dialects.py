"""SEG-Y as exporters really write it, and as its headers misdescribe it."""

import struct
import warnings

import numpy as np
import pytest
import segyio
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import RpcoreError, RpcoreWarning
from rpcore_adapters.seismic import Layout, open_volume, write_like
from support.segy import make_cube, make_segy, noise, read_with_segyio

X, Y = 500_000 + 25.0 * np.arange(6), 6_000_000.5 + 12 * np.arange(6)
LINES = {189: np.repeat([10, 11], 3), 193: np.tile([20, 21, 22], 2)}
RAMP = 6000 + 10.0 * np.arange(60).reshape(6, 10)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects")


def ibm(values, exponent=None):
    """The words of IBM floats: normalised, or all with one power of 16."""
    size = np.abs(np.asarray(values, float))
    power = -(-np.frexp(size)[1] // 4) if exponent is None else exponent
    fraction = (size / 16.0**power * 2**24).astype(np.int64)
    return (np.less(values, 0).astype(np.int64) << 31 | (power + 64) << 24 | fraction) * (size > 0)


def ieee(values):
    return np.asarray(values, np.float32).view(np.uint32)


def patched(path, changes):
    raw = bytearray(path.read_bytes())
    for byte, value in changes.items():
        raw[byte - 1 : byte - 1 + len(value)] = value
    path.write_bytes(raw)
    return path


def rearranged(path, count, *, extended=0, extra=0, trailers=0):
    """The file with text records before and after its traces, and extra headers in each."""
    raw = path.read_bytes()
    traces = np.frombuffer(raw[3600:], np.uint8).reshape(count, -1)
    traces = np.insert(traces, [240] * 240 * extra, 7, axis=1)
    path.write_bytes(
        raw[:3600] + b"@" * 3200 * extended + traces.tobytes() + b"@" * 3200 * trailers
    )
    return path


@pytest.mark.filterwarnings("error::rpcore.RpcoreWarning")
@given(st.data(), st.integers(0, 2**32 - 1))
def test_a_random_cube_in_any_dialect_reads_back_and_so_does_its_copy(folder, data, seed):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    random, order, code = np.random.default_rng(seed), pick(">", "<"), pick(1, 2, 3, 5, 6, 8)
    shape = random.integers(2, 6), random.integers(2, 6), random.integers(1, 70)
    i, j = np.indices(shape[:2]).reshape(2, -1)[
        :, pick(np.arange, random.permutation)(shape[0] * shape[1])
    ]
    values = random.normal(pick(0, 5), 1, (len(i), shape[2])) * 10 ** random.uniform(-3, 5)
    values = np.round(values * 127 / np.abs(values).max()) if code in (2, 3, 8) else values
    x, y = 431_000 + 12.5 * i - 3 * j, 6_477_000 + 25.0 * j
    lines, xy_byte, xy_format = (
        pick((189, 193), (9, 21), (221, 225)),
        pick(181, 73, 197),
        pick("integer", "ieee", "ibm"),
    )
    scalar = pick(-10, -100) if xy_format == "integer" else pick(0, 1, -100)
    encode = {"integer": lambda v: v * -scalar, "ieee": ieee, "ibm": ibm}[xy_format]
    domain, unit = pick(("time", "m"), ("time", "ft"), ("depth", "m"), ("depth", "ft"))
    start, step = int(random.integers(-100, 3000)), pick(1, 2, 4, 25)
    field = step * (pick(1, 1000) if domain == "depth" else 1000)
    headers = {lines[0]: 7 + 2 * i, lines[1]: 300 + j, 71: scalar, 109: start}
    headers |= {xy_byte: encode(x), xy_byte + 4: encode(y)}
    text = (
        f"C 1 DOMAIN: {domain}".ljust(80)
        + f"C 2 SAMPLE INTERVAL: {step} {unit if domain == 'depth' else 'ms'}"
    )
    stored = ibm(values) if code == 1 else values
    binary = {3255: 1 + (unit == "ft")}
    path = make_segy(
        folder / "a.sgy",
        stored,
        headers,
        code=code,
        order=order,
        text=text,
        step=field,
        binary=binary,
    )
    if pick(False, True):
        counts = {"extended": pick(0, 2), "extra": pick(0, 1, 3), "trailers": pick(0, 1)}
        changes = {3501: bytes([2, pick(0, 1)]), 3505: struct.pack(order + "h", counts["extended"])}
        changes[3507] = struct.pack(order + pick("H", "I"), counts["extra"])
        changes[3513] = struct.pack(order + "Q", pick(0, len(i), 0x2020202020202020))
        changes[3529] = struct.pack(order + "i", pick(-1, counts["trailers"]))
        patched(rearranged(path, len(i), **counts), changes)

    stated = {"inline_byte": lines[0], "crossline_byte": lines[1]}
    stated |= {"x_byte": xy_byte} if xy_byte == 197 else {}
    stated |= {"xy_format": xy_format} if xy_format != "integer" else {}
    volume = open_volume(path, layout=Layout(**stated))
    write_like(volume, folder / "b.sgy", volume.read, null=np.nan, overwrite=True)
    scale = 0.3048 if (domain, unit) == ("depth", "ft") else 1
    for found in (volume, open_volume(folder / "b.sgy")):
        assert_allclose(found.read(), values, rtol=2e-6)
        assert_allclose(found.z, scale * (start + step * np.arange(shape[2])), atol=1e-9)
        assert_array_equal(
            [found.inline, found.crossline, found.x, found.y], [7 + 2 * i, 300 + j, x, y]
        )
        assert (found.domain, found.xy_unit) == (domain, unit)


@given(st.integers(0, 2**32 - 1), st.floats(-6, 6), st.sampled_from("<>"), st.booleans())
def test_amplitudes_marked_as_the_other_float_are_never_misread(folder, seed, size, order, is_ibm):
    values = noise(6, 200, seed=seed) * 10**size
    path = make_segy(
        folder / "a.sgy", (ibm if is_ibm else ieee)(values), LINES, code=1, order=order
    )
    if is_ibm:
        patched(path, {3225: struct.pack(order + "h", 5)})
        with pytest.raises(RpcoreError, match=r'look like IBM.*sample_format="ibm"'):
            open_volume(path)
        volume = open_volume(path, layout=Layout(sample_format="IBM"))
    else:
        with pytest.warns(RpcoreWarning, match="its samples are IEEE floats"):
            volume = open_volume(path)
    assert_allclose(volume.read(), values, rtol=2e-6)


def test_real_amplitudes_marked_as_the_other_float_are_noticed(data, tmp_path):
    for name in ("poseidon-stacks/cube_near", "segy/f3", "volve/volve10r12-full-twt-arb"):
        values = read_with_segyio(data / f"{name}.sgy")
        path = make_segy(tmp_path / "a.sgy", ieee(values), code=1)
        with pytest.warns(RpcoreWarning, match="its samples are IEEE floats"):
            assert_array_equal(open_volume(path).read(), values)
        with pytest.raises(RpcoreError, match="look like IBM"):
            open_volume(patched(make_segy(path, ibm(values), code=1), {3225: b"\0\5"}))


def test_ieee_velocities_marked_as_ibm_are_refused_with_both_readings(cli, tmp_path):
    make_segy(tmp_path / "v.sgy", ieee(np.linspace(1500, 4500, 600).reshape(6, -1)), LINES, code=1)
    said = cli("segy", "info", "v.sgy", fails=True).err
    assert "--sample-format ieee for values from 1500 to 4500" in said
    assert cli("segy", "info", "v.sgy", "--sample-format=ieee", "--json").json["values"] == [
        1500,
        4500,
    ]


@pytest.mark.parametrize("exponent", [3, 6])
def test_ibm_floats_that_are_not_normalised_are_still_read(tmp_path, exponent):
    values = np.round(noise(6, 200) * 1000)
    with pytest.warns(RpcoreWarning, match="they are read as IBM floats"):
        volume = open_volume(make_segy(tmp_path / "a.sgy", ibm(values, exponent), LINES, code=1))
    assert_array_equal(volume.read(), values)


@pytest.mark.parametrize(("order", "marked"), [(">", 0), ("<", 0), (">", 5)])
def test_a_stated_format_stands_in_for_a_missing_or_wrong_code(tmp_path, order, marked):
    path = make_segy(tmp_path / "a.sgy", RAMP[:5], code=3, order=order, binary={3225: marked})
    with pytest.raises(RpcoreError, match="sample_format"):
        open_volume(path)
    assert_array_equal(open_volume(path, layout=Layout(sample_format="int16")).read(), RAMP[:5])


@pytest.mark.parametrize(
    ("text", "field", "step", "warns"),
    [
        ("DOMAIN: DEPTH   SAMPLE INTERVAL: 5 M", 5, 5, False),
        ("Depth domain. Depth step (m) = 25", 25, 25, False),
        ("DEPTH STEP: 10 M", 10000, 10, False),
        ("Time interval: 4000 ms", 4000, 4, False),
        ("Sample rate 4ms", 4, 4, False),
        ("DOMAIN: DEPTH", 10, 10, True),
        ("DOMAIN: TIME. Sample interval: 40 us", 40, 0.04, False),
        ("Recorded at a sample interval of 2 ms", 4000, 4, False),
    ],
)
def test_an_interval_in_whole_units_is_told_from_a_fine_one(tmp_path, text, field, step, warns):
    with warnings.catch_warnings(record=True, action="always") as said:
        volume = open_volume(make_segy(tmp_path / "a.sgy", RAMP, text=text, step=field))
    assert (volume.sampling.step, len(said)) == (step, warns)


@pytest.mark.parametrize(("text", "field"), [("", 5), ("Sample interval: 2.5 m", 250)])
def test_an_interval_that_nothing_settles_is_refused(cli, tmp_path, text, field):
    make_segy(tmp_path / "a.sgy", RAMP, text=text, step=field)
    assert "--sample-interval" in cli("segy", "info", "a.sgy", fails=True).err


def test_float_coordinates_are_read_where_only_one_kind_fits(tmp_path):
    path = make_segy(tmp_path / "a.sgy", RAMP, LINES | {181: ieee(X), 185: ieee(Y), 71: 1})
    with pytest.warns(RpcoreWarning, match="as IEEE floats"):
        assert_array_equal(open_volume(path).y, Y)
    make_segy(path, RAMP, LINES | {181: ibm(X), 185: ibm(Y)})
    with pytest.warns(RpcoreWarning, match='xy_format="ibm".* for an X of 500125'):
        assert not open_volume(path).x.any()
    make_segy(path, RAMP, LINES | {181: ieee(X), 185: ieee(Y), 71: -100})
    with pytest.warns(RpcoreWarning, match='look like floats.*xy_format="ieee"'):
        open_volume(path)


@pytest.mark.parametrize(
    ("text", "code", "kind", "unit"),
    [
        ("", 2, 1, "ft"),
        ("", 0, 1, None),
        ("", 1, 3, None),
        ("X AND Y ARE IN FEET", 0, 1, "ft"),
        ("Coordinate units: US survey feet", 1, 1, "ft"),
        ("DOMAIN: DEPTH (FEET). XY UNITS: METRES", 2, 0, "m"),
        ("Water depth 300 feet", 1, 1, "m"),
    ],
)
def test_the_unit_of_the_coordinates_is_found_and_passed_on(tmp_path, text, code, kind, unit):
    path = make_segy(tmp_path / "a.sgy", RAMP, {87: kind}, text=text, binary={3255: code})
    for layout, expected in ((None, unit), (Layout(xy_unit="ft"), "ft")):
        volume = open_volume(path, layout=layout)
        write_like(volume, tmp_path / "b.sgy", volume.read, overwrite=True)
        assert volume.xy_unit == open_volume(tmp_path / "b.sgy").xy_unit == expected


@pytest.mark.parametrize(
    "changes",
    [
        {3501: b"\2", 3507: b" " * 26},
        {3501: b"\2", 3261: b"@" * 36, 3507: b"@" * 26},
        {3501: b"\2", 3507: b"\xff" * 26},
        {3501: b"\2", 3507: b"\0\0\0\1"},
        {3501: b"\2", 3269: b"\0\0\0\x63"},
        {3505: b"  "},
    ],
)
def test_junk_in_the_binary_headers_counts_is_ignored(tmp_path, changes):
    volume = open_volume(patched(make_segy(tmp_path / "a.sgy", RAMP, LINES), changes))
    assert_array_equal(volume.read(), RAMP)
    assert volume.z[-1] == 36


def test_a_file_cut_between_traces_is_refused_if_it_states_their_count(tmp_path):
    path = patched(make_segy(tmp_path / "a.sgy", RAMP), {3501: b"\2", 3513: struct.pack(">Q", 7)})
    with pytest.raises(RpcoreError, match="truncated"):
        open_volume(path)


def test_an_unstated_number_of_trailers_is_read_by_the_count_of_traces(tmp_path):
    counts = {3501: b"\2", 3513: struct.pack(">Q", len(RAMP)), 3529: struct.pack(">i", -1)}
    path = patched(make_segy(tmp_path / "a.sgy", RAMP), counts)
    path.write_bytes(path.read_bytes() + b" " * 3200)
    assert_array_equal(open_volume(path).read(slice(None)), RAMP)


def test_bytes_swapped_in_pairs_are_refused_by_name(tmp_path):
    path = patched(make_segy(tmp_path / "a.sgy", RAMP), {3501: b"\2", 3297: b"\1\2\3\4"})
    path.write_bytes(np.frombuffer(path.read_bytes(), np.uint16).byteswap().tobytes())
    with pytest.raises(RpcoreError, match="swapped in pairs"):
        open_volume(path)


def test_auxiliary_traces_are_undefined_unless_no_trace_is_anything_else(tmp_path):
    path = make_segy(tmp_path / "a.sgy", RAMP, {29: [1, 4, 6, 8, 11, 0]})
    assert np.isnan(open_volume(path).read()[:, 0]).tolist() == [0, 1, 1, 1, 0, 0]
    assert_array_equal(open_volume(make_segy(path, RAMP, {29: 4})).read(), RAMP)


def test_a_job_with_stated_headers_and_a_crop_writes_a_file_that_needs_no_flags(cli, tmp_path):
    cube, more = RAMP.reshape(2, 3, 10), {201: X, 205: Y // 1, 109: np.arange(6)}
    make_cube(tmp_path / "ip.sgy", cube, more=more)
    make_cube(tmp_path / "is.sgy", cube / 2, more={181: X, 185: Y // 1, 109: 1000})
    cli(
        *("compute", "fluid-term", "--set=c=2", "--input=ip=ip.sgy", "--input=is=is.sgy"),
        *("--x-byte", "ip=201", "--first-sample", "ip=1000", "--output=out.sgy"),
        *("--inlines", 101, 101, "--crosslines", 301, 302, "--z-range", 1008, 1016),
    )
    facts = cli("segy", "info", "out.sgy", "--json").json
    assert (facts["x"], facts["z"]) == ([500_100, 500_125], [1008, 1016])
    with segyio.open(tmp_path / "out.sgy") as file:
        assert_allclose(file.trace.raw[:], cube[1, 1:, 2:5] ** 2 / 2e6, rtol=1e-6)
        assert file.samples.tolist() == [1008, 1012, 1016]


@pytest.mark.parametrize(
    ("code", "stored", "reason"),
    [
        (1, lambda a: (3000 * a).astype("i4").view("u4"), "look like integers"),
        (5, lambda a: (3000 * a).astype("i4").view("f4"), "look like integers"),
        (2, lambda a: a.view("i4"), "look like floats"),
        (5, lambda a: a.byteswap(), "byte order"),
    ],
)
def test_samples_of_another_kind_than_their_mark_are_refused(tmp_path, code, stored, reason):
    with pytest.raises(RpcoreError, match=reason):
        open_volume(make_segy(tmp_path / "a.sgy", stored(noise(6, 50)), LINES, code=code))


def test_integers_that_fill_their_range_are_not_taken_for_floats(tmp_path):
    values = (np.tanh(noise(6, 50)) * 2e9).astype("i4")
    assert_allclose(
        open_volume(make_segy(tmp_path / "a.sgy", values, LINES, code=2)).read(), values, rtol=1e-6
    )


@pytest.mark.parametrize(
    ("text", "headers", "doubt"),
    [
        ("TIME OF FIRST SAMPLE: 1000 MS", {}, "text header says 1000"),
        ("INLINE: BYTES 193-196  CROSSLINE: BYTES 189-192", {}, "other way round"),
        ("", {181: 50_000_000, 185: 600_000_000, 71: 100}, "on no map"),
    ],
)
def test_headers_that_the_rest_of_the_file_belies_are_questioned(tmp_path, text, headers, doubt):
    with pytest.warns(RpcoreWarning, match=doubt):
        open_volume(make_segy(tmp_path / "a.sgy", RAMP, LINES | headers, text=text))


@pytest.mark.parametrize(
    ("text", "step"), [("SAMPLE RATE 10 FEET", 3.048), ("SAMPLE INTERVAL (M): 10", 10)]
)
def test_a_sample_rate_in_a_unit_of_length_means_depth(tmp_path, text, step):
    volume = open_volume(make_segy(tmp_path / "a.sgy", RAMP, LINES, text=text, step=10_000))
    assert (volume.domain, volume.z[1]) == ("depth", pytest.approx(step))
