"""The way of a raster picture: from a file to upright sRGB, to gray, and back to a file."""
