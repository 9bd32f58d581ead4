"""Compute an attribute on the logs of a stored well."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import rpcore
from rpcore.errors import MissingDataError, RpcoreError, argument, command, note, warn
from rpcore.logs import LogTable, WellLogs
from rpcore.plugin.attribute import InputSet
from rpcore.plugin.parameters import describe
from rpcore.recipe import Recipe
from rpcore_adapters.files import PathLike, check_output
from rpcore_adapters.wells.writing import write_table
from rpcore_db import Store


def compute_log(
    store: Store,
    recipe: Recipe,
    well: str,
    *,
    outputs: Sequence[str] | None = None,
    scenario: str | None = None,
) -> LogTable:
    """Compute an attribute from the logs of a well.

    Any sufficient set of logs will do, such as Vp, Vs and density, or Ip and Is.

    Parameters
    ----------
    store : Store
        The project database.
    recipe : Recipe
        The attribute and its parameters, from `make_recipe`.
    well : str
        The name of a stored well.
    outputs : sequence of str, optional
        The names of the outputs to compute. The default is all of them.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.

    Returns
    -------
    LogTable
        The outputs against measured depth in m.

    Raises
    ------
    MissingDataError
        If the well lacks the logs that the attribute needs.

    Examples
    --------
    >>> from rpcore_adapters.recipes import make_recipe
    >>> from rpcore_adapters.wells import compute_log
    >>> compute_log(store, make_recipe("fluid-term", {"c": 2.2}), "A")  # doctest: +SKIP
    """
    return _compute(WellLogs(store.well(well), scenario), recipe, outputs)[0]


def export_log(
    store: Store,
    recipe: Recipe,
    well: str,
    outputs: Mapping[str | None, PathLike],
    *,
    scenario: str | None = None,
    overwrite: bool = False,
    depth_unit: str = "m",
) -> LogTable:
    """Compute an attribute from the logs of a well, and write it to CSV or LAS files.

    Parameters
    ----------
    store : Store
        The project database.
    recipe : Recipe
        The attribute and its parameters, from `make_recipe`.
    well : str
        The name of a stored well.
    outputs : mapping
        The .csv or .las file for each output name. The key None writes all of the outputs.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.
    overwrite : bool, default False
        Replace an output file that already exists.
    depth_unit : str, default "m"
        The unit in which to write depths, "m" or "ft".

    Returns
    -------
    LogTable
        The computed outputs. Its depths are in m, whatever `depth_unit` is.

    Raises
    ------
    RpcoreError
        If the logs do not give a requested output, or a file cannot be written.

    Examples
    --------
    >>> from rpcore_adapters.wells import export_log
    >>> export_log(store, recipe, "A", {None: "fluid_term.las"})  # doctest: +SKIP
    """
    kept = [store.path] if store.path else []
    files: dict[Path, list[str | None]] = {}
    for name, path in outputs.items():
        target = check_output(path, overwrite=overwrite, inputs=kept)
        if target.suffix.lower() not in (".csv", ".las"):
            raise RpcoreError(
                f"Cannot write logs to {target}. The file name must end in .csv or .las."
            )
        output = name and recipe.attribute.output(name).name
        same = (other for other in files if other.resolve() == target.resolve())
        files.setdefault(next(same, target), []).append(output)

    named = [name for names in files.values() for name in names if name]
    logs = WellLogs(store.well(well), scenario)
    table, provenance = _compute(logs, recipe, None if None in outputs else named)
    if lacking := [name for name in named if name not in table.values]:
        raise RpcoreError(f"The logs of {table.well} do not give {', '.join(lacking)}.")
    for target, names in files.items():
        columns = tuple(c for c in table.columns if None in names or c.name in names)
        part = replace(table, columns=columns, values={c.name: table[c.name] for c in columns})
        write_table(part, target, overwrite=overwrite, provenance=provenance, depth_unit=depth_unit)
    return table


def _compute(logs: WellLogs, recipe: Recipe, outputs: Sequence[str] | None) -> tuple[LogTable, str]:
    """The table, and a line that says how it was made."""
    try:
        table = logs.compute(recipe, outputs)
    except MissingDataError as error:
        raise MissingDataError(f"Well {logs.well.name}: {error}") from None
    inputs = recipe.choose(logs.roles, outputs)
    curves = ", ".join(f"{role}={logs.roles[role].mnemonic}" for role in inputs.role_names)
    parts = [f"{recipe.attribute.name} from {curves}", describe(recipe.values(inputs))]
    if recipe.source:
        parts.append(f"calibration {recipe.source}")
    if recipe.line:
        parts.append(f"times {recipe.line.slope:.8g} plus {recipe.line.intercept:.8g}")
    provenance = "; ".join(part for part in parts if part)
    note(f"{table.well}: {provenance}.")
    _warn_of_unused_logs(logs, recipe, inputs)
    for what, scale in recipe.fitted_scales().items():
        if scale is not None:
            note(
                f"{what} was made for a band {scale}, so it is valid only on logs that are "
                "filtered to that band."
            )
    if recipe.line:
        note(recipe.line.accuracy)
    undefined = np.isnan([*table.values.values()])
    complete = np.isfinite([logs.role_at(role, table.depth) for role in inputs.role_names])
    if undefined.all():
        warn(
            f"Every sample is undefined. See {command('summarise_well', 'wells show')} for the "
            f"logs of {table.well}."
        )
    elif count := (undefined[0] & complete.all(axis=0)).sum():
        note(
            f"{count} samples have all of their inputs, but give no physically possible "
            f"{table.columns[0].name}."
        )
    for sentence in logs.outdated():
        warn(sentence)
    if logs.used_prediction:
        warn(
            "This result uses predicted shear, which follows only the wet trend and shows no "
            "fluid effect."
        )
    return table, f"rpcore {rpcore.__version__}: {provenance}"


def _warn_of_unused_logs(logs: WellLogs, recipe: Recipe, used: InputSet) -> None:
    """Where a default stands in for a log that the well has."""
    if recipe.input_set is not None:
        return
    values = recipe.values(used)
    for other in recipe.attribute.inputs:
        replaced = values.keys() - recipe.values(other).keys()
        fuller = set(used.role_names) < set(other.role_names) <= logs.roles.keys()
        if fuller and replaced and not replaced & recipe.settings.keys():
            extra = [logs.roles[r.name].mnemonic for r in other.roles if r not in used.roles]
            warn(
                f"The default {describe({key: values[key] for key in sorted(replaced)})} is used. "
                f"Add {argument('input_set', value=other.name)} to use the well's "
                f"{', '.join(extra)} instead."
            )
            return
