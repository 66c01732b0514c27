"""The raster pipeline: read a file as upright sRGB, convert it to gray, and encode it."""
