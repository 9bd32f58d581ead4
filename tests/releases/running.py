"""Run commands in this process, and read what they print and write.

Run as a program, it runs the commands in its arguments and prints their results as JSON.
"""

import csv
import io
import json
import re
import shutil
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from rpcore_adapters.cli import main

PROJECT = "project.sqlite"


def copy_project(release, folder):
    """Fill a folder with a release's input files and a copy of its project."""
    shutil.copytree(release / "inputs", folder, dirs_exist_ok=True)
    shutil.copy(release / PROJECT, folder)
    return folder


def run_commands(commands, folder):
    """The result of each command: its JSON and the files that it wrote in out/, or its error."""
    results = {}
    with chdir(folder):
        Path("out").mkdir(exist_ok=True)
        for command in commands:
            before = set(Path("out").iterdir())
            results[command] = _run(command.split())
            for path in sorted(set(Path("out").iterdir()) - before):
                results[command][path.name] = _read(path)
    return results


def failures(results):
    return [f"`{c}` fails: {result['error']}" for c, result in results.items() if "error" in result]


def _run(words):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main(["--db", PROJECT, *words])
        except SystemExit as stop:
            if stop.code:
                return {"error": err.getvalue().strip().rpartition("\n")[2]}
    return {"json": json.loads(out.getvalue())} if "--json" in words else {}


def _read(path):
    if path.suffix == ".sgy":
        from support.segy import read_with_segyio

        return read_with_segyio(path).ravel().tolist()
    text = path.read_text("utf-8-sig")
    if path.suffix.endswith("json"):
        return json.loads(text)
    if path.suffix == ".las":
        import lasio

        return {curve.mnemonic: curve.data.tolist() for curve in lasio.read(text).curves}
    if path.suffix == ".csv":
        rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
        return {name: list(map(_cell, cells)) for name, *cells in zip(*rows, strict=True)}
    return dict.fromkeys(re.findall(r"^([^:\n]+): ", text, re.MULTILINE))  # OpendTect's keys


def _cell(text):
    with suppress(ValueError):
        return float(text)
    return text


if __name__ == "__main__":
    print(json.dumps(run_commands(sys.argv[1:], Path.cwd())))
