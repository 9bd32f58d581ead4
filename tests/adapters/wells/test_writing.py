import csv

import lasio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rpcore import Output, RpcoreError
from rpcore.logs import LogTable
from rpcore.roles import IP
from rpcore_adapters.wells.writing import write_table

DEPTH = 1000 + 0.1524 * np.arange(4)
VALUES = np.array([1 / 3, np.nan, -1.2345678901234567e-9, 7654321.000000001])


def table(*columns, well="A 1", depth=DEPTH, values=VALUES):
    columns = columns or (Output("b", "B"), Output("a", "A"))
    return LogTable(well, depth, {c.name: values for c in reversed(columns)}, columns)


def as_csv(table, folder):
    write_table(table, folder / "out.csv", provenance="not in a CSV file")
    with (folder / "out.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def as_las(table, folder, **options):
    write_table(table, folder / "out.LAS", **options)
    return lasio.read(folder / "out.LAS", mnemonic_case="preserve", encoding="utf-8")


def test_csv_has_depth_then_the_columns_in_order_and_loses_no_digit(tmp_path):
    header, *rows = as_csv(table(), tmp_path)
    assert header == ["depth", "b", "a"]
    read = np.array([[float(cell or "nan") for cell in row] for row in rows])
    np.testing.assert_array_equal(read.T, [DEPTH, VALUES, VALUES])


def test_csv_names_stay_text_and_codes_stay_whole(tmp_path):
    columns = (Output("=1+1", "", categorical=True), Output('eei(a=1,"b")\n', ""))
    header, first, *_ = as_csv(table(*columns, values=np.array([10.0, 0, 1, 2])), tmp_path)
    assert header == ["depth", "'=1+1", 'eei(a=1,"b")\n']
    assert first == ["1000.0", "10", "10.0"]


def test_las_is_plain_ascii_2_0_with_units_and_loses_no_digit(tmp_path):
    columns = (Output("ip", "Impedance", IP.unit), Output("λρ", "λρ: χ = 3°", "GPa·g/cm³"))
    las = as_las(table(*columns), tmp_path, provenance="eei; χ=18.1")
    text = (tmp_path / "out.LAS").read_text(encoding="ascii")
    assert "e" not in text.partition("~ASCII")[2]  # the standard allows no exponent
    assert (las.version["VERS"].value, las.other) == (2.0, "eei; chi=18.1")
    assert [(c.mnemonic, c.unit, c.descr) for c in las.curves] == [
        ("DEPT", "m", "Measured depth"),
        ("ip", "m/s*g/cm3", "Impedance"),
        ("lambdarho", "GPa*g/cm3", "lambdarho; chi = 3deg"),
    ]
    assert IP.find_unit(las.curves[1].unit).factor == 1
    assert [las.well[key].value for key in ("STRT", "STOP", "STEP")] == [1000, DEPTH[-1], 0.1524]
    np.testing.assert_array_equal(las.data.T, [DEPTH, VALUES, VALUES])


def test_uneven_depths_have_step_zero_and_a_value_is_never_taken_for_the_null(tmp_path):
    depth, values = np.array([1.0, 2, 4, 5]), np.array([-999.25, np.nan, np.inf, 1])
    las = as_las(table(depth=depth, values=values), tmp_path)
    assert las.well["STEP"].value == 0
    np.testing.assert_array_equal(las["a"], [-999.25, np.nan, np.nan, 1])


TEXT = st.lists(st.sampled_from([*"a.:~#\n\r\t ()Æχ\0\u2028", "~A", "DEPT"]), max_size=6).map(
    "".join
)


@given(TEXT, TEXT, TEXT, TEXT, TEXT)
def test_no_text_changes_the_structure_of_a_las_file(
    tmp_path_factory, well, name, label, unit, note
):
    columns = (Output(name, label, unit), Output(f"{name} ", label, "m"))
    las = as_las(table(*columns, well=well), tmp_path_factory.mktemp("las"), provenance=note)
    np.testing.assert_array_equal(las.data.T, [DEPTH, VALUES, VALUES])
    assert len({curve.original_mnemonic.upper() for curve in las.curves}) == 3
    assert las.curves[2].unit == "m"


def test_a_well_keeps_its_name(tmp_path):
    assert as_las(table(well="Ærfugl 15/9: A.1"), tmp_path).well["WELL"].value == "Ærfugl 15/9: A.1"


@pytest.mark.parametrize("name", ["out.csv", "out.las", "out.txt"])
def test_nothing_is_replaced_unasked(name, tmp_path):
    (tmp_path / name).write_text("precious", encoding="utf-8")
    with pytest.raises(RpcoreError, match=r"overwrite=True|must end in \.csv or \.las"):
        write_table(table(), tmp_path / name)
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["precious"]
