"""Reading and writing a Krita document: its layer tree, annotations and undo history."""
