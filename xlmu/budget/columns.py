"""Giving a budget other columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from xlmu.budget.model import Budget, Input, Readings, Table, as_cell, one_if_same, per_column_of

Item = TypeVar("Item")


def taken(values: tuple[Item, ...], origins: Sequence[int]) -> tuple[Item, ...]:
    """The value of each column in `origins`. A column that is new follows the first."""
    return one_if_same([values[origin if origin < len(values) else 0] for origin in origins] if values else [])


def with_columns(budget: Budget, names: Sequence[str], origins: Sequence[int]) -> Budget:
    """The budget with a column for each name, whose values are those of the column in `origins`."""

    def changed(item: Item, *fields: str) -> Item:
        given = {field: taken(values, origins) for field in fields if (values := getattr(item, field))}
        return replace(item, **given)  # type: ignore[type-var]

    def entry(item: Input | Table | Readings) -> Input | Table | Readings:
        if isinstance(item, Table):
            rows = (tuple(as_cell(taken(per_column_of(cell), origins)) for cell in row) for row in item.table)
            return replace(item, table=tuple(rows))
        if isinstance(item, Readings):
            first, *later = taken(item.runs, origins)
            return replace(item, readings=first, later_columns=tuple(later))
        return changed(item, "value", "example")

    return replace(
        changed(budget, "k", "limit"),
        columns=tuple(names),
        inputs=tuple(map(entry, budget.inputs)),
        rows=tuple(changed(row, "value", "example", "divisor", "ci", "dof") for row in budget.rows),
    )
