"""Converting layers, and putting the results into the document."""
