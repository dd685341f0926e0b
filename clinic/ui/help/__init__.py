"""Help: where things are, and a check of this computer."""
