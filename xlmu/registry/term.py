"""A term: one equation, which becomes a Python function, an Excel function, its help and a plain formula."""

import functools
import inspect
import re
from collections.abc import Callable, Collection, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from xlmu.errors import InputError, warn
from xlmu.registry.arguments import Choice, Kind, Number, Value, is_blank, without_trailing_blanks
from xlmu.registry.doubts import DOUBTS

Function = TypeVar("Function", bound=Callable[..., Any])
Misplaced = Callable[[Mapping[str, Any], Collection[str]], str]
"""Takes the arguments as they were given, and the names of those given by keyword. Gives "", or a warning that one
of them seems to be in the place of another."""


@dataclass(frozen=True)
class Example:
    """A worked example whose answer comes from a standard or a closed form, never from xlmu."""

    arguments: tuple[Any, ...]
    expected: Any
    within: float
    source: str


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    optional: bool
    default: Any
    repeats: bool
    """True for `*values`."""

    @property
    def label(self) -> str:
        """What it is, in words: the start of its help."""
        return re.split(r"[.;:] ", getattr(self.kind, "item", self.kind).help)[0]


@dataclass(frozen=True)
class Term:
    function: Callable[..., Any]
    """The bare equation, which trusts its arguments."""
    parameters: tuple[Parameter, ...]
    clause: str
    unit: str
    example: Example
    broadcasts: bool
    plain: bool
    """Whether it can be written with Excel's own functions."""
    misplaced: Misplaced | None = None

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def excel_name(self) -> str:
        return f"MU_{self.name.upper()}"

    @property
    def description(self) -> str:
        return inspect.getdoc(self.function) or ""

    @property
    def summary(self) -> str:
        return " ".join(self.description.split("\n\n")[0].split())

    @property
    def usage(self) -> str:
        """The call as Excel's help would write it, such as MU_SSD(levels_db, [theta_deg])."""
        words = [f"{p.name}, ..." if p.repeats else f"[{p.name}]" if p.optional else p.name for p in self.parameters]
        return f"{self.excel_name}({', '.join(words)})"

    def bind(self, values: tuple[Any, ...] | list[Any]) -> dict[str, Any]:
        """Positional values by parameter name. Those left out are absent; a repeating one holds a tuple."""
        fixed = [parameter.name for parameter in self.parameters if not parameter.repeats]
        repeats = len(fixed) < len(self.parameters)
        if len(values) < sum(not p.optional for p in self.parameters) or (len(values) > len(fixed) and not repeats):
            raise InputError(f"{len(values)} argument(s) do not fit {self.usage}.")
        arguments = dict(zip(fixed, values, strict=False))
        if repeats:
            arguments[self.parameters[-1].name] = tuple(values[len(fixed) :])
        return arguments

    def run(self, arguments: Mapping[str, Any]) -> Any:
        """Call the bare equation with a value for every parameter."""
        values: list[Any] = []
        for parameter in self.parameters:
            values += arguments[parameter.name] if parameter.repeats else [arguments[parameter.name]]
        return self.function(*values)

    def __call__(self, *values: Any) -> Any:
        """The result for positional arguments, as a formula gives them."""
        return self.evaluate(self.bind(values))

    def evaluate(self, arguments: dict[str, Any], by_keyword: Collection[str] = ()) -> Any:
        """Check the arguments and work the equation. A blank optional argument takes its default."""
        if recorder := RECORDER.get():
            return recorder.apply(self, arguments)
        checked = {p.name: _checked(p, arguments.get(p.name)) for p in self.parameters}
        doubts = [words for p in self.parameters for words in _doubts(p, checked[p.name])]
        if self.misplaced:
            doubts.append(self.misplaced(arguments, by_keyword))
        outer = DOUBTS.get()
        token = DOUBTS.set(doubts)
        try:
            with np.errstate(all="ignore"):
                result = np.asarray(self._sweep(checked, arguments))
        finally:
            DOUBTS.reset(token)
        if result.dtype.kind == "f" and not np.isfinite(result).all():
            raise InputError(f"{self.excel_name} has no finite result for these arguments.", "#NUM!")
        if outer is not None:  # One term has called another, and the user knows only the first.
            outer += [words for words in doubts if words not in outer]
        else:
            for words in filter(None, dict.fromkeys(doubts)):
                warn(f"{self.excel_name}: {words}")
        if result.dtype.kind in "iu":
            result = result.astype(float)
        return result.item() if result.ndim == 0 else result

    def _sweep(self, checked: dict[str, Any], given: dict[str, Any]) -> Any:
        """Work the equation over every array that was given in place of a single value."""
        swept = {p.name: p for p in self.parameters if isinstance(p.kind, Number | Choice) and np.ndim(checked[p.name])}
        try:
            shape = np.broadcast_shapes(*(np.shape(checked[name]) for name in swept))
        except ValueError:
            sizes = ", ".join(f"{name} has {np.size(checked[name])}" for name in swept)
            raise InputError(f"the ranges differ in size ({sizes}). Give ranges of one size.") from None
        for name in swept:
            _refuse_stretching(name, given[name], np.shape(checked[name]), shape)
        if not swept:
            return self.run(checked)
        if self.broadcasts and not any(isinstance(parameter.kind, Choice) for parameter in swept.values()):
            return np.array(np.broadcast_to(self.run(checked), shape))
        grids = {name: np.broadcast_to(checked[name], shape) for name in swept}
        results = [self.run(checked | {name: grid[at] for name, grid in grids.items()}) for at in np.ndindex(shape)]
        if np.ndim(results[0]):
            if len(results) > 1:
                raise InputError(f"{self.excel_name} returns a table, so {', '.join(swept)} must be a single value.")
            return results[0]
        return np.reshape(results, shape)


class Recorder(Protocol):
    """What follows a term's arithmetic when its arguments stand for cells."""

    def step(self, label: str, value: Value, unit: str) -> Value: ...
    def require(self, condition: Value, rule: str) -> None: ...
    def apply(self, term: Term, arguments: dict[str, Any]) -> Value: ...


RECORDER: ContextVar[Recorder | None] = ContextVar("recorder", default=None)


def _refuse_stretching(name: str, given: Value, trimmed: tuple[int, ...], shape: tuple[int, ...]) -> None:
    """A range whose blank end was cut down to one cell must not then stand in for those blanks."""
    if 1 in trimmed and trimmed != shape:
        sizes = zip(np.asarray(given, dtype=object).shape[::-1], trimmed[::-1], shape[::-1], strict=False)
        if any(whole > kept == 1 < needed for whole, kept, needed in sizes):
            raise InputError(f"{name} is blank after its first value. Fill it in, or give a single cell.")


def _checked(parameter: Parameter, value: Value) -> Value:
    if parameter.repeats:
        if not value:
            raise InputError(f"{parameter.name} is missing. Give at least one.")
        return tuple(parameter.kind.check(f"argument {number}", item) for number, item in enumerate(value, 1))
    if parameter.optional and (
        is_blank(value) or (isinstance(value, list) and not without_trailing_blanks(value).size)
    ):
        value = parameter.default
        if value is None:
            return None
    return parameter.kind.check(parameter.name, value)


def _doubts(parameter: Parameter, value: Value) -> list[str]:
    kind = getattr(parameter.kind, "item", parameter.kind)
    if value is None or not isinstance(kind, Number) or not kind.doubt:
        return []
    named = {f"argument {n}": item for n, item in enumerate(value, 1)} if parameter.repeats else {parameter.name: value}
    return [f"{name} {words}" for name, numbers in named.items() if (words := kind.doubt(numbers))]


REGISTERED: dict[str, Term] = {}
"""The terms of the modules imported so far. `terms.catalogue.all_terms` has them all."""


def term(
    *,
    clause: str,
    example: Example,
    unit: str = "dB",
    broadcasts: bool = True,
    plain: bool = True,
    misplaced: Misplaced | None = None,
    **kinds: Kind,
) -> Callable[[Function], Function]:
    """Register an equation. `kinds` describes each of its parameters, and its docstring is its help.

    Pass `broadcasts=False` if the equation needs single values or returns a table. It is then called once for each.
    Pass `plain=False` if no formula of Excel's own functions can stand for it.
    """

    def register(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = tuple(
            Parameter(name, kinds[name], p.default is not p.empty, p.default, p.kind is p.VAR_POSITIONAL)
            for name, p in signature.parameters.items()
        )
        entry = Term(function, parameters, clause, unit, example, broadcasts, plain, misplaced)
        if REGISTERED.setdefault(entry.excel_name, entry) is not entry:
            raise RuntimeError(f"{entry.excel_name} is registered twice")

        @functools.wraps(function)
        def checked(*values: Any, **named: Any) -> Any:
            return entry.evaluate(dict(signature.bind(*values, **named).arguments), named)

        return cast(Function, checked)

    return register
