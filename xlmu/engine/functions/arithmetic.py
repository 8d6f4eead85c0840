"""Operators, functions of one number, and rounding."""

import math
import operator
import random
from collections.abc import Callable
from typing import Any

from xlmu.engine.book import Value
from xlmu.engine.functions.register import builtin
from xlmu.engine.scope import Scope
from xlmu.engine.values import VALUE, Failure, compare, number, shown, text

LONGEST_TEXT = 32_767

OF_ONE_NUMBER: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name.lower()) for name in ("COS", "SIN", "TAN", "COSH", "SINH", "TANH", "EXP", "SQRT")},
    **{name: getattr(math, name.lower()) for name in ("ACOS", "ASIN", "ATAN", "ACOSH", "ASINH", "ATANH", "LOG10")},
    "ABS": abs,
    "COT": lambda x: 1 / math.tan(x),
    "COTH": lambda x: 1 / math.tanh(x),
    "CSC": lambda x: 1 / math.sin(x),
    "DEGREES": math.degrees,
    "INT": lambda x: float(math.floor(x if abs(x) > 1e14 else shown(x))),
    "LN": math.log,
    "RADIANS": math.radians,
    "SEC": lambda x: 1 / math.cos(x),
    "SIGN": lambda x: float((x > 0) - (x < 0)),
    "SQRTPI": lambda x: math.sqrt(x * math.pi),
}
for _name, _function in OF_ONE_NUMBER.items():
    builtin(_name, "n")(_function)


@builtin("POWER", "nn")
def power(base: float, exponent: float) -> float:
    if base == 0 and exponent <= 0:
        raise ZeroDivisionError if exponent else ValueError
    if base < 0 and 0 < abs(exponent) < 1 and shown(1 / exponent) % 2 == 1:  # An odd root, such as (-8)^(1/3).
        return -math.pow(-base, exponent)
    return math.pow(base, exponent)


def _last_sum(one: float, other: float) -> float:
    """When a formula ends with a sum that all but cancels, Excel makes it 0."""
    total = one + other
    return 0.0 if abs(total) < 1e-15 * abs(one) else total


def joined(parts: list[str], between: str = "") -> str:
    if sum(map(len, parts)) + len(between) * (len(parts) - 1) > LONGEST_TEXT:
        raise Failure(VALUE)
    return between.join(parts)


def _join(one: Value, other: Value) -> str:
    return joined([text(one), text(other)])


Operator = Callable[[Any, Any], Any]


def _arithmetic(operate: Operator) -> tuple[Operator, Operator]:
    def of_any(a: Any, b: Any) -> Any:
        a = a if type(a) is float else 1.0 if a is True else 0.0 if a is False else number(a)
        return operate(a, b if type(b) is float else 1.0 if b is True else 0.0 if b is False else number(b))

    return operate, of_any


def _comparison(*outcomes: int) -> tuple[Operator, Operator]:
    def holds(a: Value, b: Value) -> bool:
        if b == "" and (a is None or type(a) is str):  # The usual test for a blank.
            return (1 if a else 0) in outcomes
        return compare(a, b) in outcomes

    return holds, holds


OPERATORS: dict[str, tuple[Operator, Operator]] = {
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(power),
    "last +": _arithmetic(_last_sum),
    "last -": _arithmetic(lambda a, b: _last_sum(a, -b)),
    "&": (_join, _join),
    "=": _comparison(0),
    "<>": _comparison(-1, 1),
    "<": _comparison(-1),
    "<=": _comparison(-1, 0),
    ">": _comparison(1),
    ">=": _comparison(0, 1),
}
"""For each: a quick try for two numbers, which may raise, and the whole rule."""


def _nearest(size: float) -> int:
    return math.floor(size + 0.5)


def rounded(value: float, digits: int, direction: Callable[[float], int] = _nearest) -> float:
    """Rounded as its 15 shown digits would be, so that 1.005 goes up to 1.01. `direction` works on its size."""
    if direction is _nearest and 0 <= digits < 9 and abs(value) < 1e4 and abs(value * 10**digits % 1 - 0.5) > 0.01:
        return round(value, digits) + 0.0  # It is far from a tie, where the ways of rounding differ.
    figures, _, exponent = f"{abs(value):.14e}".partition("e")
    if int(exponent) + digits >= 15 or not value:
        return value
    steps = direction(float(f"{figures}e{max(int(exponent) + digits, -300)}"))
    return math.copysign(float(f"{steps}e{-digits}"), value) + 0.0


builtin("ROUND", "ni")(rounded)
builtin("ROUNDUP", "ni")(lambda value, digits: rounded(value, digits, math.ceil))
builtin("ROUNDDOWN TRUNC", "n|i")(lambda value, digits=0: rounded(value, digits, math.floor))


def _multiple(value: float, step: float, direction: Callable[[float], int]) -> float:
    return shown(direction(shown(value / step)) * step) + 0.0 if step else 0.0


@builtin("CEILING", "nn")
def _ceiling(value: float, step: float) -> float:
    if value > 0 > step:
        raise ValueError
    return _multiple(value, step, math.ceil)


@builtin("FLOOR", "nn")
def _floor(value: float, step: float) -> float:
    if value and not step:
        raise ZeroDivisionError
    if value > 0 > step:
        raise ValueError
    return _multiple(value, step, math.floor)


@builtin("CEILING.MATH CEILING.PRECISE ISO.CEILING", "n|Nb")
def _ceiling_math(value: float, step: float | None = None, outward: bool = False) -> float:
    return _multiple(value, 1.0 if step is None else abs(step), math.floor if outward and value < 0 else math.ceil)


@builtin("FLOOR.MATH FLOOR.PRECISE", "n|Nb")
def _floor_math(value: float, step: float | None = None, inward: bool = False) -> float:
    return _multiple(value, 1.0 if step is None else abs(step), math.ceil if inward and value < 0 else math.floor)


@builtin("MROUND", "xx")
def _mround(value: float, step: float) -> float:
    if value * step < 0:
        raise ValueError
    return _multiple(value, step, _nearest)


@builtin("LOG", "n|n")
def _log(value: float, base: float = 10.0) -> float:
    return math.log10(value) if base == 10 else math.log(value) / math.log(base)


@builtin("ATAN2", "nn")
def _atan2(x: float, y: float) -> float:
    if x == y == 0:
        raise ZeroDivisionError
    return math.atan2(y + 0.0, x + 0.0)


def _draw(scope: Scope) -> random.Random:
    """A formula may be started more than once, and must draw the same numbers each time."""
    scope.draws += 1
    return random.Random(f"{scope.now} {scope.sheet.name} {scope.place} {scope.draws}")


builtin("MOD", "nn")(operator.mod)
builtin("QUOTIENT", "xx")(lambda value, divisor: math.trunc(shown(value / divisor)))
builtin("EVEN", "n")(lambda x: math.copysign(2 * math.ceil(shown(abs(x)) / 2), x))
builtin("ODD", "n")(lambda x: math.copysign(2 * math.ceil((shown(abs(x)) + 1) / 2) - 1, x + 0.0))
builtin("DELTA", "x|X")(lambda value, other=None: int(value == (other or 0)))
builtin("GESTEP", "x|X")(lambda value, step=None: int(value >= (step or 0)))
builtin("ERF", "x|X")(lambda low, high=None: math.erf(low) if high is None else math.erf(high) - math.erf(low))
builtin("ERF.PRECISE", "x")(math.erf)
builtin("ERFC ERFC.PRECISE", "x")(math.erfc)
builtin("GAMMA", "n")(math.gamma)
builtin("GAMMALN GAMMALN.PRECISE", "n")(lambda x: math.lgamma(max(x, 0)))
builtin("FISHER", "n")(math.atanh)
builtin("FISHERINV", "n")(math.tanh)
builtin("PI", "")(lambda: math.pi)
builtin("RAND", "", scoped=True)(lambda scope: _draw(scope).random())
builtin("RANDBETWEEN", "nn", scoped=True)(lambda scope, a, b: _draw(scope).randint(math.ceil(a), math.floor(b)))
