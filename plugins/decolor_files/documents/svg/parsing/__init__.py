"""Reading an SVG: its XML, its CSS, its colour notations, and the cascade of styles."""
