import pytest

from rpcore import InversionParameter, PolygonSetParameter, get_registry
from rpcore.testing import check_attribute
from support.polygons import example_set
from support.stacks import example_inversion


@pytest.mark.parametrize("name", get_registry().attributes)
def test_every_registered_attribute_keeps_the_contract(name):
    attribute = get_registry().attribute(name)
    needs_set = [p.name for p in attribute.parameters if isinstance(p, PolygonSetParameter)]
    inverted = [p.name for p in attribute.parameters if isinstance(p, InversionParameter)]
    settings = dict.fromkeys(needs_set, example_set())
    check_attribute(attribute, settings | {name: example_inversion() for name in inverted})
