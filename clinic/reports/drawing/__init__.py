"""The part of reports that needs Qt: charts for screen and paper, and the PDF."""
