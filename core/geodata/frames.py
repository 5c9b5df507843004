"""Gives result tables as GeoDataFrames. geopandas is optional, and is imported only here, when one is asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import RouteRiskError
from ..text import tr
from .tables import Table

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# Each can hold a missing value, so that a column has the same type in every run.
_DTYPES = {float: "float64", int: "Int64", bool: "boolean", str: "object"}


def table_as_frame(table: Table, crs_wkt: str) -> GeoDataFrame:
    """A new frame with a table's rows. Where the table has no geometry, every shape is None."""
    try:
        import geopandas
        import pandas
    except ImportError as error:
        raise RouteRiskError(tr("A GeoDataFrame needs geopandas. Install it with: pip install geopandas")) from error
    columns = {
        name: pandas.Series(table.column(name), dtype=_DTYPES[value_type])
        for name, (value_type, _) in table.schema.columns.items()
    }
    return geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries(list(table.shapes), crs=crs_wkt))
