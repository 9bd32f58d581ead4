"""Wells: importing them, deriving logs, calibrating, and the welly `Project`."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.wells.calibrating import calibrate, manual_calibration
    from rpcore_adapters.wells.calibration_tables import calibration_table, export_calibrations
    from rpcore_adapters.wells.computing import compute_log, export_log
    from rpcore_adapters.wells.project import Project

__all__ = [
    "Project",
    "calibrate",
    "calibration_table",
    "compute_log",
    "export_calibrations",
    "export_log",
    "manual_calibration",
]

__getattr__ = lazy_exports(
    __name__,
    calibrating="calibrate manual_calibration",
    calibration_tables="calibration_table export_calibrations",
    computing="compute_log export_log",
    project="Project",
)
