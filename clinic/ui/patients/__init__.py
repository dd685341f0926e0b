"""Enrolling, finding and looking after patients."""
