"""AND, OR, and the functions that ask what a value is."""

import functools
from collections.abc import Callable

from xlmu.engine.book import CellError, Value
from xlmu.engine.functions.register import builtin
from xlmu.engine.ranges import BLOCKS, Cells, Operand, Several, block_of, contents
from xlmu.engine.values import ERROR_NUMBERS, NA, VALUE, Failure, Grid, checked, each, truth, whole


def _truths(operands: tuple[Operand, ...]) -> list[bool]:
    found = []
    for operand in operands:
        if type(operand) is bool:
            found.append(operand)
        elif isinstance(operand, BLOCKS):
            found += [truth(value) for value in contents(operand) if not isinstance(value, str)]
        elif not isinstance(operand, str) or operand.upper() in ("TRUE", "FALSE"):
            found.append(truth(operand))
    if not found:
        raise Failure(VALUE)
    return found


def _first(operand: Operand) -> Value:
    return checked(block_of(operand).at(0, 0))


def _of_first(function: Callable[[Value], Value], operand: Operand) -> Operand:
    """N and T work through an array, but take only the first cell of a range."""

    def element(value: Value) -> Value:
        return value if isinstance(value, CellError) else function(value)

    return each(element, [operand]) if isinstance(operand, Grid) else function(_first(operand))


@builtin("TYPE", "r")
def _type(operand: Operand) -> int:
    if isinstance(operand, Cells) and operand.place:
        operand = operand.at(0, 0)
    return {float: 1, type(None): 1, str: 2, bool: 4, CellError: 16}.get(type(operand), 64)


builtin("AND", "(r)")(lambda *operands: all(_truths(operands)))
builtin("OR", "(r)")(lambda *operands: any(_truths(operands)))
builtin("XOR", "(r)")(lambda *operands: sum(_truths(operands)) % 2 == 1)
builtin("NOT", "b")(lambda value: not value)
builtin("TRUE", "")(lambda: True)
builtin("FALSE", "")(lambda: False)
builtin("NA", "")(lambda: NA)
builtin("N", "r")(functools.partial(_of_first, lambda value: float(value) if isinstance(value, float | bool) else 0.0))
builtin("T", "r")(functools.partial(_of_first, lambda value: value if isinstance(value, str) else ""))
builtin("ISBLANK", "e")(lambda value: value is None)
builtin("ISNUMBER", "e")(lambda value: type(value) is float)
builtin("ISTEXT", "e")(lambda value: type(value) is str)
builtin("ISNONTEXT", "e")(lambda value: type(value) is not str)
builtin("ISLOGICAL", "e")(lambda value: type(value) is bool)
builtin("ISERROR", "e")(lambda value: type(value) is CellError)
builtin("ISERR", "e")(lambda value: type(value) is CellError and value != NA)
builtin("ISNA", "e")(lambda value: value == NA)
builtin("ISEVEN", "x")(lambda value: whole(value) % 2 == 0)
builtin("ISODD", "x")(lambda value: whole(value) % 2 == 1)
builtin("ISREF", "r")(lambda operand: isinstance(operand, Cells | Several))
builtin("ERROR.TYPE", "e")(lambda value: ERROR_NUMBERS.get(getattr(value, "code", ""), NA))


@builtin("MU_WHY", "r")
def _why(operand: Operand) -> str:
    """The add-in's one function that is not a term: the reason for the error in a cell."""
    value = operand if isinstance(operand, CellError) else block_of(operand).at(0, 0)
    return value.why or f"{value.code} arose in {value.origin or 'this cell'}." if isinstance(value, CellError) else ""
