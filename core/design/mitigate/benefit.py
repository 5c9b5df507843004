"""Cost per casualty averted, against the user's own value (IGB)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...geodata.route import Stretch
from ...geodata.tables import Schema, Table
from ...study.design import Valuing
from .measures import title_of
from .planner import Planner

BENEFITS = Schema(
    "cost_benefit",
    "Cost and benefit",
    "MultiLineString",
    "Each measure alone, laid all along each place that the plan protects, or else along the worst kilometre.",
    {
        "from_m": (float, "Chainage of the start"),
        "to_m": (float, "Of the end"),
        "measure": (str, "The measure"),
        "cost": (float, "Its cost"),
        "ev_before": (float, "Expected casualties a year from this stretch, as it is"),
        "ev_after": (float, "With the measure"),
        "per_saved": (float, "Cost for each casualty averted over the pipeline's life; empty if none is"),
        "ratio": (float, "Cost over the value of the casualties averted"),
        "worth_it": (bool, "Whether that is within the disproportion factor; empty without a value"),
    },
)


def cost_per_casualty(cost: float, ev_before_per_yr: float, ev_after_per_yr: float, life_yr: float) -> float | None:
    """The cost of averting one casualty.

    Cost / (fall in expected casualties a year x life), with no discounting. None if there is no fall.

    >>> round(cost_per_casualty(87_980, 6.816e-5, 1.412e-5, 40) / 1e6, 1)
    40.7
    """
    averted = (ev_before_per_yr - ev_after_per_yr) * life_yr
    return cost / averted if averted > 1e-9 * ev_before_per_yr else None


def weigh(cost: float, ev_before_per_yr: float, ev_after_per_yr: float, valuing: Valuing) -> dict[str, Any]:
    per_saved = cost_per_casualty(cost, ev_before_per_yr, ev_after_per_yr, valuing.life_yr)
    ratio = per_saved / valuing.casualty_value if valuing.casualty_value and per_saved is not None else None
    return {
        "cost": cost,
        "ev_before": ev_before_per_yr,
        "ev_after": ev_after_per_yr,
        "per_saved": per_saved,
        "ratio": ratio,
        "worth_it": None if valuing.casualty_value is None else ratio is not None and ratio <= valuing.disproportion,
    }


def benefits(planner: Planner, places: Sequence[Stretch], valuing: Valuing) -> Table:
    table, results = Table(BENEFITS), planner.results
    effects = {measure: planner.averted_by_step(measure) for measure in planner.measures}
    for place in places:
        span = results.steps.within(place)
        start, end = results.steps.edges_m[[span.start, span.stop]]
        before = float(results.societal.by_step[span].sum())
        for measure, (averted, costs) in effects.items():
            if not np.isnan(costs[span]).all():
                cost = float(np.nansum(costs[span])) + planner.settings.stretch_cost
                values = weigh(cost, before, before - float(averted[span].sum()), valuing)
                table.add(
                    results.route.line_of((start, end)), from_m=start, to_m=end, measure=title_of(measure), **values
                )
    return table
