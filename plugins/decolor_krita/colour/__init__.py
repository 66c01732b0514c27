"""Krita's colour spaces and profiles, described to the bridge."""
