"""Write the scripts and the attribute sets into a folder."""

from __future__ import annotations

import hashlib
import os
import site
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import TYPE_CHECKING

from rpcore.errors import RpcoreError, argument, unknown, warn
from rpcore.plugin.registry import get_registry
from rpcore_adapters.files import PathLike, atomic_output
from rpcore_adapters.formats.dtect.folder import SurveyFolder
from rpcore_adapters.opendtect.host.manifest import MANIFEST, Manifest
from rpcore_adapters.opendtect.host.stream import HEADER_SIZES
from rpcore_adapters.opendtect.menu.attribute_sets import (
    SETS_FOLDER,
    Site,
    attribute_sets,
    note_rounding,
)
from rpcore_adapters.opendtect.menu.choosing import ChosenCube
from rpcore_adapters.opendtect.menu.entries import Menu
from rpcore_adapters.opendtect.menu.offering import SurveyOffer
from rpcore_adapters.opendtect.survey.own_set import remove_sets

if TYPE_CHECKING:
    from rpcore_db import Store


@dataclass(frozen=True, kw_only=True)
class Installation:
    """What `install` wrote.

    Attributes
    ----------
    folder, interpreter : Path
        Where the scripts are, and the Python that runs them.
    scripts, attribute_sets : tuple of Path
        The files in `folder`.
    entries : tuple of str
        The menu names of the project's calibrations and polygon sets.
    kept : tuple of Path
        Scripts of an earlier installation that are no longer offered, but stay for the sets that
        users have saved.
    survey_set : str or None
        The name of the set that was put in the survey, if one was given.
    inputs : tuple of ChosenCube
        The cubes that feed that set.

    Examples
    --------
    >>> install("scripts", store=store).steps  # doctest: +SKIP
    """

    folder: Path
    interpreter: Path
    scripts: tuple[Path, ...]
    attribute_sets: tuple[Path, ...]
    entries: tuple[str, ...]
    kept: tuple[Path, ...]
    survey_set: str | None = None
    inputs: tuple[ChosenCube, ...] = ()

    @property
    def steps(self) -> tuple[str, ...]:
        """What is left to do, in the host."""
        opening = "In OpendTect, with the External Attribute plugin, open the"
        if self.survey_set is not None:
            has_stacks = any(chosen.role.startswith("stack") for chosen in self.inputs)
            return (
                f"{opening} 3D attribute set editor.",
                f"Choose File > Open set, and then '{self.survey_set}'.",
                *["Check the stack angles of the entries that you use."] * has_stacks,
                "Display an entry on a line, a slice or a horizon, as you would any attribute.",
            )
        return (
            f"{opening} attribute set editor.",
            f"Choose File > Import > From File, and select in {self.folder / SETS_FOLDER} the set "
            "whose name lists the cubes that you have, such as rpcore-ip-vpvs-rho-3D.attr for "
            "P impedance, Vp/Vs and density. (OpendTect 8 also lists the sets under Open Default "
            f"set, if it starts with DTECT_APPL_SETUP={self.folder}.)",
            "Choose a cube for each input, check the units and any stack angles, and save the set.",
        )


def install(
    folder: PathLike,
    *,
    store: Store | None = None,
    units: Mapping[str, str] | None = None,
    interpreter: PathLike | None = None,
    header_bytes: int | None = None,
    overwrite: bool = False,
    survey: PathLike | None = None,
    inputs: Mapping[str, PathLike] | None = None,
) -> Installation:
    """Write a script for every attribute and input set, and attribute sets that use them.

    Parameters
    ----------
    folder : path-like
        The folder in which to keep the scripts. OpendTect runs them from there.
    store : Store, optional
        The project. Each of its calibrations and polygon sets gets an entry.
    units : mapping, optional
        The unit of the cubes by role, which is chosen on every form.
    interpreter : path-like, optional
        A Python that has rpcore. By default, this one.
    header_bytes : {40, 44}, optional
        The size of the host's header, if the scripts misread it.
    overwrite : bool
        Whether to replace files in `folder` that rpcore did not write, or that were edited since.
    survey : path-like, optional
        An OpendTect survey's folder. One set is added to it, or updated, with all that its cubes
        can feed.
    inputs : mapping, optional
        The survey's cube for each role, by name or file, or "" for none. Any other role gets the
        cube that is named as it, or else the only one that plainly fits.

    Returns
    -------
    Installation
        The files, the entries and the cubes, and the steps that remain.

    Raises
    ------
    RpcoreError
        If a file is in the way, or the survey's cubes can feed no attribute.

    Examples
    --------
    >>> done = install("scripts", store=store, survey="F3", inputs={"ip": "AI"})  # doctest: +SKIP
    >>> done.survey_set  # doctest: +SKIP
    'rpcore'
    """
    if inputs and survey is None:
        raise RpcoreError(
            f"{argument('inputs', '--input')} chooses among the cubes of a survey. Name that "
            f"with {argument('survey')}."
        )
    if header_bytes not in (None, *HEADER_SIZES):
        raise RpcoreError(
            f"{argument('header_bytes')} must be 44 for the plugin's release 7.0.9 or later, or "
            "40 for earlier releases."
        )
    python = _launchable(interpreter or sys.executable, f"name it with {argument('interpreter')}")
    if not (python.is_file() and os.access(python, os.X_OK)):
        raise RpcoreError(
            f"{python} is not an executable program. Give {argument('interpreter')} the path of a "
            "Python interpreter."
        )
    if interpreter:
        _check_interpreter(python)
    place = Site(_launchable(folder, "install there"), python, _unit_names(units or {}))

    menu, paths = Menu(store), [] if interpreter else _import_paths()
    offer = None if survey is None else SurveyOffer.of(survey, menu, inputs or {}, place.units)
    if offer is not None:
        place = replace(place, units={**place.units, **offer.units})
    texts = attribute_sets(menu, place, offer.feeders if offer else None)
    sets = {f"{SETS_FOLDER}/{name}": text for name, text in texts.items()}
    scripts = {name: script.source(paths) for name, script in menu.scripts.items()}
    settings = Manifest(header_bytes=header_bytes, polygon_sets=menu.polygon_files)
    note_rounding(menu)
    # In this order, nothing that is written refers to a file that is not there yet.
    kept = _update(place.folder, menu.documents | scripts | sets, settings, overwrite=overwrite)
    done = Installation(
        folder=place.folder,
        interpreter=python,
        scripts=tuple(place.folder / name for name in scripts),
        attribute_sets=tuple(place.folder / name for name in sets if name.endswith(".attr")),
        entries=tuple(item.name for item in menu.stored),
        kept=tuple(place.folder / name for name in kept if name.endswith(".py")),
    )
    if offer is None:
        return done
    return replace(
        done,
        entries=tuple(item.name for item, _ in offer.entries if item in menu.stored),
        survey_set=offer.add(menu, place),
        inputs=tuple(feeder.summary for feeder in offer.feeders.values()),
    )


def uninstall(survey: PathLike) -> list[str]:
    """Remove from a survey the attribute set that `install` added.

    A set that the user has saved from the editor is theirs, and stays. So do the scripts, which
    such sets need.

    Parameters
    ----------
    survey : path-like
        The survey's folder.

    Returns
    -------
    list of str
        The names of the sets that were removed.

    Raises
    ------
    RpcoreError
        If the folder is no survey, or its list cannot be changed.

    Examples
    --------
    >>> uninstall("F3")  # doctest: +SKIP
    ['rpcore']
    """
    return remove_sets(SurveyFolder.read(survey))


def _launchable(given: PathLike, then: str) -> Path:
    """The absolute path. Links stay: they may mark a virtual environment, or hide a space."""
    path = Path(os.path.abspath(Path(given).expanduser()))  # noqa: PTH100
    if '"' in str(path) or not str(path).isprintable():
        raise RpcoreError(
            f"An attribute set cannot hold the path {str(path)!a}. Use one without double quotes "
            "or unprintable characters."
        )
    if " " in str(path) and sys.platform != "win32":
        warn(
            f"{path} has a space in it, so OpendTect on Linux cannot start the scripts. Reach it "
            f"through a link whose path has no space (ln -s), and {then}."
        )
    if not str(path).isascii():
        warn(
            f"{path} is not plain ASCII, which OpendTect may garble. If the scripts do not start, "
            f"reach it by a plain path, and {then}."
        )
    return path


def _check_interpreter(python: Path) -> None:
    """A script that cannot start leaves the host showing whatever was last in its buffer."""
    command = [str(python), "-I", "-c", "import rpcore_adapters.opendtect.host.job"]
    if subprocess.run(command, capture_output=True, check=False).returncode:
        raise RpcoreError(f"{python} cannot import rpcore. Install it there, or name another.")


def _unit_names(units: Mapping[str, str]) -> dict[str, str]:
    roles = get_registry().roles
    for name in units:
        if name.lower() not in roles:
            raise RpcoreError(unknown("role", name, roles))
    return {name.lower(): roles[name.lower()].find_unit(unit).name for name, unit in units.items()}


def _import_paths() -> list[str]:
    """Folders that this process imports from, and a script in an emptied environment would not."""
    named = [Path(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    plugins = [Path(str(p.dist.locate_file(""))) for p in entry_points(group="rpcore") if p.dist]
    standard = {Path(entry) for entry in site.getsitepackages()}
    folders = dict.fromkeys(path.absolute() for path in (*named, *plugins))
    return [str(path) for path in folders if path not in standard and path.exists()]


def _update(
    folder: Path, texts: Mapping[str, str], settings: Manifest, *, overwrite: bool
) -> list[str]:
    """Bring our files up to date, and return the names of the earlier ones that stay."""
    contents = {name: text.encode() for name, text in texts.items()}
    marks = {name: [_checksum(content)] for name, content in contents.items()}
    earlier = Manifest.read(folder).files
    present = {
        name: _checksum((folder / name).read_bytes())
        for name in (*contents, *filter(_is_inside, earlier))
        if (folder / name).is_file()
    }
    ours = {name: [mark] for name, mark in present.items() if mark in earlier.get(name, ())}
    changed = [name for name in contents if [present.get(name)] != marks[name]]
    foreign = [name for name in changed if name in present and name not in ours]
    if not earlier and (folder / MANIFEST).exists():
        foreign.append(MANIFEST)
    if foreign and not overwrite:
        raise RpcoreError(
            f"{folder} holds files that rpcore did not write, or that were edited since: "
            f"{', '.join(foreign[:5])}{', ...' * (len(foreign) > 5)}. Nothing was changed. Move "
            f"them, or add {argument('overwrite=True')} to replace them."
        )

    try:
        (folder / SETS_FOLDER).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RpcoreError(f"Cannot make {error.filename}: {error.strerror}.") from error
    # Both versions of each file are on record first, so that an interrupted run can be repeated.
    both = {name: [*ours.get(name, ()), *marks.get(name, ())] for name in ours | marks}
    _write(folder / MANIFEST, replace(settings, files=both).text().encode())
    for name in changed:
        _write(folder / name, contents[name])
    # A set is copied when it is loaded, so an old one can go. The scripts that it names cannot.
    for name in [name for name in ours if name not in contents and name.endswith(".attr")]:
        (folder / name).unlink()
        del ours[name]
    _write(folder / MANIFEST, replace(settings, files=ours | marks).text().encode())
    return [name for name in ours if name not in contents]


def _is_inside(name: str) -> bool:
    return Path(name).parent in (Path(), Path(SETS_FOLDER))


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _write(path: Path, content: bytes) -> None:
    with atomic_output(path, overwrite=True) as partial:
        partial.write_bytes(content)
