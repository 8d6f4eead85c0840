"""A budget's links as settings by name, which a budget file and a workbook both take."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from xlmu.budget.model import Budget, Input, Row, Table, TableCell
from xlmu.budget.paths import item_name, linked_name, names_used
from xlmu.lab.update.links import Link
from xlmu.terms.general.distributions import DIVISORS, with_divisor

Settings = dict[str, Any]


def distribution_of(row: Row) -> str:
    """With its stated divisor, as the register would write it."""
    if not row.divisor:
        return row.distribution
    if len(row.divisor) == 1 and isinstance(row.divisor[0], float) and row.distribution in DIVISORS:
        return with_divisor(row.distribution, row.divisor[0])
    return f"{row.distribution}, divisor {'; '.join(map(str, row.divisor))}"


def as_setting(cell: TableCell) -> Any:
    """A list where the bands differ."""
    return list(cell) if isinstance(cell, tuple) else cell


def _same(value: Any, item: Input | Row) -> bool:
    return (tuple(value) if isinstance(value, list) else (value,)) == item.value


def settings_of(links: Sequence[Link], budget: Budget) -> Settings:
    settings: Settings = {}
    for link in links:
        if link.evidence and isinstance(item := link.item, Input | Row):
            name = item_name(item)
            settings |= {name: as_setting(link.value), f"{name}.evidence": link.evidence}
            settings |= {f"{name}.distribution": link.distribution} if link.distribution else {}
    parts = [link for link in links if link.cells]
    if parts:
        _add_parts(settings, parts, budget)
    return settings


def _add_parts(settings: Settings, parts: list[Link], budget: Budget) -> None:
    """A part's cell may repeat an input, as "=gamma_cable" does.

    If nothing but parts from the register uses that input, it takes the figure and the cell stays as it is. Otherwise
    the cell takes the figure, so that no other part or row is changed with it.
    """
    entries = {entry.name.lower(): entry for entry in budget.inputs}
    unlinked = Counter(name for _, _, values in budget.settings() for name in names_used(values))
    given = [
        (link, link.item, at, as_setting(cell))
        for link in parts
        for at, cell in enumerate(link.cells)
        if cell is not None and isinstance(link.item, Table)
    ]
    unlinked.subtract(linked_name(table.table[link.part][at]) for link, table, at, _ in given)
    owners: dict[str, str] = {}
    for link, table, at, value in given:
        rows = settings.setdefault(table.name, [list(map(as_setting, row)) for row in table.table])
        texts = list(table.row_evidence or (table.evidence,) * len(table.table))
        settings.setdefault(f"{table.name}.evidence", texts)[link.part] = link.evidence
        entry = entries.get(linked_name(table.table[link.part][at]))
        if isinstance(entry, Input) and not entry.working and not names_used(entry.value):
            if not unlinked[entry.name.lower()] and entry.name not in settings:
                settings |= {entry.name: value, f"{entry.name}.evidence": link.evidence}
                owners[entry.name] = link.instrument.name
            if (
                settings.get(entry.name) == value
                and owners.get(entry.name, link.instrument.name) == link.instrument.name
            ):
                continue
        rows[link.part][at] = value


def without_unchanged(settings: Settings, budget: Budget) -> Settings:
    """Less what the budget has already. Evidence stays with a new value, since setting that clears the old."""
    kept: Settings = {}
    for item in (*budget.rows, *budget.inputs):
        name = item_name(item)
        if name not in settings:
            continue
        if isinstance(item, Table):
            is_new = settings[name] != [list(map(as_setting, row)) for row in item.table]
            evidence: Any = list(item.row_evidence or (item.evidence,) * len(item.table))
        else:
            is_new, evidence = isinstance(item, Input | Row) and not _same(settings[name], item), item.evidence
        kept |= {name: settings[name]} if is_new else {}
        if is_new or settings[f"{name}.evidence"] != evidence:
            kept[f"{name}.evidence"] = settings[f"{name}.evidence"]
        if isinstance(item, Row) and settings.get(key := f"{name}.distribution") not in (None, distribution_of(item)):
            kept[key] = settings[key]
    return kept
