"""A chapter of the report, and what it could not show."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rpcore.errors import MissingDataError
from rpcore_adapters.views.style import house_figure

WIDTH = 11.0  # inches, of a figure that spans the page

Panel = Callable[[Axes], object]


@dataclass(frozen=True)
class Picture:
    caption: str
    png: str  # in base 64


@dataclass(frozen=True)
class CaptionedTable:
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass
class Chapter:
    """Pictures and tables in order. `omitted` says what the data did not allow, and why."""

    title: str
    blocks: list[Picture | CaptionedTable] = field(default_factory=list)
    omitted: list[str] = field(default_factory=list)

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """A project that lacks the data for one part still gets the others."""
        try:
            yield
        except MissingDataError as error:
            self.omitted.append(f"{what}: {error}")

    @contextmanager
    def figure(self, caption: str, height: float, width: float = WIDTH) -> Iterator[Figure]:
        """A figure that joins the chapter when the block ends, unless nothing was drawn on it."""
        with house_figure(width, height) as figure:
            yield figure
            if figure.axes:
                file = io.BytesIO()
                FigureCanvasAgg(figure).print_png(file)  # savefig would draw it twice
                self.blocks.append(Picture(caption, base64.b64encode(file.getvalue()).decode()))

    def panels(
        self,
        caption: str,
        panels: Mapping[str, Panel],
        *,
        columns: int,
        height: float,
        tried: bool = False,
    ) -> None:
        """A figure of those panels that can be drawn, in rows of `height` inches.

        Panels that are costly, and known to have their data, are marked as `tried`.
        """
        drawable = [draw for name, draw in panels.items() if tried or self.can_draw(name, draw)]
        if not drawable:
            return
        rows, across = -(-len(drawable) // columns), min(len(drawable), columns)
        size = rows * height, WIDTH * across / columns
        with self.attempt(caption.rstrip(".")), self.figure(caption, *size) as figure:
            for number, draw in enumerate(drawable, 1):
                draw(figure.add_subplot(rows, across, number))

    def can_draw(self, name: str, draw: Panel) -> bool:
        """Tried on a figure that is never rendered, so that no gap is left in the real one."""
        with self.attempt(name):
            draw(Figure().add_subplot())
            return True
        return False

    def table(
        self, caption: str, headings: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> None:
        if listed := list(rows):
            self.blocks.append(CaptionedTable(caption, headings, listed))
