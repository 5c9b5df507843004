"""`check`: what would be read from a study's layers, and the doubts about it."""

from __future__ import annotations

import argparse

from ...core.screening.audit import audit_study
from ...core.study.files import load_study
from ...core.text import tr
from ..documents.data_read import audit_lines
from .console import Commands, progress_bar, warn


def add_commands(commands: Commands) -> None:
    commands.add("check", _check, tr("show what is read from each layer, and the doubts about it"))


def _check(options: argparse.Namespace) -> None:
    with progress_bar() as listener:
        audit = audit_study(load_study(options.study), listener)
    warn(audit.remarks)
    print(*audit_lines(audit), sep="\n")
