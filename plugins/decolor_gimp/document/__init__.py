"""Reading and writing a GIMP image: its layer tree, pixels and parasites."""
