"""Numbers as the report prints them: no finer than a screening model supports. None stays None."""

from __future__ import annotations

from typing import Any

from ....core.text import rounded, scientific, tr


def metres(value: float | None) -> str | None:
    """
    >>> metres(3.4), metres(297.13), metres(1404.9)
    ('3', '297', '1,400')
    """
    return None if value is None else rounded(round(value))


def estimate(value: float | None) -> str | None:
    """A count of people, a risk or a ratio, to two figures.

    >>> estimate(19250.3), estimate(0.284), estimate(7.836e-5)
    ('19,000', '0.28', '7.8×10⁻⁵')
    """
    if value is None:
        return None
    return scientific(value) if abs(value) < 0.01 else rounded(value, 2)


def as_given(value: Any) -> str | None:
    """An input, in full.

    >>> as_given(1.5e40), as_given(19.1), as_given([1e-5, 250.0]), as_given(False)
    ('1.5×10⁴⁰', '19.1', '1×10⁻⁵; 250', 'no')
    """
    if value is None:
        return None
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, (int, float)):
        return rounded(value, 6) if 1e-3 <= abs(value) < 1e7 else scientific(value, 6)
    if isinstance(value, dict):
        pairs = ((key, as_given(item)) for key, item in value.items() if item is not None)
        return "; ".join(f"{key.replace('_', ' ')}: {text}" for key, text in pairs)
    if isinstance(value, list):
        texts = (f"({as_given(item)})" if isinstance(item, (list, dict)) else str(as_given(item)) for item in value)
        return "; ".join(texts) or tr("none")
    return str(value)
