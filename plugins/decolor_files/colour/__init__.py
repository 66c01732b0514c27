"""Colour management: what the numbers in a file mean."""
