"""A large text file beyond the limits is refused before it is loaded."""

import pytest

from rpcore import RpcoreError
from rpcore_adapters.formats import extent, read_horizon, read_table


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    limits = {"_SMALL": 0, "_PIECE": 64, "MAX_LINES": 100, "MAX_CELLS": 300, "MAX_LINE_LENGTH": 150}
    for name, value in limits.items():
        monkeypatch.setattr(extent, name, value)


@pytest.mark.parametrize("read", [read_table, read_horizon])
@pytest.mark.parametrize(
    ("rows", "cause"),
    [("x" * 151, "limit of 150"), ("\r" * 101, "100 lines"), ("1;2;3;4\n" * 80, "300 cells")],
)
def test_it_is_refused_unread(tmp_path, monkeypatch, read, rows, cause):
    (tmp_path / "a.txt").write_bytes(f"MD GR\n{rows}".encode())
    monkeypatch.setattr("pathlib.Path.read_bytes", None)
    with pytest.raises(RpcoreError, match=cause):
        read(tmp_path / "a.txt")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("separator", [",", ";", ", ", "    "])
def test_a_file_just_within_them_is_read(tmp_path, separator, encoding):
    rows = [["MD", "A", "B"], *([str(n), "1.5", "2.5"] for n in range(98))]
    # A byte-order mark counts as part of the first line.
    lines = ["#" + "x" * 147, *map(separator.join, rows), ""]
    (tmp_path / "a.txt").write_bytes("\r\n".join(lines).encode(encoding))
    assert len(read_table(tmp_path / "a.txt")) == 98
