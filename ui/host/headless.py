"""QGIS without a display, for the command line."""

from __future__ import annotations

import atexit
import importlib.util
import os
import shutil
import sys
import tempfile
from typing import Any

from ...core.errors import RouteRiskError
from ...core.text import tr

_applications: list[Any] = []


def has_qgis() -> bool:
    """Whether QGIS is installed, without the second that it takes to start. A broken installation shows only then."""
    return importlib.util.find_spec("qgis") is not None


def start_qgis() -> bool:
    """Start QGIS unless it is running, with a scratch profile. False if this Python has none."""
    try:
        from qgis.core import QgsApplication
    except ImportError:
        return False
    if QgsApplication.instance() is None:
        profile = tempfile.mkdtemp(prefix="routerisk-")
        atexit.register(shutil.rmtree, profile, ignore_errors=True)
        if sys.platform.startswith("linux"):  # Elsewhere, Qt's offscreen platform finds no fonts.
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
            os.environ.setdefault("XDG_RUNTIME_DIR", profile)
            os.environ["TMPDIR"] = profile  # QGIS would leave its own scratch folders behind.
        os.environ.setdefault("CPL_LOG", os.devnull)  # The core has already said what is wrong with any input.
        _applications.append(QgsApplication([], True, profile))
        _applications[0].initQgis()
    return True


def require_qgis(purpose: str, start: bool = True) -> None:
    if not (start_qgis() if start else has_qgis()):
        raise RouteRiskError(
            tr(
                "{purpose} needs QGIS, which this Python cannot import. Install QGIS and use its Python, or leave "
                "that option out."
            ).format(purpose=purpose)
        )
