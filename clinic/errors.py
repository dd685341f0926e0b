"""The one kind of error that is shown to users as it stands."""


class ClinicError(Exception):
    """Something the user can put right. The message says what happened and what to do."""
