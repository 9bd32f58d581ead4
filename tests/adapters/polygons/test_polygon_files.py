import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from rpcore.curves import parse_curve
from rpcore.errors import RpcoreError, RpcoreWarning
from rpcore_adapters.polygons import load_polygon_set, read_polygon_set, write_polygon_set
from rpcore_adapters.polygons.geojson import to_geojson
from support.polygons import example_set

AXES = {"x": "ip", "y": "vpvs"}
SELECTIONS = """dTect V7.0
CrossPlot Selection
Mon 05 Jan 2026, 10:00:00
!
Attribute.X: AI
Attribute.Y: VpVs
Attribute.Y2: GR
Nr of Selection Groups: 2
0.Name: Gas: upper
0.Color: 255`0`16`0
0.Nr of Selection Areas: 1
0.0.Attributes: AI`VpVs
0.0.Rectangle.Position.0: 4e6`1.7
0.0.Rectangle.Position.1: 6e6`1.4
1.Name: Grès
1.Color: 0`0`255
1.Nr of Selection Areas: 1
1.0.Attributes: AI`VpVs`GR
1.0.Polygon.Position.0: 6e6`1.6`20
1.0.Polygon.Position.1: 8e6`1.6`20
1.0.Polygon.Position.2: 8e6`2`60
!
"""


def read(folder, text, encoding="utf-8", **options):
    (folder / "set.txt").write_text(text, encoding=encoding)
    return read_polygon_set(folder / "set.txt", **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_opendtects_rectangles_and_polygons_are_read_in_rpcores_units(tmp_path, encoding):
    polygons = read(tmp_path, SELECTIONS, encoding, scale=(1000, 1), **AXES)
    classes = [(item.name, item.colour) for item in polygons.classes]
    assert classes == [("Gas: upper", "#ff0010"), ("Grès", "#0000ff")]
    assert polygons.classify([5000, 7900, 6100], [1.5, 1.9, 1.9]).tolist() == [1, 2, 0]


def test_opendtects_axes_are_never_guessed_and_other_units_get_a_warning(tmp_path):
    with pytest.raises(RpcoreError, match=r"set\.txt: .*'AI' and 'VpVs'.*`x` and `y`"):
        read(tmp_path, SELECTIONS)
    with pytest.warns(RpcoreWarning, match="No rock has P impedance"):
        read(tmp_path, SELECTIONS, **AXES)


def test_an_area_on_the_second_y_axis_is_left_out(tmp_path):
    with pytest.warns(RpcoreWarning, match="AI and GR"):
        found = read(tmp_path, SELECTIONS.replace("AI`VpVs`GR", "AI`GR"), scale=(1000, 1), **AXES)
    assert found.classes[1].polygons == ()


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("8e6`2`60\n!", "8e6`2", "cut short"),
        ("`1.7", "`1,7", "decimal points"),
        ("Position.1: 8e6", "Position.5: 8e6", "Position.1' is missing"),
        ("Groups: 2", "Groups: 999999", "2.Name' is missing"),
    ],
)
def test_damaged_selections_are_refused(tmp_path, old, new, reason):
    with pytest.raises(RpcoreError, match=reason):
        read(tmp_path, SELECTIONS.replace(old, new), **AXES)


@pytest.mark.parametrize("suffix", [".json", ".geojson"])
def test_json_and_geojson_lose_nothing(tmp_path, suffix):
    polygons = replace(example_set(), x=parse_curve("eei(chi=12)"), labels={"gas": "sw<0.5"})
    polygons = polygons.with_class('<b>"χ"').ordered(["brine"]).seen_on(["A"])
    write_polygon_set(polygons, path := tmp_path / f"set{suffix}")
    assert read_polygon_set(path) == polygons
    with pytest.raises(RpcoreError, match="Leave out `x`"):
        read_polygon_set(path, x="eei(chi=13)")


def test_shapely_reads_the_geojson():
    shapes = shapely.from_geojson(json.dumps(to_geojson(example_set())))
    assert [shape.area for shape in shapes.geoms] == pytest.approx([720, 700])


def test_geojson_from_elsewhere_needs_axes_and_no_holes(tmp_path):
    parts = shapely.MultiPolygon([shapely.box(4000, 1.4, 5000, 2), shapely.box(6000, 1.4, 7000, 2)])

    def feature(shape):
        geometry = shapely.geometry.mapping(shape)
        return json.dumps({"type": "Feature", "properties": {"Name": "gas"}, "geometry": geometry})

    assert read(tmp_path, feature(parts), **AXES).classify([4500, 5500, 6500], 1.5).tolist() == [
        1,
        0,
        1,
    ]
    with pytest.raises(RpcoreError, match="does not name its axes"):
        read(tmp_path, feature(parts))
    with pytest.raises(RpcoreError, match="Feature 1 has a hole"):
        read(tmp_path, feature(shapely.box(0, 0, 9000, 9) - parts), **AXES)


def test_a_clipped_export_picks_the_same_samples_within_the_plot(cli):
    write_polygon_set(example_set(), "pay.json")
    cli("polygons", "import", "pay.json")
    assert "--replace" in cli("polygons", "import", "pay.json", fails=True).err
    plot = ("--x-name", "AI", "--scale", "1000,1", "--clip", "5e6,1.95 9e6,1.5")
    cli("polygons", "export", "pay", "--output", "back.txt", *plot)
    assert "Attribute.X: AI\n" in Path("back.txt").read_text(encoding="utf-8")
    cli("polygons", "import", "back.txt", "--x", "ip", "--y", "vpvs", "--scale", "1000,1")
    cli("polygons", "export", "back", "--output", "back.json")
    x, y = np.random.default_rng(0).uniform((3000, 1.3), (9000, 2.1), (5000, 2)).T
    expected = example_set().classify(x, y) * ((x > 5000) & (y > 1.5) & (y < 1.95))
    np.testing.assert_array_equal(load_polygon_set(None, "back.json").classify(x, y), expected)


@pytest.mark.filterwarnings("ignore::rpcore.errors.RpcoreWarning")
@pytest.mark.parametrize(
    "whole",
    [SELECTIONS, json.dumps(example_set().to_json()), json.dumps(to_geojson(example_set()))],
    ids=["opendtect", "rpcore", "geojson"],
)
@given(
    place=st.floats(0, 1), length=st.integers(0, 9), filler=st.text('019e-.,`:"[]{}!\n', max_size=4)
)
def test_any_damage_gives_a_working_set_or_a_refusal(
    tmp_path_factory, whole, place, length, filler
):
    at = int(place * len(whole))
    with suppress(RpcoreError):
        found = read(
            tmp_path_factory.getbasetemp(), whole[:at] + filler + whole[at + length :], **AXES
        )
        assert float(found.classify(5000, 1.5)) in {0, *(item.code for item in found.classes)}


def test_too_many_vertices_are_refused_before_any_shape_is_built(tmp_path, monkeypatch):
    geometry = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    features = [{"properties": {"class": f"c{n % 9}"}, "geometry": geometry} for n in range(30_000)]
    path = tmp_path / "many.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    monkeypatch.delattr(shapely, "Polygon")
    with pytest.raises(RpcoreError, match="at most 10000 vertices, and this has 90000"):
        read_polygon_set(path, **AXES)
