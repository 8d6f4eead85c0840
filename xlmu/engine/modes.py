"""Where a range means one cell, and where it means all of them."""

import enum
from collections.abc import Callable
from typing import Any

from xlmu.engine.book import CellError, Value
from xlmu.engine.lambdas import LEFT_OUT, Lambda
from xlmu.engine.ranges import Cells, Operand, Several
from xlmu.engine.scope import Scope
from xlmu.engine.values import VALUE, Grid
from xlmu.formula.nodes import OMITTED, Node, Ref
from xlmu.formula.patterns import slot

Work = Callable[[Scope], Any]
"""A formula, or a part of one, that is ready to run."""


class Mode(enum.IntEnum):
    """What a range means where one value is expected."""

    PLAIN = 0
    """The cell in line with the formula."""
    ARRAY = 1
    """Each of its cells, since this is an array formula."""
    INSIDE = 2
    """Each of its cells, since a function such as SUMPRODUCT asks for an array."""


PLAIN, ARRAY, INSIDE = Mode
SINGLE_TYPES = {float, str, bool}
"""Of the values that need no reading, and are no error."""


def inside(mode: Mode) -> Mode:
    return INSIDE if mode is PLAIN else mode


def read(found: Operand, scope: Scope, mode: Mode) -> Value | Grid:
    """The value or values that an operand stands for."""
    if type(found) is Cells and not found.place:
        if mode is not PLAIN:
            return found.grid()
        found = found.facing(*scope.place)
    if type(found) is Lambda:
        return CellError(found.code, found.why)
    return found.at(0, 0) if isinstance(found, Cells) else VALUE if isinstance(found, Several) else found


def in_line(work: Work) -> Work:
    """The operator @."""

    def run(scope: Scope) -> Any:
        found = work(scope)
        return found.facing(*scope.place) if type(found) is Cells else found.at(0, 0) if type(found) is Grid else found

    return run


def is_left_out(arg: Node, scope: Scope) -> bool:
    """Whether it is a gap, or a parameter of a LAMBDA that was itself left out."""
    if isinstance(arg, Ref):
        return scope.variables.get(getattr(scope.operands[slot(arg)], "name", "")) is LEFT_OUT
    return arg is OMITTED
