"""One job on many wells."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from rpcore.well import WellData
from rpcore_adapters.wells.each_well import each_well
from rpcore_db import Store

_Result = TypeVar("_Result")


def for_each_well(
    store: Store, wells: Sequence[str] | None, job: Callable[[WellData], _Result]
) -> dict[str, _Result]:
    """The result by well, for those or all. One that lacks something is skipped with a warning."""
    return dict(each_well(store, wells, lambda well: (well.name, job(well))))
