"""What the readers of tables give, and how much they take."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from clinic.errors import ClinicError

MAX_FILE_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_ROWS = 10_000
MAX_COLUMNS = 200
MAX_TITLE_ROWS = 50
# Day 0 of Excel's count, for every date after February 1900.
EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Broken:
    """A cell with no value to read. That matters only if its column is used."""

    cause: str


Cell = str | date | Broken
IsHeading = Callable[[str], bool]


@dataclass(frozen=True)
class Row:
    number: int
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    """`rows` are those under the headings that hold anything. `encoding` is set if inferred."""

    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    encoding: str | None = None
    epoch: date = EPOCH


class Unsettled(ClinicError):
    """The file can be read in several ways, so someone must choose.

    `about` is encoding, sheet, or the name of a field. `choices` gives each answer's description.
    """

    def __init__(self, message: str, about: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.about, self.choices = about, choices


def too_large(limit: str) -> ClinicError:
    return ClinicError(f"The file is too large: the limit is {limit}. Split it, or trim it.")


def count_headings(cells: Sequence[Cell], is_heading: IsHeading) -> int:
    return sum(isinstance(cell, str) and is_heading(cell) for cell in cells[:MAX_COLUMNS])


def filled(rows: Iterable[Row]) -> list[Row]:
    """Leave out blank rows, and stop reading as soon as there are too many others."""
    kept = []
    for row in rows:
        if any(row.cells):
            kept.append(row)
        if any(row.cells[MAX_COLUMNS:]):
            raise too_large(f"{MAX_COLUMNS} columns")
        if len(kept) > MAX_ROWS + MAX_TITLE_ROWS:
            raise too_large(f"{MAX_ROWS:,} rows")
    return kept


def under_headings(rows: Sequence[Row], is_heading: IsHeading) -> Sheet:
    """Pass over title rows and repeats of the headings. With none found, the sheet is empty."""
    counts = [count_headings(row.cells, is_heading) for row in rows[:MAX_TITLE_ROWS]]
    if not any(counts):
        return Sheet((), ())
    top = counts.index(max(counts))
    body = tuple(row for row in rows[top + 1 :] if row.cells != rows[top].cells)
    if len(body) > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} rows")
    titles = f"The headings are in row {rows[top].number}; what is above them is left out."
    headings = tuple("" if isinstance(cell, Broken) else str(cell) for cell in rows[top].cells)
    return Sheet(headings, body, (titles,) if top else ())


def column_letters(index: int) -> str:
    """Name a column as a spreadsheet does: 0 is A, and 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def quoted(text: object) -> str:
    """Give a cell as a message may show it: short, and with nothing that a terminal would obey."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:41])
    return f"'{shown[:40]}…'" if len(shown) > 40 else f"'{shown}'"
