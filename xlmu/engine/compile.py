"""A formula's pattern as a Python function."""

import functools
import re
from collections.abc import Callable, Iterable
from typing import Any

from xlmu.engine.builtin_calls import builtin_call
from xlmu.engine.forms import FORMS, Compiler, lambda_call
from xlmu.engine.functions import FUNCTIONS, OF_ONE_NUMBER, OPERATORS
from xlmu.engine.functions.register import SINGLE_KINDS
from xlmu.engine.modes import PLAIN, SINGLE_TYPES, Mode, Work, in_line, inside, read
from xlmu.engine.ranges import PENDING, Cells, Needs
from xlmu.engine.scope import Deferred, Scope, overlap, spanning, union
from xlmu.engine.values import ELSEWHERE, Failure, Grid, Unsupported, each, guarded
from xlmu.errors import InputError
from xlmu.formula.grammar import Pattern
from xlmu.formula.newer_functions import bare_name
from xlmu.formula.nodes import Call, Node, Num, Op, Ref
from xlmu.formula.patterns import pattern_tree
from xlmu.wording import counted

_CALLED = re.compile(r"(?:_XL(?!PM)[A-Z]+[._])*+([\w.!\\?]+)\(")
_JOINS = {":": spanning, " ": overlap, ",": union}
_OF_ONE = {"-": ("*", Num(-1.0)), "%": ("/", Num(100.0))}
_NO_REFERENCE = {*OF_ONE_NUMBER, "SUM", "SUMSQ", "MAX", "MIN", "ROUND", "AND", "OR", "ISNUMBER"}
"""Common functions whose result needs no reading."""


class Lacking(Unsupported):
    """A function that xlmu does not have."""


@functools.lru_cache(maxsize=8192)
def compiled(pattern: Pattern, mode: Mode, as_value: bool) -> Work:
    """It gives a value or a `Grid`. Unless `as_value`, it may also give a reference."""
    tree = pattern_tree(pattern)
    if type(tree) is Op and tree.symbol in ("+", "-") and len(tree.args) == 2:
        tree = Op(f"last {tree.symbol}", tree.args)
    work = _value(tree, mode) if as_value else _operand(tree, mode)
    if any(map(_others_in, pattern)):
        return _once_defined(work, dict.fromkeys(name for between in pattern for name in _others_in(between)))
    return work


@functools.lru_cache(maxsize=4096)
def _others_in(between: str) -> list[str]:
    """The functions that are not Excel's."""
    return [name for name in _CALLED.findall(between.upper()) if name not in FUNCTIONS and name not in FORMS]


def _once_defined(work: Work, names: Iterable[str]) -> Work:
    """A function that is neither Excel's nor the workbook's own is refused, even in a branch that is not taken."""

    def run(scope: Scope) -> Any:
        for name in names:
            if scope.knows(name.rpartition("!")[2]) or "!" in name or name.startswith("_XLPM."):
                continue
            if name.startswith("MU_"):
                _term_named(name)
            elif all(getattr(operand, "name", "") != name.lower() for operand in scope.operands):
                raise Lacking(f"xlmu has no function {name}. {ELSEWHERE}", "#NAME?")
        return work(scope)

    return run


@functools.cache
def _slot_value(number: str, mode: Mode) -> Work:
    at = int(number)

    def value(scope: Scope) -> Any:
        found = scope.operands[at]
        kind = type(found)
        if kind is Cells and found.place:
            value = found.sheet.values.get(found.place)
            if value is PENDING:
                raise Needs(found.sheet, [found.place])
            return value
        if kind is float or kind is str:
            return found
        return read(found.meaning() if kind is Deferred else found, scope, mode)

    return value


@functools.cache
def _slot_operand(number: str) -> Work:
    at = int(number)
    return lambda scope: found.meaning() if type(found := scope.operands[at]) is Deferred else found


def _value(node: Node, mode: Mode) -> Work:
    if type(node) is Ref:
        return _slot_value(node.text, mode)
    if type(node) is Op and len(node.args) == 2 and node.symbol in OPERATORS:
        return _operator(node.symbol, _value(node.args[0], mode), _value(node.args[1], mode))
    if type(node) is Call and node.name in _NO_REFERENCE:
        return _call(node.name, node.args, mode)
    return _reading(_operand(node, mode), mode)


def _reading(work: Work, mode: Mode) -> Work:
    return lambda scope: found if type(found := work(scope)) in SINGLE_TYPES else read(found, scope, mode)


def _operand(node: Node, mode: Mode) -> Work:
    if type(node) is Ref:
        return _slot_operand(node.text)
    if type(node) is Call:
        return _term_or_own(node, mode) if node.name.startswith("MU_") else _call(bare_name(node.name), node.args, mode)
    if type(node) is not Op:
        return _constant(node.value if type(node) is Num else None)
    symbol, first = node.symbol, node.args[0]
    if symbol == "()":
        return lambda_call(_operand(first, mode), node.args[1:], mode, _COMPILER)
    if symbol in _JOINS:
        return _joined(_JOINS[symbol], _operand(first, mode), _operand(node.args[1], mode))
    if len(node.args) == 2:
        return _value(node, mode)
    if symbol == "-" and type(first) is Op and first.symbol == "-" and len(first.args) == 1:
        return _operator("*", _value(first.args[0], mode), _constant(1.0))  # --x only makes a number of x.
    if symbol in _OF_ONE:
        return _operator(_OF_ONE[symbol][0], _value(first, mode), _operand(_OF_ONE[symbol][1], mode))
    return in_line(_operand(first, mode)) if symbol == "@" else _value(first, mode)


_COMPILER = Compiler(_value, _operand)


def _constant(value: float | None) -> Work:
    return lambda scope: value


def _joined(join: Callable[[Any, Any], Any], one: Work, other: Work) -> Work:
    return lambda scope: join(one(scope), other(scope))


def _operator(symbol: str, one: Work, other: Work) -> Work:
    of_numbers, of_any = OPERATORS[symbol]

    def operate(scope: Scope) -> Any:
        a, b = one(scope), other(scope)
        if type(a) is float and type(b) is float:
            try:
                result = of_numbers(a, b)
                if type(result) is not float or result - result == 0:
                    return result
            except (ArithmeticError, ValueError):
                pass
        elif type(a) is Grid or type(b) is Grid:
            return each(_of_elements(symbol), (a, b))
        return guarded(of_any, (a, b))

    return operate


@functools.cache
def _of_elements(symbol: str) -> Callable[[Any, Any], Any]:
    of_any = OPERATORS[symbol][1]

    def operate(a: Any, b: Any) -> Any:
        try:
            result = of_any(a, b)
            if type(result) is not float or result - result == 0:
                return result
        except (ArithmeticError, ValueError, Failure):
            pass
        return guarded(of_any, (a, b))

    return operate


def _call(name: str, args: tuple[Node, ...], mode: Mode) -> Work:
    if name in FORMS:
        fewest, most, form = FORMS[name]
        if fewest <= len(args) <= most:
            return form(args, mode, _COMPILER)
    elif name not in FUNCTIONS:
        return _named_call(name, args, mode)
    elif (kinds := _kinds(name, len(args))) is not None:
        return builtin_call(FUNCTIONS[name], kinds, args, list(map(_argument, args, kinds, [mode] * len(args))))
    raise InputError(f"{name} does not take {counted(len(args), 'argument')}.")


@functools.cache
def _kinds(name: str, count: int) -> str | None:
    builtin = FUNCTIONS[name]
    return builtin.kinds(count) if builtin.fewest <= count <= builtin.most else None


def _argument(node: Node, kind: str, mode: Mode) -> Work:
    if kind in SINGLE_KINDS:
        return _value(node, mode)
    work = _operand(node, mode if kind in "rcl" else inside(mode))
    return in_line(work) if kind == "c" and mode is PLAIN else work


def _named_call(name: str, args: tuple[Node, ...], mode: Mode) -> Work:
    return lambda_call(lambda scope: scope.named(name), args, mode, _COMPILER)


def _term_or_own(call: Call, mode: Mode) -> Work:
    """As in Excel, a workbook's own definition of an MU_ name comes before the add-in's."""
    own = functools.cache(lambda: _named_call(call.name, call.args, mode))
    ours = functools.cache(lambda: (_call if call.name in FUNCTIONS else _term)(call.name, call.args, mode))
    return lambda scope: (own if not call.of_addin and scope.knows(call.name) else ours)()(scope)


def _term_named(name: str) -> Any:
    from xlmu.terms.catalogue import term_named  # It brings in numpy, which a plain workbook can do without.

    return term_named(name)


def _term(name: str, args: tuple[Node, ...], mode: Mode) -> Work:
    from xlmu.engine.term_calls import term_value
    from xlmu.registry.arguments import Choice, Number

    term = _term_named(name)
    single = [isinstance(parameter.kind, Number | Choice) for parameter in term.parameters]
    parts = [_operand(arg, mode if single[min(at, len(single) - 1)] else inside(mode)) for at, arg in enumerate(args)]
    return lambda scope: term_value(term, [part(scope) for part in parts])
