import csv
import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from rpcore.errors import RpcoreError, RpcoreWarning
from rpcore_adapters.formats import Dialect, cells, read_table, text
from rpcore_adapters.formats.delimited import parse_table
from rpcore_adapters.formats.las import parse_las
from rpcore_adapters.formats.table import MAX_COLUMNS
from rpcore_adapters.formats.text import Source

CLEAN = "Depth (m),Vp (m/s)\n1000.5,2500\n1001,2600.25\n"
SOURCE = Source(Path("made up"))


def assert_clean(table):
    assert (table.names, table.units) == (("Depth", "Vp"), ("m", "m/s"))
    assert table.numbers("Depth").tolist() == [1000.5, 1001]
    assert table.numbers("Vp").tolist() == [2500, 2600.25]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_the_encoding_does_not_matter(write, encoding):
    assert_clean(read_table(write(CLEAN, encoding=encoding)))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Logs of 12 May 2020,\nKB,25.5\n,\n" + CLEAN + "End of report\n",
        "# Exported logs\n# " + CLEAN,
        "Depth,Vp\nm,m/s\n1000.5,2500\n1001,2600.25",
        "Depth \tVp\n(m) \t[m/s]\n----- \t---\n1000.5 \t2500\n1001 \t2600.25",
        "Depth Vp\n# m m/s\n1000.5 2500\n1001 2600.25",
        '"Depth\n(m)","Vp\n[m/s]"\n"1,000.5","2,500"\n"1,001","2,600.25"\n',
        "Depth (m);Vp (m/s)\n1.000,5;2.500\n1.001;2 600,25\n",
        "Depth (m),Vp (m/s)\n1.0005D+03,2.5e3\nDepth (m),Vp (m/s)\n+1001.,2600.25\n",
    ],
)
def test_an_ordinary_table_reads_as_a_clean_one(write, content):
    assert_clean(read_table(write(content)))


def test_a_number_that_can_be_read_two_ways_needs_the_decimal_mark(write):
    path = write("Depth;Vp\n1000;2,500\n1001;2,600\n")
    with pytest.raises(
        RpcoreError, match=r"line 2: '2,500' under Vp could be 2500 or 2\.5.*decimal="
    ):
        read_table(path).numbers("Vp")
    assert read_table(path, Dialect(decimal=",")).numbers("Vp").tolist() == [2.5, 2.6]
    assert read_table(path, Dialect(decimal=".")).numbers("Vp").tolist() == [2500, 2600]


def test_a_name_in_an_unknown_code_page_needs_the_encoding(write):
    path = write("Zone,MD,DT (µs/ft)\nЮра,1000,80\n", encoding="cp1251")
    table = read_table(path)
    assert table.units[2] == "µs/ft"
    with pytest.raises(RpcoreError, match="encoding="):
        table.text("Zone")
    assert read_table(path, Dialect(encoding="cp1251")).text("Zone") == ["Юра"]


def test_a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file(write):
    path = write(b"# \xff\n" + "Zone,MD\nÅre Øst,1000\n".encode())
    assert read_table(path).text("Zone") == ["Åre Øst"]


def test_nulls_and_percent_signs(write):
    rows = ["", "NaN", "#N/A", "1.#IND", "-999", "-9999.00", "1e30", "gone", "-1", "25%"]
    path = write("MD,SW\n" + "".join(f"{n},{cell}\n" for n, cell in enumerate(rows)))
    with pytest.raises(RpcoreError, match=r"line 9: 'gone' under SW is not a number.*nulls"):
        read_table(path).numbers("SW")
    values = read_table(path, Dialect(nulls=["gone", -1])).numbers("SW")
    assert_array_equal(values, [np.nan] * 9 + [0.25])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("MD,VP\n1000,5,2500\n1001,5,2600\n", "2 headings over 3 columns"),
        ("MD VP VS\n1000 2500 1200\n1001 1300\n1002 2600 1300\n", "line 3: there are 2 values"),
        ("MD,VP\n", "no rows of numbers"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01", "not text"),
        (b"\xd0\xcf\x11\xe0rest", "Save it as xlsx"),
        (b"PK\x03\x04broken", "not an xlsx"),
        ("1," * MAX_COLUMNS + "1\n", "the limit is 5,000"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_refused_by_name(write, content, message):
    with pytest.raises(RpcoreError, match=rf"A\.csv.*{message}"):
        read_table(write(content))


def test_rows_that_stop_short_are_reported(write):
    with pytest.warns(RpcoreWarning, match="the first on line 3"):
        table = read_table(write("MD,VP,VS\n1000,2500,1200\n1001,2600\n"))
    assert_array_equal(table.numbers("VS"), [1200, np.nan])


def test_a_large_file_is_refused_and_a_url_is_only_a_file_name(write, monkeypatch):
    with pytest.raises(RpcoreError, match="There is no file"):
        read_table("https://example.invalid/a.las")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 10)
    with pytest.raises(RpcoreError, match="the limit is 10"):
        read_table(write(CLEAN))


def test_a_workbook_needs_its_sheet_only_if_several_have_tables(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "A.xlsx"
    book.active.append(["Read me"])
    for row in (["Well A"], [], ["Depth", "Vp"], ["m", "m/s"], ["1000,5", 2500], [1001, 2600.25]):
        (book["Logs"] if "Logs" in book else book.create_sheet("Logs")).append(row)
    book.save(path)
    assert_clean(read_table(path))
    core = book.create_sheet("Core")
    for row in (["MD", "RHO"], ["1000,5", 2.345]):
        core.append(row)
    book.save(path)
    with pytest.raises(RpcoreError, match="sheet` from: Sheet, Logs, Core"):
        read_table(path)
    assert read_table(path, Dialect(sheet="core")).numbers("RHO").tolist() == [2.345]
    assert_clean(read_table(path, Dialect(sheet="2")))


@given(
    st.floats(-1e9, 1e9), st.sampled_from(["{:.2f}", "{:,.4f}", "{:.6e}", "{!r}"]), st.booleans()
)
def test_a_number_is_read_as_it_was_written(value, form, continental):
    written = form.format(value)
    swapped = written.translate(str.maketrans(".,", ",.")) if continental else written
    assert cells.number(swapped, "," if continental else ".") == float(written.replace(",", ""))


@given(
    st.lists(st.lists(st.integers(0, 10**7), min_size=3, max_size=3), min_size=1, max_size=8),
    st.text("abc é,;\"'", max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["", "Title\n", "Logged 1 May 2020\n\n", "# a, b; c\n"]),
)
@settings(max_examples=200)
def test_any_dialect_gives_back_the_table(rows, label, separator, decimal, title):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator="\n")
    writer.writerow(["MD", "Remark", "VP", "VS"])
    for row in rows:
        first, *rest = (f"{n / 100:.2f}".replace(".", decimal) for n in row)
        writer.writerow([first, f"x{label}x", *rest])
    table = parse_table(SOURCE, title + file.getvalue(), Dialect())
    assert_array_equal([table.numbers(n) for n in ("MD", "VP", "VS")], np.transpose(rows) / 100)
    assert table.text("Remark") == [" ".join(f"x{label}x".split())] * len(rows)


PIECES = [
    *'\n\n\n,;\t "#.:-()',
    "1",
    "2.5",
    "MD",
    "m",
    "NaN",
    "~C\n",
    "~A\n",
    "~W\n",
    "WRAP. YES:\n",
]


@given(st.lists(st.sampled_from(PIECES), max_size=40), st.sampled_from([parse_table, parse_las]))
@settings(max_examples=400)
@pytest.mark.filterwarnings("ignore::rpcore.errors.RpcoreWarning")
def test_any_text_is_a_rectangular_table_or_is_refused(pieces, parse):
    with suppress(RpcoreError):
        table = parse(SOURCE, "".join(pieces), Dialect())
        table = table[0] if parse is parse_las else table
        assert table.cells.shape == (len(table.lines), len(table.names))
        assert all(table.numbers(i).shape == (len(table),) for i in range(len(table.names)))


def test_a_dash_in_the_row_of_units_leaves_the_unit_of_the_heading(write):
    assert read_table(write("Depth,Rho (g/cc)\nm,-\n1000,2.3\n")).units == ("m", "g/cc")
