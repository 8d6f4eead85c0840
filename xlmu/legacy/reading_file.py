"""Readings as a TOML file, which `inspect` writes and a user corrects."""

import json
import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlmu.audit.figures import read_figure
from xlmu.budget.spellings import read_distribution, read_divisor
from xlmu.errors import InputError, located, suggest
from xlmu.files import decode, read_bytes
from xlmu.formula.references import column_letters, column_number, sheet_prefix
from xlmu.legacy.grid import TURNED, At, OldBook
from xlmu.legacy.places import named_cell, named_range, named_sheet
from xlmu.legacy.reading import GIVEN, ROLES, TOTALS, Case, Line, Reading

Data = dict[str, Any]

_CELLS = (*TOTALS, "stated_k", "limit")
_KINDS = ("contribution", "systematic", "stage", "ignore")
_OF_A_ROW = ("kind", "bands", "stage", "source", "part", "columns", *GIVEN)
_HEAD = """\
# How xlmu reads {name}. Correct it, and give it to "xlmu migrate" or "xlmu check" with --reading.
# A row is a "contribution", "systematic" (added to the expanded uncertainty), a "stage" (a heading) or "ignore".
# It can say more: 7 = {{ kind = "contribution", bands = [1, 2], value = 0.55, distribution = "rectangular" }}
"""


def _first_words(book: OldBook, at: At) -> str:
    return max(map(book.text, book.row_of(at)), key=len, default="")


def _letters(columns: Mapping[str, int]) -> dict[str, str]:
    return {role: column_letters(column) for role, column in columns.items() if role in ROLES}


def as_data(reading: Reading, book: OldBook) -> Data:
    sheet, first = reading.at.sheet, reading.cases[0].columns
    shared = {role: c for role, c in first.items() if all(case.columns.get(role) == c for case in reading.cases)}
    data: Data = {"title": reading.title, "sheet": sheet.removesuffix(TURNED), "unit": reading.unit}
    if reading.range:
        data |= {"range": reading.range.corners, "columns": _letters(shared)}
        data |= {"all_rows": dict(reading.given)} if reading.given else {}
    data["bands"] = []
    for case in reading.cases:
        own = _letters({role: column for role, column in case.columns.items() if role not in shared})
        cells = {key: at.name if at.sheet == sheet else str(at) for key in _CELLS if (at := case.cells.get(key))}
        data["bands"].append(
            {"name": case.name, **cells} | {key: v for key, v in (("k", case.k), ("columns", own)) if v}
        )
    return data | {"rows": _rows(reading, book)} if reading.range else data


def _rows(reading: Reading, book: OldBook) -> Data:
    """Every filled row of the range, in order, with the rows of other tables where they are taken in."""
    assert reading.range
    sheet, top, _, bottom, _ = reading.range
    own = {line.at.row for line in reading.lines if line.at.sheet == sheet}
    others = [row for row in book.rows[sheet] if top <= row <= bottom and row not in own][::-1]
    rows: dict[str, list[Any]] = {}
    stage = ""
    for line in reading.lines:
        is_own = line.at.sheet == sheet and top <= line.at.row <= bottom
        while is_own and others and others[-1] < line.at.row:
            is_stage = _first_words(book, At(sheet, others[-1], 1)).rstrip(": ") == line.stage != stage
            rows[str(others.pop())], stage = ["stage" if is_stage else "ignore"], line.stage if is_stage else stage
        entry: Data = {"kind": "systematic" if line.systematic else "contribution", **line.given}
        entry |= {"bands": [at + 1 for at in sorted(line.cases)]} if line.cases is not None else {}
        entry |= {"stage": line.stage} if line.stage != stage else {}
        entry |= {"source": line.label} if line.label != book.text(book.shown_at(line.at)) else {}
        entry |= {key: value for key, value in (("part", line.part), ("columns", _letters(line.columns))) if value}
        key, stage = ("" if is_own else sheet_prefix(line.at.sheet)) + str(line.at.row), line.stage
        rows.setdefault(key, []).append(entry if len(entry) > 1 else entry["kind"])
    rows |= {str(row): ["ignore"] for row in reversed(others)}
    return {key: entries if entries[1:] else entries[0] for key, entries in rows.items()}


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def readings_text(name: str, book: OldBook, readings: list[Data]) -> str:
    lines = [_HEAD.format(name=_toml(name))]
    for data in readings:
        lines.append("[[budgets]]")
        if named_sheet(book, data["sheet"]).endswith(TURNED):
            lines.append(
                "# The sources of this sheet run across it. Here, row 1 is its column A, and column A its row 1."
            )
        for key in (key for key in data if key not in ("bands", "rows")):
            lines += ["# Settle this below, and then delete the next line."] * (key == "question")
            lines.append(f"{key} = {_toml(data[key])}")
        for number, case in enumerate(data["bands"], 1):
            lines += ["", f"[[budgets.bands]]  # {number}", *(f"{key} = {_toml(v)}" for key, v in case.items())]
        lines += ["", "[budgets.rows]"] * ("rows" in data)
        for key, entry in data.get("rows", {}).items():
            at = _row_at(book, key, data["sheet"])
            source = book.text(at.in_column(column_number(data["columns"].get("source", "A")))) or _first_words(
                book, at
            )
            words = "".join(filter(str.isprintable, source[:70]))
            lines.append(f"{key if key.isdigit() else _toml(key)} = {_toml(entry)}  # {words}".rstrip(" #"))
        lines.append("")
    return "\n".join(lines)


def read_readings(path: Path, book: OldBook) -> list[tuple[Reading, str]]:
    """Each with the question that is still in it, or ""."""
    content = read_bytes(path)
    with located(str(path)):
        try:
            data = tomllib.loads(decode(content).replace("“", '"').replace("”", '"'))
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f'it cannot be read as TOML: {error}. Mend that, or write it anew with "xlmu inspect".'
            ) from None
        budgets = _get(_known(data, ("budgets",)), "budgets", list, [])
        if not budgets:
            raise InputError('it has no [[budgets]]. Write one with "xlmu inspect OLD -o reading.toml".')
        found = []
        for number, budget in enumerate(budgets, 1):
            with located(f"budget {number}"):
                reading, question = _reading(budget, book), _get(budget, "question", str, "")
            found.append(
                (reading, question and f"{path.name} still has a question in it. Settle it there, and delete it.")
            )
        return found


def _known(data: Any, keys: tuple[str, ...]) -> Data:
    if not isinstance(data, dict):
        raise InputError(f"{data!r} must be a table with keys such as {keys[0]}.")
    for key in (key for key in data if key not in keys):
        raise InputError(f'there is no key "{key}". {suggest(key, keys)}')
    return data


def _get(data: Data, key: str, kind: Any, otherwise: Any) -> Any:
    if key in data and (not isinstance(data[key], kind) or isinstance(data[key], bool)):
        names = {str: "text in quotes", list: "a list", dict: "a table", int: "a whole number"}
        raise InputError(f"{key} is {data[key]!r}, but must be {names.get(kind, 'a number')}.")
    return data.get(key, otherwise)


def _columns(data: Data) -> dict[str, int]:
    columns = _known(_get(data, "columns", dict, {}), ROLES)
    for role in (role for role in columns if not re.fullmatch("[A-Za-z]{1,3}", str(columns[role]))):
        raise InputError(f'the column of the {role} is {columns[role]!r}. Give its letter, as in {role} = "C".')
    return {role: column_number(letters) for role, letters in columns.items()}


def _given(data: Data) -> dict[str, str]:
    given = {role: str(data[role]) for role in GIVEN if role in data}
    for role, text in given.items():
        if role == "distribution":
            is_read = bool(read_distribution(text))
        else:
            is_read = role == "unit" or bool(read_divisor(text) if role == "divisor" else read_figure(text).is_number)
        if not is_read:
            example = '"rectangular" or "normal, k=2"' if role == "distribution" else "a number"
            raise InputError(f'the {role} "{text}" cannot be read. Give {example}.')
    return given


def _reading(data: Any, book: OldBook) -> Reading:
    _known(data, ("title", "sheet", "unit", "range", "columns", "all_rows", "question", "bands", "rows"))
    sheet = named_sheet(book, _get(data, "sheet", str, next(iter(book.sheets))))
    cases = []
    for case in _get(data, "bands", list, []) or [{}]:
        _known(case, ("name", *_CELLS, "k", "columns"))
        k = _get(case, "k", int | float, None)
        if k is not None and not 0 < k < math.inf:
            raise InputError(f"k is {k}, but must be a number above 0.")
        cells = {key: named_cell(book, _get(case, key, str, ""), sheet) for key in _CELLS if key in case}
        for key in (key for key, at in cells.items() if not book.filled(at)):
            raise InputError(f"{key} is {case[key]}, which is empty. Name the right cell, or delete the line.")
        cases.append(Case(_get(case, "name", str, ""), _columns(data) | _columns(case), cells, k and float(k)))
    reading = Reading(_get(data, "title", str, ""), tuple(cases), _get(data, "unit", str, "").strip())
    if "range" not in data:
        if not all("total" in case.cells for case in cases):
            raise InputError("a table needs its range, and a calculation needs the cell of each band's total.")
        return reading
    has_figures = "question" in data or all(case.columns.keys() & {"value", "standard"} for case in cases)
    if not (has_figures and all("source" in case.columns for case in cases)):
        raise InputError('columns needs a source, and a value or a standard, as in { source = "A", value = "B" }.')
    cells_of_table = named_range(book, _get(data, "range", str, ""), [sheet])[0]
    given = _given(_known(_get(data, "all_rows", dict, {}), GIVEN[1:]))
    reading = replace(reading, range=cells_of_table, given=given)
    return replace(reading, lines=_lines(_get(data, "rows", dict, {}), reading, book))


def _row_at(book: OldBook, key: str, sheet: str) -> At:
    owner, _, row = key.rpartition("!")
    if not re.fullmatch(r"[1-9]\d{0,5}", row):
        raise InputError(f'"{key}" is not the number of a row.')
    return named_cell(book, f"{owner}!A{row}" if owner else f"A{row}", sheet)


def _lines(rows: Data, reading: Reading, book: OldBook) -> tuple[Line, ...]:
    assert reading.range
    sheet, top, left, bottom, right = reading.range
    for row, cells in book.rows[sheet].items():
        if top <= row <= bottom and str(row) not in rows and any(left <= at.column <= right for at in cells):
            raise InputError(
                f'row {row} is in the range, but not under [budgets.rows]. Add {row} = "contribution" or "ignore".'
            )
    lines, stage = [], ""
    for key, entries in rows.items():
        at = _row_at(book, key, sheet)
        for entry in (
            (entries if isinstance(entries, list) else [entries]) if "!" in key or top <= at.row <= bottom else ()
        ):
            with located(f"row {key}"):
                entry = _known({"kind": entry} if isinstance(entry, str) else entry, _OF_A_ROW)
                kind, cases = _get(entry, "kind", str, "contribution").lower(), _get(entry, "bands", list, None)
                if kind not in _KINDS:
                    raise InputError(f'there is no kind "{kind}". {suggest(kind, _KINDS)}')
                if any(case not in range(1, len(reading.cases) + 1) for case in cases or ()):
                    raise InputError(f"bands is {cases}, but they are numbered from 1 to {len(reading.cases)}.")
                stage = _get(entry, "stage", str, _first_words(book, at).rstrip(": ") if kind == "stage" else stage)
                if kind in ("contribution", "systematic"):
                    columns = _columns(entry)
                    source = at.in_column({**reading.cases[0].columns, **columns}["source"])
                    label = _get(entry, "source", str, book.text(book.shown_at(source)))
                    own = None if cases is None else frozenset(int(case) - 1 for case in cases)
                    part = max(_get(entry, "part", int, 0), 0)
                    lines.append(Line(source, label, stage, kind == "systematic", own, part, columns, _given(entry)))
    if not lines:
        raise InputError('it has no rows. Mark some as "contribution".')
    return tuple(lines)
