import inspect
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import rpcore_builtin
from rpcore import Attribute, InputSet, Number, Output, VolumeFormat, Window, hookimpl, roles
from rpcore.plugin import hookspecs
from rpcore.plugin.registry import Registry, get_registry
from rpcore.testing import check_attribute

DOUBLE = Attribute(
    name="double",
    label="Double",
    description="Twice Ip.",
    inputs=(InputSet((roles.IP,)),),
    outputs=(Output("out", "Out"),),
    prepare=lambda setup: lambda block: {"out": 2 * block["ip"]},
)
HOOKS = [name for name in vars(hookspecs) if name.startswith("rpcore_")]


def plugin(**hooks):
    return lambda: SimpleNamespace(**{name: hookimpl(hook) for name, hook in hooks.items()})


def broken():
    raise ImportError("no module named missing")


def test_a_plugin_that_fails_is_named_and_the_rest_work(capsys):
    registry = Registry(
        {
            "unloadable": broken,
            "raising": plugin(rpcore_attributes=lambda: 1 / 0),
            "wrong": plugin(rpcore_calibrators=lambda: [DOUBLE]),
            "misspelt": plugin(rpcore_atributes=lambda: [DOUBLE]),
            "good": plugin(rpcore_attributes=lambda: print("hello") or [DOUBLE]),
        }
    )
    assert list(registry.attributes) == ["double"]
    named = [problem.split("'")[1] for problem in registry.problems]
    assert named == ["unloadable", "raising", "wrong", "misspelt"]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("style", ["wrapper", "hookwrapper"])
@pytest.mark.parametrize("hook", HOOKS)
def test_a_hook_wrapper_is_refused_by_that_name(hook, style):
    @hookimpl(**{style: True})
    def around():
        return (yield)

    good = plugin(rpcore_attributes=lambda: [DOUBLE])
    registry = Registry({"good": good, "around": lambda: SimpleNamespace(**{hook: around})})
    assert list(registry.attributes) == ["double"]
    (problem,) = registry.problems
    assert f"'around' marks {hook} as a hook wrapper" in problem


def test_a_reused_name_is_reported_and_the_first_keeps_it():
    thief = plugin(rpcore_attributes=lambda: [replace(DOUBLE, name="eei"), DOUBLE])
    registry = Registry({"builtin": lambda: rpcore_builtin, "thief": thief})
    assert registry.attribute("eei").label == "Extended elastic impedance"
    assert registry.attribute("double") is DOUBLE
    assert "'thief' reuses the attribute name 'eei' of plugin 'builtin'" in registry.problems[0]


@pytest.mark.parametrize("hook", HOOKS)
def test_each_hook_adds_to_the_registry(hook):
    formats = [VolumeFormat(name="any", suffixes=(".any",), open=open)]
    offered = formats if hook == "rpcore_volume_formats" else getattr(rpcore_builtin, hook)()
    registry = Registry({"one": plugin(**{hook: lambda: offered})})
    held = getattr(registry, hook.removeprefix("rpcore_").removeprefix("curve_"))
    assert len(held) == len(offered) > 0


@pytest.mark.parametrize("hook", HOOKS)
def test_each_hook_is_documented_with_its_signature(hook):
    manual = (Path(__file__).parents[2] / "docs/plugins.md").read_text(encoding="utf-8")
    signature = inspect.getsource(getattr(hookspecs, hook)).splitlines()[1]
    assert signature.removeprefix("def ").removesuffix(":") in manual


def test_the_built_ins_load_through_their_entry_point_without_problems():
    assert get_registry().problems == []
    assert "eei" in get_registry().attributes


def scale_in_place(block):
    block["ip"] *= 2
    return {"out": block["ip"]}


@pytest.mark.parametrize(
    ("kernel", "complaint"),
    [
        (scale_in_place, "was changed"),
        (lambda b: {"out": b["ip"][:, 1:]}, "shape"),
        (lambda b: {"out": b["ip"].astype(float)}, "is float64"),
        (lambda b: {"out": np.nan_to_num(b["ip"])}, "defined where no input is"),
        (lambda b: {"out": b["ip"] * np.nan}, "never defined"),
        (lambda b: {"out": b["ip"] - b["ip"].mean()}, "far from one undefined sample"),
        (lambda b: {"out": b["ip"] - b["ip"][:1, :1]}, "which traces share a block"),
        (lambda b: {"out": b["ip"] - b["ip"][:, :1]}, "where the traces are cut"),
    ],
)
def test_the_contract_catches_each_breach(kernel, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_attribute(replace(DOUBLE, prepare=lambda setup: kernel))


def test_the_contract_catches_a_window_that_looks_beyond_its_margin():
    window = Window(Number("window", "Window", 2), Number("step_out", "Step-out", 0))

    def shifted(by):
        def kernel(block):
            centre = block["ip"][:, 0, 0]
            return {"out": np.pad(centre, [(0, 0), (by, 0)], constant_values=np.nan)[:, :-by]}

        inputs = (InputSet((roles.IP,), context=window),)
        return replace(DOUBLE, inputs=inputs, prepare=lambda setup: kernel)

    check_attribute(shifted(2))
    with pytest.raises(AssertionError, match="far from"):
        check_attribute(shifted(3))
