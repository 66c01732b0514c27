"""Finds the editors, and where each takes its plug-ins."""
