"""What the patient sees: one scene a paradigm."""
