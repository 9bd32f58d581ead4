import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path
from scipy import stats

from rpcore.classification import PolygonSet, Scores
from rpcore.classification.bayes import ClassStatistics, probabilities
from rpcore.classification.geometry import MAX_VERTICES
from rpcore.classification.labels import Labelled, Rule, labelled_samples
from rpcore.classification.proposal import propose_polygons
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import RpcoreError
from rpcore.logs import Interval
from rpcore.well import Log
from support.polygons import example_set, layered_well

EMPTY = PolygonSet("test", CurveRef("a"), CurveRef("b"))
LEFT, RIGHT = [(0, 0), (1, 0), (1, 1), (0, 1)], [(1, 0), (2, 0), (2, 1), (1, 1)]


def star(random, corners):
    angle = (np.arange(corners) + random.uniform(0, 0.4, corners)) * 2 * np.pi / corners
    radius = random.uniform(0.05, 1, corners)
    return random.uniform(-1, 1, 2) + (radius * [np.cos(angle), np.sin(angle)]).T


def test_edges_and_vertices_are_inside_and_the_next_number_is_not():
    square = EMPTY.with_polygon("a", LEFT)
    assert square.classify([0, 1, 0.5, 0.5, 1, 0], [0.5, 0.5, 0, 1, 1, 0]).tolist() == [1] * 6
    assert square.classify([np.nextafter(1, 2), -1e-300], 0.5).tolist() == [0, 0]


def test_a_shared_edge_goes_to_the_first_class_and_reordering_keeps_codes():
    both = EMPTY.with_polygon("a", LEFT).with_polygon("b", RIGHT)
    assert both.classify([0.5, 1, 1.5], 0.5).tolist() == [1, 1, 2]
    assert both.ordered(["B"]).classify([0.5, 1, 1.5], 0.5).tolist() == [1, 2, 2]
    assert both.without("a").classify([0.5, 1, 1.5], 0.5).tolist() == [0, 2, 2]


@pytest.mark.parametrize("polygons", [EMPTY, EMPTY.with_polygon("a", LEFT)])
def test_no_class_is_kept_apart_from_undefined(polygons):
    codes = polygons.classify([9, np.nan, 0.5, np.inf, -1e300], [9, 0.5, np.nan, 0.5, 1e300])
    np.testing.assert_array_equal(codes, [0, np.nan, np.nan, np.nan, 0])


@given(st.integers(0, 10**6), st.sampled_from([np.float32, np.float64]))
def test_classes_are_those_that_shapely_covers_even_on_edges(seed, dtype):
    random = np.random.default_rng(seed)
    rings = [star(random, n) * (3000, 0.2) + (7000, 1.8) for n in random.integers(4, 20, 3)]
    rings = [ring.astype(dtype).astype(float) for ring in rings]
    along = [r + random.random((len(r), 1)) * (np.roll(r, 1, 0) - r) for r in rings * 10]
    edges = np.concatenate(rings + along)
    beside = edges + random.normal(0, 1, edges.shape) * (10, 0.001)
    anywhere = random.uniform(-2, 2, (2000, 2)) * (3000, 0.2) + (7000, 1.8)
    points = np.concatenate([edges, beside, anywhere]).astype(dtype)
    polygons, expected = EMPTY, np.zeros(len(points))
    for code, ring in enumerate(rings, 1):
        polygons = polygons.with_polygon(f"class {code}", ring)
        expected[(expected == 0) & shapely.Polygon(ring).covers(shapely.points(points))] = code
    codes = polygons.classify(*points.T)
    assert codes.dtype == dtype
    np.testing.assert_array_equal(codes, expected)


def test_a_concave_polygon_agrees_with_matplotlib_from_many_threads_and_after_pickling():
    random = np.random.default_rng(1)
    ring, points = star(random, 300), random.uniform(-2, 2, (100_000, 2))
    polygons = EMPTY.with_polygon("a", ring)
    with ThreadPoolExecutor(4) as pool:
        codes = np.concatenate([*pool.map(lambda p: polygons.classify(*p.T), np.split(points, 20))])
    np.testing.assert_array_equal(codes, Path(ring).contains_points(points))
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(polygons)).classify(*points.T), codes)


@pytest.mark.parametrize(
    ("vertices", "reason"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], r"crosses or touches itself at \(1, 1\)"),
        ([(0, 0), (1, 1), (0, 0)], "three different"),
        ([(0, 0), (1, 1), (2, 2)], "one line"),
        ([(0, 0), (1, np.nan), (2, 0)], "Vertex 2"),
        ([(0, 0), (1, 1e30), (2, 0)], "Vertex 2"),
        ([(0, 0), (1,), (2, 0)], "two numbers"),
        ([(0, 0)] * (MAX_VERTICES + 2), "at most 10000 vertices"),
    ],
)
def test_a_polygon_without_a_clear_inside_is_refused_with_the_reason(vertices, reason):
    with pytest.raises(RpcoreError, match=reason):
        EMPTY.with_polygon("a", vertices)


def test_the_vertex_limit_counts_the_whole_set():
    half = star(np.random.default_rng(0), MAX_VERTICES // 2)
    full = EMPTY.with_polygon("a", half).with_polygon("b", half)
    with pytest.raises(RpcoreError, match="has 10004"):
        full.with_polygon("c", LEFT)


def test_the_document_survives_json_with_its_frozen_parameters():
    polygons = replace(example_set(), x=parse_curve("eei(chi=21.123456789012)")).seen_on(["A"])
    document = json.loads(json.dumps(polygons.to_json()))
    assert document["x"]["parameters"]["vp0"] == 3000
    assert PolygonSet.from_json(document) == polygons
    with pytest.raises(RpcoreError, match="format 2"):
        PolygonSet.from_json(document | {"format": 2})


def test_probabilities_follow_bayes_rule_on_scipys_densities():
    classes = [ClassStatistics(99, 1, 0, 0, 1, 2, 0.6), ClassStatistics(99, 3, 1, 1, 2, 1, -0.3)]
    points = np.random.default_rng(0).uniform(-1, 2, (50, 2))
    first = stats.multivariate_normal([0, 0], [[1, 1.2], [1.2, 4]]).pdf(points) * 0.25
    second = stats.multivariate_normal([1, 1], [[4, -0.6], [-0.6, 1]]).pdf(points) * 0.75
    each, _ = probabilities(classes, *points.T, coverage=0.999)
    np.testing.assert_allclose(each, [first, second] / (first + second))


def test_the_share_unlike_its_own_class_is_one_minus_the_coverage():
    x, y = np.random.default_rng(0).multivariate_normal([5, 2], [[4, 1.5], [1.5, 1]], 100_000).T
    each, unlike = probabilities([ClassStatistics.of(x, y, prior=1)], x, y, coverage=0.95)
    assert unlike.mean() == pytest.approx(0.05, abs=0.002)
    np.testing.assert_array_equal(each[0], ~unlike)


def test_scores_count_the_unclassified_against_recall_and_leave_out_the_undefined():
    labels, classes = [1, 1, 1, 1, 2, 2, 2, 0], [1, 1, 2, 0, 2, 1, np.nan, 1]
    scores = Scores.of(labels, classes, {1: "a", 2: "b", 3: "c"})
    assert scores.confusion.tolist() == [[2, 1, 0, 1], [1, 1, 0, 0], [0, 0, 0, 0]]
    np.testing.assert_allclose(scores.precision, [2 / 3, 1 / 2, np.nan])
    np.testing.assert_allclose(scores.recall, [1 / 2, 1 / 2, np.nan])


def proposed(clouds, priors):
    codes = np.concatenate([np.full(len(cloud), code) for code, cloud in enumerate(clouds, 1)])
    samples = Labelled(*np.concatenate(clouds).T, codes)
    polygons = EMPTY
    for code, rings in propose_polygons(samples, dict(enumerate(priors, 1)), coverage=0.99).items():
        polygons = polygons.with_class(str(code), code=code, polygons=rings)
    return polygons


@pytest.mark.parametrize("prior", [0.5, 0.1])
def test_a_proposed_border_is_where_bayes_rule_puts_it_for_two_normal_classes(prior):
    random = np.random.default_rng(0)
    clouds = [random.normal((shift, 0), 1, (20_000, 2)) for shift in (0, 3)]
    x = np.linspace(0, 3, 301)
    codes = proposed(clouds, [prior, 1 - prior]).classify(x, 0)
    assert x[codes == 1].max() == pytest.approx(1.5 + np.log(prior / (1 - prior)) / 3, abs=0.15)


def test_a_class_within_a_ring_and_a_class_in_two_clouds_are_both_found():
    random = np.random.default_rng(0)
    angle = random.uniform(0, 2 * np.pi, 5000)
    ring = np.column_stack([np.cos(angle), np.sin(angle)]) * random.normal(5, 0.3, (5000, 1))
    twins = random.normal(0, 0.4, (2000, 2)) + random.choice([0, 12], (2000, 1))
    polygons = proposed([ring, twins], [0.5, 0.5])
    assert polygons.classify([5, 0, 12, 30], [0, 0, 12, 0]).tolist() == [1, 2, 2, 0]


def test_the_first_rule_that_holds_labels_a_sample_and_rest_gathers_no_unknowns():
    well = layered_well("A", step=1.0)
    depth, sw = well.log("SW").depth, well.log("SW").values
    well = well.with_logs([Log("SW", depth, np.where(depth < 2050, np.nan, sw), role="sw")])
    texts = {1: "sw<0.5 AND zone:sand", 2: "LITH=30000,70000", 3: "rest"}
    rules = {code: Rule.parse(text) for code, text in texts.items()}
    samples = labelled_samples(well, CurveRef("ip"), CurveRef("vpvs"), rules, Interval())
    # 2040-2049 m is sand of unknown Sw. Above it the zone alone settles that it is not class 1.
    assert np.bincount(samples.codes.astype(int)).tolist() == [0, 10, 40, 91]


@pytest.mark.parametrize(
    "text", ["", "sw", "sw<0,5", "sw<half", "0.1<sw<0.5", "sw<nan", "a<1 or b<2"]
)
def test_a_rule_that_cannot_be_read_is_refused(text):
    with pytest.raises(RpcoreError, match="Cannot read the condition"):
        Rule.parse(text)
