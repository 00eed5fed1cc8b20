"""The `grassmann` command."""

from grassmann.cli.program import main

__all__ = ["main"]
