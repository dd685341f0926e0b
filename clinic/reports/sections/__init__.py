"""Each paradigm's part of a report: a module of its name here, which has a `SECTIONS`."""

from importlib import import_module
from importlib.util import find_spec

from clinic.reports.sections.contract import Sections


def sections_of(paradigm: str) -> Sections:
    """Give the paradigm's own sections, or the ones that suit any paradigm."""
    name = f"{__name__}.{paradigm.replace('-', '_')}"
    sections: Sections = import_module(name).SECTIONS if find_spec(name) else Sections()
    return sections
