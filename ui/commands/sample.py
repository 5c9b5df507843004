"""`sample`: write the sample."""

from __future__ import annotations

import argparse
from pathlib import Path

from ...core.sample.files import write_sample
from ...core.text import tr
from .console import Commands


def add_commands(commands: Commands) -> None:
    sample = commands.add("sample", _sample, tr("write the sample's layers and studies"), takes_study=False)
    sample.add_argument("folder", type=Path)


def _sample(options: argparse.Namespace) -> None:
    print(write_sample(options.folder))
