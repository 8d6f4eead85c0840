"""IF, LET, LAMBDA and the other functions that decide for themselves which arguments are worked out, and how."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from xlmu.engine.book import CellError, Value
from xlmu.engine.functions import FUNCTIONS
from xlmu.engine.lambdas import LEFT_OUT, Lambda
from xlmu.engine.modes import ARRAY, INSIDE, PLAIN, SINGLE_TYPES, Mode, Work, in_line, inside, is_left_out, read
from xlmu.engine.ranges import Cells, Operand
from xlmu.engine.scope import Deferred, Scope, spilled
from xlmu.engine.values import NA, VALUE, Grid, Unsupported, each, guarded, truth, whole
from xlmu.errors import InputError
from xlmu.formula.newer_functions import bare_name
from xlmu.formula.nodes import OMITTED, Call, Node, Num, Op, Ref, call, walk
from xlmu.formula.patterns import slot

_BY_PLACE = re.compile(
    "ROW$|COLUMN$|OFFSET|CELL|.*FORMULA|RAND|SUBTOTAL|AGGREGATE|SUMIF$|AVERAGEIF$|LOOKUP|SINGLE|ANCHOR"
)
_ZERO, _FALSE = Num(0.0), call("FALSE")


class Compiler(NamedTuple):
    """Makes an argument ready to run: for its value, or as it comes, which may be a reference."""

    value: Callable[[Node, Mode], Work]
    operand: Callable[[Node, Mode], Work]


def _choosing(choose: Callable[[Value], Any], name: str, args: Sequence[Node], mode: Mode, how: Compiler) -> Work:
    """`choose` takes the first argument's value, and gives the position of the argument to return, or an error."""
    key = how.value(args[0], mode)
    options = [how.operand(_ZERO if arg is OMITTED else arg, mode) for arg in args[1:]]

    def choice(scope: Scope, found: Any) -> Any:
        if type(found) is Grid and found.shape == (1, 1):
            found = found.at(0, 0)
        if type(found) is not Grid:
            position = guarded(choose, (found,))
            return position if type(position) is not float else options[int(position) - 1](scope) if position else found
        if mode is INSIDE and type(how.value(args[0], PLAIN)(scope)) is not Grid:
            raise Unsupported(
                f"its {name} works on a range, which Excel and LibreOffice treat differently unless the formula is "
                "an array formula. Enter it with Ctrl+Shift+Enter."
            )

        def element(*values: Value) -> Value:
            position = guarded(choose, values[:1])
            return values[int(position)] if type(position) is float else position

        return each(element, [found, *(read(option(scope), scope, ARRAY) for option in options)])

    if name == "IF":
        return lambda scope: options[not found](scope) if type(found := key(scope)) is bool else choice(scope, found)
    if name == "IFERROR":
        return lambda scope: found if type(found := key(scope)) in SINGLE_TYPES else choice(scope, found)
    return lambda scope: choice(scope, key(scope))


def _if(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    return _choosing(lambda value: 1 if truth(value) else 2, "IF", (*args, _FALSE)[:3], mode, how)


def _choose(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    return _choosing(lambda value: whole(value) if 0 < whole(value) < len(args) else VALUE, "CHOOSE", args, mode, how)


def _iferror(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    return _choosing(lambda value: int(isinstance(value, CellError)), "IFERROR", args, mode, how)


def _ifna(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    return _choosing(lambda value: int(value == NA), "IFNA", args, mode, how)


def _ifs(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    tree: Node = args[-1] if len(args) % 2 else call("NA")
    for at in reversed(range(0, len(args) - 1, 2)):
        tree = call("IF", args[at], args[at + 1], tree)
    return how.operand(tree, mode)


def _switch(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    cases = [Op("=", (args[0], arg)) if at % 2 and at < len(args) - 1 else arg for at, arg in enumerate(args)]
    return _ifs(tuple(cases[1:]), mode, how)


def _variable(scope: Scope, at: int) -> Deferred:
    found = scope.operands[at]
    if not (isinstance(found, Deferred) and found.name):
        raise Unsupported("its LET or LAMBDA uses a name that the workbook already has. Choose another.")
    return found


def _let(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    slots = [slot(arg) for arg in args[:-1:2] if isinstance(arg, Ref)]
    *values, last = [how.operand(arg, inside(mode)) for arg in (*args[1::2], args[-1])]
    if len(slots) != len(values) or not len(args) % 2:
        raise InputError("LET needs pairs of a name and a value, and then a result.")

    def run(scope: Scope) -> Any:
        outer = scope.variables
        try:
            for at, value in zip(slots, values, strict=True):  # A new dict each time: a LAMBDA may have kept the last.
                scope.variables = {**scope.variables, _variable(scope, at).name: value(scope)}
            return last(scope)
        finally:
            scope.variables = outer

    return run


def _is_by_value(node: Node) -> bool:
    if isinstance(node, Call):
        name = bare_name(node.name)
        return (name in FUNCTIONS or name in FORMS) and not _BY_PLACE.match(name)
    return not isinstance(node, Op) or node.symbol not in (":", " ", "@", "()")


def _lambda(args: tuple[Node, ...], _: Mode, how: Compiler) -> Work:
    slots, result = [slot(arg) for arg in args[:-1] if isinstance(arg, Ref)], how.operand(args[-1], ARRAY)
    if len(slots) != len(args) - 1:
        raise InputError("LAMBDA needs the names of its parameters, and then a result.")
    by_value = all(map(_is_by_value, walk(args[-1])))

    def make(scope: Scope) -> Lambda:
        parameters = [_variable(scope, at) for at in slots]
        names, operands = [parameter.name for parameter in parameters], scope.operands
        around = scope.variables | dict.fromkeys(names, LEFT_OUT)

        def body(arguments: Sequence[Operand]) -> Any:
            outer = scope.operands, scope.variables
            scope.operands, scope.variables = operands, around | dict(zip(names, arguments, strict=False))
            try:
                with scope.calls:
                    return result(scope)
            finally:
                scope.operands, scope.variables = outer

        fewest = max((at for at, parameter in enumerate(parameters, 1) if not parameter.optional), default=0)
        return Lambda(fewest=fewest, most=len(names), body=body, by_value=by_value)

    return make


def lambda_call(function: Work, args: Sequence[Node], mode: Mode, how: Compiler) -> Work:
    parts = [(arg, how.operand(arg, inside(mode))) for arg in args]

    def run(scope: Scope) -> Any:
        found = function(scope)
        if not isinstance(found, Lambda):
            return found if isinstance(found, CellError) else CellError(VALUE.code, "what it calls is not a LAMBDA.")
        return found(
            *[LEFT_OUT if (v := part(scope)) is None and is_left_out(arg, scope) else v for arg, part in parts]
        )

    return run


def _anchor(args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    work = how.operand(args[0], mode)
    return lambda scope: spilled(work(scope))


def _position(axis: int, args: tuple[Node, ...], mode: Mode, how: Compiler) -> Work:
    """ROW and COLUMN. With no argument, an array formula means all the cells that it fills."""
    work = how.operand(args[0], mode) if args else None

    def run(scope: Scope) -> Any:
        if work:
            cells = work(scope)
            if not isinstance(cells, Cells):
                return cells if isinstance(cells, CellError) else VALUE
            box = cells.box
        else:
            block = scope.sheet.sheet.arrays.get(scope.place)
            box = block[1:] if block and scope.place not in scope.sheet.sheet.spilling else scope.place * 2
        if box[axis] == box[axis + 2] or mode is PLAIN:
            return float(box[axis])
        numbers: list[Value] = list(map(float, range(box[axis], box[axis + 2] + 1)))
        return Grid([numbers] if axis else [[number] for number in numbers])

    return run


FORMS: dict[str, tuple[int, int, Callable[[tuple[Node, ...], Mode, Compiler], Work]]] = {
    "IF": (2, 3, _if),
    "CHOOSE": (2, 255, _choose),
    "IFERROR": (2, 2, _iferror),
    "IFNA": (2, 2, _ifna),
    "IFS": (2, 254, _ifs),
    "SWITCH": (3, 254, _switch),
    "LET": (3, 253, _let),
    "LAMBDA": (1, 254, _lambda),
    "ISOMITTED": (1, 1, lambda args, *_: functools.partial(is_left_out, args[0])),
    "SINGLE": (1, 1, lambda args, mode, how: in_line(how.operand(args[0], mode))),
    "ANCHORARRAY": (1, 1, _anchor),
    "ROW": (0, 1, functools.partial(_position, 0)),
    "COLUMN": (0, 1, functools.partial(_position, 1)),
}
"""The fewest and most arguments of each, and what compiles it."""
