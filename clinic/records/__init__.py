"""The database, and what staff do with it."""
