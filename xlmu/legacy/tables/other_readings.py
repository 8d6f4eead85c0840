"""The first way to read a table, and the others that are tried if it does not give the old total."""

import re
from collections.abc import Iterator
from dataclasses import replace

from xlmu.budget.spellings import UNCERTAINTY, read_distribution
from xlmu.formula.references import column_letters
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import At
from xlmu.legacy.options import Options
from xlmu.legacy.reading import Line, Reading
from xlmu.legacy.struck_rows import is_struck
from xlmu.legacy.tables.propose import Proposal
from xlmu.legacy.values import Values


def _moved(reading: Reading, roles: dict[str, int | str]) -> Reading:
    """With each role in another column, or in that of another role. 0 takes a role away."""
    cases = []
    for case in reading.cases:
        new = {role: case.columns[to] if isinstance(to, str) else to for role, to in roles.items()}
        cases.append(replace(case, columns={role: c for role, c in {**case.columns, **new}.items() if c}))
    return replace(reading, cases=tuple(cases))


def first_reading(proposal: Proposal) -> Reading:
    reading, table = proposal.reading, proposal.table
    if not table.header.is_full:
        reading = _moved(reading, {"standard": "value", "value": 0})
    return _squared(reading, table.maybe_added) if all(line.systematic for line in reading.lines) else reading


def _squared(reading: Reading, cells: set[At]) -> Reading:
    return replace(reading, lines=tuple(replace(e, systematic=False) if e.at in cells else e for e in reading.lines))


def bare_normals(values: Values, reading: Reading) -> list[Line]:
    """The rows that are normal, with nothing to say whether their value is a standard or an expanded uncertainty."""
    case, book = reading.cases[0], values.book

    def is_bare(line: Line) -> bool:
        words, value, divisor = (case.cell_of(line, role) for role in ("distribution", "value", "divisor"))
        named = read_distribution(book.text(words)) if words and not (divisor and book.filled(divisor)) else None
        named = None if words and re.search(r"\d", book.text(words)) else named
        return named == ("normal", None) and bool(value and figure_at(values, value).value) and not line.systematic

    return [] if "standard" in case.columns else list(filter(is_bare, reading.lines))


def described_lines(values: Values, proposal: Proposal) -> set[At]:
    """The lines that have a distribution or a divisor."""
    band, lines = proposal.table.header.bands[0], proposal.table.lines
    cells = ((line.at, band.cell_of(line, role)) for line in lines for role in ("distribution", "divisor"))
    return {line for line, at in cells if at and values.book.filled(values.book.shown_at(at))}


def struck_cases(values: Values, reading: Reading, line: Line) -> set[int]:
    """The cases in which a line is struck through."""
    return {at for at, case in enumerate(reading.cases) if is_struck(values.book, line, case)}


def _without_struck(values: Values, reading: Reading) -> Reading:
    every = frozenset(range(len(reading.cases)))
    lines = (
        replace(line, cases=frozenset(filter(line.is_in, every - struck))) if struck else line
        for line in reading.lines
        for struck in [struck_cases(values, reading, line)]
    )
    return replace(reading, lines=tuple(lines))


def other_readings(values: Values, proposal: Proposal, options: Options) -> Iterator[tuple[Reading, str]]:
    """Each with what it takes differently, if the user should be told."""
    table, reading = proposal.table, first_reading(proposal)
    header, roles = table.header, reading.cases[0].columns
    if (unstruck := _without_struck(values, reading)) != reading:
        yield unstruck, ""
    if any(values.book.is_hidden(line.at) for line in reading.lines):
        lines = tuple(replace(e, cases=frozenset()) if values.book.is_hidden(e.at) else e for e in unstruck.lines)
        yield replace(reading, lines=lines), ""
    if table.maybe_added:
        yield _squared(reading, table.maybe_added), ""
    if not table.has("expanded") and all("expanded" in c.cells and "combined" not in c.cells for c in reading.cases):
        moved = (
            {"combined" if kind == "expanded" else kind: at for kind, at in c.cells.items()} for c in reading.cases
        )
        yield replace(reading, cases=tuple(replace(c, cells=m) for c, m in zip(reading.cases, moved, strict=True))), ""
    for role, columns in header.rivals.items():
        yield from ((_moved(reading, {role if header.is_full else "standard": column}), "") for column in columns)
    for column in header.unread:
        for role in (role for role in ("ci", "count", "standard") if role not in roles):
            yield _moved(reading, {role: column}), f"column {column_letters(column)} is taken as the {role}"
    if normals := bare_normals(values, reading):
        lines = tuple(replace(line, given={"divisor": "2"}) if line in normals else line for line in reading.lines)
        yield replace(reading, lines=lines), "the values of the normal rows are taken as expanded, with k = 2"
    if (described := described_lines(values, proposal)) and len(described) < len(reading.lines):
        lines = tuple(line for line in reading.lines if line.systematic or line.at in described)
        yield replace(reading, lines=lines), "the rows with no distribution are taken as subtotals, and left out"
    may_be_standard = "divisor" not in roles and re.search(rf"(?i)^[^±]*({UNCERTAINTY})[^±]*$", header.heading("value"))
    if not header.is_full:
        for words in ("rectangular", "normal, k=2"):
            given = {**reading.given, "distribution": words}
            yield replace(proposal.reading, given=given), f'every row is taken as "{words}"'
    elif "value" in roles and "value" not in options.columns and ("standard" in roles or may_be_standard):
        standard: int | str = "standard" if "standard" in roles else "value"
        bare = _moved(reading, {"standard": standard, "value": 0, "distribution": 0, "divisor": 0})
        letter = column_letters(bare.cases[0].columns["standard"])
        yield replace(bare, given={}), f"column {letter} is taken as standard uncertainties, and nothing is divided"
