"""Taking a root-sum-square apart, however it is written.

A formula is seen as a product of factors, each with a power. Where one factor is a sum of variances, the others are
a weight, and each of the variances is taken apart in turn.
"""

import functools
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from xlmu.errors import InputError
from xlmu.formula.nodes import Call, Node, Num, Op, Text, Word, call, op, walk
from xlmu.legacy.formula_tree import Block, CellRef, arguments, cells_in, ref
from xlmu.legacy.grid import At
from xlmu.legacy.labels import Labels
from xlmu.legacy.reading import TOTALS, Case
from xlmu.legacy.values import Values

Factor = tuple[Node, float]
"""Something and the power that it is raised to."""

ROUNDING = ("ROUND", "ROUNDUP", "ROUNDDOWN", "CEILING", "FLOOR", "MROUND", "TRUNC")
COVERAGE = re.compile(r"coverage|expansion|erweiterungsf|(?<![\w(\[°/])k\b|^k_?\w{0,3}$|student", re.IGNORECASE)
_COEFFICIENT = re.compile(
    r"co-?eff(?!.*(refl|Γ))|factor|weight|^c_?i?\b|\bci\b|^sens|conversion|number of", re.IGNORECASE
)
_POWERS = (0.5, 2, -1, -0.5)
_DEPENDENCY = re.compile(r"dependen|\bmean\b|gradient|slope", re.IGNORECASE)
_UNCERTAIN = re.compile(r"±|\+/-|uncert|limit|toleran|^u[_ ]?[cj]?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Term:
    """One contribution: the product of `factors` and `weights` is its standard uncertainty."""

    factors: tuple[Factor, ...]
    weights: tuple[Factor, ...]
    path: tuple[At, ...]
    """The cells that it passes through, from the result inwards. The last one's formula holds it."""

    @property
    def cells(self) -> list[At]:
        """Those that its own factors read."""
        return [at for node, _ in self.factors for at in cells_in(node)]


@dataclass
class Total:
    """A result, as k × the root-sum-square of terms + systematic parts."""

    at: At
    core: At
    """The cell that adds up the variances."""
    terms: list[Term]
    k: Node | None = None
    systematic: list[tuple[Node, At]] = field(default_factory=list)
    """Each with the cell whose formula adds it."""
    chain: list[At] = field(default_factory=list)
    """The cells from the result to the core."""
    rounded: list[At] = field(default_factory=list)
    chosen: list[At] = field(default_factory=list)
    """Cells on the way that choose between formulas, of which today's is followed."""
    remark: str = ""
    """What was done with a result that is no plain multiple of a root-sum-square."""
    passed_over: list[tuple[At, Term]] = field(default_factory=list)
    """Cells in a range that hold no number, each with the term that it would be."""


def is_literal(node: Node) -> bool:
    return not any(isinstance(part, CellRef | Block) for part in walk(node))


class Tracer:
    def __init__(self, values: Values, labels: Labels, whole: frozenset[At] = frozenset()) -> None:
        self.values, self.labels = values, labels
        self.whole = whole
        """Cells that are not to be taken apart."""
        self._most_terms = max(1000, sum(len(sheet.cells) for sheet in values.book.sheets.values()))
        """Formulas that use each other twice over can double the terms at every step."""
        self.results: set[At] = set()
        """The cells that have been recognised as the results of budgets."""
        self.total = functools.cache(self._total)
        self.variances = functools.cache(self._variances)
        self._trial = functools.cache(self._tried)
        self._sum_in = functools.cache(self._sum_in_cell)
        self._squared = functools.cache(self._is_squared)

    def stopping_at(self, rows: Iterable[At]) -> "Tracer":
        """One that takes no cell of these rows apart."""
        return Tracer(self.values, self.labels, frozenset(at for row in rows for at in self.values.book.row_of(row)))

    def last_total(self, case: Case) -> Total | None:
        """The last of a case's totals whose formula leads to a root-sum-square."""
        totals = (self.total(case.cells[kind]) for kind in reversed(TOTALS) if kind in case.cells)
        return next(filter(None, totals), None)

    def formula(self, node: Node) -> Node | None:
        return self.values.tree(node.at) if isinstance(node, CellRef) and node.at not in self.whole else None

    def unguarded(self, node: Node) -> Node:
        """A formula without the IF or IFERROR that only hides it while its cells are empty."""
        match node:
            case Call("N" | "SUM", (only,)) if isinstance(self.values.of(only), float):
                return self.unguarded(only)
            case Call("IF" | "IFERROR" as name, (first, *options)) if options:
                chosen = self.values.branch(node)
                others = [option for option in options if option is not chosen]
                idle = all(isinstance(o, Text | Word) or o == call("NA") for o in others)
                if chosen and (name != "IF" or idle or (others == [Num(0)] and _asks_if_blank(first))):
                    return self.unguarded(chosen)
        return node

    def unrounded(self, node: Node) -> Node:
        node = self.unguarded(node)
        return self.unrounded(node.args[0]) if isinstance(node, Call) and node.name in ROUNDING and node.args else node

    def factors(self, node: Node, power: float) -> list[Factor]:
        """The factors of `node` to the `power`. Signs may be lost, and cells are not entered."""
        if isinstance(node, CellRef):
            return [(node, power)]
        found = list(self._factors(node, power))
        cells = [factor for factor, _ in found if not isinstance(factor, Num)]
        if cells and len(set(cells)) == len(cells):
            return found
        merged: dict[Node, float] = {}
        for factor, exponent in found:
            merged[factor] = merged.get(factor, 0) + exponent
        return [(factor, exponent) for factor, exponent in merged.items() if exponent]

    def _factors(self, node: Node, power: float) -> Iterator[Factor]:
        match node := self.unguarded(node):
            case Op("*" | "/" as symbol, (left, right)):
                yield from self._factors(left, power)
                yield from self._factors(right, power if symbol == "*" else -power)
            case Call("PRODUCT") if all(isinstance(self.values.of(arg), float) for arg in arguments(node)):
                for arg in arguments(node):
                    yield from self._factors(arg, power)
            case Op("^", (base, exponent)) if is_literal(exponent) and self.values.number(exponent) in _POWERS:
                yield from self._factors(base, power * (self.values.number(exponent) or 0))
            case Call("SQRT", (only,)):
                yield from self._factors(only, power / 2)
            case Call("ABS", (only,)) | Op("-", (only,)):
                yield from self._factors(only, power)
            case _:
                yield node, power

    def summands(self, node: Node) -> list[Node]:
        """What is added up, with no brackets between. Anything that is no sum is its own only summand."""
        match node := self.unguarded(node):
            case Op("+", (left, right)):
                return self.summands(left) + self.summands(right)
            case Op("-", (left, right)):
                return [*self.summands(left), op("-", right)]
            case Call("SUM" | "SUMPRODUCT"):
                args = arguments(node)
                return [s for a in args for s in ([call("N", a)] if isinstance(a, CellRef) else self.summands(a))]
            case Call("SUMSQ"):
                return [op("^", call("N", a) if isinstance(a, CellRef) else a, Num(2)) for a in arguments(node)]
        return [node]

    def _passed_over(self, summand: Node) -> At | None:
        """The cell that makes a summand count for nothing, by holding no number in a range."""
        for factor, _ in self.factors(summand, 1):
            match factor:
                case Call("N", (CellRef(at=at),)):
                    return at
        return None

    def _is_squared(self, summand: Node) -> bool:
        for factor, power in self.factors(summand, 1):
            inner = self.values.tree(factor.at) if isinstance(factor, CellRef) else None
            parts = self.summands(inner or factor)
            if power >= 2 or (power == 1 and parts != [factor] and any(map(self._squared, parts))):
                return True
        return False

    def _variances(self, node: Node) -> list[Node]:
        """The summands, if this is a sum of variances. A cross term stays in one piece with those that it joins."""
        parts = self.summands(node)
        if parts == [node]:
            return []
        counted = [part for part in parts if not self._passed_over(part)]
        plain = [part for part in counted if [type(f) for f, _ in self.factors(part, 1)] in ([CellRef], [Num])]
        is_plain = set(plain).__contains__
        if not any(map(self._squared, counted)) and (len(plain) < max(len(counted), 2) or any(map(is_literal, plain))):
            return []
        groups = [[part] for part in parts]
        for part in counted:
            if (self.values.number(part) or 0) < 0 or not (self._squared(part) or is_plain(part)):
                cells = set(cells_in(part))
                joined = [g for g in groups if part in g or any(cells & set(cells_in(other)) for other in g)]
                if sum(self.values.number(other) or 0 for group in joined for other in group) < 0:
                    return []
                groups = [[other for g in joined for other in g] if group is joined[0] else group for group in groups]
                groups = [group for group in groups if not any(group is other for other in joined[1:])]
        sums = [functools.reduce(_added, group) for group in groups]
        return sums if len(sums) > 1 or len(parts) == 1 else []

    def _leads_to_sum(self, factor: Node, power: float) -> bool:
        if isinstance(factor, CellRef):
            return power > 0 and self._sum_in(factor, power)
        return power == 1 and bool(self.variances(factor))

    def _sum_in_cell(self, cell: CellRef, power: float) -> bool:
        formula = self.formula(cell)
        return formula is not None and self._sum_among(self.factors(formula, power)) is not None

    def _sum_among(self, factors: list[Factor]) -> Factor | None:
        """The factor to take apart, the rest being its weight."""
        sums = [factor for factor in factors if self._leads_to_sum(*factor)]
        return next((each for each in sums if not self.dependency(each, factors)), None)

    def pair(self, factor: Node, power: float) -> tuple[Node, Node] | None:
        """The two figures in (a² + b²), if they are entered and not worked out. `power` is that of a variance."""
        if formula := self.formula(factor):
            inner = self.factors(formula, power)
            return self.pair(*inner[0]) if len(inner) == 1 else None
        parts = [self.factors(part, 1) for part in self.summands(factor)]
        if power != 1 or len(parts) != 2 or any(len(part) != 1 for part in parts):
            return None
        (one, first), (other, second) = parts[0][0], parts[1][0]
        plain = all(isinstance(node, CellRef | Num) and not self._leads_to_sum(node, 2) for node in (one, other))
        return (one, other) if plain and second == 2 and (first == 2 or one == Num(1)) else None

    def dependency(self, factor: Factor, among: list[Factor]) -> tuple[Node, Node] | None:
        """The mean and the standard deviation, if the factor is ETSI's dependency function of the others."""
        pair = self.pair(*factor)
        others = [f for f in among if pair and f is not factor and f[1] > 0 and not self.is_coefficient(f[0])]
        if not pair or not others:
            return None
        if any(isinstance(node, CellRef) and _DEPENDENCY.search(self.labels.of(node.at)) for node in pair):
            return pair
        cells = [(node, power) for node, power in others if not is_literal(node)]
        if any(_UNCERTAIN.search(self.labels.of(at)) for node in pair for at in cells_in(node)):
            return None
        worked = any(self.formula(node) or not isinstance(node, CellRef) for node, _ in cells)
        named = any(_UNCERTAIN.search(self.labels.of(at)) for node, _ in cells for at in cells_in(node))
        if any(self.pair(*other) for other in cells) and among.index(factor) < among.index(cells[0]):
            return None
        return pair if cells and (worked or named or all(map(is_literal, pair))) else None

    def is_coefficient(self, node: Node) -> bool:
        """Whether the words for a cell make it a weight, and not an uncertainty."""
        if not isinstance(node, CellRef):
            return False
        label, heading = self.labels.of(node.at), self.labels.heading(node.at)
        if re.search("reflect|Γ|uncert|±", label, re.IGNORECASE) or (node.at.sheet, node.at.row) in self.labels.known:
            label = ""
        return any(_COEFFICIENT.search(t) or COVERAGE.search(t) for t in (label, heading) if "refl" not in t.lower())

    def _terms(self, node: Node, power: float, weights: list[Factor], path: list[At], total: Total) -> None:
        """Add the terms of a variance, which is `node` to the `power` times the weights."""
        factors = self.factors(node, power)
        inner = self._sum_among(factors)
        if inner is None:
            term = Term(_halved(factors), _halved(weights), tuple(path))
            if empty := self._passed_over(node):
                own = tuple((ref(empty) if f == call("N", ref(empty)) else f, p) for f, p in term.factors)
                total.passed_over.append((empty, Term(own, term.weights, term.path)))
            else:
                total.terms.append(term)
            if len(total.terms) > self._most_terms:
                raise InputError(
                    f"{total.at} has more than {self._most_terms} contributions. Name a cell that has fewer."
                )
            return
        weights = weights + [factor for factor in factors if factor is not inner]
        if isinstance(inner[0], CellRef) and (formula := self.formula(inner[0])):
            self._terms(formula, inner[1], weights, [*path, inner[0].at], total)
        else:
            for variance in self.variances(inner[0]):
                self._terms(variance, 1, weights, path, total)

    def _total(self, at: At) -> Total | None:
        """The cell as a result, if its formula leads to a root-sum-square."""
        total = Total(at, at, [])
        return total if self.values.tree(at) and self._descend(ref(at), 2, [], total) and total.terms else None

    def function_of(self, at: At, inner: list[Total]) -> Total:
        """A result that is some other function of root-sum-squares, such as a logarithm or the larger of two."""
        total, node = Total(at, at, [], chain=[at]), self.values.tree(at) or ref(at)
        if self.unrounded(node) != self.unguarded(node):
            total.rounded.append(at)
        rest = self._without_k(self.factors(self.unrounded(node), 2), total)
        sources = self.values.precedents(cell for factor, _ in rest for cell in cells_in(factor))
        entered = {cell for cell in sources if not self.values.tree(cell)}
        only = inner[0] if len(inner) == 1 and not inner[0].systematic else None
        if only and self.size_at(only.at) and not only.rounded and entered <= self.values.precedents([only.at]):
            rest += [(ref(only.at), -2), *([(only.k, 2)] if only.k and total.k else [])]
            total.k, total.core = total.k or only.k, only.core
            total.terms = [Term(t.factors, t.weights + _halved(rest), t.path) for t in only.terms]
            total.remark = (
                f"It is worked out from {only.at}, but is not in proportion to it. To give the same total, the ci of "
                "each row includes the ratio of the two."
            )
        else:
            total.terms = [Term(_halved(rest), (), (at,))]
            cells = " or ".join(f"--result {each.at}" for each in inner[:3])
            total.remark = (
                f"It is no root-sum-square, so its formula is kept whole, as one row. For rows, give {cells}."
            )
        return total

    def _descend(self, node: Node, power: float, weights: list[Factor], total: Total) -> bool:
        """Go down from the result to the sum of variances, through k, rounding and what is added to it."""
        node, here = self.unguarded(node), total.chain[-1] if total.chain else total.at
        if isinstance(node, CellRef):
            formula = self.formula(node)
            total.chain.append(node.at)
            return formula is not None and self._descend(formula, power, weights, total)
        if isinstance(node, Call) and node.name in ROUNDING and node.args:
            total.rounded.append(here)
            return self._descend(node.args[0], power, weights, total)
        if chosen := self.values.branch(node):
            total.chosen.append(here)
            return self._descend(chosen, power, weights, total)
        if power == 1 and self.variances(node):
            total.core = here
            self._terms(node, 1, self._without_k(weights, total), total.chain[-1:], total)
            return True
        factors = self.factors(node, power)
        if factors != [(node, power)]:
            inner = self._sum_among(factors) or next((f for f in factors if self._is_result(f, factors)), None)
            rest = [factor for factor in factors if factor is not inner]
            return inner is not None and self._descend(inner[0], inner[1], weights + rest, total)
        parts = [part for part in self.summands(node) if not self._passed_over(part)]
        main = [part for part in parts if part != node and self._is_result((part, 2), [])]
        expanded = [part for part in main if (found := self._trial(part, 2)) and found.k] or main
        if power != 2 or len(expanded) != 1 or weights or (self.values.number(expanded[0]) or 0) < 0:
            return False
        total.systematic += [(self.unguarded(part), here) for part in parts if part is not expanded[0]]
        return self._descend(expanded[0], power, weights, total)

    def _tried(self, node: Node, power: float) -> Total | None:
        total = Total(At("", 0, 0), At("", 0, 0), [])
        return total if self._descend(node, power, [], total) else None

    def _is_result(self, factor: Factor, among: list[Factor]) -> bool:
        return factor[1] in (1, 2) and not self.dependency(factor, among) and self._trial(*factor) is not None

    def _without_k(self, weights: list[Factor], total: Total) -> list[Factor]:
        """The outermost factor that is called a coverage factor, or is of the size of one, is k."""

        def called_k(node: Node) -> bool:
            return isinstance(node, CellRef) and bool(COVERAGE.search(self.labels.of(node.at)))

        sized = [factor for factor in weights if factor[1] in (1, 2) and (self.values.number(factor[0]) or 0) > 0]
        called = [factor for factor in sized if factor[1] == 2 and called_k(factor[0])]
        sized = [f for f in sized if (f[1] == 2 or is_literal(f[0])) and 1.6 <= math.sqrt(self.size(f)) <= 4.5]
        k = next(iter(called + sized), None)
        total.k = None if k is None else k[0] if k[1] == 2 else Num(math.sqrt(self.size(k)))
        return [factor for factor in weights if factor is not k]

    def standard(self, term: Term) -> float:
        """The standard uncertainty that a term brings to the total."""
        return self.size(*term.factors, *term.weights)

    def size_at(self, at: At) -> float:
        return self.size((ref(at), 1))

    def size(self, *factors: Factor) -> float:
        """The size of a product."""
        product = 1.0
        for node, power in factors:
            number = abs(self.values.number(node) or 0)
            product *= number**power if number or power > 0 else 0.0
        return product


def _added(left: Node, right: Node) -> Node:
    negated = isinstance(right, Op) and right.symbol == "-" and len(right.args) == 1
    return op("-", left, right.args[0]) if isinstance(right, Op) and negated else op("+", left, right)


def _halved(factors: list[Factor]) -> tuple[Factor, ...]:
    return tuple((node, power / 2) for node, power in factors)


def _asks_if_blank(condition: Node) -> bool:
    match condition:
        case Call("ISBLANK" | "ISNUMBER" | "ISTEXT" | "ISERROR" | "ISERR" | "ISNA", _):
            return True
        case Call("OR" | "AND" | "NOT", args):
            return all(map(_asks_if_blank, args))
        case Op("=" | "<>", args):
            return Text("") in args
    return False
