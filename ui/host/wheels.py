"""Keeps the GEOS, PROJ and GDAL inside pip's Linux wheels apart from QGIS's own.

Linux binds each function to the first library in the process that has it, which in QGIS is the system's. A wheel
then takes old functions from one library and new ones from another: shapely 2.1 on GEOS 3.11 finds an M value in
every point.
"""

from __future__ import annotations

import ctypes
import importlib.util
import os
import sys
from contextlib import suppress
from pathlib import Path

_PACKAGES = ("shapely", "pyproj", "pyogrio", "rasterio")


def bind_wheels_to_their_libraries() -> None:
    """Load the wheels' compiled modules so that each uses its own libraries.

    Call it before the packages are imported; the import then finds those modules already loaded.
    """
    if not hasattr(os, "RTLD_DEEPBIND"):
        return
    for name in _PACKAGES:
        spec = None if name in sys.modules else importlib.util.find_spec(name)
        folder = Path(spec.origin).parent if spec and spec.origin else None
        if folder is not None and folder.with_name(f"{name}.libs").is_dir():
            for module in sorted(folder.glob("*.so")):
                with suppress(OSError):  # The import will say what is wrong with it.
                    ctypes.CDLL(str(module), os.RTLD_NOW | os.RTLD_DEEPBIND)


def is_shapely_mixed() -> bool:
    """Whether another plugin has imported shapely first, and so left it bound to two versions of GEOS."""
    import shapely

    try:
        return len(shapely.from_wkb(shapely.Point(0, 0).wkb).coords[0]) != 2
    except shapely.errors.ShapelyError:
        return True
