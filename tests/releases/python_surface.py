"""The promises of the Python API: names, signatures and members.

A type that is not public is known only by the route to it, as in `rpcore.get_registry().roles`,
so it can be moved and renamed freely.
"""

import ast
import dataclasses
import inspect
import re
import sys
import textwrap
import typing
from contextlib import suppress
from functools import cache, cached_property
from importlib import import_module

from releases.comparing import REQUIRES

_PROTOCOLS = ("__call__", "__contains__", "__enter__", "__getitem__", "__iter__", "__len__")
_DEPTH = 3


def documented_names(root):
    """The public names by module, as the manual in the source folder `root` lists them."""
    api, report = ((root / "docs" / name).read_text("utf-8") for name in ("api.md", "report.md"))
    rows = re.findall(r"^\| `(rpcore[\w.]*)` \| (.*)", api, re.MULTILINE)
    names = {}
    for module, listed in rows:  # a module may have several rows
        names.setdefault(module, []).extend(re.findall(r"`(\w+)`", listed))
    return names | {"rpcore_adapters.views": sorted(set(re.findall(r"`(plot_\w+)`", report)))}


def python_surface(names):
    """The surface of those of a release's public `names` that exist today."""
    items = {}
    for module, listed in names.items():
        for name in listed:
            with suppress(ImportError, AttributeError):
                items[f"{module}.{name}"] = getattr(import_module(module), name)
    public = {item: path for path, item in items.items() if inspect.isclass(item)}
    surface = {}
    for path, item in items.items():
        if inspect.isclass(item):
            surface[path] = [*_bases(item, public), *_constructor(item)]
            _add_members(surface, path, item, public, 0)
        elif inspect.isfunction(inspect.unwrap(item)):
            _add_function(surface, path, item, public, 0)
        else:
            surface[path] = []
    return surface


def _is_ours(item):
    return getattr(item, "__module__", "").startswith("rpcore")


def _bases(cls, public):
    foreign = [base for base in cls.__mro__[1:-1] if not _is_ours(base)]
    names = [f"{base.__module__.partition('.')[0]}.{base.__name__}" for base in foreign]
    names += [public[base] for base in cls.__mro__[1:] if base in public]
    return [f"base {name}" for name in names if not name.startswith(("typing.", "abc."))]


def _constructor(cls):
    return [] if issubclass(cls, BaseException) else _signature(cls)


def _signature(function, skip=0):
    promises = []
    for position, p in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            promises.append("*args" if p.kind is p.VAR_POSITIONAL else "**kwargs")
        elif not p.name.startswith("_"):
            if p.kind is not p.POSITIONAL_ONLY:
                promises.append(f"argument {p.name}")
            if p.kind is not p.KEYWORD_ONLY:
                promises.append(f"{p.name} at position {position}")
            if p.default is p.empty:
                promises.append(REQUIRES + p.name)
            elif _is_plain(p.default):
                promises.append(f"default {p.name}={p.default!r}")
    return promises


def _is_plain(value):
    if type(value) is tuple:
        return all(map(_is_plain, value))
    return value is None or type(value) in (bool, int, float, str)


def _add_function(surface, path, function, public, depth, skip=0):
    surface[path] = _signature(function, skip)
    function = inspect.unwrap(function)
    returned = _types_in(function.__annotations__.get("return"), function.__module__)
    # What the methods of a type that is not public return is no part of the API.
    for cls in returned if depth == 0 else ():
        _add_result(surface, f"{path}()", cls, public, 1)


def _add_result(surface, path, cls, public, depth):
    if cls in public:
        surface.setdefault(path, []).append(f"type {public[cls]}")
    elif depth <= _DEPTH:
        fields = getattr(cls, "_fields", ())
        surface.setdefault(path, []).extend(f"{f} at position {n}" for n, f in enumerate(fields))
        _add_members(surface, path, cls, public, depth)


def _add_members(surface, path, cls, public, depth):
    """Fields, properties and attributes count alike, since a caller cannot tell them apart."""
    for name, (member, annotation, module) in _members(cls).items():
        if name.startswith("_") and name not in _PROTOCOLS:
            continue
        function = getattr(member, "__func__", member)
        if not inspect.isfunction(function):
            surface[path].append(f"attribute {name}")
            for found in _types_in(annotation, module):
                _add_result(surface, f"{path}.{name}", found, public, max(depth + 1, 2))
        elif depth < 2:
            skip = 0 if isinstance(member, staticmethod) else 1
            _add_function(surface, f"{path}.{name}", function, public, depth, skip)


@cache
def _members(cls):
    """Each member that rpcore defines, with its annotation and the module that explains that."""
    found = {}
    for base in filter(_is_ours, reversed(cls.__mro__)):
        module = base.__module__
        found |= dict.fromkeys(_set_on_self(base), (None, None, module))
        for name, member in vars(base).items():
            getter = member.func if isinstance(member, cached_property) else None
            getter = member.fget if isinstance(member, property) else getter
            found[name] = (member, getter and getter.__annotations__.get("return"), module)
        for name, annotation in inspect.get_annotations(base).items():
            if annotation is not dataclasses.KW_ONLY:
                found[name] = (None, annotation, module)
    return dict(sorted(found.items()))


def _set_on_self(cls):
    source = ""
    with suppress(KeyError, OSError, TypeError):  # there is none, or it is generated
        source = textwrap.dedent(inspect.getsource(vars(cls)["__init__"]))
    return [
        node.attr
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
    ]


def _types_in(annotation, module):
    """rpcore's own classes in an annotation, such as the items of a list."""
    if isinstance(annotation, typing.ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        annotation = eval(annotation, _namespace(module))
    if typing.get_origin(annotation) is typing.Literal:
        return []
    if parts := typing.get_args(annotation):
        return [cls for part in parts for cls in _types_in(part, module)]
    if not (inspect.isclass(annotation) and _is_ours(annotation)):
        return []
    # An abstract base stands for each of its kinds, as their union would.
    kinds = annotation.__subclasses__() if inspect.isabstract(annotation) else []
    return [annotation, *filter(_is_ours, kinds)]


@cache
def _namespace(name):
    """A module's names, with those that it imports only for type checking."""
    module = sys.modules[name]
    namespace = dict(vars(module))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test):
            exec(ast.unparse(ast.Module(node.body, [])), namespace)
    return namespace
