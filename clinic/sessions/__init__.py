"""Runs a session: source, paradigm, recording, records and outputs."""
