"""The interpreter's checks on the demo's field: why the gas should show, and whether it does."""

from __future__ import annotations

from pathlib import Path

from rpcore.seismic.reservoir_top import model_top
from rpcore_adapters.anomalies import screen_well
from rpcore_adapters.avo import AvoCubes, calibrate_seismic_chi, seismic_crossplot
from rpcore_adapters.demo.acquisition import STACKS, DemoField
from rpcore_adapters.seismic import open_volume, tie_well
from rpcore_adapters.views import plot_avo_crossplot
from rpcore_adapters.views.style import save_plot
from rpcore_db import Store

_, FREQUENCY, _ = STACKS["mid"]


def run_checks(
    store: Store, field: DemoField, figure: Path, *, gas_wells: list[str], wet_well: str
) -> tuple[str, ...]:
    """Store χ on the stacks, draw their crossplot, and return the findings as sentences."""
    wet, wavelet = store.well(wet_well), {"wavelet": f"ricker:{FREQUENCY:g}"}
    top = model_top(wet, zone="Channel")
    brine, gas = (case.response for case in top.cases[:2])

    near = min(field.stacks)
    tie = tie_well(wet, open_volume(field.stacks[near]), {**wavelet, "angle": near})
    cubes = AvoCubes(field.stacks, scale=tie.given.scale)
    crossplot = seismic_crossplot(cubes, tops=[top])
    save_plot(lambda ax: plot_avo_crossplot(crossplot, ax=ax), figure, overwrite=True, size=(7, 6))

    *_, chi = calibrate_seismic_chi(
        store, cubes, targets=["sw"], wells=gas_wells, settings=wavelet, name="Fluid on the stacks"
    )
    pay, sheet = (
        row.contrast for row in screen_well(store, gas_wells[0], ["Channel", "Sheet sand"]).rows
    )
    assert pay is not None
    assert sheet is not None
    return (
        f"At the top of the channel in well {wet_well}, gas would lower the intercept from "
        f"{brine.intercept:.2f} to {gas.intercept:.2f}, and the gradient from {brine.gradient:.2f} "
        f"to {gas.gradient:.2f}.",
        f"On the stacks, χ = {chi.value:.0f}°. {chi.evidence['seismic']['conclusion']}",
        f"In well {gas_wells[0]}, the gas stands {pay.distance:.1f} standard deviations from the "
        f"rock around it, at χ = {pay.chi:.0f}°, and the wet sheet sand {sheet.distance:.1f}.",
    )
