"""Names features for messages."""

from __future__ import annotations

import numpy as np

from ..geodata.features import Features, text_of
from ..text import tr

_LONGEST_NAME = 40


def feature_names(features: Features, name_field: str | None, pattern: str, label: str = "") -> list[str]:
    """A name for each feature, such as building #12 or building #12 “Mill Farm”.

    It is short, and enough to find the feature in the attribute table.
    """
    before, _, after = pattern.partition("{id}")
    after += tr(" of {layer}").format(layer=label) if label else ""
    names = [f"{before}{number}{after}" for number in features.ids.tolist()]
    given = features.named_or(name_field, "name", "address", "addr:housename")
    streets, numbers = features.named_or(None, "addr:street"), features.named_or(None, "addr:housenumber")
    for index in np.flatnonzero(np.not_equal(given, np.array(None)) | np.not_equal(streets, np.array(None))):
        words = [given[index]] if given[index] is not None else [streets[index], numbers[index]]
        text = " ".join(" ".join(text_of(word) for word in words if word is not None).split())
        names[index] = f"{names[index]} “{text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + '…'}”"
    return names
