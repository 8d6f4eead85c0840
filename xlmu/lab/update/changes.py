"""What an update changed, as objects, as JSON and as text."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from xlmu.budget.combine import combine
from xlmu.budget.matches import gamma_of
from xlmu.budget.model import Input, Row, Table, TableCell, as_cell, in_column, per_column_of
from xlmu.budget.paths import item_name, part_name
from xlmu.budget.result import ColumnResult, Result
from xlmu.errors import InputError
from xlmu.formula.parse import is_formula
from xlmu.lab.register.model import Certificate
from xlmu.lab.update.links import Link
from xlmu.lab.update.settings import distribution_of
from xlmu.lab.wording import NO_LIMIT, by_column, is_acceptable, short, verdict
from xlmu.terms.general.distributions import split_distribution
from xlmu.wording import listed

_MOST_NAMED = 12


@dataclass(frozen=True)
class Change:
    """A row, an input or a part whose figure has changed."""

    name: str
    equipment: str
    old: str
    new: str
    effect: tuple[float, ...]
    """How much this change alone moves each band's total. It is empty if it cannot be made alone."""


@dataclass(frozen=True)
class Overdue:
    equipment: str
    certificate: str
    due: datetime.date


@dataclass(frozen=True)
class UpdatedBudget:
    source: Path
    output: Path | None = None
    """None if it failed. `error` then says why."""
    error: str = ""
    title: str = ""
    unit: str = ""
    columns: tuple[ColumnResult, ...] = ()
    _old: tuple[ColumnResult, ...] = field(default=(), repr=False)
    """It is empty if the source had no result, because it left a value blank for the register to fill."""
    changes: tuple[Change, ...] = ()
    """The largest effect comes first."""
    overdue: tuple[Overdue, ...] = ()
    examples: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def old_totals(self) -> tuple[float | None, ...]:
        return tuple(old.total for old in self._old) or (None,) * len(self.columns)

    @property
    def ok(self) -> bool:
        return not self.error and not self.overdue and all(map(is_acceptable, self.columns))

    def to_dict(self) -> dict[str, Any]:
        columns = [new.to_dict() | {"old_total": old} for old, new in zip(self.old_totals, self.columns, strict=True)]
        return {
            **{"source": str(self.source), "output": self.output and str(self.output), "ok": self.ok},
            **{"error": self.error, "title": self.title, "unit": self.unit, "columns": columns},
            "changes": [asdict(change) | {"effect": list(change.effect)} for change in self.changes],
            "overdue": [asdict(each) | {"due": str(each.due)} for each in self.overdue],
            **{"examples": list(self.examples), "notes": list(self.notes)},
        }

    def _band_line(self, old: ColumnResult | None, new: ColumnResult) -> str:
        places = _places((old or new).total, new.total)
        total = f"±{new.total:.{places}f} {self.unit}".strip()
        start = f"±{old.total:.{places}f}" if old else "no result"
        total = f"{total}, unchanged" if old and old.total == new.total else f"{start} -> {total}"
        limit = f" of ±{new.limit:g}" if new.limit is not None and not new.failed_checks else ""
        now = (verdict(new) if is_acceptable(new) else verdict(new).upper()) + limit
        now = f"provisionally {now}" if self.examples and new.within_limit and is_acceptable(new) else now
        was = f" (before: {verdict(old).replace(NO_LIMIT, 'met')})" if old and verdict(old) != verdict(new) else ""
        return f"  {new.name or 'Total'}: {total}, {now}{was}"

    def _lines(self) -> Iterator[str]:
        yield f"{self.source}: {self.title}" if self.title else str(self.source)
        yield from (f"  FAILED: {line}" for line in self.error.splitlines())
        yield from (self._band_line(old, new) for old, new in zip_longest(self._old, self.columns))
        yield from dict.fromkeys(f"  Not met: {rule}" for column in self.columns for rule in column.failed_checks)
        places = _places(*(column.total for column in (*self._old, *self.columns)))
        for change in self.changes:
            effect = by_column(f"{round(each, places) + 0.0:+.{places}f}" for each in change.effect or (0,))
            alone = f"  [{f'{effect} {self.unit}'.strip()}]" * bool(change.effect)
            yield f"    {change.name} ({change.equipment}): {change.old} -> {change.new}{alone}"
        yield from (f"  OVERDUE: {each.equipment}, {Certificate(each.certificate, each.due)}" for each in self.overdue)
        if self.examples:
            yield f"  Still examples: {listed(self.examples)}"
        yield from (f"  Note: {note}" for note in self.notes)


def _places(*totals: float) -> int:
    """Decimals enough for the smallest of them."""
    return max(3, 2 - int(f"{min(filter(None, totals), default=1):e}".partition("e")[2]))


@dataclass(frozen=True)
class Updated:
    """What `update` did. As text, it is what the command prints and saves."""

    register: Path
    date: datetime.date
    budgets: tuple[UpdatedBudget, ...]
    notes: tuple[str, ...] = field(default=())
    """About the register and the folders."""

    @property
    def ok(self) -> bool:
        """False if a budget failed, has an overdue certificate, exceeds its limit or does not meet a rule."""
        return all(budget.ok for budget in self.budgets)

    def to_dict(self) -> dict[str, Any]:
        head = {"register": str(self.register), "date": str(self.date), "ok": self.ok}
        return head | {"budgets": [budget.to_dict() for budget in self.budgets], "notes": list(self.notes)}

    def __str__(self) -> str:
        head = [f"Budgets updated from {self.register} on {self.date}", *(f"Note: {note}" for note in self.notes)]
        return "\n\n".join(map("\n".join, [head, *(budget._lines() for budget in self.budgets), self._ending()]))

    def _ending(self) -> Iterator[str]:
        """The budgets to look at, since the lines of a whole lab fill several screens."""
        budgets = self.budgets
        failed = [each for each in budgets if each.error]
        yield f"{len(budgets) - len(failed)} updated, {len(failed)} failed."
        kinds = {
            "New total": [each for each in budgets if each.old_totals != tuple(c.total for c in each.columns)],
            "Over the limit": [each for each in budgets if any(c.within_limit is False for c in each.columns)],
            "Rule not met": [each for each in budgets if any(c.failed_checks for c in each.columns)],
            "Failed": failed,
        }
        names = {kind: [each.source.name for each in found] for kind, found in kinds.items()}
        names["Overdue"] = list(dict.fromkeys(late.equipment for each in budgets for late in each.overdue))
        yield from (f"  {kind}: {listed(found, _MOST_NAMED)}" for kind, found in names.items() if found)


def overdue_in(links: Sequence[Link], date: datetime.date) -> tuple[Overdue, ...]:
    found = (
        Overdue(link.instrument.name, each.number, each.due)
        for link in links
        for each in link.certificates
        if each.due and each.is_overdue(date)
    )
    return tuple(dict.fromkeys(found))


def changes_of(links: Sequence[Link], before: Result, blank: Sequence[Link]) -> tuple[Change, ...]:
    """`blank` has the links whose figures in `before` are only stand-ins."""
    changes = []
    for link in links:
        if link.evidence and isinstance(item := link.item, Input | Row | Table):
            new = _with_link(item, link)
            (was, figures), (now, new_figures) = (_shown(each, link.part, before) for each in (item, new))
            if figures != new_figures or link in blank:
                was, effect = "blank" if link in blank else was, () if blank else _effect(item, new, before)
                now += f", converted from {link.converted_from}" * bool(link.converted_from)
                changes.append(Change(_name(item, link.part), link.instrument.name, was, now, effect))
    return tuple(sorted(changes, key=lambda change: -max(map(abs, change.effect), default=0)))


def _name(item: Input | Row | Table, part: int) -> str:
    if isinstance(item, Table):
        return f"{item.name}, {part_name(item, part)}"
    return item_name(item)


def _with_link(item: Input | Row | Table, link: Link) -> Input | Row | Table:
    if isinstance(item, Table):
        rows = list(item.table)
        pairs = zip(rows[link.part], link.cells, strict=True)
        rows[link.part] = tuple(old if new is None else new for old, new in pairs)
        return replace(item, table=tuple(rows))
    if isinstance(item, Row) and link.distribution:
        shape, divisor = split_distribution(link.distribution)
        item = replace(item, distribution=shape, divisor=(divisor,) if divisor else None)
    return replace(item, value=per_column_of(link.value))


def _shown(item: Input | Row | Table, part: int, before: Result) -> tuple[str, object]:
    """Its figures in words, and in a form that is equal only if they are. A formula shows its result."""
    worked = before.values[item_name(item).lower()]

    def cell(settings: TableCell, results: Sequence[float]) -> tuple[str, list[str]]:
        own = (in_column(per_column_of(settings), at) for at in range(len(results)))
        values = [result if is_formula(each) else each for each, result in zip(own, results, strict=True)]
        return by_column(map(short, values)), [f"{gamma_of(value):.11g}" for value in values]

    if isinstance(item, Table):
        cells = [cell(each, [table[part][at] for table in worked]) for at, each in enumerate(item.table[part])]
        return f"{cells[0][0]} / {cells[1][0]} / {cells[2][0]} dB", [figures for _, figures in cells]
    text, figures = cell(as_cell(item.value), worked)
    if isinstance(item, Input):
        return f"{text} {item.unit}".strip(), figures
    return f"{text} {item.unit or before.budget.unit} {distribution_of(item)}", (figures, distribution_of(item))


def _effect(old: Input | Row | Table, new: Any, before: Result) -> tuple[float, ...]:
    budget = before.budget
    inputs = tuple(new if each is old else each for each in budget.inputs)
    rows = tuple(new if each is old else each for each in budget.rows)
    try:
        alone = combine(replace(budget, inputs=inputs, rows=rows, measured=()))
    except InputError:
        return ()
    return tuple(now.total - was.total for was, now in zip(before.columns, alone.columns, strict=True))
