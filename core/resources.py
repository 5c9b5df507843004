"""Finds the package's own data files, and its version."""

import configparser
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
RESOURCES = PACKAGE / "resources"
TRANSLATIONS = PACKAGE / "i18n"
ICON = RESOURCES / "icons" / "routerisk.svg"


def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(PACKAGE / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]
