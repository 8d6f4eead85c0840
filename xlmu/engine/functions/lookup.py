"""Functions that find values and make references."""

import re
from bisect import bisect_left
from typing import Any

from xlmu.engine.book import CellError, Value
from xlmu.engine.functions.criteria import wildcards
from xlmu.engine.functions.register import builtin
from xlmu.engine.ranges import Cells, Operand, Several, block_of, cells_in, grid_of
from xlmu.engine.scope import Scope
from xlmu.engine.values import ELSEWHERE, NA, REF, VALUE, Failure, Grid, Unsupported, compare, whole
from xlmu.formula.references import LAST_COLUMN, LAST_ROW, column_letters, sheet_prefix

_Line = tuple[dict[type, list[tuple[int, Any]]], dict[tuple[type, Any], int]]
"""The positions and values of a row or column by their type, and the first position of each value."""


def part_of(block: Grid | Cells, down: int, right: int, height: int, width: int) -> Grid | Cells:
    if isinstance(block, Cells):
        return block.part(down, right, height, width)
    rows = block.rows[down : down + height] or block.rows[-1:]
    return Grid([row[right : right + width] for row in rows], height)


def _key(value: Value) -> tuple[type, Any]:
    return type(value), value.lower() if isinstance(value, str) else value


def _line(block: Grid | Cells) -> _Line:
    if min(block.shape) > 1:
        raise Failure(NA)
    if isinstance(block, Cells):
        known: _Line | None = block.sheet.remembered(("line", block.box))
        if known:
            return known
        places, corner = block.sheet.places(*block.box), block.box[0] + block.box[1]
        entries = list(zip([row + column - corner for row, column in places], block.sheet.read(places), strict=True))
    else:
        entries = list(enumerate(value for row in block.rows for value in row))
        if len(block.rows) < block.height:
            entries.append((block.height - 1, block.rows[-1][0]))
    line: _Line = ({}, {_key(value): at for at, value in reversed(entries)})
    for entry in entries:
        line[0].setdefault(type(entry[1]), []).append(entry)
    if isinstance(block, Cells):
        block.sheet.remember(("line", block.box), line, 4 * len(entries))
    return line


def _missing(wanted: Value) -> Failure:
    return Failure(CellError(NA.code, "it looks up a blank." if wanted is None else f"{wanted!r} is not found."))


def _position(wanted: Value, block: Grid | Cells, order: int) -> int:
    """From 0. With `order` 1 or -1, the values are taken as sorted that way. Only those of its own type count."""
    (by_type, firsts), sought = _line(block), 0.0 if wanted is None else wanted
    entries, found = by_type.get(type(sought), []), None
    if order > 0:
        found = _by_halves(sought, entries, max(block.shape))
    elif order < 0:
        for at, value in entries:
            found = at if (side := compare(value, sought)) >= 0 else found
            if side <= 0:
                break
    elif isinstance(sought, str) and re.search("[*?~]", sought):
        found = next((at for at, value in entries if wildcards(sought).fullmatch(value)), None)
    else:
        found = firsts.get(_key(sought))
    if found is None:
        raise _missing(wanted)
    return found


def _by_halves(wanted: Value, entries: list[tuple[int, Any]], length: int) -> int | None:
    """The last position that is not above `wanted`. Excel's own steps matter if the list is unsorted."""
    low, high, found = 0, length - 1, None
    while low <= high:
        middle = (low + high) // 2
        at = bisect_left(entries, (middle,))  # It steps on over blanks and other types.
        if at == len(entries) or entries[at][0] > high or (side := compare(entries[at][1], wanted)) > 0:
            high = middle - 1
        elif side:
            found = entries[at][0]
            low = found + 1
        else:
            while at + 1 < len(entries) and not compare(entries[at + 1][1], wanted):
                at += 1
            return entries[at][0]
    return found


def _table(operand: Operand) -> Grid | Cells:
    return block_of(VALUE if isinstance(operand, str) else operand)


@builtin("MATCH", "va|n")
def _match(wanted: Value, within: Operand, order: float = 1.0) -> int:
    return _position(wanted, block_of(within), (order > 0) - (order < 0)) + 1


@builtin("VLOOKUP", "vai|b")
def _vlookup(wanted: Value, table: Operand, column: int, in_order: bool = True) -> Value:
    block = _table(table)
    if not 1 <= column <= block.shape[1]:
        return VALUE if column < 1 else REF
    return block.at(_position(wanted, part_of(block, 0, 0, block.shape[0], 1), in_order), column - 1)


@builtin("HLOOKUP", "vai|b")
def _hlookup(wanted: Value, table: Operand, row: int, in_order: bool = True) -> Value:
    block = _table(table)
    if not 1 <= row <= block.shape[0]:
        return VALUE if row < 1 else REF
    return block.at(row - 1, _position(wanted, part_of(block, 0, 0, 1, block.shape[1]), in_order))


@builtin("LOOKUP", "va|a")
def _lookup(wanted: Value, within: Operand, results: Operand = None) -> Value:
    block = block_of(within)
    height, width = block.shape
    if results is None:
        return _hlookup(wanted, block, height) if width > height else _vlookup(wanted, block, width)
    at, found = _position(wanted, block, 1), block_of(results)
    if min(found.shape) > 1 or (isinstance(found, Grid) and at >= max(found.shape)):
        return NA
    return found.at(at, 0) if found.shape[0] > 1 else found.at(0, at)


@builtin("XMATCH", "va|iI")
def _xmatch(wanted: Value, within: Operand, mode: int = 0, search: int | None = None) -> int:
    """Unlike MATCH, it goes from numbers on to text, and from text to FALSE, for the next larger value."""
    block, search = block_of(within), 1 if search is None else search
    if mode == 3:
        raise Unsupported(f"it looks up a regular expression, which xlmu cannot do. {ELSEWHERE}")
    if min(block.shape) > 1 or mode not in (-1, 0, 1, 2) or abs(search) not in (1, 2) or mode == abs(search) == 2:
        raise Failure(VALUE)
    by_type, firsts = _line(block.grid() if wanted is None and isinstance(block, Cells) else block)
    if not mode and search == 1:
        found = firsts.get(_key(wanted))
    else:
        kinds = {type(wanted)} if wanted is None else {float, str, bool}
        entries = sorted((entry for kind in kinds for entry in by_type.get(kind, [])), reverse=search < 0)
        found = (_in_turn if abs(search) == 1 else _in_sorted)(wanted, entries, mode)
    if found is None:
        raise _missing(wanted)
    return found + 1


def _in_turn(wanted: Value, entries: list[tuple[int, Any]], mode: int) -> int | None:
    best: tuple[int, Value] | None = None
    for at, value in entries:
        if mode == 2 and isinstance(wanted, str):
            if isinstance(value, str) and wildcards(wanted).fullmatch(value):
                return at
        elif _key(value) == _key(wanted):
            return at
        elif abs(mode) == 1 and compare(value, wanted) != -mode and (not best or compare(value, best[1]) == -mode):
            best = at, value
    return best[0] if best else None


def _in_sorted(wanted: Value, entries: list[tuple[int, Any]], mode: int) -> int | None:
    at = bisect_left(entries, 0, key=lambda entry: compare(entry[1], wanted))
    if at < len(entries) and (mode == 1 or not compare(entries[at][1], wanted)):
        return entries[at][0]
    return entries[at - 1][0] if mode == -1 and at else None


@builtin("XLOOKUP", "vaa|riI")
def _xlookup(wanted: Value, within: Operand, results: Operand, otherwise: Operand = None, *modes: Any) -> Operand:
    (height, width), block = block_of(within).shape, block_of(results)
    down = width == 1 and block.shape[0] == height
    if not down and (height, width) != (1, block.shape[1]):
        return VALUE
    try:
        at = _xmatch(wanted, within, *modes) - 1
    except Failure as failure:
        return failure.error if otherwise is None or failure.error != NA else otherwise
    return part_of(block, at, 0, 1, block.shape[1]) if down else part_of(block, 0, at, block.shape[0], 1)


@builtin("INDEX", "ai|iI")
def _index(table: Operand, row: int, column: int | None = None, area: int | None = None) -> Operand:
    areas: list[Any] = table if isinstance(table, Several) else [table]
    if not 1 <= (area or 1) <= len(areas):
        return REF
    block = block_of(areas[(area or 1) - 1])
    height, width = block.shape
    if column is None:
        if isinstance(block, Cells) and row and min(height, width) > 1:
            return REF
        row, column = (0, row) if height == 1 else (row, 0)
    if not (0 <= row <= height and 0 <= column <= width):
        return VALUE if min(row, column) < 0 else REF
    found = part_of(block, max(row - 1, 0), max(column - 1, 0), 1 if row else height, 1 if column else width)
    return found.at(0, 0) if isinstance(found, Grid) and found.shape == (1, 1) else found


@builtin("OFFSET", "rii|NN")
def _offset(start: Operand, down: int, right: int, *sizes: float | None) -> Operand:
    cells = cells_in(start)
    height, width = (
        own if size is None else whole(size) or (size > 0) - (size < 0)  # A size of 0.9 is 1.
        for own, size in zip(cells.shape, (*sizes, None, None), strict=False)
    )
    found = cells.part(down + min(height + 1, 0), right + min(width + 1, 0), abs(height), abs(width))
    top, left, bottom, last = found.box
    return found if 1 <= top <= bottom <= LAST_ROW and 1 <= left <= last <= LAST_COLUMN else REF


@builtin("INDIRECT", "t|b", scoped=True)
def _indirect(scope: Scope, words: str, a1: bool = True) -> Operand:
    def lettered(match: re.Match[str]) -> str:
        row, column = (
            int(part) if part.isdigit() else here + int(part.strip("[]") or 0)
            for part, here in zip(match.groups(), scope.place, strict=True)
        )
        return f"{column_letters(column)}{row}"

    sheet, mark, rest = words.strip().rpartition("!")
    if not a1:
        rest, count = re.subn(r"(?i)\bR(\d+|\[-?\d+\]|)C(\d+|\[-?\d+\]|)(?![\w\[])", lettered, rest)
        if not count:
            raise Unsupported(f'its INDIRECT is given "{words}", which xlmu cannot follow. Use the A1 style.')
    found = scope.reference(sheet + mark + rest) if rest else REF
    return found if isinstance(found, Cells) else REF


@builtin("ADDRESS", "ii|IBT")
def address_text(
    row: int, column: int, fixed: int | None = None, a1: bool | None = None, sheet: str | None = None
) -> Value:
    if not (1 <= row <= LAST_ROW and 1 <= column <= LAST_COLUMN and fixed in (None, 1, 2, 3, 4)):
        return VALUE
    row_fixed, column_fixed = fixed in (None, 1, 2), fixed in (None, 1, 3)
    cell = f"{'$' * column_fixed}{column_letters(column)}{'$' * row_fixed}{row}"
    if a1 is False:
        cell = f"R{row if row_fixed else [row]}C{column if column_fixed else [column]}"
    return (sheet_prefix(sheet) if sheet else "") + cell


builtin("ROWS", "a")(lambda operand: block_of(operand).shape[0])
builtin("COLUMNS", "a")(lambda operand: block_of(operand).shape[1])
builtin("HYPERLINK", "v|v")(lambda *values: values[-1])
builtin("TRANSPOSE", "a")(lambda operand: Grid([list(line) for line in zip(*grid_of(operand).full(), strict=True)]))
