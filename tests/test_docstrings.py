"""Every public function and class explains its parameters, and gives an example."""

import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

from rpcore_adapters import views
from support.manual import public_names

PACKAGES = ("rpcore", "rpcore_db", "rpcore_adapters")


def public():
    """The functions and classes that docs/api.md lists, without constants and type aliases."""
    # The figures are listed in docs/report.md, and not by name in docs/api.md.
    for module, names in (public_names() | {views.__name__: views.__all__}).items():
        if module.partition(".")[0] in PACKAGES:
            for name in names:
                item = getattr(import_module(module), name)
                if inspect.isclass(item) or inspect.isfunction(inspect.unwrap(item)):
                    yield pytest.param(item, id=f"{module}.{name}")


def sections(item):
    """The text under each numpydoc heading of an item's own docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(item.__doc__), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def parameters(item):
    if inspect.isclass(item) and issubclass(item, BaseException):
        return set()
    return set(inspect.signature(item).parameters) - {"self"}


def unexplained(item):
    """The parameters that have no entry with a description."""
    text = "".join(sections(item).get(title, "") for title in ("Parameters", "Attributes"))
    entries = re.findall(r"^(\S.*?)(?: : .*)?\n +\S", text, re.M)
    return parameters(item) - {name for entry in entries for name in re.findall(r"\w+", entry)}


def test_a_parameter_counts_only_if_it_has_an_entry_and_a_description():
    def function(vp, vs, density, depth):
        """Mention `depth`.

        Parameters
        ----------
        vp, vs : ndarray
            Velocities at each depth.
        density : ndarray
        """

    assert unexplained(function) == {"density", "depth"}


@pytest.mark.parametrize("item", list(public()))
def test_a_public_name_explains_its_parameters_and_has_an_example(item):
    assert item.__doc__
    assert unexplained(item) == set()
    assert ">>> " in sections(item).get("Examples", "")
    if not inspect.isclass(item) and item.__annotations__["return"] not in (None, "None"):
        assert sections(item).keys() & {"Returns", "Yields"}


@pytest.mark.parametrize("cls", [p for p in public() if inspect.isclass(p.values[0])])
def test_the_methods_and_properties_of_a_public_class_are_explained(cls):
    for name in (name for name in vars(cls) if not name.startswith("_")):
        member = getattr(cls, name)
        if isinstance(member, property | cached_property):
            assert member.__doc__, name
        elif inspect.isroutine(member) and name not in parameters(cls):
            assert member.__doc__, name
            assert unexplained(member) == set(), name
