"""Reads, converts and writes raster pictures, PDF and SVG. Nothing here prints."""
