"""PDF and SVG files, rewritten in gray as vectors. Their libraries load only when such a file is opened."""
