"""The `qmc-workbench` command, one module a subcommand. Those that need Panel import it late, to start quickly."""

from workbench.cli.entry import main

__all__ = ["main"]
