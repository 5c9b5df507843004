"""Writes the reference tables in docs/ from the declarations that the program itself reads."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from routerisk.core.resources import PACKAGE
from routerisk.core.screening.assessment import SCHEMAS
from routerisk.core.study.files import to_json
from routerisk.core.study.imported import Scenario
from routerisk.core.study.layers import Layer
from routerisk.core.study.methods import built_in, catalogue, method_names
from routerisk.core.study.model import Study
from routerisk.core.study.parameters import Parameter, parameters_of
from routerisk.core.study.pipe import Pipe
from routerisk.core.study.wind import WindSector
from routerisk.ui.documents.words import as_text

MARK = "<!-- `make reference` writes everything below. -->\n"
_READ_AS = {"pipe": Pipe, "wind_rose": WindSector, "hazard.scenarios": Scenario}


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    titles = list(header)
    lines = [titles, ["---"] * len(titles), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def value_of(parameter: Parameter) -> str:
    if parameter.required and not parameter.help.count("Left out"):
        return "required"
    if parameter.columns:
        return "a table" if parameter.default else "none"
    is_plain = not dataclasses.is_dataclass(parameter.default) and parameter.default not in ({}, ())
    return f"{as_text(to_json(parameter.default, Path()))}" if is_plain else ""


def meaning_of(parameter: Parameter) -> str:
    parts = [parameter.label + (f", {parameter.unit}" if parameter.unit else "") + "."]
    if parameter.choices:
        parts.append("One of " + ", ".join(f"`{choice}`" for choice in parameter.choices) + ".")
    if parameter.minimum is not None and parameter.maximum is not None:
        parts.append(f"From {as_text(parameter.minimum)} to {as_text(parameter.maximum)}.")
    if parameter.columns:
        parts.append("Columns: " + ", ".join(f"`{name}`" for name in parameter.columns) + ".")
    return " ".join([*parts, *["A list."] * (parameter.many and not parameter.columns), parameter.help]).strip()


def record_sections(path: str, parameters: Mapping[str, Parameter]) -> Iterator[str]:
    rows = ((f"`{key}`", value_of(item), meaning_of(item)) for key, item in parameters.items())
    yield f"## {f'`{path}`' if path else 'Top level'}\n\n" + table(("Key", "Default", "Meaning"), rows)
    for key, item in parameters.items():
        inner = f"{path}.{key}".strip(".")
        record = item.record or _READ_AS.get(inner)
        if record is not None and record is not Layer:
            shared = parameters_of(Layer) if issubclass(record, Layer) else {}
            yield from record_sections(
                inner, {name: own for name, own in parameters_of(record).items() if name not in shared}
            )


def study_page() -> str:
    top, *rest = record_sections("", parameters_of(Study))
    (layer,) = record_sections("layer", parameters_of(Layer))
    return "\n".join([top, layer.replace("`layer`", "Any layer", 1), *rest])


def assumptions_page() -> str:
    groups: dict[str, list[tuple[str, ...]]] = {}
    for key, item in catalogue().items():
        changed = [
            f"`{name}`: {value_of(own)}"
            for name in method_names()
            if (own := built_in(name).assumptions[key]).default != item.default
        ]
        source = item.source + (" **(unconfirmed)**" if item.unconfirmed else "")
        groups.setdefault(key.split(".")[0], []).append(
            (f"`{key}`", "<br>".join([value_of(item), *changed]), meaning_of(item), source)
        )
    return "\n".join(
        f"## {name}\n\n" + table(("Key", "Value", "Meaning", "Source"), rows) for name, rows in sorted(groups.items())
    )


def results_page() -> str:
    sections = []
    for schema in SCHEMAS.values():
        rows = ((f"`{name}`", meaning) for name, (_, meaning) in schema.columns.items())
        sections.append(
            f"### `{schema.name}`\n\n{schema.geometry or 'Table'}. {schema.help}\n\n"
            + table(("Field", "Meaning"), rows)
        )
    return "\n".join(sections)


def pages() -> dict[Path, str]:
    made = {"study.md": study_page(), "assumptions.md": assumptions_page(), "results.md": results_page()}
    paths = {PACKAGE / "docs" / name: text for name, text in made.items()}
    return {path: path.read_text(encoding="utf-8").split(MARK)[0] + MARK + "\n" + text for path, text in paths.items()}


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, encoding="utf-8")
