"""Open the cubes of an OpendTect survey from their files."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from rpcore.errors import RpcoreError, argument, note
from rpcore.plugin.attribute import Sampling
from rpcore.plugin.registry import get_registry
from rpcore.roles import Role
from rpcore.well import name_key
from rpcore_adapters.files import record_input
from rpcore_adapters.formats.dtect.folder import SurveyFolder
from rpcore_adapters.seismic.cbvs.links import read_link
from rpcore_adapters.seismic.cbvs.parts import read_components
from rpcore_adapters.seismic.cbvs.volume import CbvsVolume, z_unit_of
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.segy.volume import Volume

LINK_SUFFIX = ".sgydef"
_CBVS = re.compile(r"(.*\.cbvs)(?:#(.+))?", re.IGNORECASE)


def is_cbvs(path: Path) -> bool:
    """Whether this names a CBVS file, or one of its components after a #."""
    return _CBVS.fullmatch(str(path)) is not None


def open_cbvs(path: Path, role: Role | None) -> CbvsVolume:
    """The component that the name gives, or else the only one, or the one named as the role."""
    match = _CBVS.fullmatch(str(path))
    assert match is not None
    file, component = Path(match[1]), match[2]
    if not file.is_file():
        raise RpcoreError(f"There is no file {file}. Check the name.")
    if component is None and role is not None and len(held := read_components(file)) > 1:
        fitting = [item.name for item in held if is_named_as(item.name, role)]
        if len(fitting) == 1:
            (component,) = fitting
            note(f"Of the components of {file.name}, '{component}' is taken as {role.name}.")
    return CbvsVolume(file, component)


def is_named_as(name: str, role: Role) -> bool:
    """Whether a cube's name is the role's own, its label, or one of its mnemonics."""
    known = (role.name, role.label, *get_registry().aliases.get(role.name, ()))
    return name_key(re.sub(r"\W", "", name)) in {name_key(re.sub(r"\W", "", n)) for n in known}


def open_link(path: Path, layout: Layout) -> Volume:
    """The SEG-Y file behind a link, with the Z that the survey gives it."""
    survey = SurveyFolder.around(path)
    link = read_link(path, survey)
    if len(link.files) > 1:
        raise RpcoreError(
            f"{path} links {len(link.files)} SEG-Y files, and rpcore reads a link to only one. "
            "Copy the cube to CBVS in OpendTect."
        )
    if not (file := link.files[0]).is_file():
        raise RpcoreError(f"{path} links to {file}, which is missing. Link it again in OpendTect.")
    record_input(file)
    unit = z_unit_of(path, link.step, survey)
    start = link.start * unit.factor if layout.first_sample is None else layout.first_sample
    step = layout.sample_interval or link.step * unit.factor
    volume = Volume(file, replace(layout, domain=layout.domain or unit.domain))
    if len(volume.z) != link.samples:
        raise RpcoreError(
            f"{path} expects {link.samples} samples per trace, and {file.name} has "
            f"{len(volume.z)}. Copy the cube to CBVS in OpendTect, or link the file again."
        )
    z = np.round(start + step * np.arange(link.samples), 6)
    if np.abs(z - volume.z).max() > step / 100:
        note(f"As in the survey, {file.name} is taken to start at {start:g} and step by {step:g}.")
        volume.z, volume.sampling = z, Sampling(round(step, 6), volume.sampling.domain)
    volume.files += (path.absolute(),)
    if survey is not None and link.geometry.startswith("3D"):
        volume.xy_unit = layout.xy_unit or survey.xy_unit
        _check_lines(volume, survey)
    return volume


def _check_lines(volume: Volume, survey: SurveyFolder) -> None:
    """Whoever linked the file may have told OpendTect of other bytes for the line numbers."""
    at = volume.probe_positions
    places = zip(at.inline[~at.dead].tolist(), at.crossline[~at.dead].tolist(), strict=True)
    if not any(i in survey.inlines and j in survey.crosslines for i, j in places):
        raise RpcoreError(
            f"The line numbers in {volume.path} are not those of its survey. State their bytes "
            f"with {argument('Layout.inline_byte')} and {argument('Layout.crossline_byte')}."
        )
