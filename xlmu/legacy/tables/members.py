"""A table's lines one figure at a time: rows that are "the same as" another table's, and cells with several figures."""

import re
from dataclasses import replace

from xlmu.legacy.captions import CAPTION, SAME_AS
from xlmu.legacy.figures import figure_at, parts_in
from xlmu.legacy.reading import Line
from xlmu.legacy.tables.cases import Member, notes_in, scope_of
from xlmu.legacy.tables.old_table import OldTable
from xlmu.legacy.values import Values

_DEEPEST = 5


def by_number(tables: list[OldTable]) -> dict[str, OldTable]:
    """By the number in its caption. A number that two tables have names neither."""
    found: dict[str, list[OldTable]] = {}
    for table in tables:
        if match := CAPTION.match(table.title):
            found.setdefault(match[1].lower(), []).append(table)
    return {number: each[0] for number, each in found.items() if len(each) == 1}


def members_of(
    values: Values, table: OldTable, numbered: dict[str, OldTable], depth: int = 0
) -> list[tuple[Line, Member]]:
    notes = notes_in([values.book.text(at) for at in table.notes])
    found = []
    for line in table.lines:
        texts = [_text(values, table, line, role) for role in ("standard", "value")]
        words = [line.label] * (not any(re.match(r"\W?\d", text) for text in texts)) + texts
        refers = next((match for text in words if (match := SAME_AS.search(text))), None)
        other = numbered.get((refers[1] or refers[2]).lower()) if refers and depth < _DEEPEST else None
        if refers and other and other is not table:
            theirs = members_of(values, other, numbered, depth + 1)
            if taken := _taken(values, table, line, refers.string, other, theirs):
                found += taken
                continue
        parts = next(filter(None, map(parts_in, texts)), [(texts[0] or texts[1], "")])
        tags = [_text(values, table, line, "case"), line.stage * (len(line.stage) < 40)]
        for number, (figure, brackets) in enumerate(parts, 1):
            part = replace(line, label=f"{line.label} {brackets}", part=number) if brackets else line
            scope = scope_of(part.label + "".join(f" ({tag})" for tag in tags if tag))
            cited = tuple((mark, notes.get(mark, "")) for mark in scope.notes)
            size = re.search(r"\d*[.,]?\d+", figure)
            group = line.at if brackets else (scope.stem, line.systematic, "" if scope.span else line.stage)
            found.append(
                (part, Member(scope, group, cited, float(size[0].replace(",", ".")) if size else 0, bool(brackets)))
            )
    return found


def _text(values: Values, table: OldTable, line: Line, role: str) -> str:
    at = table.header.bands[0].cell_of(line, role)
    figure = figure_at(values, at) if at else None
    return "" if figure is None else figure.text or (f"{figure.value:g}" if figure.is_number else "")


def _taken(
    values: Values, table: OldTable, line: Line, words: str, other: OldTable, theirs: list[tuple[Line, Member]]
) -> list[tuple[Line, Member]]:
    """The other table's lines that a row means: by the stage that it names, by their numbers, or by their source."""

    def uid(owner: OldTable, each: Line) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", _text(values, owner, each, "id"))]

    own, stem = uid(table, line), scope_of(line.label).stem
    if stage := re.search(r"(?i)\b(?:stage|part|step) ?\w\b", words):
        taken = [pair for pair in theirs if stage[0].lower() in pair[0].stage.lower()]
    elif words != line.label or not SAME_AS.match(words):  # One row, which has a source of its own.
        taken = [pair for pair in theirs if pair[1].scope.stem == stem and pair[0].systematic == line.systematic]
        in_stage = [pair for pair in taken if pair[0].stage == line.stage]
        taken = in_stage or taken or [pair for pair in theirs if own and uid(other, pair[0]) == own]
    elif own:
        taken = [pair for pair in theirs if any(own[0] <= number <= own[-1] for number in uid(other, pair[0])[:1])]
    else:
        taken = [pair for pair in theirs if pair[0].systematic == line.systematic]
        taken = [pair for pair in taken if pair[0].stage == line.stage] or taken
    layouts = [[band.columns for band in each.header.bands] for each in (table, other)]
    if layouts[0] != layouts[1] and len(layouts[1]) > 1:
        return []
    columns = {} if layouts[0] == layouts[1] else layouts[1][0]
    return [(replace(e, stage=line.stage or e.stage, columns=e.columns or columns), member) for e, member in taken]
