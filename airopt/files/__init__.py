"""Reads the files that planners keep, and writes templates and plans as tables."""
