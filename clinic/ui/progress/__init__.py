"""A course's trends."""
