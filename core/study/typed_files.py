"""The one place where typed files enter: JSON, CSV and workbooks, however an editor or spreadsheet saved them."""

from __future__ import annotations

import codecs
import csv
import difflib
import io
import itertools
import json
import locale
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from ..errors import InputError
from ..text import tr
from .parameters import MOST_ITEMS, Parameter, Place, plain, read_values, suggestion
from .quantities import EITHER_MARK, decimal_mark_of
from .workbooks import WORKBOOKS, sheets_of

MOST_BYTES = 20_000_000
_MOST_TITLE_ROWS = 100
_NO_DELIMITER = ""  # That of a worksheet.
OTHER_CELLS = "other cells"
_END = " the end of the file"
_NUMERIC = re.compile(r"[-+]?[.,]?\d")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_bytes(path: Path, size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(
            tr("{path} is over {most} MB, too large for a typed file.").format(path=path, most=most_bytes // 10**6)
        )


def read_text(path: Path, encoding: str | None = None, most_bytes: int = MOST_BYTES) -> str:
    """Read a text file, whatever its encoding.

    Without an encoding, text that is neither marked nor valid UTF-8 is read in this computer's code page, or else as
    Windows-1252.
    """
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(tr("Cannot read {path}: {reason}.").format(path=path, reason=error.strerror)) from None
    check_bytes(path, len(data), most_bytes)
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:4]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for name in encodings or ([encoding] if encoding else ["utf-8", locale.getpreferredencoding(False), "cp1252"]):
        try:
            text = data.decode(name)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise InputError(tr("{path} is not a text file. Save it as UTF-8 text.").format(path=path))


def read_json(path: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(tr("{file}: the key '{key}' is given twice.").format(file=path.name, key=key))
            found[key] = value
        return found

    try:
        return json.loads(read_text(path), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        advice = " " + tr("In a path, write / in place of each backslash.") if "escape" in error.msg else ""
        raise InputError(
            tr("{file} is not valid JSON at line {line}, column {column}: {reason}.").format(
                file=path.name, line=error.lineno, column=error.colno, reason=error.msg
            )
            + advice
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            tr("{file} is nested too deeply, or holds too long a number.").format(file=path.name)
        ) from None


def check_format(data: Any, known: int, place: Place) -> None:
    """Refuse a newer format by name, before its keys are taken for mistakes."""
    stated = data.get("format") if isinstance(data, Mapping) else None
    number = known if stated is None else Parameter("Format", minimum=1).read(stated, place.at("format"))
    if number > known:
        raise place.error(
            tr("it is in format {stated:g}, and this RouteRisk reads format {known}. Update RouteRisk.").format(
                stated=number, known=known
            )
        )


@dataclass(frozen=True)
class Sheet:
    """A CSV file's or a worksheet's header, and the rows under it with their line numbers.

    Blank rows and comments are left out.
    """

    path: Path
    delimiter: str
    header: list[str]
    rows: list[tuple[int, list[str]]]

    @classmethod
    def open(
        cls,
        path: Path,
        is_header: Callable[[list[str]], bool],
        encoding: str | None = None,
        most_bytes: int = MOST_BYTES,
        worksheet: str | None = None,
    ) -> Sheet | None:
        """The table under the first row that `is_header`, or None. Titles above it are passed over."""
        if path.suffix.lower() in WORKBOOKS:
            return cls._in_workbook(path, is_header, worksheet)
        if path.suffix.lower() == ".xls":
            raise InputError(tr("{file} is an old Excel file. Save it as .xlsx or CSV.").format(file=path.name))
        text = read_text(path, encoding, most_bytes)
        try:
            return next(filter(None, (cls._among(path, mark, _rows(text, mark), is_header) for mark in ",;\t|")), None)
        except csv.Error as error:
            raise InputError(tr("{file} is not a CSV table: {reason}.").format(file=path.name, reason=error)) from None

    @classmethod
    def _in_workbook(cls, path: Path, is_header: Callable[[list[str]], bool], worksheet: str | None) -> Sheet | None:
        sheets = sheets_of(path)
        names = [name for name in sheets if worksheet is None or name.casefold() == worksheet.casefold()]
        if worksheet is not None and not names:
            problem = tr("{file} has no layer '{name}'.").format(file=path.name, name=worksheet)
            raise InputError(problem + suggestion(worksheet, sheets))
        tables = {name: cls._among(path, _NO_DELIMITER, enumerate(sheets[name], start=1), is_header) for name in names}
        found = {name: table for name, table in tables.items() if table}
        if len(found) > 1:
            message = tr("{file} has such a table on several sheets ({names}). Name one as 'layer', or save it alone.")
            raise InputError(message.format(file=path.name, names=", ".join(found)))
        return next(iter(found.values()), None)

    @classmethod
    def _among(
        cls, path: Path, delimiter: str, rows: Iterator[tuple[int, list[str]]], is_header: Callable[[list[str]], bool]
    ) -> Sheet | None:
        header = next((cells for _, cells in itertools.islice(rows, _MOST_TITLE_ROWS) if is_header(cells)), [])
        return cls(path, delimiter, header, [row for row in rows if _holds_data(row[1])])._checked() if header else None

    def place(self, line: int, decimal_mark: str = "") -> Place:
        return Place(tr("{file}, line {line}, ").format(file=self.path.name, line=line), self.path.parent, decimal_mark)

    def decimal_mark(self, numbers: Iterable[str]) -> str:
        return decimal_mark_of(numbers) or ("." if self.delimiter in (",", _NO_DELIMITER) else EITHER_MARK)

    def _checked(self) -> Sheet:
        if not self.rows:
            raise InputError(tr("{file} has a header but no rows.").format(file=self.path.name))
        width = max(index for index, name in enumerate(self.header, start=1) if name)
        for line, cells in self.rows:
            if any(cells[width:]) and (self.delimiter == "," or any(cells[len(self.header) :])):
                raise self.place(line).error(
                    tr("there are more cells than columns. Is a decimal comma splitting a number?")
                )
        return self


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # A quotation mark that is never closed would swallow the rows below it; the last row here shows that it has.
    reader = csv.reader(io.StringIO(f"{text}\n#{_END}", newline=None), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        if cells and cells[-1].endswith(f"\n#{_END}"):
            raise csv.Error(tr("a quotation mark is never closed"))
        yield reader.line_num, [cell.strip() for cell in cells]


def _holds_data(cells: Sequence[str]) -> bool:
    """Whether a row holds data.

    A row that starts with # is a comment, unless it has numbers: "#1 rupture" is a name and "#REF!" a fault.
    """
    return any(cells) and (not cells[0].startswith("#") or any(map(_NUMERIC.match, cells[1:])))


def read_table(
    path: Path, columns: Mapping[str, Parameter], aliases: Mapping[str, str] | None = None, keep_others: bool = False
) -> list[dict[str, Any]]:
    """The rows of a CSV file or a workbook, checked. Titles above the header and blank rows are passed over.

    So are other columns, unless one looks like a misspelling of a column that is absent. With `keep_others`, each row
    has their text by heading, under OTHER_CELLS.
    """
    names = {plain(key): key for key in columns} | {plain(alias): key for alias, key in (aliases or {}).items()}
    required = [key for key, column in columns.items() if column.required]
    sheet = Sheet.open(path, lambda cells: set(required) <= {names.get(plain(c)) for c in cells})
    if sheet is None:
        raise InputError(
            tr("{file} has no header row with the columns {columns}.").format(
                file=path.name, columns=", ".join(required)
            )
        )
    if len(sheet.rows) > MOST_ITEMS:
        raise InputError(
            tr("{file} has over {most:,} rows. Keep fewer, farther apart.").format(file=path.name, most=MOST_ITEMS)
        )
    header = [names.get(plain(cell), "") for cell in sheet.header]
    _check_header(path, sheet.header, header, columns)
    numeric = {key for key in header if key and columns[key].value_type == "number"}
    percent = {key for key, cell in zip(header, sheet.header) if key in numeric and "%" in cell}
    rows = [(line, {key: cell for key, cell in zip(header, cells) if key and cell}) for line, cells in sheet.rows]
    mark = sheet.decimal_mark(cell for _, row in rows for key, cell in row.items() if key in numeric)
    for _, row in rows:
        row.update({key: row[key].rstrip("%") + "%" for key in percent if key in row})
    checked = [read_values(columns, row, sheet.place(line, mark)) for line, row in rows]
    for values, (_, cells) in zip(checked, sheet.rows) if keep_others else ():
        values[OTHER_CELLS] = {name: cell for name, key, cell in zip(sheet.header, header, cells) if name and not key}
    return checked


def _check_header(path: Path, cells: Sequence[str], header: Sequence[str], columns: Mapping[str, Parameter]) -> None:
    absent = {plain(key): key for key in columns if key not in header}
    for cell, key in zip(cells, header):
        if key and header.count(key) > 1:
            raise InputError(tr("{file} has two '{key}' columns.").format(file=path.name, key=key))
        for near in [] if key else difflib.get_close_matches(plain(cell), absent, n=1, cutoff=0.8):
            raise InputError(
                tr("{file} has an unknown column '{cell}'. Did you mean '{key}'?").format(
                    file=path.name, cell=cell, key=absent[near]
                )
            )
