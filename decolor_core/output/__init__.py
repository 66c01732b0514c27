"""Grays for devices that have few of them: levels, dithering and patterns."""
