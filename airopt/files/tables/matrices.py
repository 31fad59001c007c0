"""Reads a square of numbers whose rows and columns are headed by ids, in any order."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, permutations

from airopt.documents.faults import Path, suggestion
from airopt.files.cells.sheet import Cell, CellError, Cells, Score, Sheet, Source, shown
from airopt.files.cells.text import listed, spell
from airopt.files.findings import Origin
from airopt.files.tables.context import Context, Row, put
from airopt.files.tables.headers import Header
from airopt.files.tables.layout import Column, MatrixSheet
from airopt.files.tables.matrix_forms import (
    has_row_for_each_pair,
    labels_in,
    read_pairs,
    square_of_pairs,
    without_totals,
)
from airopt.files.tables.names import Ids
from airopt.files.tables.values import Values, text_of

CORNER = "from / to"
_DASHES = ("-", "--", "\u2013", "\u2014")
_NOWHERE = 10**6  # the index of a column that has no cells


class MatrixReader:
    """Opens its sheet first, since that may have to tell the ids before they can head it."""

    def __init__(self, context: Context, matrix: MatrixSheet, source: Source) -> None:
        self._context, self._matrix, self.name = context, matrix, matrix.name
        ids = Ids(context.layout.ids(context.request, matrix.matrix.labels))
        names = context.names_for(matrix.pairs)
        self._sheet = source.open(lambda text: int(ids.find(text) is not None) or names.score(text))
        self._pairs: list[Row] | None = None
        self._is_pivot = False
        if has_row_for_each_pair(context, matrix, self._sheet, ids):
            self._pairs = read_pairs(context, matrix, source, self._sheet)
        elif [list(cells.values()) for _, cells in self._sheet.rows] in ([], [[CORNER]]):
            self._pairs = []
        else:
            self._is_pivot = without_totals(context, self._sheet, ids)

    def own_labels(self) -> list[str]:
        if self._pairs is None:
            return labels_in(self._sheet)
        return [row[end] for _, row in self._pairs for end in ("origin", "destination")]

    def read(self) -> None:
        context, matrix = self._context, self._matrix
        labels = context.layout.ids(context.request, matrix.matrix.labels)
        if self._pairs is not None:
            square_of_pairs(context, matrix, self._sheet.label, self._pairs, labels)
        elif self._sheet.rows:
            # A pivot table has no row for an id that nothing leaves.
            may_omit = self._is_pivot and matrix.matrix.blank_is_zero
            _read_square(context, matrix, self._sheet, labels, may_omit)


def _read_square(
    context: Context, matrix: MatrixSheet, sheet: Sheet, labels: list[str], may_omit: bool
) -> None:
    ids, findings = Ids(labels), context.findings

    def score(text: str) -> int:
        return int(ids.find(text) is not None)

    if not may_omit:
        _label_bare_square(sheet, labels)
    table = matrix.matrix.labels.partition(".")[0]
    header = Header(sheet, score, findings, in_full=len(labels))
    if not header.found or not header.body:
        known = listed(labels) or "none is listed"
        findings.refuse(sheet.label, f"Its first row and column must name the {table} ({known}).")
        return
    before = findings.count
    others = {index: cell for index, cell in header.cells.items() if not score(shown(cell))}
    edge = _column_of_labels(header, header.cells.keys() - others.keys(), score)
    header.cells.setdefault(edge, matrix.name)
    header.check_cells_without_header()
    if unread := [shown(cell) for index, cell in others.items() if index != edge]:
        message = f"These columns are not in {table}, and were not read: {listed(unread)}."
        findings.warn("unread_columns", f"{sheet.label}: {message}", unread)
    across = [
        (f"{header.place}, {header.label(index)}", cell, index)
        for index, cell in header.cells.items()
        if index != edge and index not in others
    ]
    down = [
        (f"{sheet.label}, row {number}", cells.get(edge, ""), at)
        for at, (number, cells) in enumerate(header.body)
    ]
    columns = _positions(context, header, "column", across, table, labels)
    rows = _positions(context, header, "row", down, table, labels)
    for name, found in (("column", columns), ("row", rows)):
        missing = [label for label, at in zip(labels, found, strict=True) if at is None]
        # Half a square needs no row for its first id, and no column for its last.
        is_half = matrix.matrix.mirrored and len(missing) == 1 and None in columns and None in rows
        if missing and not may_omit and not is_half:
            findings.refuse(sheet.label, f"There is no {name} for {listed(missing)}.")
    if findings.count == before:
        body = [(header.number, {}) if at is None else header.body[at] for at in rows]
        square = _square(
            context, matrix, header, body, [_NOWHERE if at is None else at for at in columns]
        )
        put(context.request, matrix.path, square)


def _label_bare_square(sheet: Sheet, labels: list[str]) -> None:
    """A full square with no room for ids is in the order of their table, as it is in JSON."""
    columns = sorted(sheet.rows[0][1])
    is_full = all(sorted(cells) == columns for _, cells in sheet.rows)
    if is_full and len(sheet.rows) == len(columns) == len(labels):
        for (_, cells), label in zip(sheet.rows, labels, strict=True):
            cells[-1] = spell(label)
        sheet.rows.insert(0, (0, dict(zip(columns, map(spell, labels), strict=True))))


def _column_of_labels(header: Header, of_numbers: set[int], score: Score) -> int:
    hits: Counter[int] = Counter()
    for _, cells in header.body:
        for index in sorted(cells.keys() - of_numbers):
            hits[index] += score(shown(cells[index]))
    return hits.most_common(1)[0][0] if hits else min(of_numbers)


def _positions(
    context: Context,
    header: Header,
    edge: str,
    heads: list[tuple[str, Cell, int]],
    table: str,
    labels: list[str],
) -> list[int | None]:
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
    return [found.get(label) for label in labels]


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
    _clear_dashes([cells for _, cells in rows], columns, matrix.matrix.blank_is_zero)
    if matrix.matrix.mirrored:
        _mirror_half([cells for _, cells in rows], columns)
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
    if matrix.matrix.blank_is_zero and _is_half([cells for _, cells in rows], columns):
        message = "Only half of it is filled, so nothing goes the other way. Fill both halves."
        context.findings.warn("half_matrix", f"{label}: {message}")
    return square


def _clear_dashes(rows: list[Cells], columns: list[int], everywhere: bool) -> None:
    """A dash is how a printed table writes nothing: on the diagonal, or for no traffic."""
    for row, cells in enumerate(rows):
        for index in columns if everywhere else columns[row : row + 1]:
            if cells.get(index) in _DASHES:
                del cells[index]


def _is_half(rows: list[Cells], columns: list[int]) -> bool:
    """Whether all pairs on one side of the diagonal are given, and none on the other."""
    pairs = combinations(range(len(rows)), 2)
    sides = {(columns[b] in rows[a], columns[a] in rows[b]) for a, b in pairs}
    return len(rows) > 2 and sides in ({(True, False)}, {(False, True)})


def _mirror_half(rows: list[Cells], columns: list[int]) -> None:
    """Fills the empty half of a square in which no pair is given both ways."""

    def given() -> Iterator[tuple[int, int]]:
        return ((a, b) for a, b in permutations(range(len(rows)), 2) if columns[b] in rows[a])

    if not any(columns[a] in rows[b] for a, b in given()):
        for a, b in list(given()):
            rows[b][columns[a]] = rows[a][columns[b]]
