"""The report's page of stations."""

from builders import block
from matplotlib.figure import Figure
from screens import points

from routerisk.core.export.results import write_results
from routerisk.core.export.stored import StoredResults
from routerisk.ui.documents.report.blocks import Chart, Table
from routerisk.ui.documents.report.extras import assessed_stations


def page_of(site):
    write_results(site.assess(), site.folder / "out")
    return assessed_stations.blocks(StoredResults.open(site.folder / "out"))


def test_there_is_no_page_without_stations(site):
    assert page_of(site) == []


def test_the_page_gives_each_station_s_figures_and_curve(site):
    blast = {"name": "blast", "frequency_per_yr": 2e-6, "harm": [[0, 1], [300, 1], [300, 0]]}
    site.add("stations", points((2000, 900)), {"scenarios": [blast]}, name=["Plant"])
    page = page_of(site.people([block(2000, 1000, 10, 10)], [30]))
    (row,) = next(item for item in page if isinstance(item, Table)).rows
    assert row[:6] == ("S1 (Plant)", "2.00", "300", "2×10⁻⁶", "6×10⁻⁵", "1.8")
    axes = Figure().subplots()
    next(item for item in page if isinstance(item, Chart)).draw(axes)
    curve, criterion = axes.lines
    assert (curve.get_xdata()[-1], criterion.get_ydata()[0]) == (30, 1e-5)
