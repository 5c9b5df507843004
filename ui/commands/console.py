"""What the commands share: their arguments, and how they print."""

from __future__ import annotations

import argparse
import csv
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable

from ...core.export.spreadsheets import as_cell
from ...core.progress import Listener
from ...core.screening.assessment import Assessment
from ...core.screening.findings import PASS
from ...core.text import chainage, tr
from ..documents.words import distances_text, units_of_results

_FINDINGS_SHOWN = 12


class Commands:
    def __init__(self, subparsers: Any) -> None:
        self._subparsers = subparsers

    def add(
        self, name: str, function: Callable[[argparse.Namespace], None], purpose: str, takes_study: bool = True
    ) -> argparse.ArgumentParser:
        parser = self._subparsers.add_parser(name, help=purpose, description=purpose)
        parser.set_defaults(command=function)
        if takes_study:
            parser.add_argument("study", type=Path, help=tr("the study file"))
        return parser


@contextmanager
def progress_bar() -> Iterator[Listener]:
    """A bar on a terminal, which is cleared at the end."""

    def show(fraction: float, step: str) -> None:
        if sys.stderr.isatty():
            bar = f"[{'#' * round(20 * fraction):20}] {fraction:4.0%} {step}" if step else ""
            print(f"\r{bar:72}\r", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show(1.0, "")


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        print(tr("Note: {note}").format(note=note), file=sys.stderr)


def print_csv(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(as_cell, row) for row in rows)


def print_assessment(assessment: Assessment) -> None:
    summary = assessment.summary
    print(f"{summary['name']}: {summary['headline']}" if summary["name"] else summary["headline"])
    distances = distances_text(summary["separation_m"].values(), units_of_results(summary))
    print(tr("Separation distances, Type 1 / 2 / 3: {distances}").format(distances=distances))
    open_findings = [finding for finding in assessment.findings if finding.verdict != PASS]
    for finding in open_findings[:_FINDINGS_SHOWN]:
        lead = f"  {finding.verdict:6} {chainage(finding.from_m, finding.to_m):17}"
        print(textwrap.fill(finding.message, 118, initial_indent=lead, subsequent_indent=" " * len(lead)))
    if len(open_findings) > _FINDINGS_SHOWN:
        print("  " + tr("{count} more are in the findings layer.").format(count=len(open_findings) - _FINDINGS_SHOWN))
