"""The slips that can be seen in a calculation sheet."""

import math
import re
from collections import Counter
from dataclasses import replace

from xlmu.audit.figures import decimals_of
from xlmu.audit.findings import Severity
from xlmu.budget.spellings import SHAPED, USUAL_K, divisor_text, k_in
from xlmu.formula.nodes import Call, Num, Op
from xlmu.formula.references import moved
from xlmu.legacy.calculations.factors import REFLECTION, Parts, is_a_mismatch, parts_of
from xlmu.legacy.calculations.trace import COVERAGE, Factor, Term, Total, Tracer, is_literal
from xlmu.legacy.coverage import report_k
from xlmu.legacy.draft import Draft
from xlmu.legacy.formula_tree import CellRef, cells_in, ref
from xlmu.legacy.grid import At
from xlmu.legacy.values import Values
from xlmu.terms.general.basics import PERCENT_PER_DB
from xlmu.terms.general.distributions import DIVISORS

_OF_A_ROW = ("divisor-mismatch", "divided-twice", "typed-over", "does-not-follow")
_TWICE = (Num(2), 0.5)
"""The factor that is left in a term where *2 was typed for ^2."""
_WITH_A_DIVISOR = (1, 2, *PERCENT_PER_DB.values())
_VARIANCE = re.compile(r"varian|square|²|\^ ?2|\bvar\b", re.IGNORECASE)


def typed_over(tracer: Tracer, draft: Draft, terms: list[Term]) -> None:
    """A number among terms that one formula adds, where all the others are worked out alike."""
    values, book = tracer.values, tracer.values.book
    by_sum: dict[tuple[At, ...], dict[At, Term]] = {}
    for term in terms:
        if len(term.factors) == 1 and isinstance(node := term.factors[0][0], CellRef):
            by_sum.setdefault(term.path, {})[node.at] = term
    for cells in by_sum.values():
        worked = [at for at in cells if values.tree(at)]
        for at in (at for at in cells if not book.cell(at).formula and len(worked) >= 2):
            near = sorted((c for c in worked if c[::2] == at[::2]), key=lambda cell: abs(cell.row - at.row))[:2]
            copies = {moved(book.cell(cell).formula, at.row - cell.row, 0) for cell in near}
            label, weight = tracer.labels.of(at) or "It", tracer.size(*cells[at].weights)
            typed = tracer.size_at(at)
            message = f"{label} is typed in as {draft.quoted(typed, 6)}, where the rows beside it have a formula."
            right = _worked_at(values, copies.pop(), at) if len(near) == 2 and len(copies) == 1 else None
            repeats = any(values.at(cell) == typed for cell in book.row_of(at) if cell != at)
            if right and not repeats:
                power = cells[at].factors[0][1]
                change = (typed**power * weight, abs(right) ** power * weight)
                severity: Severity = "error" if abs(abs(right) - typed) > 0.005 else "warning"
                draft.note(severity, "typed-over", at, f"{message} Theirs gives {draft.quoted(right)} here.", change)
            elif len(worked) == len(cells) - 1 and all(parts_of(tracer, cells[cell]).gammas for cell in worked):
                draft.note("warning", "typed-over", at, message)


def _worked_at(values: Values, formula: str, at: At) -> float | None:
    """What a neighbour's formula gives when it is copied to a cell, if it then reads that cell's own row."""
    node = values.tree_if_in(formula, at)
    return values.number(node) if node and any(cell.row == at.row for cell in cells_in(node)) else None


def counted_twice(tracer: Tracer, draft: Draft, terms: list[Term]) -> None:
    """The same figure may rightly stand for two like parts, or enter by two routes, so this is only a warning."""
    for term, count in Counter(terms).items():
        match term.factors:
            case ((CellRef(at=at), _),) if count > 1:
                size = tracer.standard(term)
                message = f"{tracer.labels.of(at) or 'It'} is in the formula of {term.path[-1]} {count} times."
                draft.note("warning", "counted-twice", at, message, (size * math.sqrt(count), size))


def in_place_of_divisor(tracer: Tracer, parts: Parts, shape: str) -> list[Factor]:
    """A number that is the shape's divisor to the wrong power, as in =B2/3 or =B2*SQRT(3). Any other is a ci."""
    wrong = [DIVISORS[shape] ** power for power in (1, -2, -0.5)] if shape in SHAPED and not parts.divisor else []
    numbers = (factor for factor in parts.ci if is_literal(factor[0]))
    return [f for f in numbers if any(math.isclose(tracer.size(f), size, rel_tol=0.005) for size in wrong)][:1]


def wrong_divisor(tracer: Tracer, draft: Draft, parts: Parts, at: At, size: float) -> str | None:
    """The distribution that a term should have, if its divisor does not fit."""
    subject = parts.subject
    label = tracer.labels.of(subject or at).rstrip(" ±") or str(subject or at)
    where = at if parts.cells or not subject else subject
    divisor = divisor_text(parts.divisor_size)
    if parts.again:
        message = f"{label} is divided by {divisor} to give a standard uncertainty, and then by √3 again."
        draft.note("error", "divided-twice", at, message, (size, size / tracer.size(parts.again)))
        return parts.shape
    stated = tracer.labels.shape(subject) if subject else "u-shaped" if is_a_mismatch(tracer, parts) else None
    if subject and tracer.values.tree(subject) and not parts.divisor:  # Its own formula may do the dividing.
        return None
    if stated == "standard" and parts.shape in SHAPED:
        message = f"{label} is marked as a standard uncertainty, but is divided by {divisor}."
        draft.note("error", "divided-twice", where, message, (size, size * parts.divisor_size))
        return stated
    if stated not in SHAPED or stated == parts.shape:
        return None
    right = DIVISORS[str(stated)]
    # The divisor may be a part of another factor, as in /19.9 for /√3 and /11.5.
    if any(math.isclose(tracer.size(f) * right * per, 1, rel_tol=0.02) for f in parts.ci for per in _WITH_A_DIVISOR):
        return None
    how = f"is divided by {divisor}" if parts.divisor else "is not divided"
    used = parts.divisor_size
    if numbers := in_place_of_divisor(tracer, parts, str(stated)):
        used = 1 / tracer.size(*numbers)
        how = f"is divided by {divisor_text(used)}" if used >= 1 else f"is multiplied by {divisor_text(1 / used)}"
    message = f"{label} is {'marked ' * bool(subject)}{stated}, which takes {divisor_text(right)}, but {how} in {at}."
    draft.note("error", "divisor-mismatch", where, message, (size, size * used / right))
    return stated


def reads_another_row(tracer: Tracer, draft: Draft, parts: Parts, size: float) -> None:
    """A formula that divides the figure of another row, while nothing reads the figure in its own."""
    subject, values = parts.subject, tracer.values
    if not (subject and parts.cells and parts.divisor) or (at := parts.cells[-1]).sheet != subject.sheet:
        return
    own = subject.in_row(at.row)
    is_unread = own.column < at.column and isinstance(values.at(own), float) and not values.readers(own)
    if is_unread and len(values.readers(subject)) > 1:
        message = f"The formula of {tracer.labels.of(at) or 'the row'} reads {subject}, and nothing reads {own}."
        right = size * tracer.size_at(own) / (tracer.size_at(subject) or math.inf)
        draft.note("error", "does-not-follow", at, message, (size, right))


def no_reflection_coefficient(tracer: Tracer, draft: Draft, parts: Parts) -> None:
    """A VSWR or a return loss where the formula of a mismatch takes Γ."""
    cells = [node.at for node, power in parts.value if isinstance(node, CellRef) and power == 1]
    for at in cells if parts.shape == "u-shaped" and len(cells) > 1 else ():
        label = tracer.labels.of(at)
        if tracer.size_at(at) > 1 and (REFLECTION.search(label) or re.search(r"(?i)swr|return loss", label)):
            message = f"{label} is {tracer.size_at(at):g}, but a mismatch takes a reflection coefficient, from 0 to 1."
            draft.note("error", "does-not-follow", at, message)


def scaled(tracer: Tracer, draft: Draft, terms: list[tuple[Term, Parts]]) -> None:
    """A number that scales all the rows, though they are in the total's unit already. A mean of the squares is one."""
    factors = {tuple(f for f in parts.ci if f in term.weights and is_literal(f[0])) for term, parts in terms}
    units = {tracer.labels.unit(parts.subject) if parts.subject else "" for _, parts in terms}
    if len(terms) > 1 and len(factors) == 1 and units == {draft.unit} != {""}:
        size = tracer.size(*factors.pop())
        if 0 < size < 1 and not any(parts.quantities for _, parts in terms):
            message = f"All the rows are in {draft.unit}, but their root-sum-square is multiplied by {size:.4g}."
            shift = draft.old_k * math.sqrt(draft.variance) * (1 / size - 1)
            draft.note("warning", "does-not-follow", terms[0][0].path[0], message, shift=shift)


def multiplied(tracer: Tracer, draft: Draft, terms: list[Term]) -> None:
    """Two figures in the total's own unit whose squares are multiplied, as when * is typed for +."""
    for term in terms:
        match term.factors:
            case ((CellRef(at=one), 1), (CellRef(at=other), 1)) if draft.unit not in ("", "%") and all(
                tracer.labels.beside(at)[:1] == [draft.unit] and not tracer.is_coefficient(ref(at))
                for at in (one, other)
            ):
                names = " and ".join(map(tracer.labels.of, (one, other)))
                message = f"{names} are both in {draft.unit}, but {term.path[-1]} multiplies them."
                right = math.hypot(*(tracer.size(factor, *term.weights) for factor in term.factors))
                change = (tracer.standard(term), right)
                draft.note("warning", "does-not-follow", term.path[-1], message, change)


def typed_result(draft: Draft, at: At, typed: float) -> str:
    """Report a result that is a number where its formula was. Returns the reason for the difference."""
    worked = draft.counted_total
    follows = abs(typed - worked) < 10.0 ** -max(decimals_of(typed), 2)
    draft.follows = follows
    message = f"The result is typed in as {draft.quoted(typed, 6)}. "
    message += f"With k = {draft.old_k:g}, the rows give {draft.quoted(worked)}."
    draft.note("warning" if follows else "error", "typed-over", at, message, shift=worked - typed)
    return "A number was typed over the old formula."


def not_squared(tracer: Tracer, draft: Draft, terms: list[Term]) -> None:
    """A figure that is added as it stands to the squares of others, and is no variance itself."""
    squared = {term.path for term in terms if any(power >= 1 for _, power in term.factors)}
    for term in terms:
        numbers = [(node, 2 * power) for node, power in term.factors if is_literal(node) and (node, power) != _TWICE]
        match [factor for factor in term.factors if not is_literal(factor[0])]:
            case [(CellRef(at=at) | Op("^", (CellRef(at=at), Num())), 0.5)]:
                is_slip = (term.path in squared and _is_no_variance(tracer, at)) or _has_lost_its_square(tracer, at)
                if is_slip and (size := tracer.standard(term)):
                    label = tracer.labels.of(at) or "It"
                    message = f"{label} is not squared in {term.path[-1]}, as the other contributions are."
                    change = (size, tracer.size((ref(at), 1), *numbers, *term.weights))
                    draft.note("error", "does-not-follow", at, message, change)


def _is_no_variance(tracer: Tracer, at: At) -> bool:
    labels, formula = tracer.labels, tracer.values.book.cell(at).formula.upper()
    if _VARIANCE.search(" ".join([labels.of(at), labels.heading(at), *labels.beside(at)[:1]])):
        return False
    if isinstance(tree := tracer.values.tree(at), CellRef):
        return _is_no_variance(tracer, tree.at)
    is_divided = bool(parts_of(tracer, Term(((ref(at), 1),), (), ())).divisor)
    return not tree or bool(tracer.total(at)) or (is_divided and not re.search(r"\^|SUMSQ|POWER|VAR|\*", formula))


def _has_lost_its_square(tracer: Tracer, at: At) -> bool:
    """Whether the cell has =B5 where the cells beside it have =B4^2 and =B6^2."""

    def powers(down: int, right: int) -> dict[tuple[int, int], float]:
        """Those of the cells that a formula multiplies, by where they lie from it."""
        row, column = at.row + down, at.column + right
        formula = tracer.values.tree(At(at.sheet, row, column)) if row > 0 and column > 0 else None
        factors = tracer.factors(formula, 1) if formula else []
        return {(f.at.row - row, f.at.column - column): power for f, power in factors if isinstance(f, CellRef)}

    doubled = {place: 2 * power for place, power in powers(0, 0).items()}
    runs = ([(n, 0) for n in (-2, -1, 1, 2)], [(0, n) for n in (-2, -1, 1, 2)])
    return 2 in doubled.values() and any(sum(powers(*step) == doubled for step in run) > 1 for run in runs)


def closed_too_soon(tracer: Tracer, draft: Draft, total: Total, terms: list[Term]) -> None:
    """A square that is added to a root, as in SQRT(A1^2+A2^2)+A3^2, belongs under it."""
    values = tracer.values
    for at in sorted(values.precedents([total.at]).intersection(values.rooted)):
        parts = tracer.summands(tree) if (tree := values.tree(at)) else []
        roots = [
            part for part in parts if isinstance(part, Call) and part.name == "SQRT" and tracer.variances(part.args[0])
        ]
        squares = [part for part in parts if isinstance(part, Op) and part.symbol == "^" and part.args[1] == Num(2)]
        if len(roots) == 1 and squares and len(parts) == 1 + len(squares) and (old := tracer.size_at(at)):
            right = math.sqrt(tracer.size((roots[0], 2)) + math.fsum(tracer.size((part, 1)) for part in squares))
            message = (
                f"Its formula, ={values.book.cell(at).formula}, adds a square outside the root. With the bracket "
                f"closed at the end it gives {draft.quoted(right)}, not {draft.quoted(old)}."
            )
            sizes = [tracer.standard(t) for t in terms if t.factors == ((ref(at), 1),)]
            shift = (right - old) * draft.old_k if at in total.chain else None
            draft.note(
                "error", "does-not-follow", at, message, (sizes[0], sizes[0] * right / old) if sizes else None, shift
            )


def add_slips_of_table(values: Values, draft: Draft, table: Draft) -> None:
    """A table that feeds a calculation is still checked row by row. The calculation carries it over as it is."""
    sources = values.precedents([draft.at])
    rows = {old.at.row: old for old in table.rows if old.at in sources and old.row}
    reported = {slip.at[:2] for slip in draft.slips}
    for slip in table.slips:
        old = rows.get(slip.at.row)
        if old and slip.code in _OF_A_ROW and slip.at[:2] not in reported and slip.changes:
            weight = math.hypot(*(row.counted for row in draft.rows if row.at == old.at)) / (old.counted or math.inf)
            changes = tuple((was * weight, right * weight) for was, right in slip.changes if weight)
            draft.slips.append(replace(slip, changes=changes))


def wrong_k(tracer: Tracer, draft: Draft, total: Total) -> None:
    labels = tracer.labels
    for inner in filter(None, map(tracer.total, total.chain[1:] if total.k else ())):
        size, k = tracer.size_at(inner.at), tracer.values.number(inner.k) if inner.k else None
        if k in USUAL_K and size and math.isclose(tracer.size_at(total.at), size * draft.old_k):
            message = (
                f"{inner.at} is already multiplied by {k:g}, and the result multiplies it by {draft.old_k:.4g} again."
            )
            draft.note("error", "k-mismatch", total.at, message, shift=size * draft.old_k * (1 / k - 1))
            break
    words = " ".join([labels.of(total.at), *labels.beside(total.at)[:2]])
    if isinstance(total.k, CellRef):
        words += " " + labels.of(total.k.at)
    is_labelled = isinstance(total.k, CellRef) and COVERAGE.search(labels.of(total.k.at))
    is_meant = is_labelled or isinstance(total.k and (tracer.formula(total.k) or total.k), Call)  # Such as TINV.
    if total.k or k_in(words) or not total.remark:  # A formula that is kept whole may have k inside it.
        report_k(draft, total.at, words, k_in(words) or (draft.old_k if is_meant else None))
