"""A well that was stored with one absurd depth costs no more memory than any other."""

import numpy as np
import pytest

from rpcore import MissingDataError
from rpcore.fitting.filters import band_limited_reflectivity, detrend
from rpcore.physics.wavelets import ricker

DEPTH = np.append(2000 + 0.15 * np.arange(299), 1e13)


def test_the_trend_is_removed_on_each_side_of_a_vast_gap():
    ripple = np.sin(DEPTH[:-1] * 2 * np.pi / 1.5)
    swell = 5 * np.sin(DEPTH[:-1] * 2 * np.pi / 400)
    found = detrend(DEPTH, np.append(ripple + swell, 0), wavelength=10)
    np.testing.assert_allclose(found[60:240] - found[60:240].mean(), ripple[60:240], atol=0.01)


def test_reflectivity_across_a_vast_gap_is_refused():
    vp = np.full(DEPTH.size, 3000.0)
    with pytest.raises(MissingDataError, match="limit is 60 s"):
        band_limited_reflectivity(DEPTH, DEPTH, vp, np.log([vp]), ricker(25, 1))
