"""Sums, counts, means and spreads of ranges."""

import itertools
import math
import re
from collections.abc import Callable
from typing import Any, cast

from xlmu.engine.book import CellError, Value
from xlmu.engine.functions.register import FUNCTIONS, builtin
from xlmu.engine.ranges import (
    BLOCKS,
    Cells,
    Operand,
    Several,
    aligned,
    block_of,
    contents,
    grid_of,
    note_text_in,
    numbers_by_rows,
    numbers_in,
)
from xlmu.engine.values import ELSEWHERE, NA, VALUE, Failure, Grid, Unsupported, checked, number, number_in, shown

Numbers = list[float]


def mean(values: Numbers) -> float:
    return math.fsum(values) / len(values)


def deviations_of(values: Numbers) -> Numbers:
    centre = mean(values)
    return [0.0] * len(values) if min(values) == max(values) else [value - centre for value in values]


def dot(one: Numbers, other: Numbers) -> float:
    return math.fsum([a * b for a, b in zip(one, other, strict=True)])


def spread(values: Numbers) -> float:
    """The sum of the squared deviations."""
    deviations = deviations_of(values)
    return dot(deviations, deviations)


def _some(values: Numbers) -> Numbers:
    if not values:
        raise ValueError
    return values


def _positive(values: Numbers) -> Numbers:
    return _some(values if min(values) > 0 else [])


def _between(values: Numbers, position: float) -> float:
    """The value at a position, from 0, among the sorted values."""
    position = shown(position)
    if not 0 <= position <= len(values) - 1:
        raise ValueError
    values, low = sorted(values), math.floor(position)
    return values[low] + (position - low) * (values[math.ceil(position)] - values[low])


def _mode(values: Numbers) -> float | CellError:
    counts = dict.fromkeys(values, 0)
    for value in values:
        counts[value] += 1
    return max(counts, key=counts.__getitem__) if len(counts) < len(values) else NA


_OF_NUMBERS: dict[str, Callable[[Numbers], Any]] = {
    "SUM": math.fsum,
    "SUMSQ": lambda values: math.fsum([value * value for value in values]),
    "PRODUCT": lambda values: math.prod(values) if values else 0.0,
    "AVERAGE": mean,
    "MAX": lambda values: max(values, default=0.0),
    "MIN": lambda values: min(values, default=0.0),
    "MEDIAN": lambda values: _between(values, (len(values) - 1) / 2),
    "VAR VAR.S": lambda values: spread(values) / (len(values) - 1),
    "VARP VAR.P": lambda values: spread(values) / len(values),
    "STDEV STDEV.S": lambda values: math.sqrt(spread(values) / (len(values) - 1)),
    "STDEVP STDEV.P": lambda values: math.sqrt(spread(values) / len(values)),
    "DEVSQ": lambda values: spread(_some(values)),
    "AVEDEV": lambda values: mean([abs(deviation) for deviation in deviations_of(_some(values))]),
    "GEOMEAN": lambda values: math.exp(mean([math.log(value) for value in _positive(values)])),
    "HARMEAN": lambda values: 1 / mean([1 / value for value in _positive(values)]),
}
PASS_OVER_TEXT = [name for names in _OF_NUMBERS for name in names.split()]


def _everything_in(operands: tuple[Operand, ...]) -> Numbers:
    """As AVERAGEA takes them: text in a range is 0, and TRUE is 1."""
    lists = (contents(operand) if isinstance(operand, BLOCKS) else [number(operand)] for operand in operands)
    return [0.0 if isinstance(value, str) else number(value) for values in lists for value in values]


def _register(names: str, function: Callable[[Numbers], Any]) -> None:
    builtin(names, "(r)")(lambda *operands: function(numbers_in(operands)))
    if (first := names.split()[0]) in ("AVERAGE", "MAX", "MIN", "STDEV", "STDEVP", "VAR", "VARP"):
        builtin(f"{first}A", "(r)")(lambda *operands: function(_everything_in(operands)))


for _names, _function in _OF_NUMBERS.items():
    _register(_names, _function)

builtin("MODE MODE.SNGL", "(r)")(lambda *operands: _mode(numbers_by_rows(operands)))
builtin("LARGE", "an")(lambda a, k: _between(v := numbers_in([a]), len(v) - math.ceil(k)))
builtin("SMALL", "ai")(lambda a, k: _between(numbers_in([a]), k - 1))
builtin("PERCENTILE PERCENTILE.INC", "ln")(lambda v, p: _between(v if 0 <= p <= 1 else [], p * (len(v) - 1)))
builtin("PERCENTILE.EXC", "ln")(lambda v, p: _between(v, p * (len(v) + 1) - 1))
builtin("QUARTILE QUARTILE.INC", "li")(lambda v, q: _between(v if 0 <= q <= 4 else [], q / 4 * (len(v) - 1)))
builtin("QUARTILE.EXC", "li")(lambda v, q: _between(v, q / 4 * (len(v) + 1) - 1))


@builtin("COUNT", "(r)")
def _count(*operands: Operand) -> int:
    count = 0
    for operand in operands:
        if isinstance(operand, BLOCKS):
            count += list(map(type, contents(operand))).count(float)
        else:
            count += number_in(operand) is not None if isinstance(operand, str) else not isinstance(operand, CellError)
    return count


@builtin("COUNTA", "(r)")
def _count_filled(*operands: Operand) -> int:
    return sum(len(contents(operand)) if isinstance(operand, BLOCKS) else 1 for operand in operands)


@builtin("COUNTBLANK", "r")
def _count_blank(operand: Operand) -> int:
    block = block_of(operand)
    return math.prod(block.shape) - sum(value != "" for value in contents(block))


@builtin("SUMPRODUCT", "(a)")
def _sum_of_products(*operands: Operand) -> float:
    grids, products = [grid_of(operand) for operand in operands], []
    if all(grid.shape == grids[0].shape and len(grid.rows) == grid.height for grid in grids):
        lines = [list(itertools.chain.from_iterable(grid.rows)) for grid in grids]
        if all(set(map(type, line)) == {float} for line in lines):  # The usual case, and many times as quick.
            return math.fsum(map(math.prod, zip(*cast(list[list[float]], lines), strict=True)))
    for elements, count in aligned(grids):
        if set(map(type, elements)) == {float}:
            products.append(count * math.prod(cast(tuple[float, ...], elements)))
        else:  # Anything else counts as 0, unless it is an error.
            for operand, element in zip(operands, map(checked, elements), strict=True):
                if type(element) is str:
                    note_text_in(operand)
    return math.fsum(products)


_BY_NUMBER = (
    *("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP", "MEDIAN", "MODE"),
    *("LARGE", "SMALL", "PERCENTILE", "QUARTILE", "PERCENTILE.EXC", "QUARTILE.EXC"),
)
_SUBTOTAL = re.compile(r"\b(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)


def _visible(operand: Operand, hidden_too: bool, subtotals_too: bool) -> list[Value]:
    if not isinstance(operand, Cells | Several):
        return contents(operand) if isinstance(operand, Grid) else [operand]
    values = []
    for cells in operand if isinstance(operand, Several) else [operand]:
        sheet, places = cells.sheet.sheet, cells.sheet.places(*cells.box)
        if not hidden_too:
            places = [place for place in places if place[0] not in sheet.hidden_rows]
        if not subtotals_too:
            places = [at for at in places if at not in sheet.cells or not _SUBTOTAL.search(sheet.cells[at].formula)]
        values += cells.sheet.read(places)
    return values


@builtin("SUBTOTAL", "i(r)")
def _subtotal(kind: int, *operands: Operand) -> Any:
    if not (1 <= kind <= 11 or 101 <= kind <= 111):
        raise Failure(VALUE)
    if any(isinstance(operand, Grid) for operand in operands):  # As OFFSET gives when it is given an array.
        raise Unsupported(f"its SUBTOTAL is given an array, not a range. {ELSEWHERE}")
    # On a sheet with a filter, Excel takes every hidden row as filtered out.
    filtered = any(isinstance(operand, Cells) and operand.sheet.sheet.filtered for operand in operands)
    values = [value for operand in operands for value in _visible(operand, kind < 100 and not filtered, False)]
    return FUNCTIONS[_BY_NUMBER[kind % 100 - 1]].function(Grid([values or [None]]))


@builtin("AGGREGATE", "ii(a)")
def _aggregate(kind: int, options: int, *operands: Operand) -> Any:
    if not (1 <= kind <= 19 and 0 <= options <= 7) or (kind > 13 and len(operands) != 2):
        raise Failure(VALUE)
    ranges = operands[:1] if kind > 13 else operands
    values = [value for operand in ranges for value in _visible(operand, not options & 1, options > 3)]
    kept = Grid([[value for value in values if not (options & 2 and isinstance(value, CellError))] or [None]])
    chosen = FUNCTIONS[_BY_NUMBER[kind - 1]]
    if kind <= 13:
        return chosen.function(kept)
    if (which := block_of(operands[1])).shape != (1, 1):
        raise Unsupported("the last argument of its AGGREGATE is an array. Give one value.")
    rank = number(which.at(0, 0))
    return chosen.function(numbers_in([kept]) if kind > 15 else kept, int(rank) if chosen.fixed[1] == "i" else rank)
