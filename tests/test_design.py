"""Rules of the design that no linter holds. Each is checked on the source itself."""

import ast
import inspect
import pydoc
import re
import subprocess
import sys
from collections import defaultdict
from functools import cache
from importlib import import_module

import pytest
import typer.main

import rpcore_builtin
from rpcore.plugin.registry import Registry
from rpcore_adapters.cli.main import build_app
from support.manual import ROOT, public_names

FOLDERS = ("rpcore", "plugins/rpcore_builtin", "db/rpcore_db", "adapters/rpcore_adapters")
LAZY = [
    ".".join(stub.parent.relative_to((ROOT / folder).parent).parts)
    for folder in FOLDERS
    for stub in sorted((ROOT / folder).rglob("__init__.pyi"))
]
SPEAKERS = ("argument", "entry", "setting", "command")
FLAG = re.compile(r"(?<![-\w])--[a-z]|\s--$|`rpcore [a-z]")
STYLE_VARIABLE = re.compile(r"--bokeh-")


@cache
def sources(*folders):
    paths = (path for folder in folders or FOLDERS for path in (ROOT / folder).rglob("*.py"))
    return {p.relative_to(ROOT).as_posix(): ast.parse(p.read_text("utf-8")) for p in sorted(paths)}


def library():
    """The code below the command line, but for the mechanism that words its messages."""
    return {
        p: tree for p, tree in sources().items() if "/cli/" not in p and p != "rpcore/errors.py"
    }


def speaker(node):
    name = getattr(node.func, "id", None) if isinstance(node, ast.Call) else None
    return name if name in SPEAKERS else None


def strings(node):
    """The strings of the code, but for docstrings and those that the speakers take."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if not is_docstring and not speaker(node):
        for child in ast.iter_child_nodes(node):
            yield from strings(child)


def bare_flags(tree):
    # The source of a generated script is no message.
    texts = (node.value for node in strings(tree) if "import sys\n" not in node.value)
    return [text for text in texts if FLAG.search(STYLE_VARIABLE.sub("", text))]


@pytest.mark.parametrize(
    ("code", "is_bare"),
    [
        ('warn("Give --unit.")', True),
        ('warn(f"Give --{name}.")', True),
        ('warn("Run `rpcore tie`.")', True),
        ("warn(f\"Give {argument('units', '--unit')}.\")", False),
        ('ax.plot(x, y, "--")', False),
    ],
)
def test_the_search_for_flags_finds_them(code, is_bare):
    assert bool(bare_flags(ast.parse(code))) == is_bare


def test_no_message_below_the_command_line_names_a_flag_or_a_command_directly():
    found = {path: texts for path, tree in library().items() if (texts := bare_flags(tree))}
    assert found == {}, "use argument, entry, setting or command from rpcore.errors"


def commands(group, words=()):
    yield " ".join(words), group
    for name, child in getattr(group, "commands", {}).items():
        yield from commands(child, (*words, name))


def test_the_arguments_flags_and_commands_that_messages_name_exist():
    from rpcore import errors

    known = dict(commands(typer.main.get_command(build_app())))
    flags = {f for c in known.values() for p in c.params for f in (*p.opts, *p.secondary_opts)}
    nodes = [node for tree in library().values() for node in ast.walk(tree)]
    names = {node.arg for node in nodes if isinstance(node, ast.arg)}
    names |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    names |= {getattr(node.target, "id", "") for node in nodes if isinstance(node, ast.AnnAssign)}
    wrong, checked = [], 0
    for node in filter(speaker, nodes):
        given = [a.value if isinstance(a, ast.Constant) else "?" for a in node.args]
        if given[0] == "?":
            continue
        with errors.naming_flags():
            typed = getattr(errors, speaker(node))(*given)
        wrong += [flag for flag in re.findall(r"--[a-z][-\w]*", typed) if flag not in flags]
        if speaker(node) != "setting":
            wrong += [x for x in re.match(r"[\w.]*", given[0])[0].split(".") if x not in names]
        if speaker(node) == "command" and given[1] != "?":
            words = given[1].split()
            group = hasattr(known.get(words[0]), "commands")
            wrong += [typed] * (" ".join(words[: 1 + group]) not in known)
        checked += 1
    assert checked > 100
    assert wrong == []


@pytest.mark.parametrize("name", LAZY)
def test_dir_and_help_see_the_names_of_a_lazy_package(name):
    package = import_module(name)
    assert set(package.__all__) <= set(dir(package))
    page = pydoc.plain(pydoc.render_doc(package))
    for item in package.__all__:
        if inspect.isfunction(value := getattr(package, item)) or isinstance(value, type):
            assert re.search(rf"^    (class )?{item}\b", page, re.MULTILINE), item


def test_dir_sees_the_lazy_names_before_anything_is_loaded():
    code = (
        "import sys, rpcore, rpcore_adapters.wells as wells;"
        "print('Recipe' in dir(rpcore), 'calibrate' in dir(wells), 'numpy' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert printed.split() == ["True", "True", "False"]


def test_no_two_types_share_a_name():
    """Classes, protocols, aliases and type variables, private ones included."""
    homes = defaultdict(list)
    for path, tree in sources().items():
        for node in tree.body:
            targets = getattr(node, "targets", [getattr(node, "target", None)])
            name = node.name if isinstance(node, ast.ClassDef) else getattr(targets[0], "id", "")
            if re.fullmatch(r"_?[A-Z]\w*", name) and not name.isupper():
                homes[name.lstrip("_")].append(path)
    assert len(homes) > 100
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def imported(tree):
    """Each (module, name) of rpcore that the code imports, or reads from an imported module."""
    modules = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "rpcore":
            for alias in node.names:
                full = f"{node.module}.{alias.name}"
                if (ROOT / full.replace(".", "/")).with_suffix(".py").exists():
                    modules[alias.asname or alias.name] = full
                else:
                    yield node.module, alias.name
    for node in ast.walk(tree):
        module = modules.get(ast.unparse(node.value), "") if isinstance(node, ast.Attribute) else ""
        if module.partition(".")[0] == "rpcore":
            yield module, node.attr


def test_the_built_ins_import_only_public_names():
    public = public_names()
    trees = sources("plugins/rpcore_builtin")
    used = {(path, *item) for path, tree in trees.items() for item in imported(tree)}
    assert len(used) > 100
    hidden = sorted(x for x in used if x[2] not in public.get(x[1], ()))
    assert hidden == [], "import it as docs/api.md lists it, or move it into the built-ins"


def test_no_report_or_view_names_a_particular_attribute():
    registry = Registry({"builtin": lambda: rpcore_builtin})
    attributes = registry.attributes.values()
    names = {a.name for a in attributes} | {o.name for a in attributes for o in a.outputs}
    # Roles are not attributes, and an output of one word, such as "class", is also a plain word.
    names = {x for x in names - registry.roles.keys() if x in registry.attributes or "_" in x}
    folders = (f"adapters/rpcore_adapters/{name}" for name in ("report", "views", "studio"))
    found = [
        (path, node.value)
        for path, tree in sources(*folders).items()
        for node in strings(tree)
        if re.split(r"[.(]", node.value)[0] in names
    ]
    assert found == []
