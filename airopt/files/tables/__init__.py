"""Sheets as the tables of a request or a plan: their names, headers, rows and settings."""
