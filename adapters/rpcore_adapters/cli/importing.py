"""The arguments and flags that the commands which import wells and zones share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rpcore_adapters.formats import Dialect

WellArgument = Annotated[str, typer.Argument(metavar="WELL", help="The name of a stored well.")]
File = Annotated[Path, typer.Argument(metavar="FILE", help="The file to import.")]
FromWell = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The well's name in the file, if it differs from the stored name."
    ),
]
TableDepthUnit = Annotated[
    str | None, typer.Option(metavar="m|ft", help="The unit of the depths in the file.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text encoding of the file, such as cp1252.")
]
Decimal = Annotated[
    str | None,
    typer.Option(
        metavar=".|,",
        help="The decimal mark, for files in which a number such as 1,234 is ambiguous.",
    ),
]
Nulls = Annotated[
    list[str] | None,
    typer.Option(
        "--null",
        metavar="VALUE",
        help="An additional null value, which marks undefined samples. Repeatable.",
    ),
]
Sheet = Annotated[
    str | None,
    typer.Option(
        "--sheet",
        "--frame",
        metavar="NAME|N",
        help="The xlsx sheet, DLIS frame or LAS data set to read.",
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,...",
        help="Names for the table's columns, in order, to use instead of its own headings.",
    ),
]


def dialect_from(
    encoding: str | None,
    decimal: str | None,
    nulls: list[str] | None,
    sheet: str | None,
    columns: str | None,
) -> "Dialect":
    from rpcore_adapters.formats import Dialect

    names = columns.split(",") if columns else ()
    return Dialect(
        encoding=encoding, decimal=decimal, nulls=nulls or (), sheet=sheet, columns=names
    )
