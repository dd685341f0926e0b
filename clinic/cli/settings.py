"""`clinic settings`"""

import click

from clinic.cli.options import data_dir_option, json_option, open_store, print_json, print_table


@click.command("settings")
@click.argument("changes", nargs=-1, metavar="[NAME=VALUE]...")
@json_option
@data_dir_option
def command(changes: tuple[str, ...], as_json: bool) -> None:
    """Show the clinic's settings, after making any changes."""
    from clinic.records.settings import change_settings, read_settings

    if wrong := [change for change in changes if "=" not in change]:
        raise click.UsageError(f"'{wrong[0]}' is not NAME=VALUE.")
    store = open_store()
    change_settings(store, **dict(change.split("=", 1) for change in changes))
    values = read_settings(store).model_dump(mode="json")
    if as_json:
        print_json(values)
    else:
        print_table(["Setting", "Value"], values.items())
