"""Tables as CSV files that a spreadsheet opens safely."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any


def as_cell(value: Any) -> Any:
    """A value as a spreadsheet's cell.

    A leading quote keeps a spreadsheet from taking text for a formula.

    >>> as_cell("=1+1"), as_cell(-1.5), as_cell(True)
    ("'=1+1", -1.5, 1)
    """
    if isinstance(value, str) and (value.lstrip().startswith(tuple("=+-@")) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return int(value) if isinstance(value, bool) else value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a CSV file.

    None is an empty cell. The byte order mark tells Excel that the text is UTF-8.
    """
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([as_cell(value) for value in row] for row in (header, *rows))
