"""The XDF writer and the readers of EEG files."""
