"""The wells on the studio's section, each with its own log as a strip in the section's colours."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from rpcore.arrays import FloatArray
from rpcore_adapters.seismic.survey.strips import PostedWell
from rpcore_adapters.studio import look, raster
from rpcore_adapters.studio.samples import Cut, View

# Pixels across a strip. A deviated well's picture is as much wider as its path needs.
_COLUMNS = 4


class WellStrips:
    """A strip has the same two layers as the section: the X axis in grey, under the classes."""

    def __init__(self, plot: figure) -> None:
        self._images = ColumnDataSource(raster.pictures(), name="strips")
        self._lines = ColumnDataSource({"xs": [], "ys": [], "dash": []})
        self._names = ColumnDataSource({"x": [], "y": [], "text": []})
        plot.image_rgba("image", "x", "y", "dw", "dh", source=self._images)
        plot.multi_line("xs", "ys", source=self._lines, color=look.INK, line_dash="dash")
        label: dict[str, Any] = {"text_align": "center", "text_baseline": "top", **look.BACKING}
        plot.text(source=self._names, color=look.INK, text_font_size="11px", **label)

    def show(
        self,
        wells: Sequence[PostedWell],
        cut: Cut,
        view: View,
        role: str | None,
        grey: Callable[[FloatArray], raster.Pixels],
    ) -> None:
        """`grey` is the section's scale, and `role` what it shows if that is not the X axis."""
        z, images, xs, dashes = cut.down, raster.pictures(), list[FloatArray](), list[str]()
        for well in wells:
            values = codes = np.full(z.size, np.nan)
            if well.roles:
                points = replace(cut, roles=well.roles).points(view, quiet=True)
                values = points.x if role is None else well.roles.get(role, values)
                codes = points.codes
            logged = np.isfinite(values)
            path = np.where(logged, well.across, np.nan)
            if logged.any():
                classes = raster.by_class(np.nan_to_num(codes), view.polygons, alpha=210)
                for key, column in _pictures(
                    path, well.half_width, z, grey(values), classes
                ).items():
                    images[key] += column
            xs += [
                path - well.half_width,
                path + well.half_width,
                np.where(logged, np.nan, well.across),
            ]
            dashes += ["solid", "solid", "dashed" if well.is_hung else "solid"]
        look.fill(self._images, images)
        look.fill(self._lines, {"xs": xs, "ys": [z] * len(xs), "dash": dashes})
        heads = [float(well.across[np.isfinite(well.across)][0]) for well in wells]
        names = [look.plain(well.name) for well in wells]
        look.fill(self._names, {"x": heads, "y": [float(z[0])] * len(heads), "text": names})


def _pictures(
    path: FloatArray, half_width: float, z: FloatArray, *layers: raster.Pixels
) -> dict[str, Any]:
    """Images that are clear except within `half_width` of the path."""
    left, right = float(np.nanmin(path)) - half_width, float(np.nanmax(path)) + half_width
    edges = np.linspace(left, right, round(_COLUMNS * (right - left) / (2 * half_width)) + 1)
    inside = np.abs((edges[1:] + edges[:-1]) / 2 - path[:, None]) <= half_width
    half_step = float(z[1] - z[0]) / 2
    return raster.pictures(
        *(np.where(inside, layer[:, None], np.uint32(0)) for layer in layers),
        across=(left, right),
        up=(float(z[0]) - half_step, float(z[-1]) + half_step),
    )
