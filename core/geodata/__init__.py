"""Reads layers and rasters, handles coordinate systems, and builds the route with its chainage."""

import sys
from pathlib import Path

from pyproj import datadir
from pyproj.exceptions import DataDirError

try:
    datadir.get_data_dir()
except DataDirError:  # Debian's pyproj looks for PROJ's data only under sys.prefix, which a virtual environment moves.
    datadir.set_data_dir(Path(sys.base_prefix) / "share" / "proj")
