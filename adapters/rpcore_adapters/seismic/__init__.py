"""Seismic: SEG-Y volumes, attributes on them and on arrays, and their tie to wells."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.seismic.arrays import compute_arrays
    from rpcore_adapters.seismic.computing import compute_volume
    from rpcore_adapters.seismic.cubes import Cubes, Section, Slice
    from rpcore_adapters.seismic.layout import Layout
    from rpcore_adapters.seismic.summary import describe_volume
    from rpcore_adapters.seismic.volume import Volume, open_volume
    from rpcore_adapters.seismic.writing import write_like, write_volume

__all__ = [
    "Cubes",
    "Layout",
    "Section",
    "Slice",
    "Volume",
    "compute_arrays",
    "compute_volume",
    "describe_volume",
    "open_volume",
    "write_like",
    "write_volume",
]

__getattr__ = lazy_exports(
    __name__,
    arrays="compute_arrays",
    computing="compute_volume",
    cubes="Cubes Section Slice",
    layout="Layout",
    summary="describe_volume",
    volume="Volume open_volume",
    writing="write_like write_volume",
)
