"""Installs, checks and uninstalls."""
