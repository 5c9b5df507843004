"""What the rules conclude."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..geodata.route import Stretch
from ..geodata.tables import Table

PASS, REVIEW, FAIL = VERDICTS = ("pass", "review", "fail")
# Causes this close along the route make one finding.
GROUPING_M = 400.0


@dataclass(frozen=True)
class Finding:
    """The result of one check on one stretch.

    `review` means that the stretch needs more work or more data; `fail`, that it breaks a limit.
    """

    rule: str
    verdict: str
    from_m: float
    to_m: float
    message: str
    value: float | None = None
    allowed: float | None = None
    unit: str = ""
    subject: str = ""
    source: str = ""
    cause: str = ""


@dataclass(frozen=True, eq=False)
class Checked:
    """What one rule adds to the assessment: findings, result tables, entries of the summary, and warnings.

    Where a rule `rests_on_people`, its passes do not hold where the data on people have gaps.
    """

    rule: str
    source: str
    unit: str = ""
    findings: list[Finding] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    rests_on_people: bool = False

    def add(
        self,
        verdict: str,
        stretch: Stretch,
        message: str,
        value: float | None = None,
        allowed: float | None = None,
        **details: str,
    ) -> None:
        """Add a finding. `details` may give a subject or a cause, or replace the rule, unit or source."""
        named = {"rule": self.rule, "source": self.source, "unit": self.unit, **details}
        numbers = [None if number is None else float(number) for number in (value, allowed)]
        self.findings.append(
            Finding(
                verdict=verdict,
                from_m=float(stretch[0]),
                to_m=float(stretch[1]),
                message=message,
                value=numbers[0],
                allowed=numbers[1],
                **named,
            )
        )


def worst(verdicts: Iterable[str]) -> str:
    return max(verdicts, key=VERDICTS.index, default=PASS)
