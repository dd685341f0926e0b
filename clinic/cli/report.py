"""`clinic report`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from clinic.cli.options import course_option, data_dir_option, needing_qt, note, open_store
from clinic.errors import ClinicError

if TYPE_CHECKING:
    from clinic.records.store import Store


@click.command("report")
@click.argument("code")
@click.option(
    "--output", "-o", type=click.Path(dir_okay=False, path_type=Path), required=True, metavar="PDF"
)
@course_option
@data_dir_option
def command(code: str, output: Path, course: int | None) -> None:
    """Write a course's progress report as a PDF."""
    save_report(open_store(), code, output, course)


def save_report(store: "Store", code: str, output: Path, course: int | None = None) -> None:
    from clinic.records.history import read_course

    _spare_other_files(output)
    with needing_qt():
        from clinic.reports.drawing.pdf import write_report

    for warning in write_report(read_course(store, code, course), output, store.today()):
        note(warning)
    click.echo(f"Wrote {output}")


def _spare_other_files(output: Path) -> None:
    """A slip in a script must not put a report in the place of a recording or the database."""
    if output.suffix.lower() != ".pdf" and output.is_file() and output.stat().st_size:
        raise ClinicError(f"{output} exists and is not a PDF. Choose a name that ends in .pdf.")
