"""One job on many wells."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from rpcore.errors import MissingDataError, RpcoreError, warn
from rpcore.well import WellData
from rpcore_db import Store

_Result = TypeVar("_Result")


def for_each_well(
    store: Store, wells: Sequence[str] | None, job: Callable[[WellData], _Result]
) -> dict[str, _Result]:
    """The result by well, for those or all. One that lacks something is skipped with a warning."""
    found, skipped = {}, []
    for well in store.wells(wells or None):
        try:
            found[well.name] = job(well)
        except MissingDataError as error:
            skipped.append(f"Skipped {well.name}: {error}")
    if not found and not skipped:
        raise RpcoreError("There are no wells yet. Add some with `rpcore wells add FILE...`.")
    if not found:
        raise MissingDataError("\n  ".join(["No well could be used.", *skipped]))
    for message in skipped:
        warn(message)
    return found
