"""What a budget holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from xlmu.terms.general.convolution import Floats

Setting = float | str
"""A number, a formula that starts with "=", or the word chosen for a choice."""
PerColumn = tuple[Setting, ...]
"""One setting that serves every column, or one for each."""
TableCell = Setting | PerColumn
"""A tuple only where the columns differ."""

RESULT_NAMES = ("combined_uncertainty", "expanded_uncertainty", "total_uncertainty", "systematic_uncertainty")
EFFECTIVE_DOF = "effective_dof"
"""The name by which a formula for k reaches the Welch-Satterthwaite degrees of freedom."""
MOST_ROWS = 10_000
MOST_DOF = 1e6
"""Stands for infinite degrees of freedom, for which a cell has no number."""

NO_READINGS = [[""]]
"""What empty readings are in a formula: a blank, which COUNT passes over and any sum or term refuses."""

BASE_UNITS = ("m", "s", "g", "v", "a", "w", "hz", "rad", "ω", "ohm")

Item = TypeVar("Item")


def in_column(values: tuple[Item, ...], column: int) -> Item:
    return values[column if len(values) > 1 else 0]


def one_if_same(values: Sequence[Item]) -> tuple[Item, ...]:
    return tuple(values[:1] if len(set(values)) == 1 else values)


def per_column_of(cell: TableCell) -> PerColumn:
    return cell if isinstance(cell, tuple) else (cell,)


def as_cell(settings: PerColumn) -> TableCell:
    return settings[0] if len(set(settings)) == 1 else settings


def standard_name(row_id: str) -> str:
    """The name by which formulas reach a row's standard uncertainty."""
    return f"u_{row_id}"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What everything under [inputs] and [working] has."""

    name: str
    label: str = ""
    unit: str = ""
    clause: str = ""
    group: str = ""
    evidence: str = ""
    equipment: str = ""
    """The instrument in the lab's register that gives the value, such as "SG-01: level"."""
    working: bool = False
    """True for a figure that is worked out, not entered."""

    @property
    def title(self) -> str:
        return self.label or self.name


@dataclass(frozen=True, kw_only=True)
class Input(Entry):
    value: PerColumn
    example: PerColumn | None = None
    """The value counts as an example for as long as it equals this and has no evidence."""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    check: bool = False
    """True for an acceptance rule: a formula that should come out TRUE."""
    between: tuple[str, ...] = ()
    """The two rows whose correlation coefficient this is."""


@dataclass(frozen=True, kw_only=True)
class Table(Entry):
    table: tuple[tuple[TableCell, ...], ...]
    """A signal path may have no rows."""
    headings: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    example: bool = False
    row_evidence: tuple[str, ...] = ()
    row_equipment: tuple[str, ...] = ()
    """These two hold a text for each row, or nothing. In a file they are `evidence` and `equipment` given as lists."""

    @property
    def width(self) -> int:
        return len(self.table[0]) if self.table else 3

    @property
    def settings(self) -> tuple[Setting, ...]:
        return tuple(setting for row in self.table for cell in row for setting in per_column_of(cell))

    def in_column(self, column: int) -> list[list[Setting]]:
        return [[in_column(per_column_of(cell), column) for cell in row] for row in self.table]


@dataclass(frozen=True, kw_only=True)
class Readings(Entry):
    readings: tuple[float, ...]
    capacity: int = 0
    """How many readings the workbook leaves room for, at the least."""
    against: str = ""
    """The readings to plot these against."""
    example: bool = False
    later_columns: tuple[tuple[float, ...], ...] = ()
    """A run for each column after the first, if any differs. In a file, `readings` is then a list of runs."""
    optional: bool = False
    """Whether it may be empty. Formulas then ask COUNT(name) before they take it."""
    otherwise: str = ""
    """The readings that formulas take in its place while it is empty."""
    within: str = ""
    """The table of cuts of which it is a column."""

    @property
    def may_be_empty(self) -> bool:
        return self.optional or bool(self.otherwise)

    @property
    def runs(self) -> tuple[tuple[float, ...], ...]:
        """One run that serves every column, or one for each."""
        return (self.readings, *self.later_columns)


@dataclass(frozen=True, kw_only=True)
class Row:
    id: str
    source: str
    value: PerColumn
    distribution: str
    """One of the shapes, or "systematic"."""
    stage: str = ""
    unit: str = ""
    """The unit of the value, if it is not the budget's."""
    divisor: PerColumn | None = None
    """A stated divisor, which replaces the distribution's own."""
    ci: PerColumn = (1.0,)
    dof: PerColumn | None = None
    clause: str = ""
    evidence: str = ""
    example: PerColumn | None = None
    type: str = ""
    """How the value was evaluated, "A" or "B". If it is not stated, `rows.type_of` tells it from the row."""
    equipment: str = ""


@dataclass(frozen=True, kw_only=True)
class Identification:
    """What makes a budget a controlled document of one laboratory. In a file it is [document]."""

    laboratory: str = ""
    number: str = ""
    revision: str = ""
    date: str = ""
    prepared_by: str = ""
    approved_by: str = ""
    measurand: str = ""


@dataclass(frozen=True, kw_only=True)
class CarryOver:
    """A figure that another budget takes. It is shown first, since that is seldom the total."""

    figure: str
    """The name of a result or of a working figure."""
    label: str
    to: str
    """The input that takes it, in words."""
    unit: str = ""
    divisor: float = 1.0

    @property
    def decimals(self) -> int:
        return 3 if self.unit else 4


@dataclass(frozen=True, eq=False)
class Trace:
    """A measured input at each frequency of a sweep."""

    source: str
    """The file and the S-parameters."""
    values: "Floats"
    remark: str = ""
    """What was done with magnitudes above 1, if there are any."""
    evidence: str = ""


@dataclass(frozen=True, eq=False)
class Sweep:
    """The measured inputs over one column's band."""

    band: str
    frequencies: "Floats"
    traces: dict[str, Trace]
    """By the input's name in lower case."""


@dataclass(frozen=True, kw_only=True)
class Budget:
    title: str
    rows: tuple[Row, ...]
    inputs: tuple[Input | Table | Readings, ...] = ()
    """The inputs and the working figures."""
    columns: tuple[str, ...] = ("",)
    spare_columns: int = 3
    """How many bands can be added in its workbook."""
    k: PerColumn = (2.0,)
    limit: PerColumn | None = None
    limit_clause: str = ""
    unit: str = "dB"
    standard: str = ""
    notes: tuple[str, ...] = ()
    document: Identification = Identification()
    carry_over: tuple[CarryOver, ...] = ()
    measured: tuple[Sweep, ...] = field(default=(), compare=False, repr=False)
    """A sweep for each column, if Touchstone files were read. No file or workbook holds it: they have the result."""

    @property
    def stages(self) -> list[str]:
        return list(dict.fromkeys(row.stage for row in self.rows if row.stage))

    @property
    def correlations(self) -> list[Input]:
        return [entry for entry in self.inputs if isinstance(entry, Input) and entry.between]

    @property
    def unconverted(self) -> list[Row]:
        """The rows that are in another unit than the budget, and have no ci to convert them.

        A mismatch is not among them: `combine` refuses it unless it is 0, as it is on a bench that is not used.
        """
        rows = (row for row in self.rows if needs_conversion(row, self.unit) and row.ci[0] in (1, "=1"))
        return [row for row in rows if not is_mismatch(row)]

    def run_of(self, entry: Readings, column: int) -> tuple[float, ...]:
        """The readings that formulas take."""
        others = (e for e in self.inputs if isinstance(e, Readings) and e.name == entry.otherwise)
        return in_column(entry.runs, column) or in_column(next(others, entry).runs, column)

    def settings(self) -> Iterator[tuple[str, str, tuple[Setting, ...]]]:
        """All that may hold a formula: the name that it feeds, where it is in words, and its settings."""
        for entry in self.inputs:
            where = describe(entry)
            if isinstance(entry, Input):
                yield entry.name, where, entry.value
            else:
                yield entry.name, where, entry.settings if isinstance(entry, Table) else ()
        for row in self.rows:
            yield row.id, describe(row), row.value
            for key, values in (("divisor", row.divisor), ("ci", row.ci), ("dof", row.dof)):
                yield standard_name(row.id), f"{describe(row)}, {key}", values or ()
        yield "k", "k", self.k
        if self.limit:
            yield "limit", "limit", self.limit


def describe(item: Entry | Row) -> str:
    """How a message refers to a row or an input."""
    if isinstance(item, Row):
        return f'row "{item.id}"'
    return f'{"working figure" if item.working else "input"} "{item.name}"'


def is_example(item: Input | Table | Readings | Row) -> bool:
    """Whether the lab has still to replace or confirm this value."""
    if item.evidence.strip() or not item.example:
        return False
    if isinstance(item, Table):
        return not (item.row_evidence and all(map(str.strip, item.row_evidence)))
    if isinstance(item, Readings):
        return any(item.runs)
    count = max(len(item.value), len(item.example))
    return any(in_column(item.value, column) == in_column(item.example, column) for column in range(count))


def is_other_unit(unit: str, budget_unit: str) -> bool:
    """A level in dBm or a gain in dBi is in dB. But the m of mm is only a prefix."""
    unit, budget_unit = unit.strip().casefold(), budget_unit.casefold()
    is_prefix = budget_unit in ("m", "k") and unit[1:] in BASE_UNITS
    return bool(unit) and (is_prefix or not unit.startswith(budget_unit))


def needs_conversion(row: Row, unit: str) -> bool:
    """Whether the row's value is in another unit than the budget."""
    return is_other_unit(row.unit, unit)


def is_mismatch(row: Row) -> bool:
    """Whether its value is a mismatch along a signal path, which is in dB whatever the budget is in."""
    return row.unit == "dB" and all(str(value).upper().startswith("=MU_MISMATCH_CHAIN(") for value in row.value)
