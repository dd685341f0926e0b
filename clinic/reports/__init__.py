"""Trends, charts and the PDF."""
