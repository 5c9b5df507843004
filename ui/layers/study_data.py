"""A study file as data that can be edited and used from any folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from ...core.errors import InputError
from ...core.study.files import dump_study, load_study, to_json
from ...core.study.parameters import Parameter, Place
from .snapshots import with_entries


def data_of(path: Path) -> dict[str, Any]:
    """Read a study file as data, with absolute paths, and with the tables from other files inside.

    Raises InputError.
    """
    study, folder = load_study(path), path.resolve().parent
    data = with_files(
        dump_study(study, folder), lambda entry: {**entry, "source": str((folder / entry["source"]).resolve())}
    )
    data["method"] = str(study.method.reference)
    # A study as it was run spells out every assumption; only those that differ should outlast a change of method.
    usual = study.method.assumptions
    data["assumptions"] = {
        key: value for key, value in data.get("assumptions", {}).items() if not is_usual(usual[key], value)
    }
    return {key: value for key, value in data.items() if value not in ([], {})}


def relative_to(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The data as a study file in a folder holds them."""
    data = with_files(data, lambda entry: {**entry, "source": Path(entry["source"])})
    if str(data.get("method")).lower().endswith(".json"):
        data["method"] = Path(data["method"])
    return to_json(data, folder)


def with_files(data: Any, change: Callable[[dict[str, Any]], dict[str, Any]]) -> Any:
    """Change each layer that is named by its file. A release has a `source` too, which is no file."""
    return with_entries(data, "source", lambda entry: entry if entry["source"] in ("jet", "crater") else change(entry))


def is_usual(parameter: Parameter, value: Any) -> bool:
    try:
        return bool(parameter.read(value, Place()) == parameter.default)
    except InputError:
        return False
