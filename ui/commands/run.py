"""`run`: screen a route."""

from __future__ import annotations

import argparse
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.assess import assess
from ...core.export.drawing import Drawing
from ...core.export.folder import check_free, replacing
from ...core.export.formats import Export, stage_exports
from ...core.export.results import (
    GEOPACKAGE,
    PICTURE,
    PROJECT,
    REPORT,
    check_folder,
    input_paths,
    stage_raster,
    stage_results,
    stage_tables,
)
from ...core.export.stored import StoredResults
from ...core.progress import Progress
from ...core.screening.assessment import Assessment
from ...core.study.files import load_study
from ...core.text import tr
from ..console import Commands, print_assessment, progress_bar, warn
from ..forking import alongside
from ..headless import has_qgis, require_qgis, start_qgis
from .export import add_drawing_options, drawing_of, styles_of


def add_commands(commands: Commands) -> None:
    run = commands.add("run", _run, tr("screen a route and write the results"))
    run.add_argument("--out", type=Path, required=True, metavar="DIR", help=tr("the folder for the results"))
    run.add_argument("--shapefiles", action="store_true", help=tr("also write each layer as a shapefile"))
    extent = run.add_mutually_exclusive_group()
    extent.add_argument("--report", action="store_true", help=tr("also print the report, which needs QGIS"))
    extent.add_argument("--no-map", action="store_true", help=tr("leave out the QGIS project and the map picture"))
    add_drawing_options(run, leave_out=("paper", "scale"))


@contextmanager
def _tuned_interpreter() -> Iterator[None]:
    """A run makes an object for each building and row, and Python would search them all for cycles again and again.

    Its threads also need the interpreter's lock briefly and often, and by default wait 5 ms for it.
    """
    threshold, interval_s = gc.get_threshold(), sys.getswitchinterval()
    gc.set_threshold(50_000, *threshold[1:])
    sys.setswitchinterval(0.0003)
    try:
        yield
    finally:
        gc.set_threshold(*threshold)
        sys.setswitchinterval(interval_s)


@_tuned_interpreter()
def _run(options: argparse.Namespace) -> None:
    study, drawing, folder = load_study(options.study), drawing_of(options), options.out
    check_folder(study, folder)
    if options.report:
        require_qgis("--report", start=False)
    has_map = not options.no_map and has_qgis()
    if has_map:
        check_free(folder, (PROJECT, PICTURE, *[REPORT] * options.report))
    moved: list[str] = []
    with progress_bar() as listener:
        assessment, bar = assess(study, listener), Progress(listener)
        with replacing(folder, input_paths(study), tell=moved.append) as staging:
            writing = bar.part(0, 1, tr("Writing the results"))
            if has_map:
                _stage_and_start_qgis(assessment, staging, folder, drawing, writing)
            else:
                stage_results(assessment, staging, folder, writing)
            if options.shapefiles:
                stored = StoredResults.open(staging)
                stage_exports(Export(stored, styles=styles_of(stored)), ["shapefiles"], staging)
            if options.report:
                require_qgis("--report")
            has_map = has_map and start_qgis()
            if has_map:
                from ..documents import stage_documents

                stage_documents(staging, folder, options.report, drawing, bar.part(0, 1, tr("Drawing the map")))
    warn(assessment.summary["warnings"])
    print_assessment(assessment)
    print(*moved, tr("Results: {folder}").format(folder=folder), sep="\n")
    if has_map:
        print(tr("Map: {picture}, or open {project}").format(picture=folder / PICTURE, project=folder / PROJECT))
    if options.report:
        print(tr("Report: {path}").format(path=folder / REPORT))


def _stage_and_start_qgis(
    assessment: Assessment, staging: Path, folder: Path, drawing: Drawing, progress: Progress
) -> None:
    """QGIS starts only now, so that bad input does not wait for it."""

    def tables() -> None:
        for half_written in staging.glob(f"{GEOPACKAGE}*"):
            half_written.unlink()
        stage_tables(assessment, staging, folder, progress)

    def the_rest() -> None:
        stage_raster(assessment, staging, assessment.results.route.crs.to_wkt())
        if start_qgis():
            from ..documents import warm_up

            warm_up(drawing)

    alongside(tables, the_rest)
