"""Pictures in memory, and the way from a file to upright sRGB and back."""
