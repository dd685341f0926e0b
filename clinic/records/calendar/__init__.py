"""When and where sessions are held."""
