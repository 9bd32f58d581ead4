"""Choose the format in which to read or write a volume."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Sampling
from rpcore.plugin.registry import get_registry
from rpcore.plugin.volume import VolumeFormat
from rpcore.roles import Role
from rpcore_adapters.files import PathLike, record_input
from rpcore_adapters.seismic.cbvs.opening import LINK_SUFFIX, is_cbvs, open_cbvs, open_link
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.segy.sink import SegySink
from rpcore_adapters.seismic.segy.volume import Volume
from rpcore_adapters.seismic.source import ALL, TimeOrDepth, VolumeSink, VolumeSource

_SEGY_SUFFIXES = (".sgy", ".segy")
_OTHER_VOLUMES = (".zgy", ".mdio", ".vds", ".zarr", ".blocks", ".h5", ".hdf5")


def open_volume(
    path: PathLike, *, layout: Layout | None = None, role: Role | None = None
) -> Volume | VolumeSource:
    """Open a cube, a 2D line or gathers, in SEG-Y, CBVS or any other format that is installed.

    Parameters
    ----------
    path : path-like
        The file. Its suffix selects the format, and an unknown suffix means SEG-Y. One component
        of an OpendTect cube is named as in ``elastic.cbvs#Ip``, or by its number from 1.
    layout : Layout, optional
        Corrections to the file's headers. The byte positions apply only to SEG-Y.
    role : Role, optional
        The role that the volume will serve. It selects the component of that name, if any.

    Returns
    -------
    VolumeSource
        For SEG-Y this is a `Volume`, which also gives the headers.

    Raises
    ------
    RpcoreError
        If the file is missing, damaged, or in a format that cannot be read.

    Examples
    --------
    >>> open_volume("near.sgy").read([0, 1]).shape  # doctest: +SKIP
    (2, 1501)
    """
    path, layout = Path(path), layout or Layout()
    record_input(path)
    try:
        return _open(path, layout, role)
    except OSError as error:  # which may be about a file that this one names
        raise RpcoreError(f"Cannot read {error.filename or path}: {error.strerror}.") from error


def _open(path: Path, layout: Layout, role: Role | None) -> Volume | VolumeSource:
    if is_cbvs(path):
        return _restated(open_cbvs(path, role), layout)
    if path.suffix.lower() == LINK_SUFFIX:
        return open_link(path, layout)
    if (found := _format_of(path)) is not None:
        return _restated(_open_as(found, path), layout)
    try:
        return Volume(path, layout)
    except RpcoreError:
        if path.suffix.lower() not in _OTHER_VOLUMES or not path.exists():
            raise
        raise RpcoreError(
            f"{path} is a {path.suffix[1:].upper()} volume, which rpcore cannot read. Export it "
            "as SEG-Y, or install a plugin for that format."
        ) from None


def _format_of(path: Path) -> VolumeFormat | None:
    name = path.name.lower()
    if name.endswith(_SEGY_SUFFIXES):
        return None
    formats = get_registry().volume_formats.values()
    return next((f for f in formats if name.endswith(tuple(map(str.lower, f.suffixes)))), None)


def _open_as(form: VolumeFormat, path: Path) -> VolumeSource:
    if not path.exists():
        raise RpcoreError(f"There is no file {path}. Check the name.")
    try:
        volume = form.open(path)
    except (OSError, ValueError, LookupError, EOFError) as error:
        raise RpcoreError(f"Cannot read {path} in the format {form.name}: {error}") from error
    for file in volume.files:
        record_input(file)
    return volume


def _restated(volume: VolumeSource, layout: Layout) -> VolumeSource:
    """The volume, with what the user states in place of what its file does."""
    volume.domain = layout.domain or volume.domain
    volume.null = volume.null if layout.null is None else layout.null
    step = layout.sample_interval or volume.sampling.step
    volume.sampling = Sampling(step, volume.domain or "time")
    volume.xy_unit = layout.xy_unit or volume.xy_unit
    start = volume.z[0] if layout.first_sample is None else layout.first_sample
    volume.z = start + step * np.arange(len(volume.z))
    return volume


def check_volume_name(path: PathLike) -> None:
    """Refuse an output whose name promises another format than SEG-Y."""
    path = Path(path)
    if path.suffix.lower() in (".csv", ".las", ".cbvs", LINK_SUFFIX, *_OTHER_VOLUMES) or _format_of(
        path
    ):
        raise RpcoreError(
            f"Cannot write {path}, because volumes are written as SEG-Y. Use a name that ends in "
            ".sgy."
        )


def create_sink(
    template: VolumeSource,
    path: Path,
    record: Sequence[str],
    *,
    null: float,
    domain: TimeOrDepth | None,
    samples: slice = ALL,
    stacked: bool = False,
) -> VolumeSink:
    """A sink for that range of the template's samples, with a trace a gather if `stacked`."""
    check_volume_name(path)
    return SegySink.like(
        template, path, record, null=null, domain=domain, samples=samples, stacked=stacked
    )
