"""Changing a budget's inputs by name, as `--set` does."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from xlmu.budget.columns import with_columns
from xlmu.budget.file.cut_tables import tables_of, with_tables_as_columns
from xlmu.budget.file.document import as_list, keys_of, per_column, readings_of, table_of, words_of
from xlmu.budget.measured.worst_frequency import at_worst_frequency
from xlmu.budget.model import (
    Budget,
    Identification,
    Input,
    Readings,
    Row,
    Table,
    describe,
    is_mismatch,
)
from xlmu.budget.paths import all_names_used, names_used
from xlmu.budget.rows import check_per_cent, per_db, scaled, split_per_cent
from xlmu.budget.valid_ranges import case_inputs, with_choices_of
from xlmu.budget.validate import validated
from xlmu.errors import InputError, located, suggest, warn
from xlmu.formula.parse import is_formula
from xlmu.terms.general.distributions import ROW_DISTRIBUTION, split_distribution
from xlmu.typed import split_list
from xlmu.wording import listed

Settable = TypeVar("Settable", bound=Input | Table | Readings | Row)


def settable_names(budget: Budget) -> list[str]:
    """The names of values come first. Those with a dot, such as "cable_loss.evidence", hold words."""
    names = [entry.name for entry in budget.inputs] + [row.id for row in budget.rows]
    names += tables_of(budget)
    words = [f"{name}.{field}" for name in names for field in ("evidence", "equipment")]
    words += [f"{entry.name}.labels" for entry in budget.inputs if isinstance(entry, Table)]
    words += [f"{row.id}.distribution" for row in budget.rows]
    words += [f"document.{key}" for key in keys_of(Identification)]
    return list(dict.fromkeys([*names, "k", "limit", "columns", "unit", *words]))


def texts_of(value: Any) -> tuple[str, ...]:
    """A list of names, which may be typed as "low;mid;high"."""
    items = split_list(value) if isinstance(value, str) and re.search(r"^\s*\[|;", value) else value
    return tuple(words_of(item).strip() for item in as_list(items))


def by_known_name(budget: Budget, inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The same values by their names in lower case. A name that the budget does not have is refused."""
    known = settable_names(budget)
    lower, values = set(map(str.lower, known)), {}
    for name, value in inputs.items():
        key = str(name).strip().lower()
        if key not in lower:
            alike = [each for each in known if ("." in each) == ("." in key)]
            raise InputError(f'there is no input "{name}". ' + suggest(key, alike, '"xlmu show" lists the names.'))
        if key in values:
            raise InputError(f'"{name}" is set twice. Set it once.')
        values[key] = value
    return values


def with_inputs(budget: Budget, inputs: Mapping[str, Any] | None) -> Budget:
    """The budget with new values: numbers, words, formulas, lists, or any of them as typed text."""
    if not inputs:
        return budget
    values = by_known_name(budget, with_tables_as_columns(budget, inputs))
    own = {name.lower() for name, _, _ in budget.settings()}
    cases, names = case_inputs(budget) if "columns" in values else [], budget.columns
    for key, change in (("columns", _named_columns), ("unit", _in_other_unit)):
        if key in values and key not in own:
            with located(key):
                budget = change(budget, values.pop(key))
    top: dict[str, Any] = {}
    for key, value in values.items():
        with located(key):
            if key.removeprefix("document.") in keys_of(Identification) and "." in key:
                document = top.get("document", budget.document)
                top["document"] = replace(document, **{key.removeprefix("document."): words_of(value)})
            elif "." not in key:
                values[key] = split_list(value) if isinstance(value, str) else value
                top |= {key: per_column(values[key])} if key in ("k", "limit") else {}
    if top.get("limit", budget.limit) != budget.limit:
        top["limit_clause"] = ""
    entries = tuple(_set(entry, entry.name.lower(), values, budget.unit) for entry in budget.inputs)
    rows = tuple(_set(row, row.id.lower(), values, budget.unit) for row in budget.rows)
    changed = validated(with_choices_of(budget, replace(budget, inputs=entries, rows=rows, **top)))
    changed = _without_replaced_parts(changed, budget, values)
    left = [e.name for e in cases if e.name.lower() not in values and len(set(e.value[: len(changed.columns)])) > 1]
    if left and changed.columns != names[: len(changed.columns)]:
        warn(f"the bands were {listed(names, 4)}, and still differ in {listed(left)}. A new name changes no value.")
    return _with_words(at_worst_frequency(_without_old_evidence(changed, budget, values), fixed=values), values)


def _in_other_unit(budget: Budget, given: Any) -> Budget:
    """The rows that state no unit are relabelled with it, so none of them may be worked out in the old one."""
    unit = words_of(given).strip()
    for row in budget.rows if unit != budget.unit else ():
        if not is_mismatch(row) and (row.unit or any(map(is_formula, (*row.value, *row.ci)))):
            raise InputError(f"{describe(row)} gives {budget.unit}. Drop it in a budget file, or keep that unit.")
    return replace(budget, unit=unit)


def band_names(given: Any, before: Sequence[str]) -> tuple[str, ...]:
    """The names for `--set columns=…`. They go by position, so one that moves leaves its values behind."""
    names, old = texts_of(given), [name.strip().casefold() for name in before]
    if not all(names) and len(names) > 1:
        raise InputError("a name is blank. Give each band its own, as in low;mid;high.")
    for at, name in enumerate(names):
        if name and name.casefold() in old and (was := old.index(name.casefold())) != at:
            warn(
                f'"{name}" was band {was + 1} and is now band {at + 1}, but its values do not move with it. '
                "Set them again, or name new bands last."
            )
    return names


def _named_columns(budget: Budget, given: Any) -> Budget:
    names = band_names(given, budget.columns)
    if budget.measured and len(names) != len(budget.columns):
        raise InputError("the Touchstone files are read over each band's frequencies. Add the band in the budget file.")
    fewer = with_columns(budget, names, range(len(names)))
    if len(names) < len(budget.columns) and with_columns(fewer, budget.columns, range(len(budget.columns))) != budget:
        warn(f"these bands are dropped, with their own values: {listed(budget.columns[len(names) :])}.")
    return fewer


def _set(item: Settable, name: str, values: dict[str, Any], unit: str) -> Settable:
    """A value that the lab sets is its own, and no longer an example."""
    if name not in values:
        return item
    value = values[name]
    changes: dict[str, Any]
    with located(describe(item)):
        if isinstance(item, Table):
            changes = {"table": table_of(value), "example": False}
            if len(changes["table"]) != len(item.table):
                changes |= {"labels": (), "row_evidence": (), "row_equipment": ()}
        elif isinstance(item, Readings):
            changes = readings_of(value) | {"example": False}
        else:
            changes = {"value": per_column(value), "example": None}
        if isinstance(item, Row):
            changes["value"], stated = split_per_cent(changes["value"])
            changes |= _in_unit(item, stated, unit) if stated else {}
    return replace(item, **changes)


def _in_unit(row: Row, stated: str, unit: str) -> dict[str, Any]:
    """What changes in a row whose value is now in "% of power" or "% of voltage"."""
    check_per_cent(stated, row.unit, unit)
    return {"unit": stated, "ci": scaled(row.ci, per_db(row.unit, unit), per_db(stated, unit))}


def _without_replaced_parts(budget: Budget, before: Budget, values: dict[str, Any]) -> Budget:
    """Less the inputs, such as gamma_cable, that served only a table which has been replaced."""

    tables = (entry for entry in before.inputs if isinstance(entry, Table) and entry.name.lower() in values)
    gone = {name for table in tables for name in names_used(table.settings)}
    gone -= all_names_used(budget) if gone else set()
    gone &= {entry.name.lower() for entry in budget.inputs if isinstance(entry, Input) and not entry.working}
    gone -= {name for sweep in budget.measured for name in sweep.traces}
    for name in sorted(gone & values.keys()):
        warn(f'"{name}" is set, but has no effect: the table that used it is replaced.')
    return replace(budget, inputs=tuple(entry for entry in budget.inputs if entry.name.lower() not in gone))


def _without_old_evidence(budget: Budget, before: Budget, values: dict[str, Any]) -> Budget:
    """A certificate vouches for the value that it gave, and not for one that is set in its place."""
    old = {entry.name.lower(): entry for entry in before.inputs} | {row.id.lower(): row for row in before.rows}

    def cleared(item: Settable, name: str) -> Settable:
        was: Any = old.get(name)
        fields = ("value", "unit", "table", "runs")
        if name not in values or all(getattr(item, field, 0) == getattr(was, field, 0) for field in fields):
            return item
        changes: dict[str, Any] = {"evidence": ""}
        if isinstance(item, Table) and len(item.table) == len(was.table):
            texts = item.row_evidence or (item.evidence,) * len(item.table)
            kept = tuple(text * (a == b) for text, a, b in zip(texts, item.table, was.table, strict=True))
            changes["row_evidence"] = kept if any(kept) else ()
        return replace(item, **changes)

    inputs = tuple(cleared(entry, entry.name.lower()) for entry in budget.inputs)
    return replace(budget, inputs=inputs, rows=tuple(cleared(row, row.id.lower()) for row in budget.rows))


def _with_words(budget: Budget, values: dict[str, Any]) -> Budget:
    """With each NAME.evidence, NAME.labels and so on. A table takes a text for each row, or one for all."""
    if not any("." in key for key in values):
        return budget

    def worded(item: Settable, name: str) -> Settable:
        changes: dict[str, Any] = {}
        for field in ("evidence", "equipment", "labels"):
            if (key := f"{name}.{field}") in values:
                with located(key):
                    texts = texts_of(values[key]) if isinstance(item, Table) else ()
                    if field == "labels":
                        changes[field] = texts
                    elif len(texts) > 1:
                        changes |= {field: "", f"row_{field}": texts}
                    else:
                        changes |= {field: texts[0], f"row_{field}": ()} if texts else {field: words_of(values[key])}
        if (key := f"{name}.distribution") in values:
            changes["distribution"], stated = split_distribution(ROW_DISTRIBUTION.check(key, values[key]))
            changes["divisor"] = (stated,) if stated else None
        return replace(item, **changes)

    inputs = tuple(worded(entry, entry.name.lower()) for entry in budget.inputs)
    return validated(replace(budget, inputs=inputs, rows=tuple(worded(row, row.id.lower()) for row in budget.rows)))
