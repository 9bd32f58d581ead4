"""Absurd input is refused by a stated limit, before it costs time or memory."""

import zipfile

import openpyxl
import pytest

from rpcore import RpcoreError, RpcoreWarning
from rpcore_adapters.formats import headings, read_table
from rpcore_adapters.wells import add_wells, import_zones


def test_a_stray_depth_is_refused_or_questioned(store, write):
    rows = "Depth (m),GR\n" + "".join(f"{1000 + 0.15 * n:.2f},50\n" for n in range(30))
    with pytest.raises(RpcoreError, match=r"1e\+09 m, and the limit is 20,000 m"):
        add_wells(store, write(rows + "1e9,50\n"))
    with pytest.warns(RpcoreWarning, match="10045 m is 9041 m from any other"):
        add_wells(store, write(rows + "10045,50\n"))


def workbook(folder, cell, count, change=(b"", b"")):
    """A small workbook with one cell repeated, and a change made to its XML."""
    book, plain, path = openpyxl.Workbook(), folder / "plain.xlsx", folder / "A.xlsx"
    book.active.append(["MD", "GR", "Remark"])
    for n in range(count):
        book.active.append([n, 50, cell])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(*change))
    return path


@pytest.mark.parametrize(
    ("cell", "count", "change", "message"),
    [
        ("long", 2, (b"long", b"x" * 3_000_000), "3,000,000 characters, and the limit is 32,767"),
        ("x" * 30_000, 400, (b"", b""), "unpacks to over 10,000,000"),
        ("a", 2, (b'<row r="3"', b'<row r="2000000000"'), "row beyond 1,048,576"),
    ],
    ids=["long cell", "repeated cell", "far row"],
)
def test_a_small_workbook_cannot_stand_for_a_vast_table(tmp_path, cell, count, change, message):
    with pytest.raises(RpcoreError, match=message):
        read_table(workbook(tmp_path, cell, count, change))


def test_an_unclosed_quote_on_a_long_line_is_refused(write):
    with pytest.raises(RpcoreError, match=r"line 2: .* the limit is 1,000,000"):
        read_table(write('MD,GR\n1,"' + "x" * 2_000_000))


def test_short_rows_are_not_padded_without_end(write, monkeypatch):
    monkeypatch.setattr(headings, "MAX_MISSING_CELLS", 100)
    with pytest.raises(RpcoreError, match="the limit is 100 cells"):
        read_table(write("MD,A,B,C,D\n" + "1,2\n" * 30))


@pytest.mark.parametrize("name", ["A\x1b[2J", "A\x1b]0;hello\x07", "A\x9b2J", "A\u202eB"])
def test_a_name_with_a_control_character_is_refused(bare, write, name):
    attempts = [
        lambda: add_wells(bare, write(f"WELL,MD,GR\n{name},1,50\n")),
        lambda: add_wells(bare, write(f"MD,{name}\n1,50\n")),
        lambda: add_wells(bare, write("MD,GR\n1,50\n"), name=name),
        lambda: import_zones(bare, write(f"Zone,MD\n{name},1\n")),
    ]
    for attempt in attempts:
        with pytest.raises(RpcoreError, match="control character") as refusal:
            attempt()
        assert str(refusal.value).isprintable()
    assert bare.well_names() == ["A 1"]
