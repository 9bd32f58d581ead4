"""The report: one self-contained HTML file, with the verdict first."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.report.seismic import Seismic
    from rpcore_adapters.report.writing import write_report

__all__ = ["Seismic", "write_report"]

__getattr__ = lazy_exports(__name__, seismic="Seismic", writing="write_report")
