"""Where an installed `routerisk` launcher looks for the command line."""

from .commands.main import main

__all__ = ["main"]
