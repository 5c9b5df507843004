"""The datum transformations that the user has chosen in a QGIS project, as a study states them."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsDatumTransform


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    if not crs.isValid():
        return ""
    return crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else crs.toWkt()


def chosen_transformations(
    context: QgsCoordinateTransformContext, systems: Iterable[QgsCoordinateReferenceSystem]
) -> list[dict[str, Any]]:
    """Entries for a study's `transformations`: those that the context holds from or to any of some systems."""
    own = {crs_text(crs): crs for crs in systems if crs.isValid()}
    named = (QgsCoordinateReferenceSystem(name) for pair in context.coordinateOperations() for name in pair)
    every = {**{crs_text(crs): crs for crs in named if crs.isValid()}, **own}
    entries = []
    for source, target in itertools.permutations(sorted(every), 2):
        pair = every[source], every[target]
        operation = context.calculateCoordinateOperation(*pair) if source in own or target in own else ""
        if operation and not context.mustReverseCoordinateOperation(*pair):
            name, accuracy_m = _described(source, target, operation)
            entries.append(
                {
                    "source_crs": source,
                    "target_crs": target,
                    "operation": operation,
                    "name": name,
                    "accuracy_m": accuracy_m,
                }
            )
    return entries


@functools.lru_cache(maxsize=32)
def _described(source: str, target: str, operation: str) -> tuple[str | None, float | None]:
    """The operation's name and accuracy, where PROJ's database has them."""
    for known in QgsDatumTransform.operations(*map(QgsCoordinateReferenceSystem, (source, target)), True):
        if known.proj.split() == operation.split():
            return known.name, known.accuracy if known.accuracy >= 0 else None
    return None, None
