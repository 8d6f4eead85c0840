"""Work a budget out: total = k × √Σ(ci × value / divisor)² + Σ systematic rows."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmu.budget.matches import gamma_of
from xlmu.budget.model import (
    EFFECTIVE_DOF,
    MOST_DOF,
    NO_READINGS,
    Budget,
    Input,
    PerColumn,
    Readings,
    Row,
    Setting,
    Table,
    describe,
    in_column,
    is_mismatch,
    needs_conversion,
    standard_name,
)
from xlmu.budget.names import working_order
from xlmu.budget.paths import NO_PART
from xlmu.budget.result import ColumnResult, Result, RowResult
from xlmu.budget.rows import type_of
from xlmu.budget.valid_ranges import ANY, DOF, POSITIVE, Ranges
from xlmu.engine.strict import evaluate
from xlmu.errors import InputError, located
from xlmu.formula.parse import is_formula, parse
from xlmu.registry.arguments import Choice, Number
from xlmu.terms.general.coverage import whole_dof
from xlmu.terms.general.distributions import DIVISORS, SYSTEMATIC


@dataclass(frozen=True)
class _Line:
    """One row in one column."""

    value: float
    divisor: float
    ci: float
    standard: float
    systematic: float
    dof: float | None


class _Column:
    """One column of a budget, worked out."""

    def __init__(self, budget: Budget, column: int, order: list[str], ranges: Ranges) -> None:
        self.budget, self.column, self.ranges = budget, column, ranges
        self.values: dict[str, Any] = {}
        self.lines: dict[str, _Line] = {}
        entries = {entry.name.lower(): entry for entry in budget.inputs}
        rows = {row.id.lower(): row for row in budget.rows}
        standards = {standard_name(name): row for name, row in rows.items()}
        for name in order:
            if name in entries:
                value = self._entry(entries[name])
            elif name in rows:
                value = self._single(describe(rows[name]), rows[name].value, ranges.of(name))
            elif name in standards:
                value = self._line(standards[name]).standard
            elif name == EFFECTIVE_DOF:
                value = self._effective_dof()
            else:
                value = self._single(name, getattr(budget, name), POSITIVE)
            self.values[name] = value

    def _value_of(self, name: str) -> Any:
        return NO_PART if self.values[name] == [] else self.values[name]

    def _worked(self, where: str, setting: Setting) -> Any:
        if not is_formula(setting):
            return gamma_of(setting)
        with located(where):
            value = evaluate(parse(str(setting)), self._value_of)
            if isinstance(value, list):
                raise InputError("its formula gives several values, but must give one.")
        return value

    def _single(self, where: str, settings: PerColumn, kind: Number | Choice) -> Any:
        setting = in_column(settings, self.column)
        if not is_formula(setting):
            return setting if isinstance(kind, Choice) else gamma_of(setting)
        value = kind.check(where, self._worked(where, setting))
        return value if isinstance(value, str) else float(value)

    def _entry(self, entry: Input | Table | Readings) -> Any:
        where, kind = describe(entry), self.ranges.of(entry.name)
        if isinstance(entry, Readings):
            return [[reading] for reading in self.budget.run_of(entry, self.column)] or NO_READINGS
        if isinstance(entry, Table):
            columns, rows = self.ranges.columns_of(entry), entry.in_column(self.column)
            return [[self._single(where, (c,), k) for c, k in zip(row, columns, strict=True)] for row in rows]
        if not entry.working or kind != ANY:
            return self._single(where, entry.value, kind)
        value = self._worked(where, in_column(entry.value, self.column))
        if entry.check and not isinstance(value, bool):
            raise InputError(f"{where} is a check, so its formula must be a comparison.")
        return value

    def _line(self, row: Row) -> _Line:
        where, value = describe(row), self.values[row.id.lower()]
        ci = self._single(f"{where}, ci,", row.ci, ANY)
        if value and ci == 1 and is_mismatch(row) and self.budget.unit and needs_conversion(row, self.budget.unit):
            raise InputError(f"{where} is in dB, not {self.budget.unit}. Give the ci that converts it.")
        if row.distribution == SYSTEMATIC:
            line = _Line(value, 1.0, ci, 0.0, ci * value, None)
        else:
            divisor = self._single(f"{where}, divisor,", row.divisor or (DIVISORS[row.distribution],), POSITIVE)
            dof = self._single(f"{where}, dof,", row.dof, DOF) if row.dof else None
            line = _Line(value, divisor, ci, abs(ci) * value / divisor, 0.0, dof)
        if not abs(line.standard + line.systematic) < 1e70:
            raise InputError(f"{where} is too large to work with. Check its value, ci and divisor.")
        self.lines[row.id.lower()] = line
        return line

    def combined(self) -> float:
        variance = math.fsum(line.standard**2 for line in self.lines.values())
        for entry in self.budget.correlations:
            one, other = (self.lines[name.lower()] for name in entry.between)
            sign = math.copysign(1, one.ci * other.ci)
            variance += 2 * self.values[entry.name.lower()] * sign * one.standard * other.standard
        return math.sqrt(max(variance, 0))

    def _effective_dof(self) -> float:
        """Welch-Satterthwaite."""
        weight = math.fsum(line.standard**4 / line.dof for line in self.lines.values() if line.dof)
        return min(self.combined() ** 4 / weight, MOST_DOF) if weight else MOST_DOF

    def _check_correlations(self) -> None:
        names = sorted({name.lower() for entry in self.budget.correlations for name in entry.between})
        matrix = np.eye(len(names))
        for entry in self.budget.correlations:
            one, other = (names.index(name.lower()) for name in entry.between)
            matrix[one, other] = matrix[other, one] = self.values[entry.name.lower()]
        if names and np.linalg.eigvalsh(matrix)[0] < -1e-9:
            raise InputError(f"the correlations between {', '.join(names)} cannot all hold. Check each pair.")

    def result(self) -> ColumnResult:
        self._check_correlations()
        budget, combined, k, limit = self.budget, self.combined(), self.values["k"], self.values.get("limit")
        systematic = math.fsum(line.systematic for line in self.lines.values())
        total = k * combined + systematic
        if total < 0:
            raise InputError(
                f"the systematic rows, {systematic:.4g} in all, make the total negative. Check their signs."
            )
        checks = [entry for entry in budget.inputs if isinstance(entry, Input) and entry.check]
        dof = self.values[EFFECTIVE_DOF] if any(row.dof for row in budget.rows) else None
        return ColumnResult(
            name=budget.columns[self.column],
            combined=combined,
            k=k,
            expanded=k * combined,
            systematic=systematic,
            total=total,
            limit=limit,
            within_limit=None if limit is None else round(total - limit, 12) <= 0,
            effective_dof=dof,
            confidence=_confidence(k, dof),
            failed_checks=tuple(entry.title for entry in checks if not self.values[entry.name.lower()]),
        )


def _confidence(k: float, dof: float | None) -> float:
    """The probability within ± k standard deviations: of a Gaussian, or of Student's t if there is a dof."""
    if dof is None or dof >= MOST_DOF:
        return math.erf(k / math.sqrt(2))
    from scipy.special import stdtr

    return float(2 * stdtr(whole_dof(dof), k) - 1)


def combine(budget: Budget) -> Result:
    """Work out a budget that `validated` has passed."""
    order, ranges = working_order(budget), Ranges(budget)
    worked, columns = [], []
    for at, name in enumerate(budget.columns):
        try:
            worked.append(_Column(budget, at, order, ranges))
            columns.append(worked[-1].result())
        except InputError as error:
            raise InputError(f'band "{name}": {error}' if len(budget.columns) > 1 else str(error)) from None
    rows = tuple(
        _row_result(row, budget, [each.lines[row.id.lower()] for each in worked], columns) for row in budget.rows
    )
    by_stage: dict[str, list[tuple[float, ...]]] = {stage: [] for stage in budget.stages}
    for row in rows:
        by_stage.get(row.stage, []).append(row.standard)
    stages = {stage: tuple(math.hypot(*us) for us in zip(*lines, strict=True)) for stage, lines in by_stage.items()}
    values = {name: tuple(each.values[name] for each in worked) for name in order}
    for entry in (entry for entry in budget.inputs if isinstance(entry, Readings)):
        values[entry.name.lower()] = tuple(list(budget.run_of(entry, at)) for at in range(len(columns)))
    return Result(budget, tuple(columns), rows, stages, values)


def _row_result(row: Row, budget: Budget, lines: list[_Line], columns: list[ColumnResult]) -> RowResult:
    shares = ((line.standard / c.combined) ** 2 if c.combined else 0.0 for line, c in zip(lines, columns, strict=True))
    figures = {
        key: tuple(getattr(line, key) for line in lines) for key in ("value", "divisor", "ci", "standard", "systematic")
    }
    return RowResult(
        row.id,
        row.stage,
        row.source,
        row.distribution,
        row.unit or budget.unit,
        share=tuple(shares),
        type=type_of(row),
        **figures,
    )
