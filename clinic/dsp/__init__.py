"""Signal processing with no knowledge of trials or patients."""
