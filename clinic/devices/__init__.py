"""Where EEG comes from and where markers go."""
