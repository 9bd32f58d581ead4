"""Observe the running rpcore on a release's files. The recorder and the tests both do so."""

import dataclasses
import hashlib
import json
import os
import shutil
import subprocess
import sys
import warnings
from collections.abc import Mapping
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from releases.comparing import key_paths, read_json
from releases.running import PROJECT
from rpcore import RpcoreError, RpcoreWarning, Sampling
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_arrays
from rpcore_db import Store
from support.host import read_set, run_entry

# These stand for a machine's paths in the recorded scripts and sets.
FOLDER, PYTHON, IMPORT_PATHS = "<FOLDER>", "<PYTHON>", "['<IMPORT PATHS>']"
PACKAGES = ("rpcore", "rpcore_adapters", "rpcore_builtin", "rpcore_db", "rpcore_migrations")


def import_paths():
    """The folders that rpcore is imported from, so that a child process runs the same code."""
    return [str(Path(find_spec(name).origin).parents[1]) for name in PACKAGES]


def key_surface(results):
    """The keys and columns of each command's results."""
    return {
        f"`{command}`: {part}": [f"key {path}" for path in sorted(key_paths(data))]
        for command, result in results.items()
        for part, data in result.items()
    }


def stored_values(folder):
    """Everything in the project, with a checksum in place of each long series."""
    with Store(folder / PROJECT, create=False) as store:
        wells, calibrations = list(store.wells()), store.calibrations()
        sets = store.polygon_sets(history=True)
    return _plain({"wells": wells, "calibrations": calibrations, "polygon sets": sets})


def _plain(value):
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if not key.startswith("_")}
    if isinstance(value, list) and len(value) > 8 and all(type(x) is float for x in value):
        value = np.array(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray):
        samples = np.where(np.isnan(value), np.nan, value).astype("<f8")
        return hashlib.sha256(samples.tobytes()).hexdigest()[:16]
    return value.isoformat() if isinstance(value, datetime) else value


def attribute_values(release, cases):
    """The outputs of each attribute and input set at its defaults, or the reason for none."""
    traces, found = read_json(release / "inputs/traces.json"), {}
    for case, roles in cases.items():
        attribute, input_set = case.split()
        inputs = {r: np.array([traces.get(f"{attribute} {r}", traces[r])]) for r in roles}
        try:
            with warnings.catch_warnings(action="ignore", category=RpcoreWarning):
                recipe = make_recipe(attribute, input_set=input_set)
                outputs = compute_arrays(recipe, inputs, sampling=Sampling(4.0), start=1000.0)
            found[case] = {name: values.ravel().tolist() for name, values in outputs.items()}
        except RpcoreError as error:
            found[case] = str(error)
    return found


def host_values(release, entries, folder):
    """Put a release's scripts in `folder`, and run the entries of its sets in the test host."""
    shutil.copytree(release / "scripts", folder)
    paths = {FOLDER: folder.as_posix(), PYTHON: Path(sys.executable).as_posix()}
    for path in (*folder.glob("*.py"), *folder.glob("*/*.attr")):
        text = path.read_text("utf-8").replace(IMPORT_PATHS, ascii(import_paths()))
        for placeholder, value in paths.items():
            text = text.replace(placeholder, value)
        path.write_bytes(text.encode())
    traces, found = read_json(release / "inputs/traces.json"), {}
    for file, names in entries.items():
        saved = read_set(next(folder.glob(f"*/{file}")))
        roles = file.split("-")[1:-1]
        cubes = {label: traces[role] for label, role in zip(saved.stored, roles, strict=True)}
        found |= {name: run_entry(saved.entries[name], cubes).tolist() for name in names}
    return found


def plugin_results(release, commands, folder):
    """Run the commands in a process in which the release's example plugin is installed."""
    site = shutil.copytree(release / "plugin", folder / "site")
    (record := site / "example-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: rpcore-example\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[rpcore]\nexample = rpcore_example\n")
    paths = [str(site), *import_paths(), str(Path(__file__).parents[1])]
    settings = {"PYTHONPATH": os.pathsep.join(paths), "RPCORE_PLUGINS": "builtin,example"}
    command = [sys.executable, "-m", "releases.running", *commands]
    printed = subprocess.check_output(command, cwd=folder, env=os.environ | settings)
    return json.loads(printed)
