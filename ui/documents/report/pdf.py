"""Prints the report."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QMarginsF, QSize, Qt
from qgis.PyQt.QtGui import QImage, QImageReader, QPageSize, QPainter, QPdfWriter

from ....core.export.drawing import Drawing
from ....core.export.palette import RULE
from ....core.progress import SILENT, Progress
from ....core.text import tr
from ..charts import apply_theme
from ..layouts.figure import draw_figure
from ..layouts.printing import scratch_project
from ..layouts.scene import Scene
from ..layouts.template import checked_logo
from .blocks import Block, Chart, Heading, Map, Table
from .pen import Pen
from .sections import body, first_page
from .typesetting import BOTTOM, CAPTION, LEFT, WIDTH, Page, Typesetter, paginate

_CHART_DPI, _LOGO_MM = 220, (40, 10)


def write_report(scene: Scene, path: Path, drawing: Drawing, progress: Progress = SILENT) -> None:
    """Write the report as a PDF file. Raises OSError, or InputError for a logo or template that cannot be used."""
    write_pages(scene, path, drawing, first_page(scene.stored, drawing), body(scene), progress)


def write_pages(
    scene: Scene,
    path: Path,
    drawing: Drawing,
    first: Sequence[Block],
    rest: Sequence[Block],
    progress: Progress = SILENT,
) -> None:
    """Typeset and print blocks. The contents come between the first blocks and the rest."""
    logo = _logo(drawing)
    writer, painter = QPdfWriter(str(path)), QPainter()
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(0, 0, 0, 0))
    writer.setTitle(scene.stored.summary["name"])
    writer.setCreator("RouteRisk")
    if not painter.begin(writer):
        raise OSError(tr("QGIS could not print {name}").format(name=path.name))
    pen = Pen(painter)

    def draw_picture(block: Chart | Map, top: float) -> None:
        if isinstance(block, Chart):
            image = _chart(block)
        else:
            with scratch_project(scene.project) as scratch:
                image = draw_figure(scratch, scene, block, drawing, WIDTH)
        pen.picture(image, LEFT, top, WIDTH, block.height_mm)

    try:
        pages = _typeset(Typesetter(pen, draw_picture), first, rest)
        for number, page in enumerate(progress.over(pages), start=1):
            if number > 1:
                writer.newPage()
            _margins(pen, scene, drawing, logo, tr("Page {page} of {pages}").format(page=number, pages=len(pages)))
            for stroke in page.strokes:
                progress.report((number - 1) / len(pages))
                stroke()
    finally:
        painter.end()
    if not path.read_bytes().rstrip().endswith(b"%%EOF"):  # Qt does not tell of a full disk.
        raise OSError(tr("QGIS could not print {name}").format(name=path.name))


def _typeset(typesetter: Typesetter, first: Sequence[Block], rest: Sequence[Block]) -> list[Page]:
    before, after = typesetter.slices(first), typesetter.slices(rest)
    numbers = {piece.section: "00" for piece in after if piece.section}
    for _ in range(2):  # The second time, the contents know their page numbers.
        contents: list[Block] = [Heading(tr("Contents"), 2), Table((tr("Section"), tr("Page")), list(numbers.items()))]
        between = typesetter.slices(contents)
        for piece in between[:-1]:
            piece.keep_with_next = True
        pages = paginate([*before, *between, *after])
        numbers = {title: str(number) for number, page in enumerate(pages, start=1) for title in page.sections}
    return pages


def _margins(pen: Pen, scene: Scene, drawing: Drawing, logo: QImage | None, page: str) -> None:
    pen.write(_one_line(pen, drawing.company, 125), CAPTION, LEFT, 11)
    if logo is not None:
        size = logo.size().scaled(100 * _LOGO_MM[0], 100 * _LOGO_MM[1], Qt.AspectRatioMode.KeepAspectRatio)
        pen.picture(logo, LEFT + WIDTH - size.width() / 100, 8, size.width() / 100, size.height() / 100)
    revision = tr("Rev. {revision}").format(revision=drawing.revision) if drawing.revision else ""
    names = filter(None, (drawing.number, revision, drawing.project or scene.stored.summary["name"]))
    pen.fill(LEFT, BOTTOM + 5, WIDTH, 0.15, RULE)
    pen.write(_one_line(pen, "  ·  ".join(names), 140), CAPTION, LEFT, BOTTOM + 6)
    pen.write([page], CAPTION, LEFT + WIDTH, BOTTOM + 6, ends_at_x=True)


def _one_line(pen: Pen, text: str, width: float) -> list[str]:
    first, *more = pen.wrap(text, CAPTION, width)
    return [first + "…" if more else first]


def _logo(drawing: Drawing) -> QImage | None:
    if not checked_logo(drawing):
        return None
    reader = QImageReader(str(drawing.logo))
    reader.setScaledSize(reader.size().scaled(QSize(800, 200), Qt.AspectRatioMode.KeepAspectRatio))
    return reader.read()


def _chart(block: Chart) -> QImage:
    figure = Figure((WIDTH / 25.4, block.height_mm / 25.4), constrained_layout=True)
    FigureCanvasAgg(figure)
    axes, png = figure.add_subplot(), io.BytesIO()
    apply_theme(axes)
    block.draw(axes)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(png, format="png", dpi=_CHART_DPI, facecolor="white")
    return QImage.fromData(png.getvalue())
