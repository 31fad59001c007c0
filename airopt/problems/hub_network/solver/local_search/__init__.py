"""Local searches, which find the plans."""
