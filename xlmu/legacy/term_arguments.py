"""Slips in the arguments of a workbook's MU_ calls, whether or not it holds a budget."""

import contextlib
import warnings
from collections.abc import Iterator

from xlmu.audit.findings import Finding
from xlmu.errors import InputError, InputWarning
from xlmu.formula.nodes import Call, Node, Num, walk
from xlmu.formula.parse import is_term_call
from xlmu.formula.patterns import has_term_call
from xlmu.legacy.formula_tree import cells_in
from xlmu.legacy.grid import At, OldBook
from xlmu.legacy.values import Values
from xlmu.terms.catalogue import term_named


def argument_findings(book: OldBook) -> list[Finding]:
    values = Values(book, recalculate=True)
    findings: dict[At, Finding] = {}
    for at in (at for at in book.formulas if has_term_call(book.cell(at).formula)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore", InputWarning)
            tree = values.tree(at)
            calls = [part for part in walk(tree) if isinstance(part, Call) and is_term_call(part)] if tree else []
            warnings.simplefilter("always", InputWarning)
            for call in calls:
                values.of(call)
        for cell, where in (pair for call in calls for pair in _fractions(values, call)):
            size = values.at(cell)
            assert isinstance(size, float)
            message = (
                f"It shows {100 * size:g} % and so holds {size:g}, but it is {where} in {at}, where 5 means 5 %. "
                f"Format it as a number, and enter {100 * size:g}."
            )
            findings.setdefault(cell, Finding("error", "wrong-argument", str(cell), message))
        for warning in (each for each in caught[:1] if each.category is InputWarning):
            findings.setdefault(at, Finding("warning", "wrong-argument", str(at), str(warning.message)))
    return list(findings.values())


def _fractions(values: Values, call: Call) -> Iterator[tuple[At, str]]:
    """The cells that are formatted as per cent and feed an argument that is in per cent, with which argument."""
    with contextlib.suppress(InputError):
        for parameter, argument in zip(term_named(call.name).parameters, call.args, strict=False):
            unit = getattr(parameter.kind, "unit", "")
            if unit.startswith("%") and unit.count("%") == 1:
                yield from ((at, f"{parameter.name} of {call.name}") for at in _unscaled(values, argument, set()))


def _unscaled(values: Values, node: Node, seen: set[At]) -> Iterator[At]:
    """A formula that multiplies by 100, or calls another term, is taken to know what it does."""
    if any(part == Num(100) or is_term_call(part) for part in walk(node)):
        return
    for at in (at for at in cells_in(node) if at not in seen):
        seen.add(at)
        earlier = list(_unscaled(values, tree, seen)) if (tree := values.tree(at)) else []
        is_fraction = values.book.shows_percent(at) and isinstance(values.at(at), float) and values.at(at)
        yield from earlier or [at] * bool(is_fraction)
