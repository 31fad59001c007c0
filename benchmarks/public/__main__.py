"""Builds the public cases from the published data: python -m benchmarks.public --data FOLDER"""

import argparse
import csv
import io
import json
import os
import sys
from collections import defaultdict
from pathlib import Path
from zipfile import BadZipFile

from airopt.documents.validation import parse_request
from airopt.problems.catalog import KINDS
from benchmarks.public import SOURCES
from benchmarks.public.source import Folder, MissingFileError

_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, OSError, BadZipFile, csv.Error)
_BUILT, _SAME = "Built", "Already there"
_KEPT, _FAILED = "Kept, though different (--overwrite replaces them)", "Not built"


def main(arguments=None):
    """Returns 0 if all that was asked for is in place, and otherwise 1."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.public", description=__doc__)
    add, data = parser.add_argument, os.environ.get("AIROPT_DATA")
    add("--data", type=Path, default=data, required=not data, help="the folder that holds data/")
    add("--output", type=Path, help="write here, and nothing into the folder of --data")
    add("--only", action="append", metavar="NAME", help="a case, or a set's folder; repeatable")
    add("--overwrite", action="store_true", help="replace files that differ")
    options = parser.parse_args(arguments)
    if not options.data.is_dir():
        parser.error(f"{options.data} is not a folder")
    known = {name for source in SOURCES for name in (source.folder, *source.cases)}
    if unknown := set(options.only or ()) - known:
        parser.error(f"unknown: {', '.join(sorted(unknown))}. Known: {', '.join(sorted(known))}")

    outcomes = defaultdict(list)
    for source in SOURCES:
        for name, outcome in _build(source, options):
            outcomes[outcome].append(name)
    for outcome in (_BUILT, _SAME, _KEPT, _FAILED):
        if names := outcomes[outcome]:
            print(f"{outcome}: {', '.join(names)}")
    return 1 if outcomes[_KEPT] or outcomes[_FAILED] else 0


def _build(source, options):
    folder, said = Folder(source, options.data), set()
    tables = (options.output or options.data) / "data" / source.folder
    cases = options.output or options.data / "cases"
    files = [(f"{source.folder}/{name}", tables / name, _table) for name in source.tables]
    files += [(name, cases / f"{name}.json", _case) for name in source.cases]
    for name, path, make in files:
        if options.only and not {name, source.folder} & set(options.only):
            continue
        try:
            text = make(folder, path)
        except MissingFileError as error:
            fault = f"{error}. It is published in {source.published}."
        except _UNREADABLE as error:
            fault = f"{name}: the files are not as published, at or before {folder.last_read}: "
            fault += repr(error)
        else:
            try:
                yield name, _write(path, text, options.overwrite)
                continue
            except OSError as error:
                fault = f"{path} cannot be written: {error.strerror}"
        if fault not in said:
            said.add(fault)
            print(fault, file=sys.stderr)
        yield name, _FAILED


def _case(folder, path):
    case = folder.source.cases[path.stem](folder)
    if "problem" in case:
        # A case's name starts with its kind. Files that were misread seldom make a valid request.
        kind = max((name for name in KINDS if path.stem.startswith(name)), key=len)
        parse_request(KINDS[kind], case)
    return json.dumps(case, separators=(",", ":")) + "\n"


def _table(folder, path):
    rows, text = folder.table(path.name), io.StringIO()
    if not rows:
        raise ValueError("none of the rows that are needed is there")
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _write(path, text, overwrite):
    if path.exists():
        if _holds(path, text):
            return _SAME
        if not overwrite:
            return _KEPT
    path.parent.mkdir(parents=True, exist_ok=True)
    # An interrupted run leaves no half of a file under a case's name.
    partial = path.with_name(path.name + ".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
    return _BUILT


def _holds(path, text):
    """Whether the file says the same, however it is laid out."""
    read = json.loads if path.suffix == ".json" else str.splitlines
    try:
        return read(path.read_text(encoding="utf-8-sig")) == read(text)
    except ValueError:
        return False


if __name__ == "__main__":
    sys.exit(main())
