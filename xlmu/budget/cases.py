"""A table of cases: a column for each input that varies, and a row for each budget to build."""

import datetime
import math
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlmu.budget.model import Budget, Input
from xlmu.budget.set_inputs import settable_names
from xlmu.budget.summaries import Statistics, statistic_named
from xlmu.engine.book import Book, Cell
from xlmu.errors import InputError, located, nearest, suggest, warn
from xlmu.typed import decimal_mark, printable, same_unit, split_number, tidy

Line = tuple[int, Sequence[Any]]
"""A row's number in its file, and its cells."""

_NAME_HEADINGS = ("case", "name", "id", "case name", "file")
_NUMBERING = re.compile(
    r"#|\b(no|nr|n°|number|index|item|serial|s/?n|id|run|bench|site|lab|chamber|test|sample|unit|band|channel|year)\b"
)
"""Headings under which numbers are names."""
_TEXT_HEADINGS = {
    "title": "title",
    **dict.fromkeys(("note", "notes", "comment", "comments", "remark", "remarks"), "note"),
}
_KEEP = "default"
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_STEM = 100  # bytes


@dataclass(frozen=True)
class Case:
    name: str
    file: str
    line: int
    inputs: dict[str, Any]
    title: str = ""
    note: str = ""
    problem: str = ""
    """Why the row cannot be read, if it cannot."""


class _PerCent(float):
    """A fraction whose cell shows it in per cent."""


def as_entered(book: Book, cell: Cell) -> Any:
    """A cell's value. Whatever is no plain number becomes words, which an input then refuses."""
    shown = book.shown_as(cell)
    if isinstance(cell.value, float) and shown == "date" and 0 < cell.value < 2_900_000:
        start = datetime.date(1904, 1, 1) if book.dates_from_1904 else datetime.date(1899, 12, 30)
        return str(start + datetime.timedelta(cell.value))
    if isinstance(cell.value, float) and shown == "per cent":
        return _PerCent(cell.value)
    if cell.formula and cell.value is None:
        return f"a formula with no saved result, ={cell.formula}"
    return getattr(cell.value, "code", cell.value)


def _is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell)) or (isinstance(cell, float) and math.isnan(cell))


def _text(cell: object) -> str:
    return "" if _is_empty(cell) else f"{cell:.15g}" if isinstance(cell, float) else printable(str(cell)).strip()


def file_name(case: str, taken: set[str]) -> str:
    """A name that is safe on any system and differs from those in `taken`, to which it is added."""
    stem = re.sub(r'[<>:"/\\|?*\[\]\x00-\x1f\x7f]+', "_", unicodedata.normalize("NFC", case))
    stem = stem.encode(sys.getfilesystemencoding(), "ignore").decode(sys.getfilesystemencoding())
    stem = stem.encode(errors="ignore")[:_LONGEST_STEM].decode(errors="ignore").strip(" ._~$-") or "case"
    stem = f"case {stem}" if _DEVICES.fullmatch(stem) else stem
    name, number = f"{stem}.xlsx", 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem} ({number}).xlsx"
    taken.add(name.casefold())
    return name


class _Headings:
    """What a column may be headed: an input's name or label, with or without its unit."""

    def __init__(self, budget: Budget) -> None:
        named = [(entry.name, entry.label, entry.unit) for entry in budget.inputs]
        named += [(row.id, row.source, row.unit or budget.unit) for row in budget.rows]
        named += [("k", "", ""), ("limit", "", budget.unit)]
        self.units = {name: unit for name, _, unit in named}
        """The unit of each setting that is a value. The other settings are words, such as a row's evidence."""
        self.settable = [name for name in settable_names(budget) if name != "unit" or name in self.units]
        """Less the budget's own unit: a column "Unit" says which unit was tested."""
        self._labels = {name: label for name, label, _ in named}
        self.choices = {word.casefold() for e in budget.inputs if isinstance(e, Input) for word in e.choices}
        labels = Counter(self._key(label) for _, label, _ in named)
        self._names = {self._key(label): name for name, label, _ in named if label and labels[self._key(label)] == 1}
        self._names |= {self._key(name): name for name in sorted(self.settable, key=self.units.__contains__)}

    @staticmethod
    def _key(text: str) -> str:
        return re.sub(r"[ _.-]+", " ", tidy(text).casefold()).strip()

    def input_of(self, heading: str) -> str | None:
        if name := self._names.get(self._key(heading)):
            return name
        with_unit = re.fullmatch(r"(.+?) ?[(\[]±? ?(.*)[)\]]", tidy(heading))
        name = self._names.get(self._key(with_unit[1])) if with_unit else None
        if with_unit and name in self.units and not same_unit(with_unit[2], self.units[name]):
            raise InputError(f'the column "{heading}" must be in {self.units[name] or "no unit"}. Convert its values.')
        return name

    def shortened(self, heading: str) -> str | None:
        """The input whose name or label has all the heading's words, or their beginnings: "ambient", "gen lev"."""
        words = re.findall(r"\w+", self._key(re.sub(r"[(\[].*", "", heading)))
        for texts in ({name: name for name in self.units}, self._labels):
            for name, text in texts.items():
                own = re.findall(r"\w+", self._key(text))
                if len("".join(words)) > 2 and all(any(each.startswith(word) for each in own) for word in words):
                    return name
        return None


def _names_the_cases(heading: str, cells: list[str], headings: _Headings) -> bool:
    """Whether a first column under an unknown heading holds names, and not the values of a misspelt input."""
    if nearest(heading, headings.units) or any(re.fullmatch(r"\W*\d*[.,]\d+\W*\w*", cell) for cell in cells):
        return False
    value = re.compile(rf"(vswr|rl)? ?[-+±]? ?\d[\d.,;]*( ?(db\w?|[kmg]?hz|°c?|[%kv]))?|[=\[].*|{_KEEP}")
    if not all(value.fullmatch(cell) or cell in headings.choices for cell in map(str.casefold, map(tidy, cells))):
        return True
    is_count = cells in ([str(number) for number in range(start, start + len(cells))] for start in (0, 1))
    meant = headings.shortened(heading)
    if _NUMBERING.search(heading.casefold()) or (is_count and not heading):
        return True
    if meant and not is_count:
        return False
    warn(
        f'the column "{heading}" is not an input, so it only names the cases. '
        + (f'To set "{meant}", head it so. Otherwise' if meant else "If that is meant,")
        + ' head it "case".'
    )
    return True


def _is_name_heading(cell: object) -> bool:
    return tidy(_text(cell)).casefold() in _NAME_HEADINGS


def _roles(header: Sequence[Any], body: list[Line], headings: _Headings) -> list[str]:
    """For each column, an input's name, or " name", " title", " note", or "" if it has no heading."""
    roles: list[str] = []
    for at, cell in enumerate(header):
        heading = tidy(_text(cell))
        role = headings.input_of(heading) or ""
        if not role and _is_name_heading(cell):
            role = " name"
        elif not role and heading.casefold() in _TEXT_HEADINGS:
            role = f" {_TEXT_HEADINGS[heading.casefold()]}"
        elif not role and not any(roles) and not any(_is_name_heading(other) for other in header):
            cells = [text for _, row in body if at < len(row) and (text := _text(row[at]))]
            # The last rows may be a total, whose label says nothing about the column.
            cells = [cell for cell in cells if not statistic_named(cell)] or cells
            role = " name" if cells and _names_the_cases(heading, cells, headings) else ""
        if heading and not role:
            others = '"xlmu show" lists the names. Head a column of names "case", and one of remarks "note".'
            meant = nearest(heading, headings.settable if "." in heading else headings.units)
            meant = meant or headings.shortened(heading)
            advice = suggest(meant or heading, headings.settable, others)
            raise InputError(f'the column "{heading}" is not an input of the budget. {advice}')
        if role and role in roles and role != " note":
            raise InputError(f'two columns give "{role.strip()}". Keep one.')
        roles.append(role)
    return roles


def inputs_found(lines: Sequence[Line], budget: Budget) -> int:
    """The most inputs that one of the first rows names. It tells a table of cases from anything else."""
    headings = _Headings(budget)
    return max((sum(bool(headings.input_of(_text(cell))) for cell in row) for _, row in lines[:60]), default=0)


def _number(cell: object, decimal: str | None) -> float | None:
    try:
        found = split_number(_text(cell), decimal if isinstance(cell, str) else None)
    except InputError:
        return None
    return found[0] if found else None


def _without_totals(body: list[Line], roles: list[str], numeric: list[int], decimal: str | None) -> list[Line]:
    """Less the last rows that are called "Total" or the like. A "Mean" may be a case, and "Max" often is one."""

    def cell(row: Sequence[Any], at: int) -> Any:
        return row[at] if at < len(row) else None

    def label(row: Sequence[Any]) -> str:
        name = _text(cell(row, roles.index(" name"))) if " name" in roles else ""
        return name or next(filter(None, map(_text, row)), "")

    def sums_up(row: Sequence[Any], above: list[Line]) -> bool:
        columns = [([_number(cell(other, at), decimal) for _, other in above], cell(row, at)) for at in numeric]
        found = [
            Statistics([value for value in values if value is not None]).recognise(own)
            for values, last in columns
            if (own := _number(last, decimal)) is not None and None not in values and len(set(values)) > 1
        ]
        return bool(found) and set(found) in ({"sum"}, {"mean"})

    end = len(body)
    while end > 1 and statistic_named(label(body[end - 1][1])):
        end -= 1
    if end == len(body) and " name" in roles:
        named = [bool(_text(cell(row, roles.index(" name")))) for _, row in body]
        end -= all(named[:-1]) and not named[-1] and end > 1
    kept = body[:end]
    for number, row in body[end:]:
        statistic = statistic_named(label(row))
        if statistic in ("sum", "spread"):
            warn(
                f'row {number}, "{label(row)}", sums up the rows above it, so it is not built. To build it, rename it.'
            )
            continue
        if statistic in (None, "mean") and sums_up(row, body[:end]):
            warn(f"row {number} is built as a case, but it seems to sum up the rows above it. If it does, remove it.")
        kept.append((number, row))
    return kept


def read_cases(lines: Sequence[Line], budget: Budget) -> list[Case]:
    """The cases below the heading row. Titles above it and empty rows are passed over."""
    filled = [(number, row) for number, row in lines if not all(map(_is_empty, row))]
    headings = _Headings(budget)
    has_input = (any(headings.input_of(_text(cell)) for cell in row) for _, row in filled[:30])
    start = next((at for at, found in enumerate(has_input) if found), 0)
    if len(filled) < start + 2:
        raise InputError("it has no cases. Give a row of input names, then a row for each case.")
    body = filled[start + 1 :]
    roles = _roles(filled[start][1], body, headings)
    numeric = [at for at, role in enumerate(roles) if role in headings.units]
    worded = [role for role in roles if role in headings.settable and role not in headings.units]
    if not numeric and not worded:
        raise InputError('no column is headed by an input\'s name. "xlmu show" lists the names.')
    decimal = decimal_mark(row[at] for _, row in body for at in numeric if at < len(row) and isinstance(row[at], str))
    cases, taken = [], set[str]()
    for position, (number, row) in enumerate(_without_totals(body, roles, numeric, decimal), 1):
        cells = dict(zip(roles, [*row, *[None] * len(roles)], strict=False))
        name = _text(cells.get(" name")) or f"case {position}"
        inputs, problem = {}, ""
        try:
            if any(not _is_empty(cell) and (at >= len(roles) or not roles[at]) for at, cell in enumerate(row)):
                raise InputError(
                    "it has a value under no heading. Put a cell that holds a comma between double quotes, "
                    "or separate the cells by ;"
                )
            for key in (roles[at] for at in numeric if _text(cells[roles[at]]).casefold() != _KEEP):
                with located(key):
                    inputs[key] = _value(cells[key], headings.units[key], decimal)
            inputs |= {key: text for key in worded if (text := _text(cells[key])).casefold() not in ("", _KEEP)}
        except InputError as error:
            problem = str(error)
        notes = (_text(cell) for role, cell in zip(roles, row, strict=False) if role == " note")
        texts = _text(cells.get(" title")), "; ".join(filter(None, notes))
        cases.append(Case(name, file_name(name, taken), number, inputs, *texts, problem))
    return cases


def _value(cell: Any, unit: str, decimal: str | None) -> Any:
    """Only a number that needs the file's decimal mark is read here. The budget reads and checks all else."""
    if _is_empty(cell):
        raise InputError(f'it is blank. Enter a value, or "{_KEEP}" to keep the budget\'s own.')
    if isinstance(cell, _PerCent):
        return f"{cell * 100:.15g} %" if unit else float(cell)
    if isinstance(cell, str) and re.search(r"\d[.,]\d{3}(?![\d.,;])", cell) and ";" not in cell:
        found = split_number(cell, decimal)
        if found and (not found[1] or same_unit(found[1], unit)):
            return found[0]
    return cell
