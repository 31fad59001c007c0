"""The heavy part of an upload: bytes in, bytes out, in whichever process runs it."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from airopt.documents.faults import refusal, suggestion
from airopt.documents.judging import judge
from airopt.files.drafting import draft_column_map
from airopt.files.formats.archive import MAX_MEMBERS
from airopt.files.formats.sources import File
from airopt.files.options import ImportOptions, Limits
from airopt.files.reading import Reading
from airopt.files.tables.layout import PLAN_ROLES, layout_of
from airopt.files.tables.matching import table_names
from airopt.problems.catalog import KINDS
from airopt_service.intake import Rules
from airopt_service.refusals import ApiError


@dataclass(frozen=True)
class Upload:
    rules: Rules
    max_unpacked_bytes: int
    options: ImportOptions
    content_type: str
    body: bytes


@dataclass
class _Part:
    headers: bytearray = field(default_factory=bytearray)
    data: bytearray = field(default_factory=bytearray)

    def disposition(self, parameter: bytes) -> str | None:
        for line in bytes(self.headers).split(b"\n"):
            name, _, value = line.partition(b":")
            if name.lower() == b"content-disposition":
                found = parse_options_header(value)[1].get(parameter)
                return None if found is None else found.decode(errors="replace")
        return None


def import_request(upload: Upload) -> bytes:
    return json.dumps(_read(upload, to_check=False).imported(), separators=(",", ":")).encode()


def check_upload(upload: Upload) -> bytes:
    kind = KINDS[upload.rules.kind]
    return judge(kind, _read(upload, to_check=True).check_request(kind)).model_dump_json().encode()


def draft_map(upload: Upload) -> bytes:
    files, _, options, limits = _contents(upload, to_check=False)
    return draft_column_map(KINDS[upload.rules.kind], files, options, limits).encode()


def _read(upload: Upload, to_check: bool) -> Reading:
    files, plans, options, limits = _contents(upload, to_check)
    kind = KINDS[upload.rules.kind]
    return Reading(kind, files, options, plans=plans, to_check=to_check, limits=limits)


def _contents(
    upload: Upload, to_check: bool
) -> tuple[list[File], dict[str, list[File]], ImportOptions, Limits]:
    rules, kind = upload.rules, KINDS[upload.rules.kind]
    tables = {*table_names(layout_of(kind)), *layout_of(kind).setting_sheets}
    files: list[File] = []
    plans: dict[str, list[File]] = {}
    typed: dict[str, Any] = {}
    for name, file_name, data in _parts(upload):
        file = File(file_name or name or "upload", data)
        if name == "plan" and not to_check:
            raise refusal("A request holds no `plan`. Send it to import/check, or as initial_plan.")
        if name in ImportOptions.model_fields and file_name is None:
            text = data.decode(errors="replace")
            typed[name] = [*typed.get(name, ()), text] if name == "set" else text
        elif name in PLAN_ROLES:
            plans.setdefault(name, []).append(file)
        elif name == "column_map":
            files.append(replace(file, name=file.name.removesuffix(".toml") + ".toml"))
        elif name in tables:
            files.append(replace(file, table=name))
        elif file_name is None and name not in ("", "file", "files"):
            raise refusal(
                f"The form's field {name!r:.60} is neither a file nor an option."
                + (suggestion(name, ImportOptions.model_fields) or " A setting goes in `set`.")
            )
        else:
            files.append(file)
    limits = Limits(upload.max_unpacked_bytes, json_depth=rules.max_json_depth, tables=rules.limits)
    return files, plans, ImportOptions.of(typed).over(upload.options), limits


def _parts(upload: Upload) -> list[tuple[str, str | None, bytes]]:
    """Each part's name, file name and content. A body that is not a form is one file."""
    if not upload.body:
        raise refusal("The body is empty. Send a workbook, a zip, an SSIM file or a form of files.")
    media_type, parameters = parse_options_header(upload.content_type)
    if media_type != b"multipart/form-data":
        return [("", None, upload.body)]
    named = (
        (part.disposition(b"name") or "", part.disposition(b"filename"), bytes(part.data))
        for part in _split(upload.body, parameters.get(b"boundary", b""))
    )
    # A browser sends an empty part for each field that was left alone.
    return [(name, file_name, data) for name, file_name, data in named if file_name or data]


def _split(body: bytes, boundary: bytes) -> list[_Part]:
    parts: list[_Part] = []
    ended: list[bool] = []

    def begin() -> None:
        if len(parts) == MAX_MEMBERS:
            raise refusal(f"The form has more than {MAX_MEMBERS:,} parts, which is the limit.")
        parts.append(_Part())

    def add_header(data: bytes, start: int, end: int) -> None:
        parts[-1].headers += data[start:end]

    def add_header_value(data: bytes, start: int, end: int) -> None:
        parts[-1].headers += b":" + data[start:end] + b"\n"

    def add_data(data: bytes, start: int, end: int) -> None:
        parts[-1].data += data[start:end]

    try:
        MultipartParser(
            boundary,
            {
                "on_part_begin": begin,
                "on_header_field": add_header,
                "on_header_value": add_header_value,
                "on_part_data": add_data,
                "on_end": lambda: ended.append(True),
            },
        ).write(body)
    except FormParserError:
        ended.clear()
    if not ended:
        raise ApiError(400, "The body is declared as multipart/form-data, but is no complete form.")
    return parts
