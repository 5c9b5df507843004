"""The quick ways give what the plain ones do, and work in threads stops when it is told to."""

import threading
import time

import numpy as np
import pytest
import shapely
from builders import GAS, line, people_of, placed
from scipy.sparse.csgraph import connected_components

from routerisk.core import threads
from routerisk.core.errors import CancelledError, InputError
from routerisk.core.progress import Progress
from routerisk.core.risk import individual
from routerisk.core.screening import outlines
from routerisk.core.threads import Background, in_threads


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setattr(threads, "_THREADS", 2)


def strewn(seed, count, side_m):
    """Mostly houses, with a few long halls."""
    random = np.random.default_rng(seed)
    corners = random.uniform(0, side_m, (count, 2))
    sizes = random.uniform(1, 50, (count, 2)) * np.where(random.random((count, 2)) < 0.02, 8, 1)
    return shapely.box(*corners.T, *(corners + sizes).T)


@pytest.mark.parametrize("seed", range(6))
def test_clusters_are_those_of_every_pair_s_distance(seed):
    shapes = strewn(seed, 300, 2000 + 300 * seed)
    count, labels = connected_components(shapely.distance(shapes[:, None].copy(), shapes) <= 100, directed=False)
    found = outlines.clusters(shapes, shapely.point_on_surface(shapes), 100)
    assert [each.tolist() for each in found] == [np.flatnonzero(labels == n).tolist() for n in range(count)]


def test_a_town_is_outlined_the_same_in_parts(monkeypatch):
    homes = strewn(0, 600, 1500)
    whole = outlines.outline(homes, homes[:0], 100, 15)
    monkeypatch.setattr(outlines, "_SHAPES_AT_ONCE", 40)
    assert outlines.outline(homes, homes[:0], 100, 15).symmetric_difference(whole).area < 1e-3 * whole.area


def test_buildings_cover_the_hull_of_them_all(site):
    homes = strewn(1, 200, 1000)
    site.people(homes, [2] * len(homes)).set(assumptions={"people.extent_margin_m": 10})
    hull = placed(shapely.union_all(homes)).convex_hull.buffer(10)
    assert people_of(site).coverage.symmetric_difference(hull).area < 1e-6 * hull.area


def test_the_lines_of_stretches_break_between_runs(site):
    route = site.route(line((0, 0), (600, 0), (600, 400)), line((0, 900), (500, 900))).read_route()[0]
    expected = [
        [[(50, 0), (60, 0)]],
        [[(500, 0), (600, 0), (600, 400)], [(0, 900), (300, 900)]],
        [[(400, 900), (500, 900)]],
    ]
    for found, parts in zip(route.lines_of([(50, 60), (500, 1300), (1400, 1500)]), expected):
        assert len(found.geoms) == len(parts)
        assert found.hausdorff_distance(placed(shapely.MultiLineString(parts))) < 1e-4


def test_too_fine_a_mesh_is_refused_once_the_largest_pipe_is_modelled(site, monkeypatch):
    modelled, hazard_of = [], individual.hazard_of
    monkeypatch.setattr(individual, "hazard_of", lambda pipe, *rest: modelled.append(pipe) or hazard_of(pipe, *rest))
    lines = [line((0, 100 * n), (500, 100 * n)) for n in range(3)]
    site.route(*lines, fields={"diameter_mm": "size"}, size=[300, 900, 500])
    site.scenarios({"name": "far", "frequency_per_km_yr": 1e-5, "harm": [[0, 1], [4000, 0]]})
    with pytest.raises(InputError, match="too fine"):
        site.set(pipe=GAS, mesh_m=2).assess()
    assert [pipe.diameter_mm for pipe in modelled] == [900]


def test_results_come_in_order_and_progress_stays_in_the_caller_s_thread():
    def slow_at_first(number):
        time.sleep(0.02 * (number == 0))
        return number

    heard = set()
    progress = Progress(lambda *_: heard.add(threading.current_thread()))
    assert list(in_threads(slow_at_first, range(100), progress)) == list(range(100))
    assert heard == {threading.current_thread()}


def cancel(*_):
    raise CancelledError


def test_a_cancel_leaves_the_rest_undone():
    done = []
    with pytest.raises(CancelledError):
        list(in_threads(done.append, range(1000), Progress(cancel)))
    assert len(done) < 100


def test_a_cancel_stops_a_job_before_it_is_raised():
    before, finished = set(threading.enumerate()), []

    def long(progress):
        for _ in progress.over(range(1000)):
            time.sleep(0.01)
        finished.append(True)

    with pytest.raises(CancelledError), Background() as background:
        background.start(long).result(Progress(cancel))
    assert not finished and set(threading.enumerate()) <= before


def test_a_job_s_error_reaches_its_caller():
    with pytest.raises(ZeroDivisionError), Background() as background:
        background.start(lambda _: 1 / 0).result()
