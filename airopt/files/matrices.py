"""Reads a square of numbers whose rows and columns are headed by ids, in any order."""

from airopt.documents.faults import Path, suggestion
from airopt.files.findings import Origin
from airopt.files.headers import Header
from airopt.files.layout import Column, MatrixSheet
from airopt.files.names import Ids
from airopt.files.rows import Context, put
from airopt.files.sheet import Cell, CellError, Cells, Source, shown
from airopt.files.text import listed
from airopt.files.values import Values, text_of


def read_matrix(context: Context, matrix: MatrixSheet, source: Source) -> None:
    labels = context.layout.ids(context.request, matrix.matrix.labels)
    ids, findings = Ids(labels), context.findings

    def score(text: str) -> int:
        return int(ids.find(text) is not None)

    sheet = source.open(score)
    if not sheet.rows:
        return
    table = matrix.matrix.labels.partition(".")[0]
    header = Header(sheet, score, findings, in_full=len(labels))
    if not header.found or not header.body:
        message = f"Its first row and its first column must name the {table}: {listed(labels)}."
        findings.refuse(sheet.label, message)
        return
    before = findings.count
    edge = min(min(cells) for _, cells in header.body)
    header.cells.setdefault(edge, matrix.name)
    header.check_cells_without_header()
    across = [(f"{header.place}, {header.label(i)}", c, i) for i, c in header.cells.items()]
    down = [
        (f"{sheet.label}, row {number}", cells.get(edge, ""), at)
        for at, (number, cells) in enumerate(header.body)
    ]
    columns = _positions(
        context, header, "column", [e for e in across if e[2] != edge], table, labels
    )
    rows = _positions(context, header, "row", down, table, labels)
    if findings.count == before:
        square = _square(context, matrix, header, [header.body[at] for at in rows], columns)
        put(context.request, matrix.path, square)


def _positions(
    context: Context,
    header: Header,
    edge: str,
    heads: list[tuple[str, Cell, int]],
    table: str,
    labels: list[str],
) -> list[int]:
    """Where each label stands along one edge."""
    ids, found = Ids(labels), dict[str, int]()
    for place, cell, position in heads:
        try:
            text = text_of(cell)
            if (label := ids.find(shown(cell))) is None:
                raise CellError(f"{text!r:.60} is not in {table}.{suggestion(text, labels)}")
            if found.setdefault(label, position) != position:
                raise CellError(f"{label!r} has a {edge} already.")
        except CellError as error:
            context.refuse(header.sheet.label, place, error)
    if missing := [label for label in labels if label not in found]:
        context.findings.refuse(header.sheet.label, f"There is no {edge} for {listed(missing)}.")
    return [found[label] for label in labels if label in found]


def _square(
    context: Context,
    matrix: MatrixSheet,
    header: Header,
    rows: list[tuple[int, Cells]],
    columns: list[int],
) -> list[list[float]]:
    label, number_column = header.sheet.label, Column(matrix.path, "number")
    blanks = len(rows) * len(columns) - sum(len(cells) for _, cells in rows)
    context.allowance.take_cells(max(0, blanks), label)
    values = Values(
        header.sheet,
        context.options_for(matrix.name),
        context.findings,
        lambda _: (cells[index] for _, cells in rows for index in columns if index in cells),
    )
    names: dict[Path, str] = {(str(at),): header.label(index) for at, index in enumerate(columns)}
    square = []
    for row, (number, cells) in enumerate(rows):
        origin = Origin(f"{label}, row {number}", names)
        context.findings.came_from((*matrix.path, row), origin)
        square.append([0.0] * len(columns))
        for at, index in enumerate(columns):
            try:
                if index in cells:
                    square[row][at] = values.read(number_column, cells[index])
                elif at != row and not matrix.matrix.blank_is_zero:
                    raise CellError("The cell is empty, but every pair needs a number.")
            except CellError as error:
                context.refuse(label, origin.place((at,)), error, (*matrix.path, row, at))
    return square
