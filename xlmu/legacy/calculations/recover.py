"""A calculation sheet as a budget: a row for each term that its result is made of."""

import math
import re
from dataclasses import replace

from xlmu.budget.model import Row, Setting, standard_name
from xlmu.budget.spellings import conversion
from xlmu.errors import InputError
from xlmu.formula.nodes import Node, Num, Op
from xlmu.legacy.calculations import slips
from xlmu.legacy.calculations.factors import Parts, is_a_mismatch, parts_of
from xlmu.legacy.calculations.find_results import total_of
from xlmu.legacy.calculations.name_cells import Translator
from xlmu.legacy.calculations.omissions import is_blank, left_out
from xlmu.legacy.calculations.trace import Term, Total, Tracer, is_literal
from xlmu.legacy.draft import Draft, OldFigure, OldRow
from xlmu.legacy.formula_tree import CellRef, cells_in, ref
from xlmu.legacy.grid import FRACTION, At
from xlmu.legacy.limits import find_limit
from xlmu.legacy.options import Options
from xlmu.legacy.per_cent import working_unit
from xlmu.legacy.reading import Reading
from xlmu.legacy.unit_slips import mixed_units, not_converted, wrong_conversion
from xlmu.legacy.values import close
from xlmu.terms.general.distributions import DIVISORS, SYSTEMATIC

_SYMBOL = re.compile(r"^u([_ ]?[cj]\d*|(?! (of|in|at)\b))[ :,]+(?=\w{3})|\s*(\(?±\)?|\(σ\)|\+/-)[ :=]*$", re.IGNORECASE)
_MOST_SUMMED = 60
_ROOTS: dict[str, Setting] = {"rectangular": "=SQRT(3)", "u-shaped": "=SQRT(2)", "triangular": "=SQRT(6)"}


def _worded(label: str) -> str:
    """A label without the symbols that the new sheet's columns stand for."""
    label = _SYMBOL.sub("", label).strip()
    return label[0].upper() + label[1:] if label[1:3].islower() else label


def unit_of(tracer: Tracer, total: Total) -> str:
    """What the sheet says, or dB if its terms are converted to that. None is assumed."""
    labels = tracer.labels
    if labels.unit(total.at) == FRACTION:
        return "%"
    if given := next(filter(None, map(labels.unit, total.chain[: 1 if _is_weighted(total) else None])), ""):
        return given
    if any(parts_of(tracer, term).quantities for term in total.terms[:50]):
        return "dB"
    if _is_weighted(total):
        return ""
    plain = [term.cells for term in total.terms]
    units = {labels.unit(cells[0]) for cells in plain if len(cells) == 1} - {""}
    if not units and (above := labels.unit_above(total.at)):
        return above
    every = (parts_of(tracer, term) for term in total.terms[:50])
    units = units or {labels.unit(e.subject) if e.subject and not (e.ci or e.dependencies) else "" for e in every}
    return units.pop() if len(units) == 1 else ""


def _is_weighted(total: Total) -> bool:
    return all(term.weights for term in total.terms)


class Calculation:
    def __init__(self, tracer: Tracer, reading: Reading, column: int, options: Options) -> None:
        self.tracer, self.values, self.labels = tracer, tracer.values, tracer.labels
        case = reading.cases[column]
        self.total, self.options = total_of(tracer, case), replace(options, k=options.k or case.k)
        self.draft = Draft(reading.title, self.total.at, case.name, working_unit(self.values, reading, case))
        self.translator = Translator(tracer, self.draft, options, column)

    def read(self) -> Draft:
        draft, total = self.draft, self.total
        draft.used.update(total.chain)
        draft.old_k = self.values.number(total.k) or 1.0 if total.k else 1.0
        counted = [term for term in total.terms if not is_blank(self.tracer, draft, term)]
        missed = left_out(self.tracer, draft, total)
        terms = [(term, parts_of(self.tracer, term)) for term in counted + (missed if self.options.mend else [])]
        blanks = [self._named(term, parts) for term, parts in terms]
        for position, ((term, parts), (blank, owns)) in enumerate(zip(terms, blanks, strict=True)):
            old = self._row(term, parts, blank, owns)
            if position >= len(counted):
                old.counted, old.reason = 0.0, "The old total left it out."
            draft.rows.append(old)
        slips.typed_over(self.tracer, draft, counted)
        slips.not_squared(self.tracer, draft, counted)
        slips.multiplied(self.tracer, draft, counted)
        slips.counted_twice(self.tracer, draft, counted)
        slips.scaled(self.tracer, draft, terms)
        slips.closed_too_soon(self.tracer, draft, total, counted)
        for node, home in total.systematic:
            self._systematic(node, home)
        self._coverage()
        self._subtotals([term for term, _ in terms])
        self._results()
        find_limit(self.tracer, draft, total)
        for at in sorted(self.values.precedents([total.at])):
            if not self.values.tree(at):
                draft.note_example(at, self.labels.of(at) or "It", self.labels.beside(at))
        return draft

    def _named(self, term: Term, parts: Parts) -> tuple[Row, bool]:
        """A row with its words, and whether its value is a cell that no earlier row has taken."""
        labels, subject, home = self.labels, parts.subject, term.path[-1]
        lone = [node.at for node, _ in term.factors if isinstance(node, CellRef) and len(term.factors) == 1]
        own = next(iter(parts.cells[::-1] + lone), None)
        at = subject or own or home
        source = _worded(labels.of(at) or (labels.of(own) if own else ""))
        if not (subject or own):
            words = dict.fromkeys(_worded(labels.of(cell)) for cell in term.cells if labels.of(cell))
            source = " and ".join(list(words)[:2]) or f"Constant in {source or home}"
        elif not subject and len(term.path) > 1 and len(source) < 30 and labels.of(home):
            source = (
                f"{_worded(labels.of(home))}: {source[:1].lower() if source[1:3].islower() else source[:1]}{source[1:]}"
            )
        stage = _worded(labels.of(term.path[1])) if len(term.path) > 1 else ""
        if re.match(r"(?i)convert|total|combined|rss|sum|sub-?total|uc?$", stage):
            sheet = term.path[1].sheet
            stage = labels.section(term.path[1]) or (sheet if sheet != self.total.at.sheet else stage)
        if len(term.path) > 1 and any(cell[:2] == term.path[1][:2] for each in self.total.terms for cell in each.cells):
            stage = ""  # A running sum stands in the row of a term, and has no name of its own.
        value = self.values.at(subject) if subject else None
        if isinstance(value, bool):
            raise InputError(f"{subject} is {str(value).upper()}, where an uncertainty is needed. Enter a number.")
        owns = isinstance(value, float) and value >= 0 and subject not in self.translator.names
        source = source or f"Cell {at}"
        name, source = self.translator.name_for(source, at if owns else home._replace(row=0))
        if subject and isinstance(value, float) and owns:
            self.translator.claim(subject, name, value)
        unit = "%" if parts.gammas and not subject and (Num(100), 1) in parts.value else labels.unit(at)
        unit = "%" if parts.quantities and not parts.dependencies and (not subject or not unit) else unit
        clause = "TR 100 028-2 G.2" if parts.gammas and unit == "%" else "CTIA 01.70 2.1" if parts.gammas else ""
        unit = unit if (subject or unit == "%") and unit != self.draft.unit else ""
        return Row(id=name, source=source, stage=stage, value=(), distribution="", unit=unit, clause=clause), owns

    def _row(self, term: Term, parts: Parts, blank: Row, owns: bool) -> OldRow:
        subject, home = parts.subject, term.path[-1]
        value = self.translator.content(subject) if subject and owns else None
        row = self.translator.row(blank, parts, parts.cells[-1] if parts.cells else home, value)
        size = self.tracer.standard(term)
        at = parts.cells[0] if parts.cells else subject or home
        self.draft.used.update(term.path)
        if subject and owns and isinstance(entered := self.values.old(subject), float):
            self.draft.figures.append(OldFigure(subject, row.source, entered, row.id))
        for cell in parts.cells:  # The cells in which the old sheet divided the value.
            old_value, rest = self.values.old(cell), self.tracer.size(*parts.value) / parts.divisor_size
            if isinstance(old_value, float) and close(old_value, rest) and not close(old_value, size):
                formula = f"{row.id}/{parts.divisor_size!r}"
                self.draft.figures.append(OldFigure(cell, self.labels.of(cell), old_value, formula))
        idioms = ["mismatch"] * bool(parts.gammas) + [parts.shape] * bool(parts.divisor)
        idioms += ["dependency function"] * bool(parts.dependencies)
        idioms += [f"per cent of {quantity} to dB" for quantity in parts.quantities]
        old = OldRow(row, at, row.source, size, size, idiom=", ".join(idioms))
        in_per_cent = self.labels.beside(at)[:1] == ["%"] and self.labels.unit(self.total.at) == "dB"
        as_it_stands = term.factors == ((ref(at), 1),) and not (term.weights or parts.quantities)
        if in_per_cent and as_it_stands and parts.dependencies:  # The dependency function has led to per cent.
            mixed_units(self.draft, Parts(), replace(row, unit="%", ci=(1.0,)), at, size)
        else:
            mixed_units(self.draft, parts, row, subject or at, size)
        if conversion(row.unit, self.draft.unit):  # A unit of another kind may only be a stray word near the cell.
            not_converted(self.draft, row, subject or at, size)
        words = " ".join([*self.labels.beside(subject)[:1], self.labels.of(subject)]) if subject else ""
        words = "% voltage" if is_a_mismatch(self.tracer, parts) else words
        wrong_conversion(self.draft, parts, row.source, words, at, size)
        slips.reads_another_row(self.tracer, self.draft, parts, size)
        slips.no_reflection_coefficient(self.tracer, self.draft, parts)
        stated = slips.wrong_divisor(self.tracer, self.draft, parts, at if parts.cells else home, size)
        if stated and self.options.mend:
            wrong = [parts.again, *slips.in_place_of_divisor(self.tracer, parts, stated)]
            mended = replace(parts, shape=stated, divisor=None, ci=[f for f in parts.ci if f not in wrong])
            old.row = self.translator.row(blank, mended, home, row.value[0])
            old.reason = "Its divisor is mended."
        elif stated and not parts.again:
            old.row = replace(row, distribution=stated, divisor=row.divisor or (_ROOTS.get(parts.shape, 1.0),))
        elif not parts.divisor and subject and self.labels.shape(subject) == "normal":
            old.row = replace(row, distribution="normal")
        assert old.row and old.row.distribution in DIVISORS
        return old

    def _systematic(self, node: Node, home: At) -> None:
        sign = 1.0
        if isinstance(node, Op) and node.symbol == "-" and len(node.args) == 1:
            node, sign = node.args[0], -1.0
        at = node.at if isinstance(node, CellRef) else next(cells_in(node), home)
        label = _worded(self.labels.of(at)) if at != home else f"Constant added in {home}"
        name, label = self.translator.name_for(label or f"Cell {at}", at)
        size = self.values.number(node) or 0.0
        if isinstance(node, CellRef) and at not in self.translator.names:
            value = self.translator.content(at)
            self.translator.claim(at, name, size)
        else:
            value = self.translator.setting(node, home)
        row = Row(id=name, source=label, stage="Systematic", value=(value,), distribution=SYSTEMATIC, ci=(sign,))
        self.draft.rows.append(
            OldRow(row, at, label, sign * size, sign * size, idiom="added to the expanded uncertainty")
        )

    def _coverage(self) -> None:
        draft, total, k = self.draft, self.total, self.total.k
        draft.k = self.translator.coverage(k, total.at) if k else 1.0
        if self.options.k:
            draft.k = self.options.k
        elif not k:
            message = "The result has no coverage factor, so k is 1. For an expanded uncertainty, give --k."
            draft.note("note", "assumed", total.at, message)
        if total.remark:
            draft.note("warning", "not-followed", total.at, total.remark)
        for at in total.chosen:
            message = "Its formula chooses between results. Only the one that it gives today is carried over."
            draft.note("warning", "not-followed", at, message)
        slips.wrong_k(self.tracer, draft, total)

    def _subtotals(self, terms: list[Term]) -> None:
        """Each cell on the way has a counterpart, made from the rows that it has become."""
        rows: dict[At, list[tuple[Row, float]]] = {}
        for term, old in zip(terms, self.draft.rows, strict=False):
            for at in term.path[1:]:
                rows.setdefault(at, []).extend([(old.row, old.counted)] if old.row else [])
        for at, parts in rows.items():
            old_value, size = self.values.old(at), math.hypot(*(counted for _, counted in parts))
            if isinstance(old_value, float) and size and len(parts) <= _MOST_SUMMED:
                weight = self.tracer.size_at(at) / size
                formula = f"SQRT(SUMSQ({','.join(standard_name(row.id) for row, _ in parts)}))"
                scaled = not close(weight, 1)
                reason = (
                    f"It is the root-sum-square of its rows × {weight:.6g}, as before their weights." if scaled else ""
                )
                if len({term.path[: term.path.index(at)] for term in terms if at in term.path}) == 1:
                    formula += f"*{weight!r}" * scaled
                    fixed = all(is_literal(node) for term in terms if at in term.path for node, _ in term.weights)
                    label = self.labels.of(at)
                    self.draft.figures.append(OldFigure(at, label, old_value, formula, reason, fixed or not scaled))

    def _results(self) -> None:
        draft, total = self.draft, self.total
        combined = math.sqrt(draft.variance)
        expected = {"combined": combined, "expanded": draft.old_k * combined}
        for at in reversed(total.chain):
            if not isinstance(old := self.values.old(at), float):
                continue
            old = abs(old)  # The lower limit of an interval has a minus sign.
            near = (name for name, size in expected.items() if _near(old, size, total))
            if kind := "total" if at == total.at else next(near, None):
                expected.pop(kind, None)
                rounded = [cell for cell in total.rounded if cell in total.chain[total.chain.index(at) :]]
                reason = f"The old file rounds it in {rounded[0]}." if rounded else ""
                if not self.values.book.cell(at).formula:
                    reason = slips.typed_result(draft, at, old)
                elif kind == "total":
                    is_rounded = total.rounded or self.values.book.rounds_as_displayed
                    draft.follows = bool(is_rounded) or math.isclose(old, draft.counted_total, rel_tol=1e-9)
                label = self.labels.of(at) or f"{kind.capitalize()} uncertainty"
                draft.results.append(OldFigure(at, label, old, f"{kind}_uncertainty", reason))


def _near(old: float, size: float, total: Total) -> bool:
    return math.isclose(old, size, rel_tol=0.1 if total.rounded else 1e-9)
