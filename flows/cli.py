"""Where scripts and commands that were installed with 0.1 look for the command line."""

from bugtide.cli import app, main

__all__ = ["app", "main"]
