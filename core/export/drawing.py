"""The settings of a drawing or report: its title block, paper, scale and templates."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..study.parameters import declare

# Landscape, in millimetres.
PAPERS = {"A4": (297.0, 210.0), "A3": (420.0, 297.0), "A2": (594.0, 420.0), "A1": (841.0, 594.0)}


@dataclass(frozen=True)
class Drawing:
    """The title block, paper, scale and templates of the drawings and the report."""

    project: str = declare("Project", "", value_type="text", help="Left out, the study's name.")
    company: str = declare("Company", "", value_type="text")
    number: str = declare("Drawing number", "", value_type="text")
    revision: str = declare("Revision", "", value_type="text")
    date: str = declare("Date", "", value_type="text", help="Left out, the day of the run.")
    logo: Path | None = declare("Logo", None, value_type="path", help="A PNG, JPEG or SVG file.")
    paper: str = declare("Paper", "A3", choices=tuple(PAPERS), help="For the drawings. The report is on A4.")
    scale: float | None = declare(
        "Sheet scale, 1 to",
        None,
        minimum=100,
        maximum=1_000_000,
        help="For the alignment sheets. Left out, a round scale that holds the contours.",
    )
    templates: Path | None = declare(
        "Templates", None, value_type="path", help="A folder with your own overview.qpt, alignment.qpt or figure.qpt."
    )
