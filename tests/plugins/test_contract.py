import pytest

from rpcore import PolygonSetParameter, get_registry
from rpcore.testing import check_attribute
from support.polygons import example_set


@pytest.mark.parametrize("name", get_registry().attributes)
def test_every_registered_attribute_keeps_the_contract(name):
    attribute = get_registry().attribute(name)
    needs_set = [p.name for p in attribute.parameters if isinstance(p, PolygonSetParameter)]
    check_attribute(attribute, dict.fromkeys(needs_set, example_set()))
