"""A budget's tables: its rows and totals, its inputs, and its equipment."""

import statistics
from collections.abc import Callable, Collection, Iterator, Sequence

from xlmu.budget.model import Input, PerColumn, Readings, Row, Table, in_column, per_column_of
from xlmu.budget.paths import Bench, item_parts, item_title, item_words, linked_name, only_in_parts, part_words
from xlmu.budget.result import ColumnResult, Result, RowResult
from xlmu.formula.parse import is_formula
from xlmu.lab.report.contents import CHANGED, each_figure, is_overdue
from xlmu.lab.report.summary import marked
from xlmu.lab.report.word import Cell, TableRow, Xml, joined, run, table
from xlmu.lab.wording import by_column, short, significant
from xlmu.terms.general.distributions import SYSTEMATIC

_Line = tuple[str, str, str, bool]
"""An input's label, its value, its evidence, and whether it is an example."""


def _figure(value: float) -> str:
    return significant(value, 2) if 0 < abs(value) < 0.01 else short(value) if abs(value) >= 100 else f"{value:.3f}"


def _evidence(text: str) -> Xml:
    return run(text, "Alert" if is_overdue(text) or CHANGED in text else "")


def _source(row: Row, examples: set[str]) -> Xml:
    """The evidence of a row that names an instrument is in the table of equipment."""
    remarks = [row.clause, row.equipment or row.evidence]
    aside = run(f" ({'; '.join(filter(None, remarks))})", "Aside") if any(remarks) else ""
    alert = " example" if row.id in examples else " changed" if row.evidence == CHANGED else ""
    return joined(row.source, aside, run(alert, "Alert"))


def budget_table(result: Result, columns: range, marks: Sequence[str]) -> str:
    budget, examples = result.budget, set(result.examples)
    has_dof = any(row.dof for row in budget.rows)
    fixed = ["Source", "Type", "Distribution", "Divisor", "ci", *["ν"] * has_dof]

    def line(row: Row, worked: RowResult) -> TableRow:
        unit = f" {worked.unit}" * (worked.unit != budget.unit)
        is_systematic = row.distribution == SYSTEMATIC
        cells = [_source(row, examples), worked.type, row.distribution]
        cells += ["–" if is_systematic else by_column(short(worked.divisor[at]) for at in columns)]
        cells += [by_column(short(worked.ci[at]) for at in columns)]
        cells += [by_column(short(in_column(row.dof or ("∞",), at)) for at in columns)] * has_dof
        for at in columns:
            cells += [short(worked.value[at]) + unit, "–" if is_systematic else _figure(worked.standard[at])]
        return TableRow(cells)

    def total(label: str, figure: Callable[[ColumnResult], str], shaded: bool = False) -> TableRow:
        figures = (Cell(figure(result.columns[at]), 2) for at in columns)
        return TableRow([Cell(run(label, "Strong"), len(fixed)), *figures], shaded, keep=not shaded)

    rows = []
    for stage in dict.fromkeys(row.stage for row in budget.rows):
        if result.stages:
            sums = [_figure(result.stages[stage][at]) if stage else "" for at in columns]
            cells = [cell for text in sums for cell in ("", run(text, "Strong"))]
            rows.append(TableRow([Cell(run(stage or "Other rows", "Strong"), len(fixed)), *cells], True, keep=True))
        rows += [line(row, worked) for row, worked in zip(budget.rows, result.rows, strict=True) if row.stage == stage]
    rows[-1] = TableRow(rows[-1].cells, keep=True)
    rows.append(total("Combined standard uncertainty", lambda column: _figure(column.combined)))
    if has_dof:
        rows.append(total("Effective degrees of freedom", lambda column: short(column.effective_dof)))
    rows.append(total("Coverage factor k", lambda column: short(column.k)))
    last = "Expanded uncertainty"
    if any(row.distribution == SYSTEMATIC for row in budget.rows):
        rows.append(total(last, lambda column: _figure(column.expanded)))
        rows.append(total("Systematic rows", lambda column: _figure(column.systematic)))
        last = "Total uncertainty"
    rows.append(total(last, lambda c: marked(run(f"±{_figure(c.total)} {budget.unit}", "Strong"), marks), True))
    for figure in result.carry_over:
        amounts = (f"{_figure(value)} {figure['unit']}".strip() for value in figure["value"])
        texts = dict(zip(result.columns, amounts, strict=True))
        rows.append(total(f"{figure['label']}, to carry over to {figure['to']}", texts.__getitem__))
    unit = f" ({budget.unit})" * bool(budget.unit)
    headings: list[list[Cell | str]] = [[*fixed, *[f"Value{unit}", f"u{unit}"] * len(columns)]]
    if any(budget.columns):
        headings.insert(0, [Cell("", len(fixed)), *(Cell(budget.columns[at], 2) for at in columns)])
    ci = max(12, 3 + 1.6 * max(len(short(row.ci[at])) for row in result.rows for at in columns))
    has_units = any(row.unit != budget.unit for row in result.rows)
    pair = (13, 13) if len(columns) > 2 else (22 if has_units and len(columns) == 1 else 16, 16)
    widths = [9, 19, 12, ci, *[9] * has_dof, *pair * len(columns)]
    return table([max(174 - sum(widths), 45), *widths], headings, rows)


def _as_entered(settings: PerColumn, values: Sequence[object], unit: str = "") -> str:
    """A match keeps its form, such as VSWR 1.5. A formula shows its result."""
    typed = (in_column(settings, at) for at in range(len(values)))
    shown = (value if is_formula(each) else each for each, value in zip(typed, values, strict=True))
    return f"{by_column(map(short, shown))} {unit}".strip()


def _in_use(result: Result, paths: Collection[str]) -> Iterator[Input | Table | Readings]:
    """Less the inputs of a set-up that is not chosen, and those that the parts of a signal path show."""
    in_parts = only_in_parts(result.budget, paths)
    for entry in result.budget.inputs:
        is_empty = isinstance(entry, Readings) and not any(entry.runs)
        if entry.name.lower() not in in_parts and not is_empty and result.uses(entry.name):
            yield entry


def _part_lines(result: Result, table: Table, is_path: bool, examples: set[str]) -> Iterator[_Line]:
    """A cell that repeats an input shows that input's figure, and its evidence."""
    inputs = {entry.name.lower(): entry for entry in result.budget.inputs if isinstance(entry, Input)}
    for part in item_parts(table):
        repeated = [inputs.get(linked_name(cell)) for cell in table.table[part]]
        cells = [
            _as_entered(
                entry.value if entry else per_column_of(cell),
                [each[part][at] for each in result.values[table.name.lower()]],
            )
            for at, (entry, cell) in enumerate(zip(repeated, table.table[part], strict=True))
        ]
        text = f"Match {' / '.join(dict.fromkeys(cells[:2]))}, loss {cells[2]} dB" if is_path else ", ".join(cells)
        own = list(filter(None, repeated))
        equipment, evidence = (part_words(table, part, key, own) for key in ("equipment", "evidence"))
        is_example = table.name in examples and not part_words(table, part, "evidence")
        is_example |= any(entry.name in examples for entry in own)
        yield item_title(table, part), text, evidence if CHANGED in evidence else equipment or evidence, is_example


def _input_lines(result: Result) -> Iterator[_Line]:
    examples, paths = set(result.examples), Bench(result.budget).paths
    plotted = {
        name for e in result.budget.inputs if isinstance(e, Readings) and e.against for name in (e.name, e.against)
    }
    for entry in _in_use(result, paths):
        values, is_example = result.values[entry.name.lower()], entry.name in examples
        if isinstance(entry, Table) and (not entry.working or entry.name.lower() in paths):
            yield from _part_lines(result, entry, entry.name.lower() in paths, examples)
        elif isinstance(entry, Readings) and not entry.working and (is_example or entry.name not in plotted):
            spreads = (f", s = {short(statistics.stdev(run))} {entry.unit}" if len(run) > 1 else "" for run in values)
            text = by_column(
                f"{len(run)} readings{spread}".strip() for run, spread in zip(values, spreads, strict=True)
            )
            yield entry.title, text, entry.equipment or entry.evidence, is_example
        elif isinstance(entry, Input) and not entry.working:
            basis = CHANGED if entry.evidence == CHANGED else entry.equipment or entry.evidence or entry.clause
            yield entry.title, _as_entered(entry.value, values, entry.unit), basis, is_example


def inputs_table(result: Result) -> str:
    rows = [
        TableRow([label, value, run("example", "Alert") if is_example else _evidence(basis)])
        for label, value, basis, is_example in _input_lines(result)
    ]
    return table((74, 40, 60), [("Input", "Value", "Evidence or clause")], rows, (0, 2)) if rows else ""


def equipment_table(result: Result) -> str:
    missing = run("None is recorded.", "Alert")
    cited = [
        (name, item_title(item, part), item_words(item, part, "evidence").strip())
        for item, part in each_figure(result.budget)
        if (name := item_words(item, part, "equipment").strip())
    ]
    rows = [
        TableRow([name, title, _evidence(evidence) if evidence else missing])
        for name, title, evidence in sorted(cited, key=lambda each: each[0].casefold())
    ]
    return table((34, 48, 92), [("Equipment", "Used for", "Certificate")], rows, (0, 1, 2)) if rows else ""
