"""What the total of a calculation sheet misses: blanks, text and figures that no formula reads."""

import re

from xlmu.budget.spellings import LIMIT, SHAPED
from xlmu.formula.nodes import Num
from xlmu.legacy.calculations.factors import parts_of
from xlmu.legacy.calculations.trace import Term, Total, Tracer
from xlmu.legacy.draft import Draft, Slip
from xlmu.legacy.figures import figure_at
from xlmu.legacy.formula_tree import CellRef, ref
from xlmu.legacy.grid import At
from xlmu.legacy.struck_rows import hidden_and_not_counted, not_counted
from xlmu.terms.general.distributions import DIVISORS

_NO_TERM = re.compile(
    r"expanded|(combined|total) (standard |measurement )?uncertainty\W*$|(coverage|expansion|conversion) factor"
    r"|previous|last year|\bold\b|not used|margin|\bmean\b|dependen",
    re.IGNORECASE,
)
_UNREACHED = "{} does not reach the result in {}: no formula uses it."
_STANDARD = re.compile(r"^u[_ ]?[cj]?\b|(standard|std\.?) unc", re.IGNORECASE)
_UNCERTAIN = re.compile(r"±|\+/-|uncert|σ|^u[_ ]?[cj]\b", re.IGNORECASE)


def is_blank(tracer: Tracer, draft: Draft, term: Term) -> bool:
    """Whether a term is no more than an empty cell, which the old total takes as 0."""
    cells = term.cells
    if len(cells) != 1 or tracer.values.at(cells[0]) is not None or tracer.size(*term.factors):
        return False
    if tracer.values.book.row_of(cells[0]):
        _missing(tracer, draft, cells[0], "blank")
    return True


def _missing(tracer: Tracer, draft: Draft, at: At, what: str) -> None:
    if tracer.labels.is_struck(at):
        return
    label = tracer.labels.of(at) or "A contribution"
    draft.note("error", "missing-value", at, f"{label} is {what}, so the total counts nothing for it. Enter its value.")
    draft.left[at] = f"{label} is {what}, so the old total counted nothing for it. It has no row."


def left_out(tracer: Tracer, draft: Draft, total: Total) -> list[Term]:
    """Report what the total misses. What is plainly a term is returned, so that it can be put back."""
    _reads_the_next_column(tracer, draft, total)
    _lost_band(tracer, draft, total)
    unreached = _unreached_in_its_row if tracer.labels.is_across(total.at) else _unreached
    return _passed_over(tracer, draft, total) + unreached(tracer, draft, total)


def _reads_the_next_column(tracer: Tracer, draft: Draft, total: Total) -> None:
    """A sum that was copied to a new column may still read the old one, which has a sum of its own."""
    values, core = tracer.values, total.core
    cells = [node.at for term in total.terms for node, _ in term.factors[:1] if isinstance(node, CellRef)]
    columns = {at.column for at in cells if at.sheet == core.sheet}
    if len(cells) > 1 and len(columns) == 1 and core.column not in columns and tracer.total(core.in_column(*columns)):
        own = [at.in_column(core.column) for at in cells]
        if all(isinstance(values.at(at), float) and not values.readers(at) for at in own):
            sizes = [(tracer.size_at(a), tracer.size_at(b)) for a, b in zip(cells, own, strict=True)]
            message = f"Its formula reads {cells[0]} and the cells with it, and not those of its own column."
            is_plain = all(t.factors[0][1] == 1 and not (t.factors[1:] or t.weights) for t in total.terms)
            draft.slips.append(Slip("error", "does-not-follow", core, message, tuple(sizes) * is_plain))


def _lost_band(tracer: Tracer, draft: Draft, total: Total) -> None:
    """A copy of the result in the next column may read this column's sum, so that its own leads nowhere."""
    values, core = tracer.values, total.core
    for at in (at for at in values.book.row_of(core) if at != core and not values.readers(at) and tracer.total(at)):
        copy = total.at.in_column(at.column)
        if copy not in (at, total.at) and core in values.precedents([copy]) and core not in values.precedents([at]):
            message = f"It is worked out from {core}, and nothing reads {at} in its own column. That band is left out."
            draft.note("error", "does-not-follow", copy, message)


def _passed_over(tracer: Tracer, draft: Draft, total: Total) -> list[Term]:
    """Cells in a range that hold text or nothing."""
    values, labels, missed = tracer.values, tracer.labels, []
    for at, term in total.passed_over:
        figure = figure_at(values, at)
        if figure.is_number:
            message = f'"{figure.text}" is stored as text, so the range in {term.path[-1]} passes over it.'
            size = tracer.size(*((Num(figure.value) if f == ref(at) else f, p) for f, p in term.factors), *term.weights)
            draft.note("error", "number-as-text", at, message, (0, size))
            draft.left[at] = "It is stored as text, so the old total passed over it. It has no row."
            missed += [term] * (values.as_number(figure.text) is not None)
        elif figure.kind == "to be decided" or (figure.kind == "unreadable" and re.match(r"\W*\d", figure.text)):
            _missing(tracer, draft, at, f'"{figure.text}"')
        elif figure.kind == "blank" and labels.of(at) and labels.beside(at) and labels.unit(at):
            _missing(tracer, draft, at, "blank")
    return missed


def _unreached_in_its_row(tracer: Tracer, draft: Draft, total: Total) -> list[Term]:
    """Where the sources run across, a figure that no formula reads, though one reads that of the next band."""
    values = tracer.values
    for at in (at for at in values.book.row_of(total.at)[1:] if at < total.core and not values.readers(at)):
        if figure_at(values, at).value and any(values.readers(at.in_row(at.row + step)) for step in (-1, 1)):
            draft.note("error", "left-out", at, _UNREACHED.format(tracer.labels.of(at), total.at))
    return []


def _unreached(tracer: Tracer, draft: Draft, total: Total) -> list[Term]:
    """Figures in the columns of the terms that look like uncertainties, and that no formula reads."""
    values, labels, missed = tracer.values, tracer.labels, []
    reached = values.precedents([total.at])
    terms: dict[At, Term] = {}
    for term in total.terms:
        terms |= dict.fromkeys(term.cells, term)
        terms |= {at: Term((), (), term.path[:1]) for at in term.path[1:2]}
    in_range = terms | dict(total.passed_over)
    by_column: dict[tuple[str, int], list[At]] = {}
    for at in terms:
        by_column.setdefault((at.sheet, at.column), []).append(at)
    for at in (at for sheet, column in by_column for at in values.unread(sheet, column)):
        size = value if isinstance(value := values.at(at), float) else 0.0
        if at in reached or size <= 0 or at in tracer.results:
            continue
        beside = by_column[at.sheet, at.column]
        label, nearest = labels.of(at), min(beside, key=lambda cell: abs(cell.row - at.row))
        after_result = at.sheet == total.core.sheet and at.row > total.core.row > min(c.row for c in beside)
        if not label or _NO_TERM.search(label) or LIMIT.search(label) or values.precedents([at]) & {total.core}:
            continue
        like = terms[nearest]
        same_unit = labels.unit(at) == labels.unit(nearest) or labels.unit(at) == draft.unit
        weights = like.weights if labels.unit(at) == labels.unit(nearest) else ()
        term = Term(((ref(at), 1),), weights, like.path if weights else like.path[:1])
        parts = parts_of(tracer, term)
        if (
            parts.divisor
            and parts.subject in terms
            and tracer.labels.shape(parts.subject) == parts.shape
            and terms[parts.subject].factors == ((ref(parts.subject), 1),)
        ):
            continue  # The total takes its limit undivided, which is reported as a wrong divisor.
        worked = bool(values.tree(at)) and (parts.divisor is not None or bool(tracer.total(at)))
        shape = None if values.tree(at) else labels.shape(at)
        in_line = abs(nearest.row - at.row) == 1 and [type(n) for n, p in like.factors if p == 1] == [CellRef]
        copies = isinstance(tree := values.tree(at), CellRef) and tree.at not in reached
        in_line = in_line and len(like.factors) == 1 and same_unit and (copies or not tree)
        if not (worked or shape or in_line or _UNCERTAIN.search(label)):
            continue
        if labels.is_struck(at) or values.book.is_hidden(at):
            draft.slips.append((not_counted if labels.is_struck(at) else hidden_and_not_counted)(at, label))
            continue
        if not worked and _has_lost_its_formula(tracer, draft, at, terms):
            continue
        plain = worked or shape == "standard" or (in_line and not shape and "±" not in label)
        sure = not after_result and (
            worked or bool(shape) or (in_line and len(beside) > 2 and _in_a_run(nearest, in_range))
        )
        size *= tracer.size(*weights) / (1 if plain else DIVISORS.get(shape or "", 1))
        change = (0.0, size) if same_unit and (plain or shape in SHAPED) else None
        origin = min(values.precedents([at]))
        if len(label) < 6 and labels.of(origin):  # A symbol such as uj says nothing of what is missed.
            label = labels.of(origin)
        message = _UNREACHED.format(label, total.at)
        draft.note("error" if sure else "warning", "left-out", at, message, change)
        missed += [term] * (sure and plain and same_unit)
    return missed


def _has_lost_its_formula(tracer: Tracer, draft: Draft, limit: At, terms: dict[At, Term]) -> bool:
    """Whether a limit is unused because a number stands where its standard uncertainty was worked out."""
    values, labels = tracer.values, tracer.labels
    for at in (limit.in_column(limit.column + 1), limit.in_row(limit.row + 1)):
        term, typed = terms.get(at), values.at(at)
        if term and isinstance(typed, float) and not values.book.cell(at).formula and term.factors == ((ref(at), 1),):
            if at.row != limit.row and not _STANDARD.search(labels.of(at)):
                continue
            shape, weight = labels.shape(limit), tracer.size(*term.weights)
            right = tracer.size_at(limit) / DIVISORS[shape if shape in SHAPED else "rectangular"]
            shown = draft.quoted(typed, 6)
            message = f"{labels.of(at)} is typed in as {shown}, so {labels.of(limit)} ({limit}) has no effect."
            wrong = shape in SHAPED and abs(right - typed) > 0.005
            change = (typed * weight, right * weight) if shape in SHAPED else None
            draft.note("error" if wrong else "warning", "typed-over", at, message, change)
            return True
    return False


def _in_a_run(at: At, terms: dict[At, Term]) -> bool:
    """Whether a term is one of several, in rows that follow each other, that one formula adds."""
    others = (terms.get(at.in_row(at.row + step)) for step in (-2, -1, 1, 2))
    return sum(other is not None and other.path == terms[at].path for other in others) >= 2
