"""RouteRisk screens pipeline routes for risk to people. The public API is `routerisk.api`."""

import logging
from typing import Any

# Without a handler, Python would print warnings to stderr for a caller who has not asked for a log.
logging.getLogger(__name__).addHandler(logging.NullHandler())


def classFactory(iface: Any) -> Any:  # noqa: N802
    """QGIS's entry point. The import is lazy so that the package also works without QGIS."""
    from .plugin import RouteRiskPlugin

    return RouteRiskPlugin(iface)
