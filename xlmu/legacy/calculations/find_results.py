"""Finding the results of a file among its formulas."""

import re
from collections.abc import Iterable
from dataclasses import replace

from xlmu.budget.spellings import USUAL_K, k_in
from xlmu.engine.book import CellError
from xlmu.errors import InputError
from xlmu.formula.nodes import Num
from xlmu.legacy.calculations.trace import Total, Tracer
from xlmu.legacy.formula_tree import cells_in, ref
from xlmu.legacy.grid import FRACTION, At
from xlmu.legacy.reading import Case
from xlmu.legacy.total_labels import COMBINED, EXPANDED, kind_of
from xlmu.legacy.values import Values

_EXPANDED = re.compile(rf"{EXPANDED}|^(?-i:U)\b|^U_?\d\d|9\d(\.\d+)? ?%|k ?=", re.IGNORECASE)
_RESULT = re.compile(rf"{COMBINED}|total|overall|result|measurement unc|gesamt", re.IGNORECASE)
_COMBINED = re.compile(rf"{COMBINED}|^u_?c\b", re.IGNORECASE)
_NO_RESULT = re.compile(r"margin|limit|share|percentage|varian|square|degrees|dof|ratio|pass|check", re.IGNORECASE)


def find_results(tracer: Tracer) -> list[Total]:
    """For each root-sum-square that feeds no other, the final cell that is worked out from it."""
    values = tracer.values
    cells = [at for at in values.rooted if values.tree(at) and isinstance(values.at(at), float)]
    results, inner = _outermost(tracer, cells)
    results += _functions_of(tracer, results, [at for at in cells if at not in inner])
    parts = _behind(values, (total.at for total in results))
    return [total for total in results if total.at not in parts]


def _outermost(tracer: Tracer, cells: list[At]) -> tuple[list[Total], set[At]]:
    """The root-sum-squares among the cells that feed no other, and all that does feed one."""
    by_core: dict[At, list[Total]] = {}
    for total in filter(None, map(tracer.total, cells)):
        by_core.setdefault(total.core, []).append(total)
    inner = _behind(tracer.values, by_core)
    return [best for core, totals in by_core.items() if core not in inner for best in _best(tracer, totals)], inner


def total_of(tracer: Tracer, case: Case) -> Total:
    """A calculation's result. If that is typed in, the case has the combined uncertainty's cell and k as well."""
    values, at = tracer.values, case.cells["total"]
    if "combined" in case.cells and (total := tracer.total(case.cells["combined"])) and not values.tree(at):
        k = ref(case.cells["stated_k"]) if "stated_k" in case.cells else Num(case.k or 1)
        return replace(total, at=at, k=k, chain=[at, *total.chain])
    if total := tracer.total(at):
        return total
    sources = values.precedents([at])
    inner, _ = _outermost(tracer, [cell for cell in values.rooted if cell in sources])
    if not inner or (values.number(ref(at)) or 0) <= 0:
        raise InputError(f"{at} is not the total of a table, and {why_no_result(values, at)}")
    return tracer.function_of(at, inner)


def why_no_result(values: Values, at: At) -> str:
    if not values.tree(at) and at in values.not_followed:
        return f"its formula {values.not_followed[at]}."
    if isinstance(error := values.at(at), CellError):
        return f"it gives {error.code}. Mend that first."
    return "its formula leads to no root-sum-square." if values.tree(at) else "it holds no formula. Name another cell."


def _behind(values: Values, cells: Iterable[At]) -> set[At]:
    """What the cells are worked out from."""
    return values.precedents(read for at in cells if (tree := values.tree(at)) for read in cells_in(tree))


def _functions_of(tracer: Tracer, results: list[Total], cells: list[At]) -> list[Total]:
    """Cells that are called the result and come from root-sum-squares, but by more than a factor."""
    found, labels = [], tracer.labels
    for at in cells:
        label = labels.of(at)
        if (_EXPANDED.search(label) or _RESULT.search(label)) and not _NO_RESULT.search(label) and not tracer.total(at):
            sources = tracer.values.precedents([at])
            inner = [total for total in results if total.at in sources]
            into_db = labels.unit(at) == "dB" and all(labels.unit(total.at) in ("%", FRACTION) for total in inner)
            expands = not any(total.k for total in inner) and (_EXPANDED.search(label) or len(inner) > 1)
            if inner and (into_db or expands) and (tracer.values.number(ref(at)) or 0) > 0:
                found.append(tracer.function_of(at, inner))
    return found


def _best(tracer: Tracer, totals: list[Total]) -> list[Total]:
    """Of the cells that come from one sum, the result, and not a copy of it. There is one for each k."""

    def rank(total: Total) -> tuple[bool, ...]:
        label = tracer.labels.of(total.at)
        called = bool(_EXPANDED.search(label) or _RESULT.search(label))
        is_final = bool(_EXPANDED.search(label) or not _COMBINED.search(label))
        return total.k is not None, called, bool(total.systematic), tracer.labels.unit(total.at) == "dB", is_final

    top = max(map(rank, totals))
    by_k: dict[float | None, Total] = {}
    for total in sorted((t for t in totals if rank(t) == top), key=lambda t: (-len(t.systematic), len(t.chain))):
        by_k.setdefault(tracer.values.number(total.k) if total.k else None, total)
    return list(by_k.values())


def bands_down(values: Values, results: list[Total]) -> list[At]:
    """Expanded uncertainties that stand under each other, each made of the figures that are entered in its own row."""

    def is_of_its_row(total: Total) -> bool:
        own = [at for at in values.precedents([total.at]) if at[:2] == total.at[:2]]
        return sum(isinstance(values.at(at), float) and not values.tree(at) for at in own if at < total.core) > 1

    cells = {total.at for total in results if total.k and total.core[:2] == total.at[:2] and is_of_its_row(total)}
    return [at for at in cells if cells & {at.in_row(at.row + step) for step in (-2, -1, 1, 2)}]


def case_of(tracer: Tracer, total: Total) -> Case:
    """A combined uncertainty is carried on to an expanded one nearby that is a number and no formula."""
    values, labels, at = tracer.values, tracer.labels, total.at
    reached = values.precedents([at])
    near = [cell for step in range(-4, 5) for cell in values.book.row_of(at.in_row(at.row + step))]
    free = {c: value for c in near if c not in reached and isinstance(value := values.at(c), float) and value > 0}
    factors = [c for c in free if re.match(r"(?i)(coverage|expansion) factor|k\b", labels.of(c)) and 1 < free[c] < 15]
    typed = [c for c in free if c not in factors and c.column == at.column and not values.book.cell(c).formula]
    typed = [c for c in typed if kind_of(labels.of(c)) == "expanded"]
    typed = [c for c in typed if not re.search(r"(?i)previous|last|old", labels.of(c))]
    if total.k or total.systematic or len(typed) != 1:
        return Case(labels.heading(at), cells={"total": at})
    ratio = free[typed[0]] / (tracer.size_at(at) or 1)
    k = None if factors else k_in(labels.of(typed[0])) or min(USUAL_K, key=lambda k: abs(k - ratio))
    cells = {"combined": at, "total": typed[0]} | ({"stated_k": factors[0]} if factors else {})
    return Case(labels.heading(at), cells=cells, k=k)


def broken_combined(tracer: Tracer) -> At | None:
    """A cell that is called the combined uncertainty and that the expanded one reads, but is no root-sum-square."""
    values, labels, book = tracer.values, tracer.labels, tracer.values.book
    rows = (row for rows in book.rows.values() for row in rows.values())
    for row in (row for row in rows if any(_COMBINED.search(book.text(at)) for at in row[:3])):
        for at in row:
            is_known = values.tree(at) or not book.cell(at).formula
            if is_known and isinstance(values.at(at), float) and _COMBINED.search(labels.of(at)):
                readers = (cell for cell in values.readers(at) if values.tree(cell) and not tracer.total(cell))
                if any(_EXPANDED.search(labels.of(cell)) for cell in readers) and not tracer.total(at):
                    return at
    return None


def likeliest(tracer: Tracer, totals: list[Total]) -> list[Total]:
    """Those that are expanded, or called a result, if any is. The others are working that leads nowhere."""

    def called(total: Total, words: re.Pattern[str]) -> bool:
        return bool(words.search(tracer.labels.of(total.at)))

    expanded_in = {total.at.sheet for total in totals if total.k}
    wanted = [
        t for t in totals if t.k or called(t, _EXPANDED) or (called(t, _RESULT) and t.at.sheet not in expanded_in)
    ]
    return wanted or totals
