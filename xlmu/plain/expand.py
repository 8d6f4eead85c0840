"""Replace MU_ calls by plain formulas, by running each term on objects that stand for its arguments."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlmu.errors import InputError, located
from xlmu.formula.nodes import (
    OMITTED,
    Array,
    Call,
    Node,
    Num,
    Op,
    Ref,
    Role,
    Step,
    Text,
    Word,
    call,
    next_serial,
    op,
    rewrite,
)
from xlmu.formula.parse import is_term_call
from xlmu.plain import windows  # noqa: F401 (it adds a plain form)
from xlmu.plain.area import Area
from xlmu.plain.symbols import NoPlainForm, Symbol, Symbols, is_run, node_of
from xlmu.plain.table_formulas import TABLE_TERMS, expand_table
from xlmu.registry.arguments import Choice, Number, Numbers, Rows
from xlmu.registry.term import RECORDER, Parameter, Term
from xlmu.terms.catalogue import term_named


class Expander:
    """Expands formulas. Equal steps are shared between all the formulas that one expander is given.

    `area` describes a reference that is a range, and gives None for a single cell.
    A plain formula gives an error wherever the term would refuse its arguments.
    """

    def __init__(self, area: Callable[[Ref], Area | None] = lambda ref: None) -> None:
        self._area = area
        self._steps: dict[tuple[str, str, Node, str], Step] = {}
        self.asked: dict[Step, int] = {}
        """When each step was first asked for since this was cleared. A step may have been made long before."""
        self._checks: list[Node] = []
        self._results: dict[Node, Term] = {}

    def expand(self, node: Node) -> Node:
        return rewrite(node, lambda part: self._expand_call(part) if is_term_call(part) else part)

    def _step(self, label: str, unit: str, formula: Node, role: Role = "figure") -> Step:
        key = (label, unit, formula, role)
        if key not in self._steps:
            self._steps[key] = Step(*key)
        self.asked.setdefault(self._steps[key], next_serial())
        return self._steps[key]

    def _check(self, label: str, *conditions: Node) -> None:
        if conditions:
            self._checks.append(self._step(label, "", _all(conditions), "check"))

    # What terms call while they run.

    def step(self, label: str, value: Any, unit: str) -> Any:
        if is_run(value):
            return value
        return Symbol(self._step(label, unit, node_of(value)))

    def require(self, condition: Any, rule: str) -> None:
        if is_run(condition):
            condition = np.sum(condition) == np.size(condition)
        self._check(rule, node_of(condition))

    def apply(self, term: Term, arguments: dict[str, Any]) -> Any:
        """Run a term, and note the checks that its arguments need."""
        watched: list[tuple[Node, Number]] = []

        def admit(parameter: Parameter, value: Any) -> Any:
            kind = parameter.kind
            if value is None:
                value = parameter.default
                if value is None or not isinstance(kind, Number) or value in (0, 1):
                    return value
                return self.step(kind.help, value, kind.unit)
            if isinstance(kind, Choice) or not any(isinstance(cell, Symbol) for cell in _boxed(value).flat):
                return kind.check(parameter.name, value)
            watched.extend(self._watch(parameter, value))
            return value

        admitted = {
            p.name: tuple(admit(p, v) for v in arguments[p.name]) if p.repeats else admit(p, arguments.get(p.name))
            for p in term.parameters
        }
        self._check(f"{term.excel_name}: every argument is a number in its range", *_in_range(watched))
        return term.run(admitted)

    def _watch(self, parameter: Parameter, value: Any) -> list[tuple[Node, Number]]:
        """The single cells of an argument with their ranges. Readings get a check of their own."""
        kind = parameter.kind
        assert not isinstance(kind, Choice)
        cells = _boxed(value)
        if isinstance(kind, Rows):
            if cells.ndim != 2 or cells.shape[1] != len(kind.columns):
                raise InputError(f"{parameter.name} needs {kind.valid}.")
            pairs = [(node_of(cell), item) for row in cells for cell, item in zip(row, kind.columns, strict=True)]
        elif isinstance(kind, Numbers) and is_run(value):
            name = value.owner or parameter.name
            if kind.fewest > 1:
                self.require(np.size(value) >= kind.fewest, f"{name} has at least {kind.fewest} values")
            ends = [((np.min if ">" in sign else np.max)(value), sign, bound) for sign, bound in kind.item.bounds]
            rule = f"{name} is {kind.item.valid}"
            self._check(rule, *(op(sign, end.node, Num(bound)) for end, sign, bound in ends))
            if kind.item.whole:
                self.require(np.floor(value) == value, f"{name} holds whole numbers")
            return []
        else:
            if isinstance(kind, Numbers) and cells.size < kind.fewest:
                raise InputError(f"{parameter.name} needs {kind.valid}.", "#NUM!")
            pairs = [(node_of(cell), kind.item if isinstance(kind, Numbers) else kind) for cell in cells.flat]
        for node, item in pairs:
            if isinstance(node, Num):
                item.check(parameter.name, node.value)
        return [(node, item) for node, item in pairs if not isinstance(node, Num)]

    # From a call's arguments to the objects that stand for them.

    def _expand_call(self, node: Any) -> Node:
        term = term_named(node.name)
        outer, self._checks = self._checks, []
        with located(term.excel_name):
            if not term.plain:
                raise NoPlainForm("it has no plain formula.")
            given = term.bind(node.args)
            if term.name in TABLE_TERMS:
                self._checks = outer
                return expand_table(term, given, self._area, self._step)
            arguments: dict[str, Any] = {}
            live: dict[str, tuple[Choice, Node]] = {}
            for p in term.parameters:
                value = given.get(p.name, OMITTED)
                if p.repeats:
                    arguments[p.name] = tuple(self._argument(p, item) for item in value)
                elif p.optional and value in (OMITTED, Text("")):
                    arguments[p.name] = None
                elif isinstance(p.kind, Choice) and not isinstance(value, Text):
                    live[p.name] = p.kind, self._position(p.name, p.kind, self._single(p, value))
                else:
                    arguments[p.name] = self._argument(p, value)
            checks, formula = self._branch(term, arguments, live)
            checks = _all([*dict.fromkeys(self._checks), *([checks] if checks != _all([]) else [])])
        self._checks = outer
        result = formula if checks == _all([]) else call("IF", checks, formula, call("NA"))
        self._results[result] = term
        return result

    def _single(self, parameter: Parameter, node: Node) -> Node:
        """One value, in a cell of its own if it is worked out."""
        if isinstance(node, Word):
            what = f"{node.text}, which is not a number" if node.text else "blank"
            raise InputError(f"{parameter.name} is {what}.")
        if self._is_array(node):
            raise NoPlainForm(f"{parameter.name} is a range, so the call gives several values.")
        if isinstance(node, Call | Op):
            if term := self._results.get(node):
                return self._step(f"Result of {term.excel_name}", term.unit, node)
            return self._step(parameter.label, getattr(parameter.kind, "unit", ""), node, "argument")
        return node

    def _is_array(self, node: Node) -> bool:
        if isinstance(node, Op):
            return node.symbol in ":#" or any(map(self._is_array, node.args))
        return isinstance(node, Array) or (isinstance(node, Ref) and self._area(node) is not None)

    def _argument(self, parameter: Parameter, node: Node) -> Any:
        kind = parameter.kind
        if isinstance(node, Text):
            return node.value
        area = self._area(node) if isinstance(node, Ref) else None
        if isinstance(kind, Number | Choice) or not (area or isinstance(node, Array)):
            single = Symbol(self._single(parameter, node))
            return _boxed(single).ravel() if isinstance(kind, Numbers) and not kind.any_length else single
        if isinstance(node, Array):
            rows = [[Symbol(cell) if isinstance(cell, Num) else None for cell in row] for row in node.rows]
            kind.check(parameter.name, [[getattr(cell, "value", None) for cell in row] for row in node.rows])
        else:
            assert area
            if isinstance(kind, Numbers) and kind.any_length and 1 in area.shape:
                return self._readings(parameter, node, area)
            height, width = area.filled
            if height == 0 and parameter.optional:
                self._check(f"{parameter.name} stays empty", op("=", count_filled(node), Num(0)))
                return None
            rows = [[Symbol(area.cell(r, c)) for c in range(width)] for r in range(height)]
            if area.filled != area.shape:
                rule = f"{parameter.name} keeps its {height} × {width} cells"
                self._check(rule, op("=", count_filled(node), Num(height * width)))
        if not rows:
            raise InputError(f"{parameter.name} is blank.")
        cells = np.empty((len(rows), len(rows[0])), dtype=object).view(Symbols)
        for r, c in np.ndindex(cells.shape):
            cells[r, c] = rows[r][c]
        if isinstance(kind, Numbers) and not kind.block and min(cells.shape) > 1:
            raise InputError(f"{parameter.name} has several rows and columns. Give one row or one column.")
        return cells if isinstance(kind, Rows) else cells.ravel()

    def _readings(self, parameter: Parameter, node: Node, area: Area) -> Symbol:
        """The filled start of a range, however long that comes to be."""
        name = getattr(node, "owner", "") or parameter.name
        count = self._step(f"Number of values in {name}", "", call("COUNT", node))
        size = (count, Num(1)) if area.shape[1] == 1 else (Num(1), count)
        filled = call("OFFSET", node, Num(0), Num(0), *size)
        no_text, no_gap = op("=", count_filled(node), count), op("=", call("COUNT", filled), count)
        self._check(f"{name} has no gap and no text", no_text, no_gap)
        return Symbol(filled, count)

    # A choice that a cell makes: run the term for each option, then merge the formulas.

    def _position(self, name: str, choice: Choice, node: Node) -> Node:
        words = choice.spellings
        found: Node = call("MATCH", call("TRIM", node), Array((tuple(map(Text, words)),)), Num(0))
        if choice.aliases:
            positions = tuple(Num(choice.options.index(option) + 1) for option in words.values())
            found = call("INDEX", Array((positions,)), found)
        position = self._step(f"Number of the option chosen for {name}", "", found)
        self._check(f"{name} is {choice.valid}", call("ISNUMBER", position))
        return position

    def _branch(self, term: Term, arguments: dict[str, Any], live: dict[str, tuple[Choice, Node]]) -> tuple[Node, Node]:
        """The checks and the formula."""
        if not live:
            outer, self._checks = self._checks, []
            token = RECORDER.set(self)
            try:
                formula = node_of(self.apply(term, arguments))
                return _all(list(dict.fromkeys(self._checks))), formula
            finally:
                RECORDER.reset(token)
                self._checks = outer
        (name, (choice, position)), *rest = live.items()
        branches: dict[int, tuple[Node, Node]] = {}
        refusal = None
        for number, option in enumerate(choice.options, 1):
            try:
                branches[number] = self._branch(term, arguments | {name: option}, dict(rest))
            except NoPlainForm:
                raise
            except InputError as error:
                refusal = error
        if not branches:
            assert refusal
            raise refusal
        usable = next(iter(branches.values()))
        numbers = range(1, len(choice.options) + 1)
        checks, formulas = zip(*(branches.get(number, usable) for number in numbers), strict=True)
        merged: dict[tuple[Node, ...], Node] = {}
        suits = [op("<>", position, Num(number)) for number in numbers if number not in branches]
        fits = [self._step(f"{name} suits the other arguments", "", _all(suits), "check")] if suits else []
        return _all([*fits, self._merge(position, checks, merged)]), self._merge(position, formulas, merged)

    def _merge(self, position: Node, nodes: tuple[Node, ...], merged: dict[tuple[Node, ...], Node]) -> Node:
        """One formula for all the options, with CHOOSE only where they differ."""
        if nodes in merged:
            return merged[nodes]
        first = nodes[0]
        others: Any = nodes
        result: Node = call("CHOOSE", position, *nodes)
        if all(node == first for node in nodes):
            result = first
        elif len({_outline(node) for node in nodes}) == 1:
            if isinstance(first, Step):
                formula = self._merge(position, tuple(node.formula for node in others), merged)
                result = self._step(first.label, first.unit, formula, first.role)
            elif isinstance(first, Call | Op):
                columns = zip(*(node.args for node in others), strict=True)
                args = tuple(self._merge(position, column, merged) for column in columns)
                if isinstance(first, Call):
                    result = Call(first.name, args)
                elif sum(isinstance(arg, Call) and arg.name == "CHOOSE" for arg in args) < 2:
                    result = Op(first.symbol, args)
        merged[nodes] = result
        return result


def _outline(node: Node) -> object:
    """What must be alike for nodes to be merged part by part. Work on ranges is never taken apart."""
    if isinstance(node, Step):
        return node.label, node.unit, node.role
    if isinstance(node, Call) and node.name not in ("SUMPRODUCT", "OFFSET"):
        return node.name, len(node.args)
    return (node.symbol, len(node.args)) if isinstance(node, Op) else node


def count_filled(cells: Node) -> Node:
    """How many cells are not blank. COUNTA would count a formula that gives ""."""
    return op("-", op("*", call("ROWS", cells), call("COLUMNS", cells)), call("COUNTBLANK", cells))


def _boxed(value: Any) -> Any:
    if not isinstance(value, Symbol):
        return np.asarray(value, dtype=object)
    box = np.empty((), dtype=object)
    box[()] = value
    return box


def _all(conditions: Sequence[Node]) -> Node:
    flat = [part for c in conditions for part in (c.args if isinstance(c, Call) and c.name == "AND" else [c])]
    if not flat:
        return Word("TRUE")
    return flat[0] if len(flat) == 1 else call("AND", *flat)


def _in_range(watched: list[tuple[Node, Number]]) -> list[Node]:
    """Conditions that hold when every cell is a number within its bounds."""
    by_bound: dict[tuple[str, float], dict[Node, None]] = {}
    for node, kind in watched:
        for bound in kind.bounds:
            by_bound.setdefault(bound, {})[node] = None
    cells = dict.fromkeys(node for node, _ in watched)
    conditions: list[Node] = [op("=", call("COUNT", *cells), Num(len(cells)))] if cells else []
    for (sign, limit), nodes in by_bound.items():
        extreme = call("MIN" if ">" in sign else "MAX", *nodes) if len(nodes) > 1 else next(iter(nodes))
        conditions.append(op(sign, extreme, Num(limit)))
    return conditions + [op("=", node, call("INT", node)) for node, kind in watched if kind.whole]


def placed(node: Node, cell: Callable[[Step], tuple[str, int]]) -> Node:
    """The formula with each step replaced by its cell, given as ("B", 7). A run of them in SUMSQ becomes a range."""

    def gather(part: Node) -> Node:
        if not (isinstance(part, Call) and part.name == "SUMSQ"):
            return part
        runs: list[list[Any]] = []
        for arg in part.args:
            last = runs[-1][-1] if runs else None
            if isinstance(arg, Step) and isinstance(last, Step) and cell(arg) == (cell(last)[0], cell(last)[1] + 1):
                runs[-1].append(arg)
            else:
                runs.append([arg])
        return call("SUMSQ", *(run[0] if len(run) == 1 else op(":", run[0], run[-1]) for run in runs))

    return rewrite(
        rewrite(node, gather), lambda part: Ref("{}{}".format(*cell(part))) if isinstance(part, Step) else part
    )
