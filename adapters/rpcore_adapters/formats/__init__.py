"""Readers for text, tables, horizons and wavelets. Logs, tops and surveys are read by `wells`."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.formats.horizons import Horizon, read_horizon
    from rpcore_adapters.formats.table import Dialect, Table
    from rpcore_adapters.formats.tables import read_table
    from rpcore_adapters.formats.text import read_text
    from rpcore_adapters.formats.wavelets import read_wavelet

__all__ = ["Dialect", "Horizon", "Table", "read_horizon", "read_table", "read_text", "read_wavelet"]

__getattr__ = lazy_exports(
    __name__,
    horizons="Horizon read_horizon",
    table="Dialect Table",
    tables="read_table",
    text="read_text",
    wavelets="read_wavelet",
)
