"""The day's sessions."""
