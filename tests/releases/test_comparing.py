"""The guard itself lets additions pass, and names every break."""

import sys
from types import SimpleNamespace

import pytest

from releases.comparing import as_tree, broken_promises, changed_computed_values
from releases.corrections import Correction
from releases.python_surface import python_surface


@pytest.fixture
def breaks(monkeypatch):
    """What is reported when a function `f(a, b=1, *, c=2)` becomes another."""

    def surface(function):
        monkeypatch.setitem(sys.modules, "made_up", SimpleNamespace(f=function))
        return python_surface({"made_up": ["f"]})

    return lambda function: broken_promises(surface(lambda a, b=1, *, c=2: 0), surface(function))


def test_a_signature_may_grow_more_lenient(breaks):
    assert breaks(lambda a=0, b=1, c=2, *, d=3: 0) == []


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a, b=1, *, d=2: 0, "has lost: argument c"),
        (lambda a, c=2, b=1: 0, "has lost: b at position 1"),
        (lambda a, /, b=1, *, c=2: 0, "has lost: argument a"),
        (lambda a, b=5, *, c=2: 0, "has lost: default b=1"),
        (lambda a, b=1, *, c=2, d: 0, "now requires d"),
    ],
)
def test_a_change_that_breaks_a_call_is_named(breaks, function, message):
    assert f"made_up.f {message}" in breaks(function)


def test_a_new_item_in_a_list_moves_no_other():
    old = [{"name": "a", "r": 0.5}]
    new = [{"name": "b", "r": 0.9}, {"name": "a", "r": 0.5, "more": 1}]
    assert changed_computed_values(as_tree(old), as_tree(new), "x", "1", ()) == []


@pytest.mark.parametrize(
    ("angle", "release", "where", "within", "passes"),
    [
        (60.4, "1", "x/angle", 0.5, True),
        (60.6, "1", "x/angle", 0.5, False),
        (90.0, "1", "x/*", None, True),
        (60.4, "2", "x/angle", 0.5, False),
        (60.4, "1", "y/*", None, False),
    ],
)
def test_a_correction_covers_only_what_it_names(angle, release, where, within, passes):
    table = [Correction(("1",), where, within, "A test.")]
    found = changed_computed_values({"angle": 60.0}, {"angle": angle}, "x", release, table)
    assert found == ([] if passes else [f"x/angle was 60.0 and is {angle}"])
