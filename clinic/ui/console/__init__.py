"""The operator's view of a session."""
