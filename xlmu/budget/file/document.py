"""Between a budget and the plain dictionary that its file holds. The dataclasses' fields are the file's keys."""

import dataclasses
import datetime
import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, cast

from xlmu.budget.model import (
    Budget,
    CarryOver,
    Identification,
    Input,
    PerColumn,
    Readings,
    Row,
    Setting,
    Table,
    TableCell,
    as_cell,
    is_mismatch,
    needs_conversion,
)
from xlmu.budget.rows import per_cent_unit, per_db
from xlmu.errors import InputError, located, suggest
from xlmu.terms.general.distributions import ROW_DISTRIBUTION, split_distribution
from xlmu.typed import read_number
from xlmu.versions import BUDGET_FORMAT

Document = dict[str, Any]
SECTIONS = ("inputs", "working")
KINDS: dict[str, type[Input | Table | Readings]] = {"value": Input, "table": Table, "readings": Readings}
"""The key that makes an entry what it is."""

_MEANT = {
    "systematic": 'Write distribution = "systematic".',
    "sensitivity": 'The sensitivity coefficient is "ci".',
    "touchstone": "A Touchstone file is given to a Γ, a loss or a table of parts, under [inputs].",
    **dict.fromkeys(("band", "frequency"), 'For Touchstone files, write bands = ["700 to 960 MHz"] at the top.'),
    "k": 'For a row, write divisor = 2 or distribution = "normal, k=2".',
}


_BY_ROW = {"evidence": "row_evidence", "equipment": "row_equipment"}
"""The field that holds a table's key when that is given as a list."""
_NO_KEYS = ("name", "working", "measured", "later_columns", *_BY_ROW.values())


class IncompleteRow(InputError):
    """A row with no value or no distribution."""

    row = key = ""


def keys_of(kind: type) -> list[str]:
    return [field.name for field in dataclasses.fields(kind) if field.name not in _NO_KEYS]


def check_keys(given: Iterable[str], known: list[str]) -> None:
    for key in given:
        if key not in known:
            raise InputError(f'"{key}" is not a key here. {_MEANT.get(key) or suggest(key, known)}')


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{value} must be text. Put it between double quotes.")
    return value


def as_list(value: Any) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, list | tuple) else [value]


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, as_list(value)))


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{value} must be true or false.")
    return value


def _setting(value: Any) -> Setting:
    if isinstance(value, str):
        return value.strip()
    if value is None:
        raise InputError("it is blank. Enter a number.")
    value = float(value) if isinstance(value, Decimal) and value.is_finite() else value
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < cast(float, value) < 1e300:
        raise InputError(f'{value} is not a number that xlmu can use. Enter one, or a formula that starts with "=".')
    return float(value)


def _number(value: Any) -> float:
    setting = _setting(value)
    return read_number(setting) if isinstance(setting, str) else setting


def per_column(value: Any) -> PerColumn:
    if not as_list(value):
        raise InputError("the list is empty. Enter a number.")
    return tuple(map(_setting, as_list(value)))


def table_of(value: Any) -> tuple[tuple[TableCell, ...], ...]:
    """A cell may be a list, with a value for each column."""
    rows = as_list(value)
    rows = rows if not rows or isinstance(rows[0], list | tuple) else [rows]
    if not all(map(as_list, rows)):
        raise InputError("one of its rows is empty. Fill it in, or remove it.")
    return tuple(tuple(as_cell(per_column(cell)) for cell in as_list(row)) for row in rows)


def readings_of(value: Any) -> Document:
    """The fields of `Readings` for one run, or for a list with a run for each column."""
    items = as_list(value)
    runs = []
    for run in items if items and all(isinstance(item, list | tuple) for item in items) else [items]:
        readings = []
        for number, reading in enumerate(run, 1):
            with located(f"reading {number}"):
                readings.append(_number(reading))
        runs.append(tuple(readings))
    return {"readings": runs[0], "later_columns": tuple(runs[1:])}


def words_of(value: Any) -> str:
    """Text that may have been written as a number or a date, such as revision = 2."""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return f"{value:.15g}" if isinstance(value, Real) and not isinstance(value, bool) else _text(value)


def _identification(value: Any) -> Identification:
    if not isinstance(value, dict):
        raise InputError("it must be a section that starts with [document].")
    check_keys(value, keys_of(Identification))
    fields = {}
    for key, text in value.items():
        with located(key):
            fields[key] = words_of(text)
    return Identification(**fields)


def _carry_over(value: Any) -> tuple[CarryOver, ...]:
    figures = []
    for given in as_list(value):
        if not (isinstance(given, dict) and {"figure", "label", "to"} <= given.keys()):
            raise InputError('each must start with [[carry_over]], and have "figure", "label" and "to".')
        check_keys(given, keys_of(CarryOver))
        fields: Document = {key: (_number if key == "divisor" else _text)(each) for key, each in given.items()}
        figures.append(CarryOver(**fields))
    return tuple(figures)


def type_named(value: Any) -> str:
    letter = _text(value).upper().removeprefix("TYPE").strip()
    if letter not in ("A", "B"):
        raise InputError(f'"{value}" is no type of evaluation. Write A for a statistic of readings, or else B.')
    return letter


def _dof(value: Any) -> PerColumn | None:
    return None if value in (math.inf, "inf", "∞") else per_column(value)


_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("value", "k", "limit", "divisor", "ci"), per_column),
    **dict.fromkeys(("columns", "notes", "choices", "between", "headings", "labels"), _texts),
    **dict.fromkeys(("minimum", "maximum"), _number),
    "capacity": lambda value: int(_number(value)),
    **dict.fromkeys(("check", "optional"), _flag),
    "carry_over": _carry_over,
    "spare_columns": lambda value: value,
    "dof": _dof,
    "example": lambda value: value if isinstance(value, bool) else per_column(value),
    "table": table_of,
    "readings": readings_of,
    "document": _identification,
    "type": type_named,
}


def _fields(kind: type, given: Document) -> Document:
    check_keys(given, keys_of(kind))
    fields: Document = {}
    for key, value in given.items():
        with located(key):
            read: Callable[[Any], Any] = _READERS.get(key, _text)
            if kind is Table and key in _BY_ROW and isinstance(value, list):
                fields[_BY_ROW[key]] = _texts(value)
            else:
                fields |= read(value) if key == "readings" else {key: read(value)}
    if "example" in fields and kind in (Table, Readings):
        fields["example"] = bool(fields["example"])
    elif isinstance(fields.get("example"), bool):
        fields["example"] = fields.get("value") if fields["example"] else None
    return fields


def _entry(name: str, given: Document, working: bool) -> Input | Table | Readings:
    kinds = [key for key in KINDS if key in given]
    if len(kinds) != 1:
        check_keys(given, sorted({key for kind in KINDS.values() for key in keys_of(kind)}))
        raise InputError('it needs exactly one of "value", "table" and "readings".')
    return KINDS[kinds[0]](name=name, working=working, **_fields(KINDS[kinds[0]], given))


def _row(given: Document, unit: str) -> Row:
    fields = _fields(Row, given)
    for key in ("value", "distribution"):
        if key not in fields:
            error = IncompleteRow(f'it has no "{key}". Add one; nothing is assumed.')
            error.row, error.key = fields["id"], key
            raise error
    fields["distribution"], stated = split_distribution(ROW_DISTRIBUTION.check("distribution", fields["distribution"]))
    if stated and fields.setdefault("divisor", (stated,)) != (stated,):
        raise InputError(f'the divisor does not agree with "{given["distribution"]}". State it once.')
    row = Row(**{"source": fields["id"]} | fields)
    if "ci" not in fields and per_db(row.unit, unit) != 1:
        return dataclasses.replace(row, unit=per_cent_unit(row.unit), ci=(1 / per_db(row.unit, unit),))
    if needs_conversion(row, unit) and "ci" not in fields and not is_mismatch(row):
        also = ', or the unit "% of power" or "% of voltage"' * (unit == "dB" and "%" in row.unit)
        raise InputError(f"it is in {row.unit}, but the budget is in {unit}. Give the ci that converts it{also}.")
    return row


def from_document(document: Document) -> Budget:
    """The budget in a document whose `extends` is already merged. Its references and ranges are not yet checked."""
    top = _fields(Budget, {key: value for key, value in document.items() if key not in (*SECTIONS, "rows", "format")})
    entries = []
    for section in SECTIONS:
        for name, given in document.get(section, {}).items():
            with located(f'{"input" if section == "inputs" else "working figure"} "{name}"'):
                entries.append(_entry(name, given, section == "working"))
    rows = []
    for given in document.get("rows", []):
        with located(f'row "{given["id"]}"'):
            rows.append(_row(given, top.get("unit", "dB")))
    top.setdefault("title", "Uncertainty budget")
    return Budget(**top, inputs=tuple(entries), rows=tuple(rows))


def plain_value(value: Any) -> Any:
    """As a file holds it, with 2 for 2.0."""
    if isinstance(value, CarryOver):
        return {key: plain_value(each) for key, each in dataclasses.asdict(value).items() if each not in ("", 1)}
    if isinstance(value, Identification):
        return _given(value)
    if isinstance(value, tuple | list):
        return [plain_value(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _given(item: Any, *always: str) -> Document:
    """The fields that differ from their defaults."""
    given = {}
    for field in dataclasses.fields(item):
        value = getattr(item, field.name)
        if field.name in keys_of(type(item)) and (value != field.default or field.name in always):
            single = _READERS.get(field.name) in (per_column, _dof) or field.name == "example"
            given[field.name] = plain_value(
                value[0] if single and isinstance(value, tuple) and len(value) == 1 else value
            )
    if isinstance(item, Table):
        given |= {key: list(getattr(item, field)) for key, field in _BY_ROW.items() if getattr(item, field)}
    if isinstance(item, Readings) and item.later_columns:
        given["readings"] = plain_value(item.runs)
    return given


def _row_document(row: Row, unit: str) -> Document:
    given = _given(row, *(["ci"] if needs_conversion(row, unit) else []))
    if per_db(row.unit, unit) != 1 and row.unit == per_cent_unit(row.unit) and row.ci == (1 / per_db(row.unit, unit),):
        del given["ci"]
    return given


def to_document(budget: Budget) -> Document:
    document: Document = {"format": BUDGET_FORMAT} | _given(dataclasses.replace(budget, rows=(), inputs=()), "k")
    del document["rows"]
    for section in SECTIONS:
        entries = {entry.name: _given(entry) for entry in budget.inputs if entry.working == (section == "working")}
        document |= {section: entries} if entries else {}
    return document | {"rows": [_row_document(row, budget.unit) for row in budget.rows]}
