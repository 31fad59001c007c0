"""Reads the files that planners keep, and writes templates and plans as tables."""

from airopt.files.options import ImportOptions
from airopt.files.paths import (
    check_files,
    draft_map,
    read_request,
    write_blank,
    write_lines,
    write_plan,
    write_request,
)

__all__ = [
    "ImportOptions",
    "check_files",
    "draft_map",
    "read_request",
    "write_blank",
    "write_lines",
    "write_plan",
    "write_request",
]
