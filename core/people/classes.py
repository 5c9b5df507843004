"""The class of each site or road, from its tags or from the user's own codes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable

import numpy as np

from ..arrays import Objects
from ..errors import InputError
from ..geodata.doubts import Cause
from ..geodata.features import Features
from ..study.layers import ClassedLayer
from ..study.methods import Assumptions
from ..study.parameters import plain
from ..text import tr
from .vocabulary import Vocabulary

IGNORED = "none"
# These say only that there is a building, or what ground a site stands on, so they yield to any other field.
_VAGUE_FIELDS = ("building", "landuse")


def classes_of(
    features: Features,
    layer: ClassedLayer,
    table: str,
    usual: Sequence[str],
    size_of: Callable[[Mapping[str, Any]], float],
    assumptions: Assumptions,
    is_lenient: bool = False,
) -> Objects:
    """Each feature's row name in an assumption's table, or `IGNORED` where it holds nobody.

    Of tags that conflict, the row with the greatest `size_of` holds. A class that is not known takes the table's
    fallback and is doubted, or with `is_lenient` is ignored.
    """
    rows = assumptions[table]
    words = Vocabulary({IGNORED: ""} | {row["name"]: row["tags"] for row in rows}, layer.classes, features.title)
    sizes = {row["name"]: size_of(row) for row in rows} | {IGNORED: -1.0}
    ignored = set(map(plain, layer.ignore_fields))
    fields = features.fields_for(layer.class_field, [name for name in usual if plain(name) not in ignored])
    if not fields and len(features):
        raise InputError(
            tr(
                "{layer} has no field that says what each feature is. Give class_field, or use OpenStreetMap's "
                "fields: {fields}."
            ).format(layer=features.title, fields=", ".join(usual))
        )
    for name in fields:
        features.record(name, tr("Class"))

    def names_for(field: str, value: Any) -> list[str | None]:
        """OpenStreetMap has a value for every trade."""
        is_trade = not layer.class_field and "shop" in sizes and (plain(field) == "shop" or str(value)[:5] == "shop=")
        return [name or ("shop" if is_trade else None) for name in words.names_for(value)]

    def class_of(values: Sequence[Any]) -> str | None:
        """A feature holds nobody only if its foremost value says so."""
        found = {field: names_for(field, value) for field, value in zip(fields, values)}
        telling = [name for field, names in found.items() if plain(field) not in _VAGUE_FIELDS for name in names]
        for among in (telling, [name for names in found.values() for name in names]):
            fullest = max(filter(None, among), key=sizes.__getitem__, default=IGNORED)
            if fullest != IGNORED:
                return fullest
        return next((names[0] for names in found.values() if names), None)

    each = list(zip(*(features.column(name).tolist() for name in fields)))
    classed = {values: class_of(values) for values in set(each)}
    classes = np.array([classed[values] for values in each], dtype=object)
    is_strange = np.equal(classes, np.array(None))
    if is_strange.any() and not is_lenient:
        fallback = assumptions[f"{table}_fallback"]
        if words.names_for(fallback) == [None]:
            raise InputError(tr("{key}_fallback is not a name in {key}.").format(key=table))
        problem = tr("{layer}: classes that are empty or not known are taken as '{name}'.")
        remedy = tr("Say what each means, under the layer's own values (classes).")
        problem = problem.format(layer=features.title, name=fallback)
        features.doubt(Cause.UNKNOWN_USE, is_strange, problem, remedy, features.named_or(None, *fields))
        return np.where(is_strange, words.name_of(fallback), classes)
    return np.where(is_strange, IGNORED, classes)
