"""Old formulas that cannot be followed or trusted, and what is said of them."""

import re

from xlmu.engine.book import CellError, Value
from xlmu.legacy.calculations.find_results import find_results, likeliest
from xlmu.legacy.calculations.trace import Tracer
from xlmu.legacy.draft import Draft, as_shown
from xlmu.legacy.figures import figure_at
from xlmu.legacy.formula_tree import cells_in
from xlmu.legacy.grid import At
from xlmu.legacy.options import Options
from xlmu.legacy.tables.find_tables import find_tables
from xlmu.legacy.values import Values


def untrusted_results(tracer: Tracer) -> set[At]:
    """Cells between a result and its sum of variances whose formula does not give their stored value."""
    values = tracer.values
    untrusted = {at for at in values.rooted if not values.tree(at) and at in values.stale}
    if not untrusted:
        return set()
    afresh = Tracer(values.afresh, tracer.labels)
    return {at for total in likeliest(afresh, find_results(afresh)) for at in total.chain} & untrusted


def report_formulas(values: Values, draft: Draft, doubted: set[At]) -> None:
    """The formulas behind a budget that could not be followed, or that do not give their stored value."""
    cells = values.precedents([*draft.used, draft.at])
    for at in sorted(cells & values.not_followed.keys()):
        stored = values.at(at)
        kept = "The file stores no number for it."
        if isinstance(stored, float):
            kept = f"Its value, {as_shown(stored, values.book.shows_percent(at), 6)}, is used."
        if isinstance(stored, float) or (at in draft.used and not isinstance(stored, str)):
            draft.note("warning", "not-followed", at, f"Its formula {values.not_followed[at]}. {kept}")
            draft.left[at] = f"Its formula, ={values.book.cell(at).formula}, {values.not_followed[at]}. {kept}"
    for at in sorted(cells & values.stale.keys()):
        tree = values.tree(at)
        if values.recalculate and tree and values.stale.keys() & set(cells_in(tree)):
            continue  # It is stale only because a cell that it reads is, and that one is reported.
        kept = (
            "The formula is used." if values.tree(at) else "The formula is not trusted, and the stored value is used."
        )
        blocks = bool(values.precedents(doubted & cells) & {at})
        if blocks:
            kept = "It is not trusted. Recalculate and save the file, or go by its formulas with --mend."
        draft.note("error", "stale-value", at, f"{_staleness(values, at)} {kept}", blocks=blocks)
        if not values.tree(at):
            draft.left[at] = f"{_staleness(values, at)} {kept}"


def _staleness(values: Values, at: At) -> str:
    def quoted(value: Value) -> str:
        if isinstance(value, float):
            return as_shown(value, values.book.shows_percent(at), 9)
        return value.code if isinstance(value, CellError) else f'"{value}"'

    given, stored = quoted(values.stale[at]), quoted(values.stored(at))
    return f"Its formula, ={values.book.cell(at).formula}, gives {given}, but the file stores {stored}."


def words_in_place_of_numbers(tracer: Tracer) -> frozenset[At]:
    """Cells such as "TBD" that turn a calculation into #VALUE!. The rows of a table are left to its own reader."""
    values, book = tracer.values, tracer.values.book
    behind = values.precedents(at for at in values.rooted if values.at(at) == CellError("#VALUE!"))
    broken = [tree for at in behind if (tree := values.tree(at)) and values.at(at) == CellError("#VALUE!")]
    texts = [at for tree in broken for at in cells_in(tree) if isinstance(values.at(at), str)]
    read = {at for at in values.precedents(texts) if not book.cell(at).formula}
    words = {at for at in read if book.text(at) and values.as_number(book.text(at)) is None}
    words = {at for at in words if figure_at(values, at).kind != "unreadable" or re.match(r"\W*\d", book.text(at))}
    tables = (table for sheet in {at.sheet for at in words} for table in find_tables(tracer, sheet, {}))
    rows = {line.at[:2] for table in tables if table.header.is_full for line in table.lines}
    return frozenset(at for at in words if at[:2] not in rows)


def report_words(tracer: Tracer, draft: Draft, options: Options) -> None:
    for at in sorted(tracer.values.as_blank & tracer.values.precedents([draft.at])):
        label, text = tracer.labels.of(at) or "The cell", tracer.values.book.text(at)
        draft.slips[:] = [slip for slip in draft.slips if (slip.at, slip.code) != (at, "missing-value")]
        message = f'{label} is "{text}", so the old total is #VALUE!. Enter a plain number.'
        draft.note("error", "missing-value", at, message, blocks=not options.skip_blanks)
        draft.left[at] = f'It was "{text}". Enter its value.'
        draft.results.clear()
        draft.follows = None
        draft.figures[:] = [figure for figure in draft.figures if at not in tracer.values.precedents([figure.at])]
        for old in (old for old in draft.rows if at in tracer.values.precedents([old.at])):
            old.shown = None


def report_broken_total(values: Values, draft: Draft) -> None:
    """What looks like the result is only a subtotal if a further root-sum-square takes it in, and gives an error."""
    for at in sorted(values.dependents([draft.at])) if draft.old_k == 1 else ():
        error = values.at(at)
        if isinstance(error, CellError) and re.search(r"(?i)SQRT|SUMSQ|\^ ?0?\.5", values.book.cell(at).formula):
            message = (
                f"It gives {error.code}, and {draft.at} is only a part of it. Mend it, or take that part alone with "
                f"--result {draft.at}."
            )
            draft.note("error", "not-followed", at, message, blocks=True)
            return
