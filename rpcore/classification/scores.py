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
    """`confusion` counts samples by label (rows) and class (columns), both in the order of `names`.

    Its last column counts those given none of these classes, which count against recall. A
    precision or recall of no samples is NaN.
    """

    names: tuple[str, ...]
    confusion: NDArray[np.int64]

    @classmethod
    def of(cls, labels: ArrayLike, classes: ArrayLike, names: Mapping[int, str]) -> Scores:
        """Compare codes. Samples that are undefined, or whose label is not named, are left out."""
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
        """Of the labelled samples put in each class, the share that belong there."""
        return self._share_of(self.confusion.sum(axis=0)[:-1])

    @property
    def recall(self) -> FloatArray:
        """Of the samples with each label, the share that were found."""
        return self._share_of(self.samples)

    def _share_of(self, totals: NDArray[np.int64]) -> FloatArray:
        shares: FloatArray = np.diagonal(self.confusion) / np.where(totals, totals, np.nan)
        return shares

    def to_json(self) -> dict[str, Any]:
        rows = zip(self.names, self.samples.tolist(), self.precision, self.recall, strict=True)
        return {
            "classes": [
                {"name": name, "samples": count, "precision": float(p), "recall": float(r)}
                for name, count, p, r in rows
            ],
            "confusion": self.confusion.tolist(),
        }
