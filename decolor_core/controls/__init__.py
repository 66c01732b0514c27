"""The hue sliders and pins of `auto`, as far as dialogs need them. Nothing here needs numpy."""
