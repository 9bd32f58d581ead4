"""A faster form of windowed kernel, in which neighbouring traces share their work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from rpcore.arrays import BoolArray
from rpcore.plugin.attribute import Block, Kernel


@dataclass(frozen=True)
class Patch:
    """A rectangle of a survey's positions, with a rim that holds the neighbours of those inside.

    Parameters
    ----------
    present : ndarray of bool, shape (inlines, crosslines)
        Whether each position has a trace. The samples of the others are NaN.
    rim : tuple of int
        The width of the rim, in inlines and in crosslines. The first is 0 on a 2D line.

    Examples
    --------
    >>> import numpy as np
    >>> patch = Patch(np.ones((5, 6), bool), rim=(1, 1))
    >>> patch.present[patch.inside].shape, patch.window_traces
    ((3, 4), 9)
    """

    present: BoolArray
    rim: tuple[int, int]

    @property
    def inside(self) -> tuple[slice, slice]:
        """The inlines and crosslines within the rim, for which results are wanted."""
        (inlines, crosslines), (across, along) = self.present.shape, self.rim
        return slice(across, inlines - across), slice(along, crosslines - along)

    @property
    def window_traces(self) -> int:
        """The number of traces in one window."""
        return (2 * self.rim[0] + 1) * (2 * self.rim[1] + 1)


@dataclass(frozen=True)
class PatchKernel:
    """A kernel for the `Window` context that can also work on a patch of traces at once.

    A plain kernel gets a copy of each trace for every window that holds it, so its cost grows
    with the square of the step-out. In a patch each trace appears once. rpcore uses `on_patch`
    where it computes many adjoining traces, and `on_windows` elsewhere, as in OpendTect. The two
    must agree, which `rpcore.testing.check_attribute` checks.

    Parameters
    ----------
    on_windows : callable
        The kernel as `Window` describes it.
    on_patch : callable
        Takes a block of shape (inlines, crosslines, samples) and its `Patch`, and returns each
        output at the positions `Patch.inside`. It must count the centre trace in place of each
        missing neighbour. Results at positions without a trace are ignored. A patch holds a few
        million samples, so keep temporary arrays smaller than that.

    Examples
    --------
    >>> kernel = PatchKernel(
    ...     lambda block: {"copy": block["a"][:, 0, 0]},
    ...     lambda block, patch: {"copy": block["a"][patch.inside]},
    ... )
    """

    on_windows: Kernel
    on_patch: Callable[[Block, Patch], Block]

    def __call__(self, block: Block) -> Block:
        return self.on_windows(block)
