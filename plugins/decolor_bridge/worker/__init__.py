"""Finding a numpy, and the worker process that runs the engine where the editor's Python has none."""
