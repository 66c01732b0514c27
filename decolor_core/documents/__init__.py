"""The grays of a vector document, whose colours are rewritten one by one and whose pages should agree."""
