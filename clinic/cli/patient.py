"""`clinic patient`"""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import click

from clinic.cli.options import (
    IsoDate,
    data_dir_option,
    json_option,
    open_store,
    print_json,
    print_table,
)

_Function = Callable[..., None]


def _details(*, required: bool) -> Callable[[_Function], _Function]:
    hands = click.Choice(["left", "right"], case_sensitive=False)
    sides = click.Choice(["left", "right", "both"], case_sensitive=False)
    options = [
        click.option("--name", required=required),
        click.option("--hand", type=hands, required=required, help="The hand to train."),
        click.option("--consent", "consent_date", type=IsoDate(), help="Needed for any session."),
        click.option("--birth-date", type=IsoDate()),
        click.option("--diagnosis"),
        click.option("--onset-date", type=IsoDate()),
        click.option("--lesion-side", type=sides, help="The hemisphere."),
        data_dir_option,
    ]

    def decorate(function: _Function) -> _Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _given(details: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in details.items() if value is not None}


@click.group("patient")
@data_dir_option
def command() -> None:
    """Enrol, list and correct patients."""


@command.command()
@click.argument("code")
@_details(required=True)
def add(code: str, **details: Any) -> None:
    """Enrol a patient. Dates are YYYY-MM-DD."""
    from clinic.records.patients import Patient, enrol

    patient = enrol(open_store(), Patient(code, **_given(details)))
    waiting = "" if patient.consent_date else " No session can start until consent is recorded."
    click.echo(f"Enrolled {patient.code}.{waiting}")


@command.command()
@click.argument("code")
@_details(required=False)
@click.option("--withdraw-consent", is_flag=True, help="Allow no further session.")
def edit(code: str, withdraw_consent: bool, **details: Any) -> None:
    """Change a patient's details, or record their consent."""
    from clinic.records.patients import amend, find_patient

    changes = _given(details)
    if withdraw_consent and changes.setdefault("consent_date", None):
        raise click.UsageError("Give --consent or --withdraw-consent, not both.")
    if not changes:
        raise click.UsageError("Give something to change, such as --consent DATE.")
    store = open_store()
    patient = amend(store, code, replace(find_patient(store, code), **changes))
    click.echo(f"Saved {patient.code}.")


@command.command("list")
@json_option
@data_dir_option
def list_all(as_json: bool) -> None:
    """List the patients."""
    from clinic.records.patients import list_patients

    patients = list_patients(open_store())
    if as_json:
        print_json([asdict(patient) for patient in patients])
    elif not patients:
        click.echo("There are no patients yet. Enrol one with: clinic patient add")
    else:
        print_table(
            ["Code", "Hand", "Born", "Consent", "Name"],
            (
                [p.code, p.hand, p.birth_date or "", p.consent_date or "none", p.name]
                for p in patients
            ),
        )
