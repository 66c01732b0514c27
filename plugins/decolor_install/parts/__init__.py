"""What an install or a bundle is made of: our own files, and what pip fetches."""
