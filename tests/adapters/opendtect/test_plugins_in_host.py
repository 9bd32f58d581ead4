"""Windows, whole traces and misbehaviour, through a third party's attributes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import convolve

import support.host
from rpcore.physics.wavelets import named_wavelet
from support.host import Child, describe, find_entry, run_entry, run_script, widgets

CUBE = np.random.default_rng(0).integers(1, 9, (5, 5, 30)).astype(np.float32)
TRACE = CUBE[0, 0]


@pytest.fixture(scope="module")
def probes(tmp_path_factory):
    """Scripts of a plugin that is on PYTHONPATH alone, which the host does not pass on."""
    site, folder = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("probes")
    shutil.copy(Path(support.host.__file__).with_name("probe_plugin.py"), site)
    (record := site / "probe-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: probe\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[rpcore]\nprobe = probe_plugin\n")
    command = [sys.executable, "-m", "rpcore_adapters", "opendtect", "install", "."]
    subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(site)}, check=True)
    return folder


def box_sum(data, shape):
    return convolve(data, np.ones(shape), "same", "direct")


def test_nothing_that_a_plugin_prints_reaches_the_stream(probes):
    result = run_script(probes / "ex_rogue.py", {"Signal": TRACE}, chunk=20)
    assert_array_equal(result["Same"], TRACE)
    for text in ("a banner", "past sys.stdout", "from Python", "from a child"):
        assert text in result.log
    assert "from C" in result.log or sys.platform == "win32"


@pytest.mark.parametrize(
    ("deed", "reason"), [("raise", "ZeroDivisionError"), ("exit", "two lines"), ("short", "shape")]
)
def test_a_failing_kernel_spoils_only_its_own_request(probes, deed, reason):
    with Child(probes / "ex_rogue.py", {"Deed": deed}) as child:
        replies = [child.request([sign * TRACE])[0] for sign in (1, -1, -1, 1)]
    assert np.isnan(replies[1:3]).all()
    assert_array_equal(replies[::3], [TRACE, TRACE])
    (line,) = [line for line in child.log.splitlines() if line.startswith("ex_rogue.py")]
    assert reason in line


def test_a_plugin_that_cannot_prepare_is_answered_for(probes):
    result = run_script(probes / "ex_rogue.py", {"Signal": TRACE}, {"Deed": "fail to prepare"})
    assert np.isnan(result["Same"]).all()
    assert "no such thing" in result.log


def test_labels_that_would_break_the_form_are_made_safe(probes):
    form = describe(probes / "ex_rogue.py")
    assert list(widgets(form))[:3] == ["Deed", "Share 'phi' (%)", "Output (2)"]
    assert form["Output"] == ["Same"]


def test_a_window_gives_the_same_however_z_is_cut(probes):
    whole = run_script(probes / "ex_box.py", {"Signal": CUBE})["Sum"]
    assert_array_equal(whole[1:-1, 1:-1], box_sum(CUBE, (3, 3, 5))[1:-1, 1:-1])
    corner = CUBE[:2, :2].sum(axis=(0, 1)) + 5 * CUBE[0, 0]  # the centre stands in for the missing
    assert_array_equal(whole[0, 0], box_sum(corner, 5))
    assert_array_equal(run_script(probes / "ex_box.py", {"Signal": CUBE}, chunk=7)["Sum"], whole)
    time_slice = run_script(probes / "ex_box.py", {"Signal": CUBE}, z_range=(11, 12))["Sum"]
    assert_array_equal(time_slice, whole[..., 11:12])


def test_a_lopsided_window_is_centred_and_says_so(probes):
    result = run_script(
        probes / "ex_box.py", {"Signal": CUBE}, margin=(-6, 3), stepout=(2, 1), chunk=9
    )
    assert_array_equal(result["Sum"][1:-1, 1:-1], box_sum(CUBE, (3, 3, 7))[1:-1, 1:-1])
    assert "3 samples on each side" in result.log
    assert "1 traces on each side" in result.log


def test_a_margin_that_misses_its_sample_is_refused(probes):
    result = run_script(probes / "ex_box.py", {"Signal": TRACE}, margin=(2, 5))
    assert np.isnan(result["Sum"]).all()


def test_the_2d_set_steps_out_along_the_line_only(probes):
    line = {"Signal": CUBE[0]}
    entry = find_entry(probes, "Box (default settings)", line, "2D")
    assert (entry.words["zmargin"], entry.words["stepout"]) == ("[-2,2]", "0,1")
    assert_array_equal(run_entry(entry, line)[1:-1], box_sum(CUBE[0], (3, 5))[1:-1])


@pytest.mark.parametrize(
    ("options", "values", "step"),
    [
        ({"z_step": 0.002}, {}, 2),
        ({"z_step": 0.004}, {"Z step if not the survey's (ms, m or ft)": 1}, 1),
        ({"z_step": 5, "domain": "depth"}, {}, 5),
        ({"z_step": 10, "domain": "depth"}, {"Z unit of a depth survey": "ft"}, 3.048),
    ],
)
def test_a_whole_trace_is_not_cut_and_knows_its_z(probes, options, values, step):
    inputs = {"Signal": TRACE}
    result = run_script(probes / "ex_ruler.py", inputs, values, first=-4, chunk=7, **options)
    assert_allclose(result["z"], step * np.arange(-4, 26), rtol=1e-6)
    assert_array_equal(result["running_sum"], TRACE.cumsum())


def test_a_request_too_short_for_a_whole_trace_method_is_undefined(probes):
    with Child(probes / "ex_ruler.py") as child:
        assert np.isnan(child.request([TRACE[:4]])).all()
        assert np.isfinite(child.request([TRACE[:5]])).all()
    assert "at least 5 samples" in child.log


def test_values_arrive_as_typed_though_the_editor_takes_a_name_for_a_path(probes):
    values = {"Gain": 0.1, "Wavelet": "/surveys/F3/ricker:12"}
    result = run_script(probes / "ex_ruler.py", {"Signal": TRACE}, values)
    assert result["gain_is_a_tenth"].all()
    assert result["wavelet_length"][0] == len(named_wavelet("ricker:12").amplitudes)


def test_a_wavelet_file_is_found_in_the_survey(probes, tmp_path):
    (tmp_path / "Seismics").mkdir()
    (tmp_path / "Seismics" / "my own.wvlt").write_text(
        "dTect V7.0\nWavelet file\ntoday\n!\nLength: 3\nIndex First Sample: -1\nSample Rate: 4\n!\n"
        "-0.5\n1\n-0.5\n!\n"
    )
    script, inputs = probes / "ex_ruler.py", {"Signal": TRACE}
    found = run_script(script, inputs, {"Wavelet": "Seismics/my own.wvlt"}, survey_folder=tmp_path)
    assert found["wavelet_length"][0] == 3
    garbled = run_script(script, inputs, {"Wavelet": "/données/w.wvlt"})
    assert np.isnan(garbled["z"]).all()
    assert "plain ASCII" in garbled.log


def test_a_list_of_numbers_is_a_text_field(probes):
    script, inputs = probes / "ex_polynomial.py", {"Signal": TRACE}
    assert describe(script)["Terms"] == {"Type": "Text", "Value": "2 0.5"}
    assert_allclose(run_script(script, inputs)["Sum"], 2 * TRACE + 0.5)
    assert_allclose(run_script(script, inputs, {"Terms": "1, 0, -3"})["Sum"], TRACE**2 - 3)
    wrong = run_script(script, inputs, {"Terms": "1, two"})
    assert np.isnan(wrong["Sum"]).all()
    assert "must be a number" in wrong.log
