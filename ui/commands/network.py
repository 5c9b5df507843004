"""The gas network's commands: `network` and `network-sample`."""

from __future__ import annotations

import argparse
import textwrap
from pathlib import Path

from ...core.network import store
from ...core.network.analysis import Analysis, Question, analyse
from ...core.network.pressures import with_solved_pressures
from ...core.network.sample import write_network_sample
from ...core.network.tables import DEMANDS, POINTS, RANKING, REGIONS
from ...core.study.files import load_study
from ...core.text import tr
from ..documents import network_tables as tables
from .console import Commands, progress_bar, warn
from .design import print_table

_ROWS_SHOWN = 15


def add_commands(commands: Commands) -> None:
    network = commands.add("network", _network, tr("solve the gas network, and see what a cut leaves unserved"))
    network.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help=tr("a results folder; the files go in DIR/network")
    )
    for option, purpose in (
        ("--cut", tr("a pipe, supply, store or compressor that is lost; repeat it for more")),
        ("--switch-on", tr("a standby terminal to switch on")),
        ("--switch-fuel", tr("a demand that moves to another fuel, as far as it can")),
    ):
        network.add_argument(option, action="append", default=[], metavar="NAME", help=purpose)
    network.add_argument(
        "--rank", action="store_true", help=tr("rank the pipes by what their loss would cut, beside their risk")
    )
    network.add_argument(
        "--solved-study", action="store_true", help=tr("also write a study that screens with the solved pressures")
    )
    sample = commands.add("network-sample", _sample, tr("write the sample with a gas network"), takes_study=False)
    sample.add_argument("folder", type=Path)


def _sample(options: argparse.Namespace) -> None:
    print(write_network_sample(options.folder))


def _network(options: argparse.Namespace) -> None:
    study, folder = load_study(options.study), options.out / store.FOLDER
    store.check_folder(study, options.out)
    solved = with_solved_pressures(study) if options.solved_study else None
    with progress_bar() as progress:
        analysis = analyse(study, Question(options.cut, options.switch_on, options.switch_fuel, options.rank), progress)
    if solved is not None:
        store.stage_solved(solved, study, options.out).commit()
    store.stage_analysis(analysis, options.out).commit()
    warn(dict.fromkeys([*tables.notes(analysis.summary), *(solved.notes if solved else ())]))
    _print(analysis)
    print(tr("Layers: {path}").format(path=folder / store.LAYERS))
    if solved is not None:
        print(tr("Study with the whole network's solved pressures: {path}").format(path=folder / store.SOLVED_STUDY))


def _print(analysis: Analysis) -> None:
    summary, unit = analysis.summary, analysis.summary["unit"]
    rows = {name: table.rows for name, table in analysis.tables.items()}
    print(textwrap.fill(summary["headline"], 118))
    for table in (
        tables.points(rows[POINTS.name], unit),
        tables.unserved(tables.short_of(rows[DEMANDS.name]), unit),
        tables.unserved(tables.short_of(rows[REGIONS.name]), unit),
        tables.remedies(summary),
        tables.ranking(rows.get(RANKING.name, []), unit),
    ):
        if table.rows:
            print()
            print_table(type(table)(table.header, table.rows[:_ROWS_SHOWN]))
        if len(table.rows) > _ROWS_SHOWN:
            print(tr("{count} more are in the files.").format(count=len(table.rows) - _ROWS_SHOWN))
    print()
