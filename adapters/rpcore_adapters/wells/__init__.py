"""Wells: importing them, deriving logs, calibrating, and the welly `Project`."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.wells.calibrating import calibrate, manual_calibration
    from rpcore_adapters.wells.calibration_tables import calibration_table, export_calibrations
    from rpcore_adapters.wells.computing import compute_log, export_log
    from rpcore_adapters.wells.core_samples import calibrate_on_core
    from rpcore_adapters.wells.derived import derive
    from rpcore_adapters.wells.importing import (
        add_wells,
        add_zone,
        import_checkshot,
        import_deviation,
        import_zones,
        remove_zone,
        set_location,
        set_roles,
    )
    from rpcore_adapters.wells.project import Project
    from rpcore_adapters.wells.ranking import rank_indicators
    from rpcore_adapters.wells.substitution import substitute
    from rpcore_adapters.wells.summary import summarise_well
    from rpcore_adapters.wells.writing import write_table

__all__ = [
    "Project",
    "add_wells",
    "add_zone",
    "calibrate",
    "calibrate_on_core",
    "calibration_table",
    "compute_log",
    "derive",
    "export_calibrations",
    "export_log",
    "import_checkshot",
    "import_deviation",
    "import_zones",
    "manual_calibration",
    "rank_indicators",
    "remove_zone",
    "set_location",
    "set_roles",
    "substitute",
    "summarise_well",
    "write_table",
]

__getattr__ = lazy_exports(
    __name__,
    calibrating="calibrate manual_calibration",
    calibration_tables="calibration_table export_calibrations",
    computing="compute_log export_log",
    core_samples="calibrate_on_core",
    derived="derive",
    importing="add_wells add_zone import_checkshot import_deviation import_zones remove_zone "
    "set_location set_roles",
    project="Project",
    ranking="rank_indicators",
    substitution="substitute",
    summary="summarise_well",
    writing="write_table",
)
