"""The command line: one small file a command, imported only when that command runs."""

import sys
from collections.abc import Sequence
from importlib import import_module

import click

from clinic import __version__
from clinic.cli.options import data_dir_option
from clinic.errors import ClinicError

# Each is a module here with a click command called `command`.
COMMANDS = (
    "demo",
    "patient",
    "schedule",
    "run",
    "progress",
    "report",
    "course",
    "compare",
    "protocol",
    "streams",
    "simulate",
    "evaluate",
    "inspect",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"clinic.cli.{cmd_name}").command
        return command


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="BCI Clinic")
@data_dir_option
@click.pass_context
def root(context: click.Context) -> None:
    """Train patients with an EEG brain-computer interface. With no command, opens the app."""
    if context.invoked_subcommand is None:
        from clinic.cli.options import open_store
        from clinic.ui.app import show_app

        show_app(open_store())


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        root(arguments, prog_name="clinic")
    except ClinicError as error:
        sys.exit(f"Error: {error}")
