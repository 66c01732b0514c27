"""Builds the zips that need no install.py."""
