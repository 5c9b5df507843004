"""Numbers that a layer states about people: counts, flows, storeys and the like, and those that it seems to state.

A value that cannot be read is unknown, and so is a 0 on something that plainly holds people. Neither refuses a layer.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Objects
from ..errors import InputError
from ..geodata.doubts import Cause
from ..geodata.features import Features
from ..study.parameters import Parameter, Place, plain
from ..text import tr

PEOPLE = Parameter("People", minimum=0, maximum=2e9)
# What fields are called, without case or punctuation.
RESIDENTS_FIELD = re.compile(
    r"resident(?!ial)|inhabit|^(tot|total|usual)?pop(ul.*|\d*|tot|total|est|count)$|einwohner|bewohner|inwoner|abitanti"
    r"|residenti$|население|^ewz$"
)
PEOPLE_FIELD = re.compile(
    RESIDENTS_FIELD.pattern + r"|people|person(s|en|e)?$|occupants|^(day|night|max|peak)(time)?pop|headcount|pupil"
    r"|student|enrol|employee|staff|workers|beds$|capacity|visitors|schueler|schüler|plaetze|betten"
)
_SEVERAL = re.compile(r"\s*;\s*|(?<=\d)\s*(?:-|–|to)\s*(?=\d)")
_ANY_NUMBER = Parameter("")


@dataclass(frozen=True, eq=False)
class StatedNumbers:
    """The numbers that a layer states for one quantity: for each feature, its number or NaN, and its value as typed.

    `field` is empty if the layer has none.
    """

    field: str
    values: Floats
    is_bad: Flags
    typed: Objects

    @property
    def is_blank(self) -> Flags:
        return np.isnan(self.values) & ~self.is_bad

    @property
    def is_void(self) -> Flags:
        """Where the value is 0 or negative, which is how files that have no NULL mark a blank."""
        is_void = self.values == 0
        is_void[self.is_bad] = [str(value).strip().startswith("-") for value in self.typed[self.is_bad]]
        return is_void

    @property
    def positive(self) -> Floats:
        return np.where(self.values == 0, np.nan, self.values)


def read_stated(
    features: Features, name: str | None, usual: Sequence[str], parameter: Parameter, ignored: Sequence[str] = ()
) -> StatedNumbers:
    """The field that the study names, or else for each feature the first of the usual fields that has a value.

    Of several numbers in one value, such as 11;12 or 3-5, the largest is taken.
    """
    passed = set(map(plain, ignored))
    names = features.fields_for(name, [each for each in usual if plain(each) not in passed])
    values, is_bad = np.full(len(features), np.nan), np.zeros(len(features), dtype=bool)
    typed = np.full(len(features), None, dtype=object)
    for field in names:
        features.record(field, tr(parameter.label))
        found = features.read_numbers(field, parameter)
        numbers = found.values.copy()
        numbers[found.is_bad] = [_largest(value, parameter) for value in found.typed[found.is_bad]]
        is_new = ~(values > 0) & (~np.isnan(numbers) | found.is_bad) & ~(is_bad & ~(numbers > 0))
        values[is_new], is_bad[is_new], typed[is_new] = numbers[is_new], np.isnan(numbers[is_new]), found.typed[is_new]
    return StatedNumbers(", ".join(names), values, is_bad, typed)


def _largest(value: object, parameter: Parameter) -> float:
    items = _SEVERAL.split(value.strip()) if isinstance(value, str) else []
    with suppress(InputError):
        if len(items) > 1 and not re.search(r"\d[.,]\d{3}\b", str(value)):
            return max(parameter.read(item, Place()) for item in items)
    return np.nan


def doubt_unknown_counts(features: Features, stated: StatedNumbers, where: Flags, is_trusted: bool) -> None:
    """Say that an estimate stands in where a count is 0, blank or unreadable. Only the last is doubted if trusted."""
    words = {"layer": features.title, "field": stated.field}
    problem = tr("{layer}: {field} is 0 or empty where there seem to be people, so they are estimated.").format(**words)
    is_missing = where & (stated.is_blank | stated.is_void)
    if is_trusted and is_missing.any():
        features.reading.notes.append(problem)
    elif not is_trusted:
        features.doubt(Cause.UNKNOWN_COUNT, is_missing, problem, trust_remedy(), stated.typed)
    doubt_unreadable(features, stated, where & ~stated.is_void)


def doubt_unreadable(features: Features, stated: StatedNumbers, where: Flags) -> None:
    problem = tr("{layer}: values of {field} cannot be read, so a usual figure is taken.")
    remedy = tr("Write them as plain numbers.")
    words = {"layer": features.title, "field": stated.field}
    features.doubt(Cause.UNREAD_VALUE, where & stated.is_bad, problem.format(**words), remedy, stated.typed)


def trust_remedy() -> str:
    return tr("Correct the figures or, if they are right, mark the layer's counts as checked (trust_counts).")


def doubt_unread_numbers(
    features: Features, ignored: Sequence[str], looks_like: re.Pattern[str], used: Floats, key: str
) -> None:
    """Doubt each field that is not read, has a telling name, and holds more than the figure that is `used`.

    `key` is the layer's setting that would read it.
    """
    for name in features.unread_fields(ignored):
        if looks_like.search(plain(name)):
            found = features.read_numbers(name, _ANY_NUMBER)
            numbers = found.values.copy()
            numbers[found.is_bad] = [_leading_number(value) for value in found.typed[found.is_bad]]
            doubt_unread_field(features, name, numbers > used * 1.001, key)


def _leading_number(value: object) -> float:
    match = re.match(r"\W*(\d[\d,. ]*)", str(value))
    return float(re.sub(r"\D", "", match[1])) if match else np.nan


def doubt_unread_field(features: Features, name: str, where: Flags, key: str) -> None:
    problem = tr("{layer} has a field '{field}', which is not read.").format(layer=features.title, field=name)
    remedy = tr("Choose it as the layer's {key}, or list it among the fields to ignore (ignore_fields).")
    features.doubt(Cause.UNREAD_FIELD, where, problem, remedy.format(key=key), features.column(name))
    if not where.any() and np.not_equal(features.column(name), np.array(None)).any():
        features.reading.notes.append(problem)
