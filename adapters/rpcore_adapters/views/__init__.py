"""Figures. Each function draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.views.calibrations import plot_comparison, plot_r_curves
    from rpcore_adapters.views.crossplots import plot_crossplot, plot_polygons, plot_template
    from rpcore_adapters.views.logs import (
        plot_classes,
        plot_log,
        plot_overlay,
        plot_spectrum,
        plot_zones,
    )
    from rpcore_adapters.views.rock_physics import (
        plot_dry_c,
        plot_fluids,
        plot_ranking,
        plot_substitution,
    )
    from rpcore_adapters.views.sections import plot_section, plot_slice
    from rpcore_adapters.views.tie import (
        plot_along_well,
        plot_shifts,
        plot_synthetic,
        plot_wavelets,
    )

__all__ = [
    "plot_along_well",
    "plot_classes",
    "plot_comparison",
    "plot_crossplot",
    "plot_dry_c",
    "plot_fluids",
    "plot_log",
    "plot_overlay",
    "plot_polygons",
    "plot_r_curves",
    "plot_ranking",
    "plot_section",
    "plot_shifts",
    "plot_slice",
    "plot_spectrum",
    "plot_substitution",
    "plot_synthetic",
    "plot_template",
    "plot_wavelets",
    "plot_zones",
]

__getattr__ = lazy_exports(
    __name__,
    calibrations="plot_comparison plot_r_curves",
    crossplots="plot_crossplot plot_polygons plot_template",
    logs="plot_classes plot_log plot_overlay plot_spectrum plot_zones",
    rock_physics="plot_dry_c plot_fluids plot_ranking plot_substitution",
    sections="plot_section plot_slice",
    tie="plot_along_well plot_shifts plot_synthetic plot_wavelets",
)
