"""Data to take away: recordings as EEG-BIDS, and the list of patients."""
