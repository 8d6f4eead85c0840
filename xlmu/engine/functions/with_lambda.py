"""MAP, REDUCE and the other functions that call a LAMBDA for each part of an array."""

from collections.abc import Iterator
from typing import Any

from xlmu.engine.book import CellError, Value
from xlmu.engine.functions.lookup import part_of
from xlmu.engine.functions.register import builtin
from xlmu.engine.lambdas import Lambda
from xlmu.engine.ranges import BLOCKS, Cells, Operand, Several, block_of, grid_of
from xlmu.engine.values import NA, VALUE, Failure, Grid, check_size
from xlmu.wording import counted

_NESTED = CellError("#CALC!", "its LAMBDA gives several values where one is needed.")


def _function(operand: Operand, count: int) -> Lambda:
    if isinstance(operand, Lambda) and operand.fewest <= count <= operand.most:
        return operand
    if type(operand) is CellError:
        raise Failure(operand)
    raise Failure(CellError(VALUE.code, f"it needs a LAMBDA of {counted(count, 'argument')}."))


def _array(operand: Operand) -> Grid | Cells:
    block = block_of(operand) if isinstance(operand, BLOCKS) else Grid([[operand]])
    check_size(*block.shape)
    if isinstance(block, Cells):
        block.filled()  # All of it is worked out first, in one go.
    return block


def _element(block: Grid | Cells, row: int, column: int) -> Operand:
    """A cell of a range stays a reference, so that SUM and its like pass over its text."""
    if row >= block.shape[0] or column >= block.shape[1]:
        return NA
    return block.part(row, column, 1, 1) if isinstance(block, Cells) else block.at(row, column)


def _one(result: Operand) -> Value:
    if isinstance(result, Several | Lambda) or (isinstance(result, Grid | Cells) and result.shape != (1, 1)):
        raise Failure(_NESTED)
    return result.at(0, 0) if isinstance(result, Grid | Cells) else result


@builtin("MAP", "a(a)")
def _map(*operands: Operand) -> Grid:
    blocks, function = list(map(_array, operands[:-1])), _function(operands[-1], len(operands) - 1)
    height, width = (max(block.shape[axis] for block in blocks) for axis in (0, 1))
    needed = height
    if function.by_value and all(block.shape[0] == height for block in blocks):  # Blank rows at the end are all alike.
        needed = max(len(grid_of(block).rows) for block in blocks)
    rows = [[_one(function(*[_element(b, r, c) for b in blocks])) for c in range(width)] for r in range(needed)]
    return Grid(rows, height)


def _running(total: Any, block: Grid | Cells, function: Lambda) -> Iterator[Operand]:
    height, width = block.shape
    for row in range(height):
        for column in range(width):
            total = function(total, _element(block, row, column))
            yield total


@builtin("REDUCE", "aaa")
def _reduce(total: Operand, array: Operand, function: Operand) -> Operand:
    for step in _running(total, _array(array), _function(function, 2)):
        total = step
    return total


@builtin("SCAN", "aaa")
def _scan(start: Operand, array: Operand, function: Operand) -> Grid:
    block = _array(array)
    values, width = list(map(_one, _running(start, block, _function(function, 2)))), block.shape[1]
    return Grid([values[at : at + width] for at in range(0, len(values), width)])


@builtin("MAKEARRAY", "iia")
def _make_array(height: int, width: int, operand: Operand) -> Operand:
    if min(height, width) < 1:
        return VALUE
    check_size(height, width)
    function = _function(operand, 2)
    return Grid([[_one(function(r + 1.0, c + 1.0)) for c in range(width)] for r in range(height)])


@builtin("BYROW", "aa")
def _by_row(array: Operand, operand: Operand) -> Grid:
    block, function = _array(array), _function(operand, 1)
    return Grid([[_one(function(part_of(block, row, 0, 1, block.shape[1])))] for row in range(block.shape[0])])


@builtin("BYCOL", "aa")
def _by_column(array: Operand, operand: Operand) -> Grid:
    block, function = _array(array), _function(operand, 1)
    return Grid([[_one(function(part_of(block, 0, column, block.shape[0], 1))) for column in range(block.shape[1])]])
