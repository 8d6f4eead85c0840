"""A budget recovered from an old file: its columns joined, with what was found on the way."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

from xlmu.audit.findings import Finding
from xlmu.budget.combine import combine
from xlmu.budget.model import Budget, Input, PerColumn, Readings, Row, Table
from xlmu.budget.result import Result
from xlmu.budget.rows import PER_CENT_UNITS
from xlmu.budget.validate import validated
from xlmu.errors import InputError
from xlmu.legacy.draft import Draft, OldRow, conversion_name
from xlmu.legacy.findings import findings_of
from xlmu.legacy.grid import At
from xlmu.legacy.reading import Reading
from xlmu.terms.general.distributions import DIVISORS, SYSTEMATIC

Built = tuple[Reading, list[Draft]]


class Recovered:
    def __init__(self, proposed: Reading, build: Callable[[], Built]) -> None:
        """`build` gives the reading that is settled on, and its columns. It is called only when they are needed."""
        self.proposed, self._build, self.title = proposed, build, proposed.title

    @functools.cached_property
    def _built(self) -> Built:
        return self._build()

    @property
    def reading(self) -> Reading:
        return replace(self._built[0], title=self.title)

    @property
    def drafts(self) -> list[Draft]:
        return self._built[1]

    @property
    def at(self) -> At:
        return self.drafts[0].at

    @property
    def place(self) -> str:
        return f'"{self.title}" ({self.proposed.place})'

    @property
    def questions(self) -> list[str]:
        return [f"{at}: {question}" for at, question in self.drafts[0].questions]

    @property
    def obstacles(self) -> list[str]:
        """What must be settled before there can be a budget."""
        slips = {(slip.at, slip.code): slip for draft in self.drafts for slip in draft.slips if slip.blocks}
        return self.questions or [f"{slip.at}: {slip.message}" for slip in slips.values()]

    @functools.cached_property
    def budget(self) -> Budget:
        return validated(_with_converting_units(self.unchecked_budget()))

    def unchecked_budget(self) -> Budget:
        drafts = self.drafts
        by_place: dict[int, list[Row | None]] = {}
        for column, draft in enumerate(drafts):
            for place, old in zip(draft.places or range(len(draft.rows)), draft.rows, strict=True):
                by_place.setdefault(place, [None] * len(drafts))[column] = old.row
        rows = [_row(by_place[place]) for place in sorted(by_place)]
        if not any(rows) or not all(draft.rows for draft in drafts):
            raise InputError(f"{self.at}: the budget, or one of its bands, has no row with a value. Enter them.")
        entries: dict[str, list[Input | Table | Readings | None]] = {}
        for column, draft in enumerate(drafts):
            for entry in draft.inputs:
                entries.setdefault(entry.name, [None] * len(drafts))[column] = entry
        limits = [draft.limit for draft in drafts if draft.limit]
        return Budget(
            title=self.title,
            rows=tuple(filter(None, rows)),
            inputs=tuple(map(_entry, entries.values())),
            columns=_column_names(drafts),
            k=tuple(draft.k for draft in drafts),
            limit=tuple(limits) if len(limits) == len(drafts) else None,
            unit=drafts[0].unit,
        )

    @functools.cached_property
    def result(self) -> Result:
        return combine(self.budget)

    @property
    def confirmed(self) -> tuple[bool, ...]:
        """For each column, whether the old total follows from the rows as the new budget has them."""
        new = {row.id: row for row in self.result.rows}

        def is_kept(old: OldRow, column: int) -> bool:
            row = new[old.row.id] if old.row else None
            size = 0 if row is None else row.systematic[column] if old.is_systematic else row.standard[column]
            return math.isclose(size, old.counted, rel_tol=1e-9, abs_tol=old.slack + 1e-15)

        return tuple(bool(d.follows) and all(is_kept(old, at) for old in d.rows) for at, d in enumerate(self.drafts))

    @property
    def findings(self) -> list[Finding]:
        """While there are questions, no slip is reported: it could come from a wrong reading."""
        if questions := self.drafts[0].questions:
            skipped = f'Until then nothing in "{self.title}" is checked.'
            return [Finding("note", "not-read", str(at), f"{question} {skipped}") for at, question in questions]
        findings = findings_of(self.drafts)
        if any(draft.limit for draft in self.drafts) and not self.obstacles:
            for draft, column in zip(self.drafts, self.result.columns, strict=True):
                if draft.limit and round(column.total - draft.limit, 12) > 0:
                    total = f"{column.total:.4g} {draft.unit}".strip()
                    message = f"The rows give a total of {total}, above the limit of {draft.limit:g}."
                    findings.append(Finding("error", "over-limit", str(draft.at), message))
        return findings


def _column_names(drafts: list[Draft]) -> tuple[str, ...]:
    names = [draft.name for draft in drafts]
    if len(drafts) == 1:
        return ("",)
    return tuple(
        names if all(names) and len({n.casefold() for n in names}) == len(names) else (str(d.at) for d in drafts)
    )


def _with_converting_units(budget: Budget) -> Budget:
    """A row whose ci only turns per cent into dB gets the unit that does so, as a register and the sheet expect."""
    for unit, per_db in PER_CENT_UNITS.items() if budget.unit == "dB" else ():
        name = conversion_name(unit.removeprefix("% of "))
        rows = tuple(
            replace(row, unit=unit, ci=(1 / per_db,)) if row.unit == "%" and set(row.ci) == {f"={name}"} else row
            for row in budget.rows
        )
        budget = replace(budget, rows=rows)
        if not any(name in str(setting) for _, _, settings in budget.settings() for setting in settings):
            inputs = (entry for entry in budget.inputs if not (entry.name == name and entry.working))
            budget = replace(budget, inputs=tuple(inputs))
    return budget


def _row(by_column: list[Row | None]) -> Row | None:
    """A row that does not apply to a column is 0 there."""
    if not any(by_column):
        return None
    first = next(filter(None, by_column))
    rows = [row or first for row in by_column]
    divisor: PerColumn | None = None
    if first.distribution != SYSTEMATIC and any(row.divisor or row.distribution != first.distribution for row in rows):
        divisor = tuple(row.divisor[0] if row.divisor else DIVISORS[row.distribution] for row in rows)
    return replace(
        first,
        value=tuple(row.value[0] if row else 0.0 for row in by_column),
        divisor=divisor,
        ci=tuple(row.ci[0] for row in rows),
        dof=tuple(row.dof[0] for row in rows if row.dof) if all(row.dof for row in rows) else None,
    )


def _entry(by_column: list[Input | Table | Readings | None]) -> Input | Table | Readings:
    first = next(entry for entry in by_column if entry)
    if not isinstance(first, Input):
        return first
    inputs = [entry if isinstance(entry, Input) else first for entry in by_column]
    choices = tuple(dict.fromkeys(word for entry in inputs for word in entry.choices))
    value, working = tuple(entry.value[0] for entry in inputs), all(entry.working for entry in inputs)
    return replace(inputs[0], value=value, working=working, choices=choices)
