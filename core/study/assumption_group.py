"""The base class that lets a group of assumptions be read as typed attributes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable


class AssumptionGroup:
    """The assumptions whose keys share a first part. A subclass declares each one's name and type."""

    def __init__(self, prefix: str, read: Callable[[str], Any]) -> None:
        self._prefix, self._read = prefix, read

    if not TYPE_CHECKING:  # Or a misspelt name would pass the type check.

        def __getattr__(self, name: str) -> Any:
            if name not in type(self).__annotations__:
                raise AttributeError(name)
            return self._read(f"{self._prefix}.{name}")
