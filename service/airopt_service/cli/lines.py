"""The `lines` command."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from airopt_service.cli.exits import CommandError
from airopt_service.cli.files import FileFlags, InputFiles, KindName, reads_files
from airopt_service.cli.outputs import refuse_overwriting, write_out
from airopt_service.cli.report import ranked
from airopt_workers.text import printable


class Form(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    ics = "ics"


@reads_files
def lines(
    kind: KindName,
    files: InputFiles,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="The JSON that `solve -o` wrote for FILE.")
    ],
    flags: FileFlags,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="A folder or a .zip file. With --member, a file; by default, standard output.",
        ),
    ] = None,
    member: Annotated[str | None, typer.Option(help="Only this member's line.")] = None,
    form: Annotated[
        Form | None, typer.Option("--format", help="Default: as the output is named, or else csv.")
    ] = None,
    rank: Annotated[int, typer.Option(min=1, help="Which plan of a front.")] = 1,
) -> None:
    """Write each member's line of a saved solution, as a table or an iCalendar file."""
    from airopt.documents.json_text import read_json
    from airopt.files.lines import line_file, line_of, lines_of
    from airopt.files.paths import line_format, write_lines
    from airopt.problems.catalog import kind_named
    from airopt.reports.entry import solution_for

    found, piped = kind_named(kind), output is None or str(output) == "-"
    if piped and member is None:
        raise CommandError("Name a folder or a .zip file with --output, or one --member.")
    request = flags.read(found, files).request(found)
    saved = sys.stdin.buffer.read() if str(solution) == "-" else solution.read_bytes()
    plan = ranked(solution_for(found, request, read_json(saved)), rank)
    format_ = line_format(Path(output or ""), form.value if form else None, member)
    if member is not None and piped:
        if format_ == "xlsx" and sys.stdout.isatty():
            raise CommandError("A workbook needs a file. Name it with --output.")
        line = line_of(lines_of(found, request.problem, plan), member)
        write_out(line_file(found, request.problem, line, format_))
    elif output:
        refuse_overwriting(output, *flags.with_inputs(files), solution)
        write_lines(found, request.problem, plan, output, member=member, format=format_)
        print(f"Wrote {printable(str(output))}", file=sys.stderr)
