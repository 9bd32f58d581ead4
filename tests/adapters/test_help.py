import shlex

import pytest
from typer.main import get_command

from rpcore_adapters.cli.examples import EXAMPLES
from rpcore_adapters.cli.help import TASKS
from rpcore_adapters.cli.main import build_app

ROOT = get_command(build_app())
COMMANDS = {
    f"{name} {child}".strip(): command
    for name, top in ROOT.commands.items()
    for child, command in getattr(top, "commands", {"": top}).items()
}


def test_each_command_is_listed_under_one_task(cli):
    assert sorted(name for names in TASKS.values() for name in names) == sorted(ROOT.commands)
    printed = cli("--help").out
    assert "\nTie and invert seismic:\n  invert " in printed
    assert "...\n" not in printed.partition("Options:")[2], "a summary was cut short"


def test_each_command_has_one_example(cli):
    assert set(EXAMPLES) == set(COMMANDS)
    assert [name for name, x in COMMANDS.items() if f"rpcore {name} " in x.help] == []
    assert cli("wells", "show", "--help").out.endswith("\nExample:\n  rpcore wells show A\n")
    assert cli("--db", "x.db", "methods", "--help").out.endswith("\nExample:\n  rpcore methods\n")


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_has_known_flags_and_all_required_arguments(name):
    # Parsing refuses an unknown flag, a missing or extra argument, and a value of the wrong type.
    context = COMMANDS[name].make_context(name, shlex.split(EXAMPLES[name]))
    assert context.args == []
    assert "'" not in EXAMPLES[name], "Windows' cmd has no single quotes"
