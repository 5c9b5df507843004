"""The colours of maps, charts and exports.

Risk is warm and darkens as it rises; people are blue. Each scale falls steadily in lightness, so it keeps its order
in greyscale and for colour-blind readers.
"""

from __future__ import annotations

import numpy as np

from ..screening.findings import FAIL, PASS, REVIEW
from ..text import tr

INK, MUTED, RULE, WHITE = "#1c2430", "#5b6675", "#c5cbd3", "#ffffff"
VERDICT_COLOURS = {FAIL: "#a50f2d", REVIEW: "#f2b01e", PASS: "#cfe8e0"}
TYPE_COLOURS = {1: "#5aa2d4", 2: "#2466ac", 3: "#122a63"}
# Okabe and Ito's colours, for things that have no order.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_RISK_COLOURS = {-9: "#fff3b0", -8: "#fed976", -7: "#fd9a3c", -6: "#e3401c", -5: "#a1093a", -4: "#4a0a4f"}


def risk_colour(per_yr: float) -> str:
    """The colour of a risk level, which is the same on every map."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in _RISK_COLOURS.values()]).T
    return "#" + bytes(round(float(np.interp(np.log10(per_yr), list(_RISK_COLOURS), each))) for each in channels).hex()


def verdict_title(verdict: str) -> str:
    return {FAIL: tr("Fail"), REVIEW: tr("Review"), PASS: tr("Pass")}[verdict]
