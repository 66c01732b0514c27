"""The objects of a PDF that hold colour, each of which can rewrite itself in gray."""
