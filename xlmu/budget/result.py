"""A budget worked out, and its forms as JSON and as DataFrames."""

import functools
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from typing import TYPE_CHECKING, Any

from xlmu.budget.model import NO_READINGS, RESULT_NAMES, Budget, Input, Readings, is_example
from xlmu.budget.paths import NO_PART
from xlmu.budget.usage import conditions
from xlmu.engine.strict import evaluate
from xlmu.errors import InputError
from xlmu.formula.nodes import Node
from xlmu.formula.parse import is_formula
from xlmu.registry.arguments import Number

if TYPE_CHECKING:
    import pandas as pd

    from xlmu.terms.general.convolution import Coverage


@dataclass(frozen=True)
class Exact:
    """The interval that the rows' own distributions give."""

    expanded: float
    total: float
    """With the systematic rows."""
    probability: float
    """The probability that k stands for, which ± `expanded` holds."""
    method: str
    """Either "convolution" or "Monte Carlo"."""
    worst_case: float
    """Every row at its limit at once, systematic rows included."""
    bounded: bool
    """False if a row has no limit. The worst case then takes that row at `probability`."""
    coverage: "Coverage" = field(repr=False, compare=False)

    def fail_probability(self, margin: float) -> float:
        """The probability of measuring equipment outside a one-sided limit that it is really `margin` inside.

        Systematic rows are not counted: take them off the margin.
        """
        return float(self.coverage.above(Number("").check("margin", margin)))


@dataclass(frozen=True)
class MonteCarlo:
    expanded: float
    combined: float
    """The standard deviation of the draws."""
    probability: float
    draws: int
    seed: int
    coverage: "Coverage" = field(repr=False, compare=False)


@dataclass(frozen=True)
class ColumnResult:
    name: str
    combined: float
    k: float
    expanded: float
    systematic: float
    total: float
    limit: float | None
    within_limit: bool | None
    effective_dof: float | None
    """None if no row states its degrees of freedom."""
    failed_checks: tuple[str, ...]
    """The labels of the acceptance rules that are not met."""
    confidence: float
    """The probability within ± k standard deviations, as a fraction. It is Student's if any row states a dof."""
    exact: Exact | None = None
    monte_carlo: MonteCarlo | None = None
    """These two are None unless they were asked for."""

    @property
    def exact_expanded(self) -> float:
        if self.exact is None:
            raise InputError("the exact interval was not worked out. Ask for it with exact=True.")
        return self.exact.expanded

    def to_dict(self) -> dict[str, Any]:
        plain = _plain(self)
        del plain["exact"], plain["monte_carlo"]
        if exact := self.exact:
            plain |= {
                "exact_expanded": exact.expanded,
                "exact_total": exact.total,
                "exact_method": exact.method,
                "coverage_probability": exact.probability,
                "worst_case": exact.worst_case,
                "worst_case_is_bound": exact.bounded,
            }
        if run := self.monte_carlo:
            plain |= {
                "monte_carlo_expanded": run.expanded,
                "monte_carlo_combined": run.combined,
                "coverage_probability": run.probability,
                "draws": run.draws,
                "seed": run.seed,
            }
        return plain


@dataclass(frozen=True)
class RowResult:
    """The tuples hold a figure for each column. A systematic row has no standard uncertainty, and other rows no sum."""

    id: str
    stage: str
    source: str
    distribution: str
    unit: str
    value: tuple[float, ...]
    divisor: tuple[float, ...]
    ci: tuple[float, ...]
    standard: tuple[float, ...]
    share: tuple[float, ...]
    """Of the combined variance, from 0 to 1."""
    systematic: tuple[float, ...]
    type: str
    """Of the evaluation: "A" or "B"."""


@dataclass(frozen=True)
class Result:
    budget: Budget
    columns: tuple[ColumnResult, ...]
    rows: tuple[RowResult, ...]
    stages: dict[str, tuple[float, ...]]
    """The root-sum-square of each stage's rows, for each column."""
    values: dict[str, tuple[Any, ...]]
    """Every name, in lower case, with its value in each column."""

    def _only_column(self) -> ColumnResult:
        if len(self.columns) > 1:
            raise InputError(f"the budget has {len(self.columns)} bands. Take the figure from one of `columns`.")
        return self.columns[0]

    @property
    def combined(self) -> float:
        """The combined standard uncertainty of a budget with one column."""
        return self._only_column().combined

    @property
    def expanded(self) -> float:
        """k × combined, of a budget with one column."""
        return self._only_column().expanded

    @property
    def total(self) -> float:
        """The expanded uncertainty plus the systematic rows, of a budget with one column."""
        return self._only_column().total

    @property
    def exact_expanded(self) -> float:
        """The half-width that holds the probability that k stands for, of a budget with one column."""
        return self._only_column().exact_expanded

    def value_in(self, name: str, column: int) -> Any:
        """What a name stands for in a formula of one column. Readings are a range, one to a row."""
        value = self.values[name.lower()][column]
        if value == []:
            runs = (entry.name.lower() for entry in self.budget.inputs if isinstance(entry, Readings))
            return NO_READINGS if name.lower() in runs else NO_PART
        return [[item] for item in value] if isinstance(value, list) and not isinstance(value[0], list) else value

    @property
    def examples(self) -> list[str]:
        """The names of the values that are still examples. An input that the chosen set-up does not use is none."""
        names = [row.id for row in self.budget.rows if is_example(row)]
        names += [entry.name for entry in self.budget.inputs if is_example(entry)]
        only_when = self._conditions if names else {}
        counts = {test: self._ever_holds(test) for test in {only_when.get(name.lower()) for name in names} if test}
        return [name for name in names if name.lower() not in only_when or counts[only_when[name.lower()]]]

    @property
    def carry_over(self) -> list[dict[str, Any]]:
        """The figures that another budget takes: each one's label, its value in each column, its unit and where to."""

        def values(name: str) -> Iterable[float]:
            if name in RESULT_NAMES:
                return (getattr(column, name.removesuffix("_uncertainty")) for column in self.columns)
            return self.values[name]

        return [
            {"label": c.label, "value": [v / c.divisor for v in values(c.figure.lower())], "unit": c.unit, "to": c.to}
            for c in self.budget.carry_over
        ]

    def is_idle(self, name: str) -> bool:
        """Whether a row or a figure is 0 in every column, or is not used."""
        return all(value == 0 for value in self.values[name.lower()]) or not self.uses(name)

    def uses(self, name: str) -> bool:
        """Whether the chosen set-up uses an input, a figure or a row, in any column."""
        return name.lower() not in self._conditions or self._ever_holds(self._conditions[name.lower()])

    @functools.cached_property
    def _conditions(self) -> dict[str, Node]:
        return conditions(self.budget)

    def _ever_holds(self, test: Node) -> bool:
        lookups = (functools.partial(self.value_in, column=at) for at in range(len(self.columns)))
        try:
            return any(evaluate(test, value_of) for value_of in lookups)
        except InputError:
            return True

    def _named(self, name: str, label: str, unit: str, single: bool = True) -> dict[str, Any]:
        values = self.values[name.lower()]
        same = all(value == values[0] for value in values)
        value = values[0] if same or not single else list(values)
        return {"name": name, "value": value, "unit": unit, "label": label}

    def to_dict(self) -> dict[str, Any]:
        """What `xlmu show --json` prints. An input's value is a list only where the columns differ."""
        budget = self.budget
        entries = {
            working: [
                self._named(e.name, e.title, e.unit, isinstance(e, Input))
                for e in budget.inputs
                if e.working == working
            ]
            for working in (False, True)
        }
        plain_rows = [row for row in budget.rows if not all(map(is_formula, row.value))]
        return {
            "title": budget.title,
            "standard": budget.standard,
            "unit": budget.unit,
            "k": self.columns[0].k,
            "columns": [column.to_dict() for column in self.columns],
            "rows": [_plain(row) for row in self.rows],
            "stages": [{"name": name, "combined": list(values)} for name, values in self.stages.items()],
            "inputs": [self._named(r.id, r.source, r.unit or budget.unit) for r in plain_rows] + entries[False],
            "working": entries[True],
            "examples": self.examples,
            "carry_over": self.carry_over,
            "document": asdict(budget.document),
        }

    def to_frame(self) -> "pd.DataFrame":
        """The budget's table: a line for each row and column."""
        import pandas as pd

        lines = [
            {"column": column.name} | {k: v[at] if isinstance(v, tuple) else v for k, v in asdict(row).items()}
            for at, column in enumerate(self.columns)
            for row in self.rows
        ]
        return pd.DataFrame(lines)

    def totals_frame(self) -> "pd.DataFrame":
        """The results: a line for each column."""
        import pandas as pd

        return pd.DataFrame([column.to_dict() for column in self.columns]).rename(columns={"name": "column"})


def _plain(item: ColumnResult | RowResult) -> dict[str, Any]:
    values = {each.name: getattr(item, each.name) for each in fields(item)}
    return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
