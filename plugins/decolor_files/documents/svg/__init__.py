"""SVG: colours are rewritten where they stand, and everything else is left as it was."""
