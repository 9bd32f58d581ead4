import io
import json
import os
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "Agg"
os.environ.pop("RPCORE_DB", None)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# These hold no tests and need POSIX. The search for doctests would import them, even on Windows.
collect_ignore = ["faults/fuzz.py", "support/no_posix.py"]

DATA = Path(os.environ["RPCORE_TEST_DATA"]).resolve() if os.getenv("RPCORE_TEST_DATA") else None


@pytest.fixture(scope="session")
def data():
    """The folder of public real data, which is not part of the project."""
    if DATA is None:
        pytest.skip("RPCORE_TEST_DATA does not name the folder of real data")
    return DATA


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run `rpcore ARGS` in an empty folder. It must succeed, or fail cleanly with `fails=True`."""
    from rpcore_adapters.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        outcome = Outcome(stop.value.code or 0, out.getvalue(), err.getvalue())
        assert "RPCORE_DEBUG" not in outcome.err, outcome.err
        assert bool(outcome.code) == fails, outcome.err or outcome.out
        return outcome

    return run
