"""--demo. docs/build.py draws sunset.jpg."""
