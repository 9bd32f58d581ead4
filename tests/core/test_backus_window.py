import numpy as np
from numpy.testing import assert_allclose

from rpcore.physics.backus import backus_average


def test_a_centred_average_leaves_a_straight_line_alone_when_samples_lie_on_its_edge():
    depth, density = (1000 + 0.1524 * np.arange(41)).round(4), 2 + 0.01 * np.arange(41)
    speeds = np.full(41, 3000.0), np.full(41, 1500.0)
    averaged = backus_average(depth, *speeds, density, length=0.9144)[2]
    assert_allclose(averaged[3:-3], density[3:-3])
