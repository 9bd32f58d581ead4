"""Whatever worked with a release still works, and gives the same numbers."""

import pytest

from releases import observing
from releases.command_surface import command_surface
from releases.comparing import (
    as_tree,
    broken_promises,
    changed_computed_values,
    changed_stored_values,
    read_json,
    require_none,
)
from releases.host_surface import host_surface
from releases.plugin_surface import plugin_surface
from releases.python_surface import python_surface
from releases.running import copy_project, failures, run_commands


@pytest.fixture(scope="module")
def plan(release):
    return read_json(release / "plan.json")


@pytest.fixture(scope="module")
def folder(release, tmp_path_factory):
    return copy_project(release, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def results(plan, folder):
    return run_commands(plan["listings"] + plan["commands"], folder)


def check_surface(release, name, current):
    require_none(broken_promises(read_json(release / f"surface/{name}.json"), current), release)


def check_values(release, name, current):
    recorded = read_json(release / f"values/{name}.json")
    require_none(changed_computed_values(recorded, as_tree(current), name, release.name), release)


def test_python_names_signatures_and_members_stay(release, plan):
    check_surface(release, "python", python_surface(plan["names"]))


def test_commands_and_flags_stay(release):
    check_surface(release, "commands", command_surface())


def test_declared_names_labels_and_hooks_stay(release):
    check_surface(release, "plugins", plugin_surface())


def test_the_commands_still_run(release, results):
    require_none(failures(results), release)


def test_json_keys_and_columns_stay(release, results):
    check_surface(release, "keys", observing.key_surface(results))


@pytest.mark.usefixtures("results")
def test_scripts_keep_their_names_and_labels(release, folder):
    check_surface(release, "host", host_surface(folder / "scripts"))


def test_the_project_opens_with_exactly_what_was_stored(release, tmp_path):
    recorded = read_json(release / "values/stored.json")
    current = as_tree(observing.stored_values(copy_project(release, tmp_path)))
    require_none(changed_stored_values(recorded, current, "stored"), release)


def test_commands_give_the_same_numbers(release, results):
    check_values(release, "commands", results)


def test_attributes_give_the_same_numbers(release, plan):
    check_values(release, "attributes", observing.attribute_values(release, plan["attributes"]))


def test_installed_scripts_give_the_same_numbers(release, plan, tmp_path):
    check_values(release, "host", observing.host_values(release, plan["entries"], tmp_path / "od"))


def test_the_example_plugin_gives_the_same_numbers(release, plan, tmp_path):
    results = observing.plugin_results(release, plan["plugin"], copy_project(release, tmp_path))
    require_none(failures(results), release)
    check_values(release, "plugin", results)
