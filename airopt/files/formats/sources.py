"""Sorts the files that a user gave by what they hold: sheets, schedules, JSON or a column map."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath

from airopt.documents.faults import refusal
from airopt.files.cells.sheet import Source
from airopt.files.cells.text import listed
from airopt.files.findings import Findings
from airopt.files.formats import gzipped
from airopt.files.formats.archive import MAX_MEMBERS, Archive
from airopt.files.formats.delimited import peek_delimited, read_delimited
from airopt.files.formats.foreign import foreign_form
from airopt.files.formats.ssim import is_ssim
from airopt.files.options import Allowance

_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".ssim", ".sim", ".toml"}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
# A CSV file may start with a bracket too, but not with one before a quote or another bracket.
_JSON_START = re.compile(r'\s*(\{|\[\s*([]["{\d]|$))')


@dataclass(frozen=True)
class File:
    name: str
    data: bytes
    # It only lay in a folder or an archive with the others, and may have nothing to do with them.
    incidental: bool = False
    # The table that a CSV file holds, where that is not its name.
    table: str | None = None

    @property
    def label(self) -> str:
        return self.name[-100:] if self.name.isprintable() else repr(self.name[-100:])

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def start(self) -> str:
        return self.data[:2000].decode(json.detect_encoding(self.data), "replace")

    @property
    def is_json(self) -> bool:
        return self.suffix == ".json" or bool(_JSON_START.match(self.start))


def files_at(path: Path) -> list[File]:
    """A file, or the files of a folder. Of those that cannot be input, only the start is read."""
    if not path.is_dir():
        return [File(path.name, path.read_bytes())]
    found = sorted(each for each in path.iterdir() if each.is_file() and not _is_litter(each.name))
    if not 0 < len(found) <= MAX_MEMBERS:
        raise refusal(f"The folder {path} has {len(found):,} files; it needs 1 to {MAX_MEMBERS:,}.")
    files = []
    for each in found:
        with each.open("rb") as stream:
            file = File(each.name, stream.read(2000), incidental=True)
            files.append(
                File(file.name, file.data + stream.read(), True) if _is_input(file) else file
            )
    return files


def _is_litter(name: str) -> bool:
    """What operating systems and open spreadsheets leave beside a user's files."""
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini")


def _is_input(file: File) -> bool:
    if file.incidental and file.data.startswith(gzipped.MAGIC):
        file = _inside(file, gzipped.start_of(file.data, 2000))
    return not file.incidental or file.suffix in _SUFFIXES or is_ssim(file.start)


def _inside(packed: File, data: bytes) -> File:
    return replace(packed, name=re.sub(r"(?i)\.gz$", "", packed.name), data=data)


@dataclass
class Sorted:
    allowance: Allowance
    findings: Findings
    documents: list[File] = field(default_factory=list)
    column_maps: list[File] = field(default_factory=list)
    schedules: list[File] = field(default_factory=list)
    # What the files are that lay in a folder and could be taken for input, and the way out.
    foreign: list[str] = field(default_factory=list)
    _delimited: list[File] = field(default_factory=list)
    _sheets: list[Source] = field(default_factory=list)

    def add(self, files: Iterable[File]) -> "Sorted":
        files, others = list(files), []
        copies = {f"{each.name}.gz" for each in files}
        for file in files:
            if _is_input(file) and not (file.incidental and file.name in copies):
                self._add(file)
            else:
                others.append(file.name)
                if form := foreign_form(file.data, file.start):
                    self.foreign.append(f"{file.label} is {form}")
        if others:
            message = f"These files are not tables, and were not read: {listed(others)}."
            self.findings.warn("unread_files", message, others)
        return self

    def _add(self, file: File) -> None:
        if file.data.startswith(gzipped.MAGIC):
            file = _inside(file, gzipped.unpacked(file.label, file.data, self.allowance))
        if form := foreign_form(file.data, file.start):
            if not file.incidental or file.suffix != ".txt":
                raise refusal(f"{file.label} is {form}")
            self.foreign.append(f"{file.label} is {form}")
        if file.data.startswith(_OLD_OFFICE) or file.suffix in (".ods", ".xlsb"):
            raise refusal(
                f"{file.label} is not in the .xlsx format, or has a password. "
                "Save it as .xlsx with no password, or as CSV."
            )
        if file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            self._add_archive(file)
        elif file.suffix in (".xlsx", ".xlsm", ".zip"):
            found = "is not what its name says" if file.data else "is empty"
            raise refusal(f"{file.label} {found}. Save it again.")
        elif file.suffix == ".toml":
            self.column_maps.append(file)
        elif file.suffix in (".ssim", ".sim") or is_ssim(file.start):
            self.schedules.append(file)
        elif file.is_json and not file.incidental:
            self.documents.append(file)
        else:
            self._delimited.append(file)

    def _add_archive(self, file: File) -> None:
        # Loaded only now, since it takes longer than reading most JSON and CSV files.
        from airopt.files.formats.workbook import Workbook, is_workbook

        archive = Archive(file.label, file.data, self.allowance)
        if is_workbook(archive):
            self._sheets += Workbook(archive).sources(PurePosixPath(_base_name(file.name)).stem)
        elif file.incidental:
            raise refusal(f"{file.label} is an archive, but not a workbook. Unpack it first.")
        else:
            self.add(
                File(member.filename, b"".join(archive.chunks(member)), incidental=True)
                for member in archive.members
                if not _is_litter(_base_name(member.filename))
            )

    def sources(self, code_page: str | None) -> list[Source]:
        return self._sheets + [
            Source(
                file.table or PurePosixPath(_base_name(file.name)).stem,
                file.label,
                partial(read_delimited, file.label, file.data, code_page, self.allowance),
                partial(peek_delimited, file.label, file.data, code_page),
            )
            for file in self._delimited
        ]


def _base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]
