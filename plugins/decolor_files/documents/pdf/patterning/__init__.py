"""`patterns` in a PDF: tiling patterns for fills, and dashes for lines."""
