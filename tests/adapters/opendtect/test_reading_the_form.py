"""Text on its way to the host and back."""

import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rpcore import RpcoreError
from rpcore_adapters.opendtect.host.filled_form import FilledForm, as_typed, single_backslashes
from rpcore_adapters.opendtect.host.text import claim, plain_text, slug
from support.host import decode, encode

FORM = {"Inputs": ["A"], "c": {"Type": "Number", "Value": 1}, "File": {"Type": "File", "Value": ""}}


def sent(**changes):
    return encode(json.dumps(FORM | changes, ensure_ascii=False, sort_keys=True))


@given(st.text())
def test_no_survey_name_can_change_a_value(name):
    argument = sent(c={"Value": 2.5}, Survey=name, InputNames=[name], SurveyDiskLocation=name)
    assert FilledForm.parse(argument, FORM).values == {"c": 2.5, "File": ""}


@pytest.mark.parametrize("argument", ["", "[]", sent()[:-30], sent(File={"Value": 'a"b'})])
def test_a_field_that_cannot_be_read_does_not_fall_back_to_its_default(argument):
    with pytest.raises(RpcoreError, match="garbled"):
        FilledForm.parse(argument, FORM)


@given(st.integers(-999_999, 999_999), st.integers(-12, 6))
def test_six_typed_digits_survive_float32(digits, exponent):
    typed = float(f"{digits}e{exponent}")
    assert as_typed(float(np.float32(typed))) == typed


@pytest.mark.parametrize("path", [r"C:\data\w.wvlt", r"\\server\share\w.wvlt", r"\data\w", "/a/b"])
def test_backslashes_come_back_single_after_three_passes_of_the_codec(path):
    saved = json.loads(decode(encode(json.dumps(path))))
    value = FilledForm.parse(sent(File={"Value": saved}), FORM).values["File"]
    assert value.count("\\") == 8 * path.count("\\")
    assert single_backslashes(value) == single_backslashes(path) == path


def test_names_are_spelt_in_ascii():
    assert plain_text("χ = 30°,\n Bjørnøya λρ – é") == "chi = 30 deg, Bjornoya lambdarho - e"


@given(st.lists(st.text(), max_size=5))
def test_any_names_become_distinct_lines_of_ascii(texts):
    taken = set()
    names = [claim(text, taken) for text in texts * 2]
    assert len({name.lower() for name in names}) == len(names)
    assert all(re.fullmatch(r"[ -~]+", name) and not set(name) & set('"\\`') for name in names)
    assert all(re.fullmatch("[a-z0-9_]+", slug(text)) for text in texts)
