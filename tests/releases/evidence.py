"""Write the evidence of the imported rpcore. `record.py` runs this on an exported commit."""

import json
import re
import shutil
import sys
from pathlib import Path

import rpcore
from releases import observing, plan
from releases.command_surface import command_surface
from releases.comparing import as_tree
from releases.host_surface import host_surface
from releases.made_up_inputs import write_inputs
from releases.plugin_surface import plugin_surface
from releases.python_surface import documented_names, python_surface
from releases.running import PROJECT, copy_project, failures, run_commands
from support.host import read_set

# These keys stay, but their values are prose, or depend on the day, the release or the machine.
_UNCOMPARED = {"warnings", "text", "created", "version", "revision", "location", "sources"}


def write_evidence(source, commit, work):
    """Make the evidence of the code in `source`, in the folder `work/evidence/<version>`."""
    if not all(Path(path).is_relative_to(source) for path in observing.import_paths()):
        sys.exit("rpcore was not imported from the exported commit.")
    release = work / "evidence" / rpcore.__version__
    release.mkdir(parents=True)
    _build_project(release, work / "build")
    (release / "plugin").mkdir()
    shutil.copy(source / "plugins/example/rpcore_example.py", release / "plugin")

    names, commands = documented_names(source), command_surface()
    _require_every_json_command(commands)
    folder = copy_project(release, work / "run")
    listings = _succeeded(run_commands(plan.LISTINGS, folder))
    results = _succeeded(run_commands(plan.COMMANDS, folder))
    plugin = observing.plugin_results(release, plan.PLUGIN, copy_project(release, work / "plugin"))
    _keep_scripts(folder / "scripts", release / "scripts")
    cases, attributes = _attribute_cases(release)
    host = observing.host_values(release, plan.ENTRIES, work / "host")
    stored = observing.stored_values(copy_project(release, work / "stored"))
    files = {
        "plan": {
            "commit": commit,
            "names": names,
            "listings": plan.LISTINGS,
            "commands": plan.COMMANDS,
            "plugin": plan.PLUGIN,
            "entries": plan.ENTRIES,
            "attributes": cases,
        },
        "surface/python": python_surface(names),
        "surface/commands": commands,
        "surface/plugins": plugin_surface(),
        "surface/host": host_surface(folder / "scripts"),
        "surface/keys": observing.key_surface(listings | results),
        "values/stored": as_tree(stored),
        "values/commands": _computed(results),
        "values/plugin": _computed(_succeeded(plugin)),
        "values/attributes": _computed(attributes),
        "values/host": _computed(host, thin=False),
    }
    for name, data in files.items():
        _write_json(release / f"{name}.json", data)
    _require_no_paths(release, [work, Path(sys.prefix), Path(__file__).parent])


def _build_project(release, folder):
    write_inputs(release / "inputs", rpcore.get_registry().roles)
    shutil.copytree(release / "inputs", folder)
    _succeeded(run_commands(plan.BUILD, folder))
    shutil.copy(folder / PROJECT, release)
    for path in folder.glob("facies.*"):
        shutil.copy(path, release / "inputs")


def _succeeded(results):
    if failed := failures(results):
        sys.exit("\n".join(failed))
    return results


def _require_every_json_command(surface):
    planned = [f"rpcore {c} " for c in (*plan.LISTINGS, *plan.COMMANDS) if "--json" in c]
    for command, promises in surface.items():
        if "--json" in promises and not any(c.startswith(f"{command} ") for c in planned):
            sys.exit(f"Add `{command} --json` to plan.py, so that its keys are recorded.")


def _attribute_cases(release):
    """Every attribute and input set that runs on plain traces at its defaults, with its results."""
    cases = {
        f"{name} {inputs.name}": inputs.role_names
        for name, attribute in rpcore.get_registry().attributes.items()
        for inputs in attribute.inputs
    }
    values = observing.attribute_values(release, cases)
    values = {case: found for case, found in values.items() if isinstance(found, dict)}
    return {case: cases[case] for case in values}, values


def _keep_scripts(installed, kept):
    """Keep the planned sets and what their planned entries need, with placeholders for paths."""
    paths = set(installed.glob("*.json"))
    for file, names in plan.ENTRIES.items():
        (path,) = installed.glob(f"*/{file}")
        paths |= {path, *(read_set(path).entries[name].script for name in names)}
    for path in paths:
        text = path.read_text("utf-8")
        text = re.sub(r"(?<=sys\.path\[:0\] = ).*", observing.IMPORT_PATHS, text)
        text = re.sub(r'interpfile=("[^"]*"|\S+)', f'interpfile="{observing.PYTHON}"', text)
        text = re.sub(r'exfile="?.*?/(\w+\.py)"?', rf'exfile="{observing.FOLDER}/\1"', text)
        target = kept / path.relative_to(installed)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(text.encode())


def _computed(data, *, thin=True):
    """The results, or a sample of them, to eight figures, which is well within the tolerance."""
    text = json.dumps(_without_prose(as_tree(data, thin=thin)))
    return json.loads(text, parse_float=lambda number: float(f"{float(number):.8g}"))


def _without_prose(tree):
    if not isinstance(tree, dict):
        return tree
    kept = {k: v for k, v in tree.items() if k not in _UNCOMPARED and not _is_prose(v)}
    return {key: _without_prose(value) for key, value in kept.items()}


def _is_prose(value):
    """Whether it is text of several words, or a list that holds such text."""
    if isinstance(value, dict):
        return "length" in value and any(map(_is_prose, value.values()))
    return isinstance(value, str) and " " in value


def _write_json(path, data):
    """Write one line for each key, which keeps the file small and easy to search."""
    lines = [
        f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False, separators=(',', ':'))}"
        for key, value in data.items()
    ]
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(("{\n" + ",\n".join(lines) + "\n}\n").encode())


def _require_no_paths(release, folders):
    spellings = {text for f in folders for text in (str(f), f.as_posix(), json.dumps(str(f))[1:-1])}
    for path in release.rglob("*"):
        if path.is_file() and any(text.encode() in path.read_bytes() for text in spellings):
            sys.exit(f"{path.name} holds a path of this machine.")


if __name__ == "__main__":
    write_evidence(Path(sys.argv[1]), sys.argv[2], Path.cwd())
