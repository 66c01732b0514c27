"""Machinery that knows nothing of colour: the lazy numpy, tiles and threads, matrix products."""
