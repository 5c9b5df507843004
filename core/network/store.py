"""A network's files. They go in a folder of their own in the results folder, where the report finds them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from ..errors import InputError
from ..export.folder import Staging, check_free, recover
from ..export.results import input_paths, write_json
from ..export.stored import read_table
from ..export.vectors import write_snapshot, write_table
from ..geodata.tables import Schema, Table
from ..study.files import dump_study
from ..study.layers import RouteLayer
from ..study.model import Study
from ..study.typed_files import read_json
from .analysis import Analysis, layers_of
from .pressures import FIELDS, Solved
from .summary import StoredNetworkSummary

FOLDER, LAYERS, SUMMARY = "network", "network.gpkg", "network.json"
SOLVED_ROUTE, SOLVED_STUDY = "solved_route.gpkg", "solved_study.json"
NETWORK_FORMAT = 1


@dataclass(frozen=True, eq=False)
class StoredNetwork:
    """A network's stored analysis: the path of its layers, and its summary."""

    layers: Path
    summary: StoredNetworkSummary

    @classmethod
    def open(cls, results_folder: Path) -> StoredNetwork | None:
        """The analysis in a results folder, or None if there is none that this release can read."""
        folder = results_folder / FOLDER
        recover(folder)
        try:
            summary = read_json(folder / SUMMARY)
        except InputError:
            summary = None
        if isinstance(summary, dict) and summary.get("format") == NETWORK_FORMAT and (folder / LAYERS).is_file():
            return cls(folder / LAYERS, cast(StoredNetworkSummary, summary))
        return None

    def table(self, schema: Schema) -> Table:
        return read_table(self.layers, schema)


def check_folder(study: Study, results_folder: Path) -> None:
    """Raise OutputError if a network's files could not go in the folder. Call it before the work, to fail early."""
    check_free(results_folder / FOLDER, (LAYERS, SUMMARY), _inputs(study))


def stage_analysis(analysis: Analysis, results_folder: Path) -> Staging:
    staging = Staging(results_folder / FOLDER, _inputs(analysis.study), keep_others=True)
    with staging.writing() as path:
        for table in analysis.tables.values():
            write_table(path / LAYERS, table, analysis.crs)
        write_json(path / SUMMARY, {"format": NETWORK_FORMAT, **analysis.summary, "crs": analysis.crs})
    return staging


def stage_solved(solved: Solved, source: Study, results_folder: Path, with_study: bool = True) -> Staging:
    """Stage the route with solved pressures, and a study that is ready to run, whose other layers must be in files."""
    folder = results_folder / FOLDER
    staging = Staging(folder, _inputs(source), keep_others=True)
    study = replace(
        solved.study, route=RouteLayer((folder / SOLVED_ROUTE).resolve(), credit=solved.credit, fields=FIELDS)
    )
    with staging.writing() as path:
        write_snapshot(path / SOLVED_ROUTE, "solved_route", solved.route)
        if with_study:
            write_json(path / SOLVED_STUDY, dump_study(study, folder))
    return staging


def _inputs(study: Study) -> list[Path]:
    return [*input_paths(study), *(layer.source for layer in layers_of(study) if layer.snapshot is None)]
