"""The command line: arguments in, text out."""

from upmatch.cli.app import main

__all__ = ["main"]
