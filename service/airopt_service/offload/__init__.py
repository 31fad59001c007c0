"""Runs callers' work in helper processes, so that it stalls neither the API nor other callers."""
