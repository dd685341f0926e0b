"""`clinic protocol`"""

import click

from clinic.cli.options import data_dir_option, json_option, print_json, print_table


@click.command("protocol")
@click.argument("name", required=False, metavar="[NAME_OR_FILE]")
@json_option
@data_dir_option
def command(name: str | None, as_json: bool) -> None:
    """List the built-in protocols, print one to copy, or check a file."""
    from clinic.paradigms.library import built_in_names, load_protocol, protocol_path
    from clinic.reports.wording import counted

    if name is None:
        rows = {known: load_protocol(known).description for known in built_in_names()}
        if as_json:
            print_json(rows)
        else:
            print_table(["Name", "Description"], rows.items())
        return
    protocol = load_protocol(name)
    if as_json:
        print_json(protocol.model_dump(mode="json"))
    elif name in built_in_names():
        click.echo(protocol_path(name).read_text(encoding="utf-8"), nl=False)
    else:
        click.echo(
            f"{name} is a valid protocol: {counted(protocol.course.sessions, 'session')} of "
            f"about {counted(round(protocol.session_s / 60) or 1, 'minute')}."
        )
