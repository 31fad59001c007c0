"""Reads the files that planners keep, and writes templates and plans as tables."""

from airopt.files.options import ImportOptions
from airopt.files.paths import check_files, read_request, write_plan, write_request

__all__ = ["ImportOptions", "check_files", "read_request", "write_plan", "write_request"]
