"""Writing grays in place of the colours of an SVG."""
