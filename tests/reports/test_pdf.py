import shutil
import subprocess
import unicodedata
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest
from pypdf import PdfReader

from clinic.errors import ClinicError
from clinic.paradigms.library import load_protocol
from clinic.paradigms.scoring import Rhythm, Score, Tally
from clinic.records.history import Course, CourseSession, PastRun
from clinic.records.patients import Patient
from clinic.records.summaries import Summary
from clinic.reports import trends
from clinic.reports.drawing.pages import can_print
from clinic.reports.drawing.pdf import write_report

TODAY = date(2026, 3, 2)


def run(number, rest_right, imagery_right, status="complete", origin="live"):
    tallies = {
        "rest": Tally(50, rest_right, 0, 5, 3),
        "imagery": Tally(100, imagery_right, 0, 10, 7),
    }
    summary = Summary(Score(tallies), Rhythm((10.0,), (6.0,)), Rhythm((4.0,), (5.0,)), 5)
    return PastRun(
        number, number, status, origin, Path(), None, "ab" * 32, summary, None, None, None
    )


def course(sessions, name="Test patient"):
    """`sessions` holds each one's runs."""
    start = datetime(2026, 1, 5, 10, tzinfo=UTC)
    held = tuple(
        CourseSession(
            n,
            start + timedelta(n),
            "done" if runs else "planned",
            "adaptive" if n < 3 else "frozen",
            tuple(runs),
        )
        for n, runs in enumerate(sessions, 1)
    )
    return Course(
        Patient("T1", name, "left"), 1, load_protocol("grasp"), "left", None, held, (), ()
    )


def pages(made, folder):
    write_report(made, folder / "report.pdf", TODAY)
    return [
        " ".join(page.extract_text().split()) for page in PdfReader(folder / "report.pdf").pages
    ]


def test_trends_are_balanced_and_pooled_over_runs():
    made = course([[run(1, 50, 0), run(2, 40, 80)], []])
    chance, runs, sessions = trends.accuracy_chart(made).series
    assert [y for _, y in runs.points] == pytest.approx([50, 80])
    assert sessions.points == ((1, pytest.approx(65)),)
    assert 50 < chance.points[0][1] < 70
    erd = trends.erd_chart(made)
    assert "C4" in erd.title
    assert [series.points for series in erd.series] == [((1, -40),), ((1, 25),)]


@pytest.mark.parametrize("done", [0, 1, 100])
def test_every_session_is_listed_and_pages_are_counted(qapp, tmp_path, done):
    runs = [run(number, 40, 80) for number in range(1, 13)]
    text = pages(course([runs] * done + [[]]), tmp_path)
    assert " ".join(text).count("abababab") == done
    assert ("No results yet" in text[0]) == (done == 0)
    assert f"Page {len(text)} of {len(text)}" in text[-1]


def test_replayed_data_is_named_on_every_page_and_an_interruption_is_told(qapp, tmp_path):
    text = pages(course([[run(1, 40, 80, "interrupted", "replayed")]]), tmp_path)
    assert all("Replayed data" in page for page in text)
    assert "Session 1, run 1 was interrupted after 5 trials" in text[-1]
    assert "Replayed" not in " ".join(pages(course([[run(1, 40, 80)]]), tmp_path))


@pytest.mark.parametrize("name", ["<b>Test</b> &amp; fit", "试验病人", "Проба Δοκιμή", "بیمار"])
def test_a_name_prints_as_typed(qapp, tmp_path, name):
    if not shutil.which("pdftotext") or not can_print(name):
        pytest.skip("needs poppler's pdftotext and the Noto fonts")
    assert write_report(course([[]], name), tmp_path / "report.pdf", TODAY) == []
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], encoding="utf-8")
    assert name in unicodedata.normalize("NFKC", text)


def test_a_letter_with_no_font_is_warned_of(qapp, tmp_path):
    (warning,) = write_report(course([[]], "Test \U0010fffd"), tmp_path / "report.pdf", TODAY)
    assert "no font" in warning


def test_a_place_that_cannot_be_written_is_refused_cleanly(qapp, tmp_path):
    (tmp_path / "taken.pdf").mkdir()
    with pytest.raises(ClinicError, match="cannot be saved"):
        write_report(course([[]]), tmp_path / "taken.pdf", TODAY)
    assert [path.name for path in tmp_path.iterdir()] == ["taken.pdf"]
