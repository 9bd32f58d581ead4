from rpcore.testing import check_attribute
from rpcore_example import SHEAR_EXCESS


def test_shear_excess_keeps_the_contract():
    check_attribute(SHEAR_EXCESS)
