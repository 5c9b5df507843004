"""Recognises published building layers by their fields. Each schema is a file in `resources/schemas/`."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

from ..geodata.features import Features
from ..resources import RESOURCES
from ..study.typed_files import read_json

# Every layer is also searched for the fields and words of these.
_FALLBACKS = ("openstreetmap", "common")


@dataclass(frozen=True)
class BuildingSchema:
    """Which fields of a building layer hold what.

    A layer is of this schema if it has all the fields in any one of `recognised_by`.

    `broad_use` holds only where `use` is empty. `second_use` says what else goes on in a building, as does any value
    in a field of `any_value`. `land` marks what is no building. `uses` lists the schema's words for each row of the
    assumption `buildings.uses`; they may hold * and ?, and may follow `code_prefix`.
    """

    title: str = ""
    recognised_by: Sequence[Sequence[str]] = ()
    use: Sequence[str] = ()
    broad_use: Sequence[str] = ()
    second_use: Sequence[str] = ()
    any_value: Mapping[str, str] = field(default_factory=dict)
    land: Sequence[str] = ()
    storeys: Sequence[str] = ()
    height: Sequence[str] = ()
    dwellings: Sequence[str] = ()
    floor_area: Sequence[str] = ()
    uses: Mapping[str, Sequence[str]] = field(default_factory=dict)
    code_prefix: str = ""
    use_if_no_dwellings: str = ""
    not_known: float | None = None

    def fits(self, features: Features) -> bool:
        return any(all(map(features.field_called, names)) for names in self.recognised_by)

    def before(self, other: BuildingSchema) -> BuildingSchema:
        """This schema, with another's fields and words after its own."""
        merged = {}
        for key in (item.name for item in fields(self)):
            own, theirs = getattr(self, key), getattr(other, key)
            if key == "uses":
                merged[key] = {use: [*own.get(use, ()), *theirs.get(use, ())] for use in {**own, **theirs}}
            elif key == "any_value":
                merged[key] = {**theirs, **own}
            else:
                merged[key] = [*own, *theirs] if isinstance(own, (list, tuple)) else own  # type: ignore[assignment]
        return BuildingSchema(**merged)  # type: ignore[arg-type]


@functools.cache
def known_schemas() -> dict[str, BuildingSchema]:
    return {path.stem: BuildingSchema(**read_json(path)) for path in sorted((RESOURCES / "schemas").glob("*.json"))}


def schema_of(features: Features) -> BuildingSchema:
    """The schema that a layer's fields show, filled out with OpenStreetMap's and with plain names."""
    known = known_schemas()
    ordered = sorted(known, key=lambda name: name in _FALLBACKS)
    own = next((known[name] for name in ordered if known[name].fits(features)), BuildingSchema())
    return functools.reduce(BuildingSchema.before, (known[name] for name in _FALLBACKS), own)
