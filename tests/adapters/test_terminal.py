"""Text from users' files reaches the terminal as text, while rpcore's own styles still work."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest

from rpcore.well import WellData
from rpcore_db import Store
from support.segy import rock, rock_files
from support.stored import sql

ESCAPES = "\x1b[2J\x1b]0;hello\x07\x9b1m\r\u202e"


def test_escapes_in_a_stored_name_are_spelt_out(cli):
    with Store("rpcore.db") as store:
        store.save_well(WellData("A"))
    sql("rpcore.db", f"UPDATE wells SET name = 'A{ESCAPES}'")
    listed, missing = cli("wells", "list").out, cli("wells", "show", "B", fails=True).err
    for said in (listed, missing):
        assert r"A\x1b[2J\x1b]0;hello\x07\x9b1m\r\u202e" in said
    assert cli("wells", "list", "--json").json[0]["name"] == f"A{ESCAPES}"


def test_the_progress_bar_still_draws_on_a_terminal(tmp_path):
    screen, terminal = pytest.importorskip("pty").openpty()
    inputs = [f"--input={r}={path}" for r, path in rock_files(tmp_path, rock(2, 2, 9)).items()]
    subprocess.run(
        [
            sys.executable,
            "-m",
            "rpcore_adapters",
            "compute",
            "fluid-term",
            *inputs,
            "--output=o.sgy",
        ],
        stdout=terminal,
        stderr=terminal,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm"},
        check=True,
    )
    os.close(terminal)
    shown = b""
    with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as file:
        while piece := file.read(4096):
            shown += piece
    assert b"\x1b[" in shown
    assert rb"\x1b" not in shown
