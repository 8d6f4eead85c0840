"""Everything that can be found wrong with a budget before it is worked out."""

from dataclasses import replace

from xlmu.budget.clean_text import with_clean_text
from xlmu.budget.look_ups import with_look_ups_done
from xlmu.budget.matches import FORMS, gamma_of, tidied_match
from xlmu.budget.model import (
    MOST_ROWS,
    RESULT_NAMES,
    Budget,
    CarryOver,
    Input,
    PerColumn,
    Readings,
    Row,
    Setting,
    Table,
    as_cell,
    describe,
    one_if_same,
    per_column_of,
)
from xlmu.budget.names import check_names, working_order
from xlmu.budget.valid_ranges import ANY, DOF, POSITIVE, TYPED_K, Ranges, holds_match
from xlmu.errors import InputError, located, suggest, warn
from xlmu.formula.parse import is_formula
from xlmu.registry.arguments import Choice, Number
from xlmu.terms.general.distributions import SYSTEMATIC
from xlmu.typed import read_number
from xlmu.wording import counted

MOST_COLUMNS = 100
MOST_SPARE = 30
MOST_READINGS = 100_000


def validated(budget: Budget) -> Budget:
    """The budget with numbers that were typed as text read, and choices spelled as listed. Or a refusal."""
    budget = with_clean_text(budget)
    _check_size(budget)
    budget = with_look_ups_done(budget)
    check_names(budget)
    working_order(budget)
    ranges, count = Ranges(budget), len(budget.columns)
    inputs = tuple(_entry(entry, budget, ranges) for entry in budget.inputs)
    stages = {_stage_key(row): row.stage for row in reversed(budget.rows)}
    rows = tuple(_row(replace(row, stage=stages[_stage_key(row)]), budget, ranges) for row in budget.rows)
    k = _settings("k", budget.k, TYPED_K, "", count)
    limit = budget.limit and _settings("limit", budget.limit, POSITIVE, budget.unit, count)
    _check_correlations(budget)
    return replace(budget, inputs=inputs, rows=rows, k=k, limit=limit, carry_over=_carried(budget))


def _carried(budget: Budget) -> tuple[CarryOver, ...]:
    """A figure that has been dropped is no longer carried over."""
    names = [*RESULT_NAMES, *(entry.name.lower() for entry in budget.inputs if isinstance(entry, Input))]
    for carried in budget.carry_over:
        POSITIVE.check(f'the divisor of "{carried.label}"', carried.divisor)
        if carried.figure.lower() not in names:
            warn(f'"{carried.label}" is not carried over, since there is no figure "{carried.figure}".')
    return tuple(carried for carried in budget.carry_over if carried.figure.lower() in names)


def _stage_key(row: Row) -> str:
    """A sheet cannot tell "DUT" from "dut", so they are one stage, spelled as it first is."""
    return row.stage.strip().casefold()


def check_spare_columns(count: object) -> None:
    if type(count) is not int or not 0 <= count <= MOST_SPARE:
        raise InputError(f"spare_columns is {count}, but must be a whole number from 0 to {MOST_SPARE}.")


def _check_size(budget: Budget) -> None:
    check_spare_columns(budget.spare_columns)
    if not budget.rows:
        raise InputError("the budget has no rows. Add one that starts with [[rows]].")
    if max(len(budget.rows), len(budget.inputs)) > MOST_ROWS:
        raise InputError(f"the budget is over xlmu's limit of {MOST_ROWS} rows or inputs. Split it.")
    if not 1 <= len(budget.columns) <= MOST_COLUMNS:
        raise InputError(f"columns has {len(budget.columns)} names, but must have from 1 to {MOST_COLUMNS}.")
    if len({name.strip().casefold() for name in budget.columns}) < len(budget.columns):
        raise InputError("two bands have the same name. Give each its own.")
    for table in (entry for entry in budget.inputs if isinstance(entry, Table)):
        if len(set(map(len, table.table))) > 1:
            raise InputError(f"{describe(table)}: its rows differ in length. Give every row the same number of values.")


def _setting(where: str, value: Setting, kind: Number | Choice, unit: str, is_match: bool) -> Setting:
    if is_formula(value):
        return value
    if isinstance(kind, Choice):
        return str(kind.check(where, value))
    if isinstance(value, str):
        if "(" in value:
            raise InputError(f'{where} is the text "{value}". If it is a formula, start it with "=".')
        with located(where.rstrip(",")):
            match = tidied_match(value) if is_match else None
            if is_match and not match and value.strip()[:1].isalpha():
                raise InputError(f'"{value}" is not a number. {FORMS}')
            value = gamma_of(match) if match else read_number(value, unit)
        if match:
            kind.check(where, value)
            return match
    if is_match and isinstance(value, float) and 1 < value < 1e3 and kind.at_most == 1:
        options = f'"VSWR {value:g}" or "RL {value:g} dB"'
        raise InputError(f"{where} is {value:g}, but a Γ must be from 0 to 1. It looks like a VSWR: write {options}.")
    return float(kind.check(where, value))


def _settings(
    where: str, values: PerColumn, kind: Number | Choice, unit: str, count: int, is_match: bool = False
) -> PerColumn:
    if len(values) not in (1, count):
        advice = "Give one, and write decimals with a point." if count == 1 else "Give one for all, or one for each."
        raise InputError(f"{where} has {len(values)} values, but the budget has {counted(count, 'band')}. {advice}")
    return one_if_same([_setting(where, value, kind, unit, is_match) for value in values])


def _example(item: Input | Row, kind: Number | Choice, count: int, is_match: bool = False) -> PerColumn | None:
    """The example, read as the value is. Only what is entered can be one."""
    if not item.example or any(map(is_formula, item.example)):
        return None
    return _settings(f"{describe(item)}, example", item.example, kind, item.unit, count, is_match)


def _entry(entry: Input | Table | Readings, budget: Budget, ranges: Ranges) -> Input | Table | Readings:
    if isinstance(entry, Table):
        return _table(entry, ranges, len(budget.columns))
    if isinstance(entry, Readings):
        return _readings(entry, budget, ranges)
    where, kind, count = describe(entry), ranges.of(entry.name), len(budget.columns)
    if entry.check and not (entry.working and all(map(is_formula, entry.value))):
        raise InputError(f'{where}: a check is a formula under [working], such as "=spread<0.2".')
    is_match = ranges.is_match(entry.name)
    value = _settings(where, entry.value, kind, entry.unit, count, is_match)
    return replace(entry, value=value, example=_example(entry, kind, count, is_match))


def _table(entry: Table, ranges: Ranges, count: int) -> Table:
    where, columns, is_path = describe(entry), ranges.columns_of(entry), entry.name.lower() in ranges.bench.paths
    if not entry.table and not is_path:
        raise InputError(f"{where} is empty, which only a signal path may be. Enter its values.")
    for key, given, size in (
        ("headings", entry.headings, len(columns)),
        ("labels", entry.labels, len(entry.table)),
        ("texts of evidence", entry.row_evidence, len(entry.table)),
        ("names of equipment", entry.row_equipment, len(entry.table)),
    ):
        if given and len(given) != size:
            raise InputError(f"{where} has {len(given)} {key}, but its table needs {size}.")

    def read(row: int, at: int) -> PerColumn:
        kind, cell = columns[at], per_column_of(entry.table[row][at])
        place, unit = f"{where}, row {row + 1}, column {at + 1},", entry.unit or kind.unit
        settings = _settings(place, cell, kind, unit, count, holds_match(kind))
        return settings if is_path else tuple(s if is_formula(s) else gamma_of(s) for s in settings)

    table = tuple(tuple(as_cell(read(row, at)) for at in range(entry.width)) for row in range(len(entry.table)))
    evidence, equipment = (texts if any(texts) else () for texts in (entry.row_evidence, entry.row_equipment))
    return replace(entry, table=table, row_evidence=evidence, row_equipment=equipment)


def _readings(entry: Readings, budget: Budget, ranges: Ranges) -> Readings:
    where, count = describe(entry), len(budget.columns)
    if len(entry.runs) not in (1, count):
        raise InputError(f"{where} has {len(entry.runs)} runs for {counted(count, 'band')}. Give one, or one for each.")
    if max(*map(len, entry.runs), entry.capacity) > MOST_READINGS:
        raise InputError(f"{where} is over xlmu's limit of {MOST_READINGS} readings.")
    for run in entry.runs:
        if run or not entry.may_be_empty:
            ranges.of(entry.name).check(where, list(run))
    others = {other.name: other for other in budget.inputs if isinstance(other, Readings)}
    for name in filter(None, (entry.against, entry.otherwise)):
        if name not in others:
            raise InputError(f'{where}: no readings are named "{name}". {suggest(name, others)}')
    if entry.otherwise and (not entry.within or others[entry.otherwise].may_be_empty):
        raise InputError(f"{where}: otherwise is for a column of a table of cuts, and names one that is always filled.")
    if not entry.within:  # As on the sheet, where a table of cuts follows the first band only as a whole.
        entry = replace(entry, later_columns=tuple(run or entry.readings for run in entry.later_columns))
    return entry if len(set(entry.runs)) > 1 else replace(entry, later_columns=())


def _row(row: Row, budget: Budget, ranges: Ranges) -> Row:
    where, kind, count = describe(row), ranges.of(row.id), len(budget.columns)
    if row.distribution == SYSTEMATIC and (row.divisor or row.dof):
        raise InputError(f"{where} is systematic, so it is added as it stands. Remove its divisor and dof.")
    return replace(
        row,
        value=_settings(where, row.value, kind, row.unit or budget.unit, count),
        example=_example(replace(row, unit=row.unit or budget.unit), kind, count),
        divisor=row.divisor and _settings(f"{where}, divisor,", row.divisor, POSITIVE, "", count),
        ci=_settings(f"{where}, ci,", row.ci, ANY, "", count),
        dof=row.dof and _settings(f"{where}, dof,", row.dof, DOF, "", count),
    )


def _check_correlations(budget: Budget) -> None:
    rows = {row.id.lower(): row for row in budget.rows}
    pairs = set()
    for entry in budget.correlations:
        pair = frozenset(name.lower() for name in entry.between)
        with located(describe(entry)):
            if len(pair) != 2 or len(entry.between) != 2:
                raise InputError("between must name two different rows.")
            for name in entry.between:
                if name.lower() not in rows:
                    raise InputError(f'there is no row "{name}". {suggest(name, rows)}')
                if rows[name.lower()].distribution == SYSTEMATIC:
                    raise InputError(f'row "{name}" is systematic, so it has no correlation.')
                if rows[name.lower()].dof:
                    raise InputError(f'row "{name}" has a dof, and Welch-Satterthwaite needs such rows independent.')
            if pair in pairs:
                raise InputError("another input already correlates these rows. Keep one.")
        pairs.add(pair)
