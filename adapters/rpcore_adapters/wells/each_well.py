"""Run a task on each stored well, skipping those that cannot be used."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from rpcore.errors import MissingDataError, RpcoreError, command, warn
from rpcore.logs import outdated_warning
from rpcore.well import WellData, name_key
from rpcore_db import Store

_Result = TypeVar("_Result")


def each_well(
    store: Store, names: Sequence[str] | None, work: Callable[[WellData], _Result], job: str = ""
) -> dict[str, _Result]:
    """The result by well, for those or all. One that lacks something is skipped with a warning.

    `work` may save its well. If every well is skipped, that is an error. `job` follows its name.
    """
    listed = [names] if isinstance(names, str) else names or store.well_names()
    if not listed:
        raise RpcoreError(
            f"There are no wells yet. Add some with {command('add_wells', 'wells add FILE...')}."
        )
    results, skipped = {}, []
    for name in {name_key(name): name for name in listed}.values():
        well = store.well(name)
        try:
            results[well.name] = work(well)
        except MissingDataError as error:
            skipped.append(f"Skipped {well.name}{job}: {error}")
    if not results:
        raise MissingDataError("\n  ".join(["No well could be used.", *skipped]))
    for message in skipped:
        warn(message)
    return results


def warn_of_outdated(well: WellData) -> None:
    """Call this on a well whose logs have changed."""
    for sentence in outdated_warning(well, well.logs):
        warn(sentence)


def free_mnemonic(well: WellData, wanted: str) -> str:
    """`wanted`, numbered if the well already has a log of that name."""
    mnemonic, number = wanted, 1
    while well.log(mnemonic) is not None:
        number += 1
        mnemonic = f"{wanted}_{number}"
    return mnemonic
