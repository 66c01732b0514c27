"""`patterns` in an SVG: pattern elements for fills, and dashes for lines."""
