import numpy as np
import pytest

from rpcore.errors import RpcoreError
from rpcore_adapters.polygons import load_polygon_set, save_polygon_set
from rpcore_adapters.studio import raster
from rpcore_adapters.studio.draft import Draft
from rpcore_adapters.studio.pen import Pen
from rpcore_db import Store
from support.polygons import example_set

SQUARE = ((0, 0), (100, 0), (100, 100), (0, 100))


def dragged(pen, first, *others):
    pen.press(first)
    for point in others:
        pen.drag(point)
    return pen.release(others[-1])


@pytest.fixture
def pen():
    made = Pen()
    made.polygons = [SQUARE]
    return made


def test_clicks_add_corners_until_one_lands_on_the_first():
    pen = Pen()
    assert [pen.click(corner) for corner in SQUARE] == [None] * 4
    assert pen.click((3, -2)) == [SQUARE]


def test_a_corner_moves_and_an_edge_gains_one(pen):
    assert dragged(pen, (98, 3), (150, 0)) == [((0, 0), (150, 0), (100, 100), (0, 100))]
    assert dragged(pen, (0, 50), (30, 50)) == [(*SQUARE, (30, 50))]


def test_a_double_click_removes_a_corner_and_then_the_polygon(pen):
    assert pen.click((0, 0)) is None
    pen.polygons = pen.click((0, 0), double=True)
    assert pen.polygons == [SQUARE[1:]]
    assert pen.click((100, 0), double=True) == []


def test_a_lasso_that_overshoots_its_start_keeps_its_loop():
    (loop,) = dragged(Pen(), (-20, 0), (50, 1), *SQUARE[1:], (0, -20))
    np.testing.assert_allclose(sorted(loop), sorted(SQUARE), atol=0.5)


def test_a_save_over_anothers_version_needs_a_second_try_and_loses_neither(tmp_path):
    with Store(tmp_path / "a.db") as store:
        save_polygon_set(store, example_set())
        mine = Draft(store)
        mine.open("pay")
        mine.edit(mine.polygons.without("brine"))
        for version in (2, 3):
            save_polygon_set(store, example_set().without("gas"))
            with pytest.raises(RpcoreError, match=f"version {version} of 'pay'"):
                mine.save()
            assert mine.unsaved
        mine.save()
        first = [load_polygon_set(store, "pay", version=v).classes[0].name for v in (3, 4)]
        assert (first, mine.unsaved) == (["brine", "gas"], False)


def test_a_new_set_does_not_silently_take_a_stored_name(tmp_path):
    with Store(tmp_path / "a.db") as store:
        save_polygon_set(store, example_set())
        mine = Draft(store)
        mine.add_class()
        mine.rename("PAY")
        with pytest.raises(RpcoreError, match="Not saved"):
            mine.save()


def test_a_sample_is_drawn_where_it_lies_and_none_out_of_view_is():
    x, y = np.array([25.5, 101, np.nan]), np.array([7.55, 5, 5])
    image = raster.scatter(x, y, raster.rgba(["#ff0000"] * 3), ((0, 100), (0, 10)), (100, 100))
    assert np.argwhere(image).mean(axis=0).tolist() == [75, 25]


def test_one_sample_among_many_still_shows_on_a_track():
    depth, codes = np.arange(100_000.0), np.zeros(100_000)
    codes[12_345] = 1
    assert np.flatnonzero(raster.class_column(depth, codes, (0, 1e5), 100) == 1).tolist() == [12]
    assert raster.thinned(depth, codes, (0, 1e5), 100)["value"].sum() == 1
