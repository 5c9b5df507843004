"""Finds the Python packages that are missing, and says how to install them. The plugin never installs any itself."""

from __future__ import annotations

import importlib
import importlib.util
import re
import sys
from importlib import metadata

from ...core.text import tr
from .wheels import is_shapely_mixed

# As in pyproject.toml. QGIS's own GDAL stands in for rasterio.
LEAST_VERSIONS = {
    "contourpy": (1, 0),
    "matplotlib": (3, 5),
    "numpy": (1, 21),
    "pyogrio": (0, 7),
    "pyproj": (3, 3),
    "scipy": (1, 9),
    "shapely": (2, 0),
}


def missing_packages(is_starting: bool = False) -> str:
    """A message that says which packages to install and how, or an empty one if none is missing.

    While QGIS starts, shapely is tried only if something else has imported it already, to keep the start light.
    """
    missing = {name: least for name, least in LEAST_VERSIONS.items() if not _is_installed(name, least)}
    wanted = " ".join(f'"{name}>={major}.{minor}"' for name, (major, minor) in missing.items())
    opening = tr("RouteRisk needs Python packages that this QGIS lacks, or has too old: {names}.")
    if not missing:
        if (is_starting and "shapely" not in sys.modules) or not is_shapely_mixed():
            return ""
        wanted, opening = '"shapely==2.0.*"', tr("This version of shapely clashes with QGIS's own GEOS library.")
    if "numpy" not in missing:
        wanted += f' "numpy=={importlib.import_module("numpy").__version__}"'  # QGIS is built against this one.
    if sys.platform == "win32":
        where, command = tr("In the OSGeo4W Shell, run:"), "python -m pip install --user"
    elif sys.platform == "darwin":
        where, command = tr("In Terminal, run:"), f'"{sys.prefix}/bin/python3" -m pip install --user'
    else:
        where, command = tr("In a terminal, run:"), "python3 -m pip install --user --break-system-packages"
    return "\n\n".join(
        [opening.format(names=", ".join(missing)), where, f"{command} {wanted}", tr("Then restart QGIS.")]
    )


def _is_installed(name: str, least: tuple[int, int]) -> bool:
    if importlib.util.find_spec(name) is None:
        return False
    try:
        version = metadata.version(name)
    except metadata.PackageNotFoundError:
        version = importlib.import_module(name).__version__
    return tuple(map(int, re.findall(r"\d+", version)[:2])) >= least
