"""Write logs as CSV or LAS 2.0, with enough digits to read the same numbers back."""

from __future__ import annotations

import csv
import re
import textwrap
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument
from rpcore.logs import LogTable
from rpcore.units import FOOT
from rpcore.well import DEPTH_TOLERANCE
from rpcore_adapters.files import PathLike, atomic_output, spreadsheet_text
from rpcore_adapters.formats.identity import grid_unit

if TYPE_CHECKING:
    import lasio

LAS_NULL = -999.25
_SYMBOLS = str.maketrans({"·": "*", "×": "*", "−": "-", "–": "-", "⁻": "-", "°": "deg", "µ": "u"})


def write_table(
    table: LogTable,
    path: PathLike,
    *,
    overwrite: bool = False,
    provenance: str = "",
    depth_unit: str = "m",
) -> None:
    """Write a table of logs to a CSV or LAS file.

    The first column is measured depth. A CSV file has a single header row, so only a LAS file keeps
    the units and the provenance.

    Parameters
    ----------
    table : LogTable
        The logs, such as the result of `compute_log`.
    path : path-like
        The .csv or .las file to write.
    overwrite : bool, default False
        Replace an output file that already exists.
    provenance : str, optional
        Text that says how the logs were made.
    depth_unit : str, default "m"
        The unit in which to write depths, "m" or "ft". In feet, the first heading of a CSV file is
        `depth_ft`.

    Raises
    ------
    RpcoreError
        If the suffix or the unit is not supported, or the file cannot be written.

    Examples
    --------
    >>> from rpcore_adapters.wells import compute_log, write_table
    >>> write_table(compute_log(store, recipe, "A"), "A_fluid.las")  # doctest: +SKIP
    """
    unit = grid_unit(depth_unit)
    if unit is None:
        raise RpcoreError(f"{argument('depth_unit')} must be m or ft, not '{depth_unit}'.")
    if unit == "ft":  # rounded, so that 4900.5 ft is written as it was read
        table = replace(table, depth=np.round(table.depth / FOOT, 7))
    suffix = Path(path).suffix.lower()
    if suffix == ".las":
        write_las(as_las(table, provenance=provenance, depth_unit=unit), path, overwrite=overwrite)
    elif suffix == ".csv":
        _write_csv(table, path, "depth" if unit == "m" else "depth_ft", overwrite=overwrite)
    else:
        raise RpcoreError(f"Cannot write logs to {path}. The file name must end in .csv or .las.")


def _write_csv(table: LogTable, path: PathLike, depth: str, *, overwrite: bool) -> None:
    columns = [_cells(table[column.name], whole=column.categorical) for column in table.columns]
    with (
        atomic_output(path, overwrite=overwrite) as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow([depth, *(spreadsheet_text(column.name) for column in table.columns)])
        writer.writerows(zip(_cells(table.depth, whole=False), *columns, strict=True))


def _cells(values: FloatArray, *, whole: bool) -> list[str]:
    texts = (repr(value) if np.isfinite(value) else "" for value in values.tolist())
    return [text.removesuffix(".0") if whole else text for text in texts]


def as_las(
    table: LogTable,
    *,
    uwi: str = "",
    provenance: str = "",
    null: float = LAS_NULL,
    depth_unit: str = "m",
) -> lasio.LASFile:
    """The table as lasio holds it. If `null` is among the values, another null is taken.

    `depth_unit` is the unit that the table's depths are in already.
    """
    import lasio

    if table.depth.size == 0:
        raise RpcoreError(f"There are no samples of {table.well} to write.")
    columns = [np.asarray(table[column.name], float) for column in table.columns]
    while any((values == null).any() for values in (table.depth, *columns)):
        null = -10 * abs(null) - 7.75  # -999.25 becomes -10000.25

    las = lasio.LASFile()
    del las.version["DLM"]  # a LAS 3.0 item
    las.well["WELL"].value = _one_line(table.well)
    las.well["UWI"].value = _one_line(uwi)
    las.well["NULL"].value = null
    las.well["STRT"].value, las.well["STOP"].value = table.depth[[0, -1]].tolist()
    las.well["STEP"].value = regular_step(table.depth)
    las.append_curve("DEPT", table.depth, unit=depth_unit, descr="Measured depth")
    mnemonics = _mnemonics(column.name for column in table.columns)
    for mnemonic, column, values in zip(mnemonics, table.columns, columns, strict=True):
        las.append_curve(
            mnemonic,
            np.where(np.isfinite(values), values, np.nan),
            unit=_unit(column.unit),
            # A colon or two dots would move the places at which the line is split.
            descr=re.sub(r"\.{2,}", ".", _ascii(column.label).replace(":", ";")),
        )
    # At the start of a line, ~ would open a section and # a comment.
    lines = textwrap.wrap(_ascii(provenance), 250, break_on_hyphens=False)
    las.other = "\n".join(f"'{line}" if line.startswith(("~", "#")) else line for line in lines)
    return las


def write_las(las: lasio.LASFile, path: PathLike, *, overwrite: bool) -> None:
    """Write what `as_las` made. It is ASCII unless the well's name is not, and then UTF-8."""
    depths = {name: las.well[name].value for name in ("STRT", "STOP", "STEP")}
    with (
        atomic_output(path, overwrite=overwrite) as partial,
        partial.open("w", encoding="utf-8") as file,
    ):
        las.write(file, version=2, wrap=False, fmt=_Exact(), len_numeric_field=20, **depths)


def regular_step(depth: FloatArray) -> float:
    """The step between depths, or 0 where it varies, as LAS has it."""
    if depth.size < 2:
        return 0.0
    even, step = np.linspace(depth[0], depth[-1], depth.size, retstep=True)
    return float(f"{step:.12g}") if np.abs(depth - even).max() <= DEPTH_TOLERANCE else 0.0


class _Exact:
    """Stands in for a % format, as none gives the fewest exact digits without an exponent."""

    def __mod__(self, value: float) -> str:
        return np.format_float_positional(value, trim="0")


def _mnemonics(names: Iterable[str]) -> list[str]:
    """Names without the spaces, dots and colons that LAS forbids, and unlike in any case."""
    taken = {"DEPT": "DEPT"}
    for name in names:
        stem = re.sub(r"[^\w-]+", "_", _ascii(name)).strip("_") or "CURVE"
        mnemonic, number = stem, 1
        while mnemonic.upper() in taken:
            number += 1
            mnemonic = f"{stem}_{number}"
        taken[mnemonic.upper()] = mnemonic
    return list(taken.values())[1:]


def _unit(unit: str) -> str:
    """A unit as one ASCII word: (m/s)·(g/cm³) is m/s*g/cm3."""
    text = re.sub(r"\.{2,}|[\s:]+", "*", _ascii(unit.replace("μ", "u"))).strip(".")
    # Readers strip the outermost brackets, whether or not they are a pair.
    return re.sub(r"(?:^|(?<=\*))\(([^()]*)\)(?=\*|$)", r"\1", text)


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _ascii(text: str) -> str:
    """One line of ASCII, with Greek letters spelt out and accents dropped."""

    def spell(character: str) -> str:
        if character.isascii():
            return character
        name = unicodedata.name(character, "")
        if name.startswith("GREEK"):
            return name.split()[-1].lower().replace("lamda", "lambda")
        return "" if unicodedata.combining(character) else "?"

    return "".join(map(spell, unicodedata.normalize("NFKD", _one_line(text).translate(_SYMBOLS))))
