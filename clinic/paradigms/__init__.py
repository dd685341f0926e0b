"""Protocols, and the one signal path from samples and cues to decisions."""
