"""Reads the files that planners keep, and writes templates and plans as tables.

`paths` has the public functions. They call `reading`, `writing`, `lines` and `drafting`, which are
built from three parts: `formats` turns bytes into sheets, `cells` a cell into a value, and `tables`
sheets into a request. All of them share `options` and `findings`.
"""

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
