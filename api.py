"""The public Python API. These names keep working in later releases; nothing else in the package is promised.

    from routerisk.api import assess, load_study, write_results

    assessment = assess(load_study("study.json"))
    write_results(assessment, "results")

Of an `Assessment`, the public parts are `verdict`, `findings`, `summary` and `layer(name)`. A `Study` is only to be
passed on. With geopandas, `parse_study` takes a GeoDataFrame as any layer's `source`, and `layer` gives one.
"""

from .core.assess import assess
from .core.errors import CancelledError, InputError, OutputError, RouteRiskError
from .core.export.results import write_results
from .core.screening.assessment import Assessment
from .core.screening.findings import Finding
from .core.study.files import load_study, parse_study
from .core.study.model import Study

__all__ = [
    "Assessment",
    "CancelledError",
    "Finding",
    "InputError",
    "OutputError",
    "RouteRiskError",
    "Study",
    "assess",
    "load_study",
    "parse_study",
    "write_results",
]
