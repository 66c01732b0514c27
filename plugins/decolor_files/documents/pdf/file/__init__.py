"""A PDF as a whole: opening it within the limits, its claims of conformance, and saving it."""
