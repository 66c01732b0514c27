"""Raster pictures, PDF and SVG: from a file to its gray file. No terminal."""
