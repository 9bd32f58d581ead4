"""Seismic: SEG-Y volumes, attributes on them and on arrays, and their tie to wells."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.seismic.along_well import AlongWell, compare_along_well, logs_in_time
    from rpcore_adapters.seismic.arrays import compute_arrays
    from rpcore_adapters.seismic.computing import compute_volume
    from rpcore_adapters.seismic.cubes import Cubes, Section, Slice
    from rpcore_adapters.seismic.layout import Layout
    from rpcore_adapters.seismic.low_frequency import write_low_frequency_model
    from rpcore_adapters.seismic.summary import describe_volume
    from rpcore_adapters.seismic.tie import Tie, tie_well, write_wavelet
    from rpcore_adapters.seismic.volume import Volume, open_volume
    from rpcore_adapters.seismic.well_path import TraceChoice
    from rpcore_adapters.seismic.writing import write_like, write_volume

__all__ = [
    "AlongWell",
    "Cubes",
    "Layout",
    "Section",
    "Slice",
    "Tie",
    "TraceChoice",
    "Volume",
    "compare_along_well",
    "compute_arrays",
    "compute_volume",
    "describe_volume",
    "logs_in_time",
    "open_volume",
    "tie_well",
    "write_like",
    "write_low_frequency_model",
    "write_volume",
    "write_wavelet",
]

__getattr__ = lazy_exports(
    __name__,
    along_well="AlongWell compare_along_well logs_in_time",
    arrays="compute_arrays",
    computing="compute_volume",
    cubes="Cubes Section Slice",
    layout="Layout",
    low_frequency="write_low_frequency_model",
    summary="describe_volume",
    tie="Tie tie_well write_wavelet",
    volume="Volume open_volume",
    well_path="TraceChoice",
    writing="write_like write_volume",
)
