"""What a report is made of, and what marks a budget whose figure cannot be relied on."""

import datetime
import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xlmu.audit.budget import audit
from xlmu.budget.check_codes import CheckCodes, without_codes
from xlmu.budget.model import Budget, Input, Readings, Row, Table
from xlmu.budget.paths import item_name, item_parts, item_words
from xlmu.budget.result import Result
from xlmu.lab.update.links import OVERDUE
from xlmu.lab.wording import is_acceptable
from xlmu.wording import counted

EXAMPLES, ERROR, CHECK = "EXAMPLES", "ERROR", "CHECK"
CHANGED = "None. It was changed after the last update."
"""Stands in place of the certificate."""
_SHOWN_OTHERWISE = ("over-limit", "rule-not-met", "example-value")


def as_printed(result: Result) -> Result:
    """Its evidence has no check codes, and cites no certificate for a figure that has been changed since."""
    changed = set(CheckCodes(result).changed())

    def printed(item: Any) -> Any:
        texts = [
            CHANGED if (item_name(item).lower(), part) in changed else without_codes(item_words(item, part, "evidence"))
            for part in item_parts(item)
        ]
        return replace(item, row_evidence=tuple(texts)) if isinstance(item, Table) else replace(item, evidence=texts[0])

    budget = result.budget
    budget = replace(budget, rows=tuple(map(printed, budget.rows)), inputs=tuple(map(printed, budget.inputs)))
    return replace(result, budget=budget)


def each_figure(budget: Budget) -> Iterator[tuple[Input | Table | Readings | Row, int]]:
    """Each row and input, and each part of a table with its number from 0."""
    items: tuple[Input | Table | Readings | Row, ...] = (*budget.rows, *budget.inputs)
    return ((item, part) for item in items for part in item_parts(item))


def is_overdue(evidence: str) -> bool:
    return f", {OVERDUE}" in evidence


@dataclass(frozen=True)
class Reported:
    source: str
    result: Result | None = None
    """None if it cannot be worked out."""
    error: str = ""
    updated: datetime.date | None = None
    """The date of the update that wrote it."""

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
        figures = each_figure(self.result.budget) if self.result else ()
        overdue = any(is_overdue(item_words(item, part, "evidence")) for item, part in figures)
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
        """The slips, and any document that is there twice: a budget file and its workbook are easily both named."""
        first: dict[str, Reported] = {}
        found = [f"{each.source}: {slip}" for each in self.budgets for slip in each.slips]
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
