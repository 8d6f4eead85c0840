"""What a report is made of, and what marks a budget whose figure cannot be relied on."""

import functools
from dataclasses import dataclass
from pathlib import Path

from xlmu.audit.budget import audit
from xlmu.budget.model import Budget, Input, Readings, Row, Table
from xlmu.budget.result import Result
from xlmu.lab.update.links import OVERDUE
from xlmu.lab.wording import is_acceptable
from xlmu.wording import counted

EXAMPLES, ERROR, CHECK = "EXAMPLES", "ERROR", "CHECK"
_SHOWN_OTHERWISE = ("over-limit", "rule-not-met", "example-value")


@dataclass(frozen=True)
class Cited:
    """An instrument that a row, an input or a part names."""

    equipment: str
    used_for: str
    evidence: str


def part_label(table: Table, at: int) -> str:
    return table.labels[at] if table.labels and table.labels[at] else f"Part {at + 1}"


def of_parts(table: Table, field: str) -> tuple[str, ...]:
    """The "equipment" or the "evidence" of each row of a table."""
    return getattr(table, f"row_{field}") or (getattr(table, field),) * len(table.table)


def cited_in(budget: Budget) -> list[Cited]:
    cited = []
    items: tuple[Row | Input | Table | Readings, ...] = (*budget.rows, *budget.inputs)
    for item in items:
        if isinstance(item, Table):
            parts = enumerate(zip(of_parts(item, "equipment"), of_parts(item, "evidence"), strict=True))
            cited += [Cited(name, f"{item.title}: {part_label(item, at)}", text) for at, (name, text) in parts]
        else:
            cited.append(Cited(item.equipment, item.source if isinstance(item, Row) else item.title, item.evidence))
    return sorted((each for each in cited if each.equipment.strip()), key=lambda each: each.equipment.casefold())


@dataclass(frozen=True)
class Reported:
    source: str
    result: Result | None = None
    """None if it cannot be worked out."""
    error: str = ""

    @property
    def title(self) -> str:
        return self.result.budget.title if self.result else Path(self.source).name

    @functools.cached_property
    def slips(self) -> list[str]:
        """What `check` finds in it, apart from what the verdict and the other marks say."""
        findings = audit(self.result) if self.result else []
        return [finding.message for finding in findings if finding.code not in _SHOWN_OTHERWISE]

    @property
    def marks(self) -> list[str]:
        """The words that stand beside its figure wherever that appears."""
        examples = bool(self.result and self.result.examples)
        cited = cited_in(self.result.budget) if self.result else []
        overdue = any(f", {OVERDUE}" in each.evidence for each in cited)
        return [ERROR] * bool(self.error) + [CHECK] * bool(self.slips) + [EXAMPLES] * examples + [OVERDUE] * overdue


@dataclass(frozen=True)
class Report:
    """What `report` wrote."""

    budgets: tuple[Reported, ...]

    @property
    def ok(self) -> bool:
        """False if a budget has an error."""
        return not any(budget.error for budget in self.budgets)

    def doubts(self) -> list[str]:
        """A budget file and the workbook built from it are easily both named."""
        first: dict[str, Reported] = {}
        found = []
        for each in self.budgets:
            number = each.result.budget.document.number.strip() if each.result else ""
            if number and (other := first.setdefault(number.casefold(), each)) is not each:
                found.append(
                    f"{other.source} and {each.source} are both document {number}, and both are in the report."
                )
        return found

    def __str__(self) -> str:
        marks = [mark for budget in self.budgets for mark in budget.marks]
        failing = sum(not all(map(is_acceptable, each.result.columns)) for each in self.budgets if each.result)
        counts = {
            "with an error": marks.count(ERROR),
            "with a point to check": marks.count(CHECK),
            "with examples": marks.count(EXAMPLES),
            "with an overdue certificate": marks.count(OVERDUE),
            "over a limit or with a rule not met": failing,
        }
        listed = ", ".join(f"{count} {words}" for words, count in counts.items() if count)
        return f"It has {counted(len(self.budgets), 'budget')}{f': {listed}' * bool(listed)}."
