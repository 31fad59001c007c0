"""Errors and warnings about a problem."""
