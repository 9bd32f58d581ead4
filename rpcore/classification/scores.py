"""How well classes match labels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Scores:
    """How well the classes of some samples match their true labels.

    Attributes
    ----------
    names : tuple of str
        The names of the classes.
    confusion : ndarray of int
        The number of samples by label (rows) and by class (columns), both in the order of `names`.
        An extra last column counts the samples that were given none of these classes, which lower
        the recall.

    Examples
    --------
    >>> from rpcore.classification import Scores
    >>> scores = Scores.of([1, 1, 2, 2], [1, 0, 1, 2], {1: "gas", 2: "brine"})
    >>> scores.precision.tolist(), scores.recall.tolist()
    ([0.5, 1.0], [0.5, 0.5])
    """

    names: tuple[str, ...]
    confusion: NDArray[np.int64]

    @classmethod
    def of(cls, labels: ArrayLike, classes: ArrayLike, names: Mapping[int, str]) -> Scores:
        """Compare the classes of samples with their labels.

        Parameters
        ----------
        labels, classes : array_like
            The true code of each sample, and the code that it was given. Undefined samples are left
            out.
        names : mapping of int to str
            The name of each code. Samples whose label is not among these are left out.

        Returns
        -------
        Scores
            The counts.
        """
        truth, found = np.ravel(labels), np.ravel(classes)
        rows = [found[(truth == code) & np.isfinite(found)] for code in names]
        counts = [[np.count_nonzero(row == code) for code in names] for row in rows]
        confusion = [[*each, row.size - sum(each)] for each, row in zip(counts, rows, strict=True)]
        return cls(tuple(names.values()), np.array(confusion, np.int64))

    @property
    def samples(self) -> NDArray[np.int64]:
        """How many samples carry each label."""
        counts: NDArray[np.int64] = self.confusion.sum(axis=1)
        return counts

    @property
    def precision(self) -> FloatArray:
        """The fraction of the labelled samples in each class that belong there, or NaN for none."""
        return self._share_of(self.confusion.sum(axis=0)[:-1])

    @property
    def recall(self) -> FloatArray:
        """The fraction of the samples with each label that were found, or NaN for none."""
        return self._share_of(self.samples)

    def _share_of(self, totals: NDArray[np.int64]) -> FloatArray:
        shares: FloatArray = np.diagonal(self.confusion) / np.where(totals, totals, np.nan)
        return shares

    def to_json(self) -> dict[str, Any]:
        """Convert the scores to plain JSON data."""
        rows = zip(self.names, self.samples.tolist(), self.precision, self.recall, strict=True)
        return {
            "classes": [
                {"name": name, "samples": count, "precision": float(p), "recall": float(r)}
                for name, count, p, r in rows
            ],
            "confusion": self.confusion.tolist(),
        }
