"""`diagnostics`: print the versions that a bug report needs."""

from __future__ import annotations

import argparse

from ...core.text import tr
from ..host.diagnostics import diagnostics
from .console import Commands


def add_commands(commands: Commands) -> None:
    commands.add("diagnostics", _diagnostics, tr("print the versions, for a bug report"), takes_study=False)


def _diagnostics(_: argparse.Namespace) -> None:
    print(diagnostics())
