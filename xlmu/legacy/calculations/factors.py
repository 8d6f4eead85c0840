"""A term's factors, sorted into a value, a divisor and a sensitivity coefficient. The product does not change."""

import math
import re
from dataclasses import dataclass, field

from xlmu.budget.spellings import SHAPED, USUAL_K, shape_of_divisor
from xlmu.formula.nodes import Call, Node, Num, Op, call
from xlmu.legacy.calculations.trace import COVERAGE, Factor, Term, Tracer, is_literal
from xlmu.legacy.formula_tree import CellRef
from xlmu.legacy.grid import At
from xlmu.terms.general.basics import PERCENT_PER_DB
from xlmu.terms.general.distributions import DIVISORS

_CALLED_DIVISOR = re.compile(r"divis|^div\b|teiler", re.IGNORECASE)
REFLECTION = re.compile("refl|gamma|Γ", re.IGNORECASE)
_OF_A_SAMPLE = re.compile("STDEV|VAR")


@dataclass
class Parts:
    value: list[Factor] = field(default_factory=list)
    divisor: Factor | None = None
    divisor_size: float = 1.0
    shape: str = "standard"
    """The distribution that the divisor belongs to."""
    ci: list[Factor] = field(default_factory=list)
    quantities: list[str] = field(default_factory=list)
    """"voltage" for each division by 11.5, and "power" for each by 23."""
    dependencies: list[tuple[Node, Node]] = field(default_factory=list)
    again: Factor | None = None
    """A second divisor of a distribution, which is among `ci`."""
    cells: list[At] = field(default_factory=list)
    """The cells whose formulas were taken apart, outermost first."""
    gammas: list[At] = field(default_factory=list)
    """The reflection coefficients and transmissions, if the term is a mismatch."""

    @property
    def subject(self) -> At | None:
        """The cell that is the value, if one is."""
        match self.value:
            case [(CellRef(at=at), 1)]:
                return at
        return None


def parts_of(tracer: Tracer, term: Term) -> Parts:
    parts = Parts()
    own = _entered(tracer, list(term.factors), parts)
    weights = list(term.weights)
    for factors in (own, weights):
        doubled = [(node, 2 * power) for node, power in factors]
        among = doubled if factors is own else [*doubled, (Num(1), 2.0)]
        for factor, variance in zip(factors, doubled, strict=True):
            if pair := tracer.dependency(variance, among) or (factors is weights and tracer.pair(*variance)):
                parts.dependencies.append(pair)
            elif quantity := _quantity(tracer, factor):
                parts.quantities.append(quantity)
            else:
                (parts.value if factors is own else parts.ci).append(factor)
    _take_divisor(tracer, parts)
    _take_coefficients(tracer, parts)
    _recognise_mismatch(tracer, parts)
    return parts


def _quantity(tracer: Tracer, factor: Factor) -> str:
    """Which of ETSI's conversions a factor is. One that has a cell of its own stays an input."""
    size = tracer.size(factor) if is_literal(factor[0]) and factor[1] < 0 else 0
    return next((name for name, each in PERCENT_PER_DB.items() if math.isclose(size * each, 1, rel_tol=1e-13)), "")


def _divides(tracer: Tracer, factor: Factor) -> str | None:
    """The distribution whose divisor a factor is."""
    node, power = factor
    size = 1 / (tracer.size(factor) or math.inf)
    shape = shape_of_divisor(size) or ("rectangular" if math.isclose(size, math.sqrt(12)) else None)
    if is_literal(node):
        if power > 0:  # A multiplier such as 0.577.
            return next((shape for shape in SHAPED if abs(1 / DIVISORS[shape] - tracer.size(factor)) < 5e-4), None)
        return shape or ("normal" if round(size, 12) in USUAL_K else None)
    if power != -1 or not size:  # A root of a cell is more likely that of a number of readings.
        return None
    words = [tracer.labels.of(node.at), tracer.labels.heading(node.at)] if isinstance(node, CellRef) else []
    called = any(_CALLED_DIVISOR.search(text) or COVERAGE.search(text) for text in words)
    # So is a figure such as 2 that has no label but its row's, to the right of the figure that it divides.
    before = node.at.in_column(node.at.column - 1) if isinstance(node, CellRef) else None
    called |= bool(before and isinstance(tracer.values.at(before), float) and not words[1] and size in (1, *USUAL_K))
    if shape and (called or abs(size - DIVISORS[shape]) < 1e-3):
        return shape
    return ("standard" if size == 1 else "normal") if called else None


def _entered(tracer: Tracer, factors: list[Factor], parts: Parts) -> list[Factor]:
    """The factors, with each cell that divides, converts or merely copies replaced by its own."""
    found: list[Factor] = []
    for node, power in factors:
        formula = tracer.formula(node)
        if isinstance(node, CellRef) and formula and power > 0:
            inner = Parts()
            own = tracer.factors(formula, power)
            deeper = _entered(tracer, own, inner)
            doubled = [(each, 2 * exponent) for each, exponent in deeper]
            copies = len(own) == 1 and isinstance(own[0][0], CellRef)
            telling = any(_divides(tracer, f) or _quantity(tracer, f) for f in deeper)
            telling |= any(tracer.dependency(f, doubled) for f in doubled) or _scales_a_limit(tracer, deeper)
            alone = sum(p > 0 and not is_literal(n) and not tracer.is_coefficient(n) for n, p in factors) <= 1
            rooted = any(_divides(tracer, f) in SHAPED for f in deeper)
            is_variance = power == 0.5 and any(exponent == 1 for _, exponent in deeper)
            if ((copies or is_variance) and alone) or (
                telling and power == 1 and (alone or rooted or len(factors) == 2)
            ):
                parts.cells += [node.at, *inner.cells]
                found += deeper
                continue
        found.append((node, power))
    return found


def _scales_a_limit(tracer: Tracer, factors: list[Factor]) -> bool:
    """Whether the factors are mere numbers and one entered figure that is marked with its distribution."""
    match [factor for factor in factors if not is_literal(factor[0])]:
        case [(CellRef(at=at), 1)]:
            return not tracer.values.tree(at) and tracer.labels.shape(at) in SHAPED
    return False


def _take_divisor(tracer: Tracer, parts: Parts) -> None:
    if any(_is_spread(tracer, node) for node, _ in parts.value):  # s / √3 is the mean of three readings.
        return
    shapes = [(factor, _divides(tracer, factor)) for factor in parts.value]
    ranked = sorted(((f, s) for f, s in shapes if s), key=lambda pair: pair[1] in ("normal", "standard"))
    if ranked:
        parts.divisor, parts.shape = ranked[0]
        parts.divisor_size = 1 / tracer.size(parts.divisor)
        parts.value.remove(parts.divisor)
    elif (at := parts.subject) and not tracer.formula(parts.value[0][0]):  # Limits may be divided all at once.
        shape = tracer.labels.shape(at) or "rectangular"
        shared = [f for f in parts.ci if f[1] < 0 and shape in SHAPED and _divides(tracer, f) == shape]
        if shared:
            parts.divisor, parts.shape, parts.divisor_size = shared[0], shape, 1 / tracer.size(shared[0])
            parts.ci.remove(shared[0])
    roots = [f for f in (*parts.value, *parts.ci) if _divides(tracer, f) == "rectangular"]
    if roots and parts.shape not in ("normal", "standard"):
        parts.again = roots[0]
        if parts.again in parts.value:
            parts.value.remove(parts.again)
            parts.ci.append(parts.again)


def _is_spread(tracer: Tracer, node: Node) -> bool:
    node = tracer.formula(node) or node
    return isinstance(node, Call) and bool(_OF_A_SAMPLE.match(node.name))


def _take_coefficients(tracer: Tracer, parts: Parts) -> None:
    """What merely scales a single figure is its ci."""
    cells = [factor for factor in parts.value if not is_literal(factor[0])]
    main = [f for f in cells if f[1] > 0 and not tracer.is_coefficient(f[0])] or [f for f in cells if f[1] > 0][:1]
    rest = [factor for factor in parts.value if factor not in main]
    if not main:
        return
    divides = [f for f in rest if f[1] < 0 and isinstance(f[0], CellRef) and tracer.size(f) > 0]
    converts = [f for f in divides if round(1 / tracer.size(f), 9) in PERCENT_PER_DB.values()]
    scales = [f for f in rest if f in converts or tracer.is_coefficient(f[0])]
    if len(main) == 1 and isinstance(main[0][0], CellRef) and main[0][1] == 1:
        literals = [factor for factor in rest if is_literal(factor[0])]
        if len(scales) + len(literals) == len(rest) and (Num(100), 1) not in literals:
            scales = rest
    parts.value = [factor for factor in parts.value if factor not in scales]
    parts.ci = scales + parts.ci


def is_a_mismatch(tracer: Tracer, parts: Parts) -> bool:
    """Whether the value is Γ1 × Γ2 × 100 by its labels. That is a u-shaped limit, in per cent of voltage."""
    labels = [tracer.labels.of(node.at) for node, power in parts.value if isinstance(node, CellRef) and power == 1]
    numbers = [factor for factor in parts.value if is_literal(factor[0])]
    return numbers == [(Num(100), 1)] and sum(bool(REFLECTION.search(label)) for label in labels) == 2


def _recognise_mismatch(tracer: Tracer, parts: Parts) -> None:
    cells = [node for node, _ in parts.value if not is_literal(node)]
    if parts.shape == "u-shaped" and (Num(100), 1) in parts.value and all(tracer.size((n, 1)) <= 1 for n in cells):
        parts.gammas = [node.at for node in cells if isinstance(node, CellRef)]
    match sorted(parts.value, key=lambda factor: isinstance(factor[0], Num)):
        case [
            (Call("LOG10" | "LOG", (Op("+", (Num(1), Op("*", (CellRef() as one, CellRef() as other)))),)), 1),
            twenty,
        ]:
            if twenty == (Num(20), 1) and all(0 <= (tracer.values.number(g) or 0) <= 1 for g in (one, other)):
                parts.value, parts.gammas = [(call("MU_MISMATCH_LIMIT", one, other), 1)], [one.at, other.at]
