"""Excel and OpenDocument workbooks, as rows of text."""

from __future__ import annotations

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..text import tr

WORKBOOKS = (".xlsx", ".xlsm", ".ods")


def sheets_of(path: Path) -> dict[str, list[list[str]]]:
    """Each sheet's rows, by its name. Raises InputError."""
    import pyogrio  # A study with no workbook is checked without GDAL.
    from pyogrio.errors import DataLayerError, DataSourceError

    sheets = {}
    try:
        with tempfile.TemporaryDirectory() as folder:
            # GDAL goes by the extension, and pyogrio cuts a name at some marks.
            copy = str(
                shutil.copyfile(path, Path(folder, "book.ods" if path.suffix.lower() == ".ods" else "book.xlsx"))
            )
            for name, _ in pyogrio.list_layers(copy):
                meta, _, _, columns = pyogrio.raw.read(copy, layer=name, datetime_as_string=True)
                rows = [[_cell(value) for value in row] for row in zip(*(column.tolist() for column in columns))]
                # GDAL takes a first row of text for a header, and otherwise numbers the columns.
                header = ["" if re.fullmatch(r"Field\d+", field) else field.strip() for field in meta["fields"]]
                sheets[name] = [header, *rows] if any(header) else rows
    except (DataSourceError, DataLayerError, OSError) as error:
        reason = getattr(error, "strerror", None) or tr("it is damaged, or has a password")
        raise InputError(
            tr("Cannot read the workbook {file}: {reason}. Save the sheet as CSV.").format(
                file=path.name, reason=reason
            )
        ) from None
    return sheets


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()
