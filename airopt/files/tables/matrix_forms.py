"""A matrix as it comes when it is no plain square: a row for each pair, or a pivot table."""

from dataclasses import replace

from airopt.documents.faults import suggestion
from airopt.documents.phrases import counted
from airopt.files.cells.sheet import HEADER_SEARCH_ROWS, Cell, Sheet, Source, shown
from airopt.files.cells.text import TOTAL, listed, unquote
from airopt.files.findings import Origin
from airopt.files.tables.context import Context, Row, put
from airopt.files.tables.layout import MatrixSheet
from airopt.files.tables.names import Ids
from airopt.files.tables.rows import read_rows

# What a data frame calls its totals. In capitals it is an airport.
_MARGINS = "All"


def has_row_for_each_pair(context: Context, matrix: MatrixSheet, sheet: Sheet, ids: Ids) -> bool:
    names = context.names_for(matrix.pairs)
    for _, cells in sheet.rows[:HEADER_SEARCH_ROWS]:
        found = (names.find(shown(cell)) for cell in cells.values() if not ids.find(shown(cell)))
        if {each[0].path for each in found if each} >= {("origin",), ("destination",)}:
            return True
    return bool(context.mapped(matrix.name).columns)


def read_pairs(context: Context, matrix: MatrixSheet, source: Source, sheet: Sheet) -> list[Row]:
    return read_rows(context, matrix.pairs, replace(source, open=lambda _: sheet))


def square_of_pairs(
    context: Context, matrix: MatrixSheet, label: str, rows: list[Row], labels: list[str]
) -> None:
    findings, table = context.findings, matrix.matrix.labels.partition(".")[0]
    before, ids, summed = findings.count, Ids(labels), 0
    may_sum = matrix.matrix.blank_is_zero and context.unread.get(matrix.name)
    given: dict[tuple[str | None, ...], float] = {}
    for origin, row in rows:
        pair = tuple(ids.find_text(row[end]) for end in ("origin", "destination"))
        for end, found in zip(("origin", "destination"), pair, strict=True):
            if found is None:
                message = f"{row[end]!r:.60} is not in {table}.{suggestion(row[end], labels)}"
                findings.refuse(origin.place((end,)), message, topic=(label, row[end]))
        if pair in given and may_sum:
            summed += 1
        elif pair in given and None not in pair:
            findings.refuse(origin.row, f"{pair[0]!r} to {pair[1]!r} has a row already.")
        given[pair] = given.get(pair, 0) + row[matrix.name]
    if findings.count > before or not rows:
        return
    if summed:
        message = f"{counted(summed, 'row')} of a pair that has one already were added to it."
        findings.warn("rows_merged", f"{label}: {message}")
    context.allowance.take_cells(len(labels) ** 2, label)
    if matrix.matrix.mirrored:
        given = {pair[::-1]: value for pair, value in given.items()} | given
    absent = (f"{a} to {b}" for a in labels for b in labels if a != b and (a, b) not in given)
    if not matrix.matrix.blank_is_zero and (missing := list(absent)):
        findings.refuse(label, f"Every pair needs a row, and there is none for {listed(missing)}.")
    findings.came_from(matrix.path, Origin(label))
    put(context.request, matrix.path, [[given.get((a, b), 0) for b in labels] for a in labels])


def without_totals(context: Context, sheet: Sheet, ids: Ids) -> bool:
    """Takes a pivot table's totals out of the sheet, and says if there were any."""

    def is_total(cell: Cell) -> bool:
        text = shown(cell)
        return bool(TOTAL.fullmatch(text) or text == _MARGINS) and not ids.has(text)

    top = [cells for _, cells in sheet.rows[:HEADER_SEARCH_ROWS] if len(cells) > 1]
    edge = min(sheet.rows[-1][1])
    columns = {i for cells in top for i, cell in cells.items() if i > edge and is_total(cell)}
    kept = [row for row in sheet.rows if not is_total(row[1].get(edge, ""))]
    has_row, sheet.rows = len(kept) < len(sheet.rows), kept
    for _, cells in sheet.rows:
        for index in columns:
            cells.pop(index, None)
    sheet.rows = [row for row in sheet.rows if row[1]]
    if has_row or columns:
        context.findings.warn("totals_skipped", f"{sheet.label}: Its totals were not read.")
    return has_row or bool(columns)


def labels_in(sheet: Sheet) -> list[str]:
    """The ids along both edges of a square for which no table lists them."""
    top = sheet.rows[:HEADER_SEARCH_ROWS]
    edge = min((min(cells) for _, cells in sheet.rows[-1:]), default=0)
    widths = [len(cells.keys() - {edge}) for _, cells in top]
    at = widths.index(max(widths)) if top else 0
    across = [cell for _, cells in top[at : at + 1] for i, cell in cells.items() if i != edge]
    down = [cells[edge] for _, cells in sheet.rows[at + 1 :] if edge in cells]
    return list(dict.fromkeys(unquote(shown(cell)) for cell in (*across, *down)))
