"""Signing in, the idle lock, and looking after accounts."""
