"""Add the evidence of a release: `python tests/releases/record.py COMMIT`.

The commit is exported to a temporary folder, and its own code makes the evidence.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def record(commit):
    commit = _git("rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary).resolve()
        source = work / "source"
        zipfile.ZipFile(io.BytesIO(_git("archive", "--format=zip", commit))).extractall(source)
        project = tomllib.loads((source / "pyproject.toml").read_text("utf-8"))
        packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
        paths = [*((source / package).parent for package in packages), HERE.parent]
        settings = {"PYTHONPATH": os.pathsep.join(map(str, paths)), "RPCORE_PLUGINS": "builtin"}
        command = [sys.executable, "-m", "releases.evidence", str(source), commit]
        if subprocess.run(command, cwd=work, env=os.environ | settings, check=False).returncode:
            sys.exit("Nothing was recorded.")
        (made,) = (work / "evidence").iterdir()
        if (HERE / made.name).exists():
            sys.exit(f"Release {made.name} is already recorded, and was left as it is.")
        print(f"Wrote {shutil.copytree(made, HERE / made.name)}")


def _git(*arguments):
    done = subprocess.run(
        ["git", *arguments], cwd=HERE.parents[1], capture_output=True, check=False
    )
    if done.returncode:
        sys.exit(f"git {' '.join(arguments)} failed: {done.stderr.decode().strip()}")
    return done.stdout


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="The commit or tag of the release.")
    record(parser.parse_args().commit)
