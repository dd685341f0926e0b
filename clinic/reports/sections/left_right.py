"""Left against right is reported as grasp is, with ERD from the trained hand's trials."""

from dataclasses import replace

from clinic.reports.sections import grasp

SECTIONS = replace(
    grasp.SECTIONS,
    method=f"{grasp.SECTIONS.method} ERD is from the trials that cued the trained hand.",
)
