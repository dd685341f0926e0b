"""Decoders: one contract, one file each."""
