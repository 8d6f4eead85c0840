"""Results as a person reads them in a terminal."""

import math
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xlmu.budget.model import Table
    from xlmu.budget.result import ColumnResult, Result


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], right: Iterable[int] = ()) -> None:
    """The columns numbered in `right` hold figures. Nothing is cut short, and a pipe gets whole lines."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table, figures = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True), set(right)
    for at, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if at in figures else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else 400)
    with console.capture() as captured:
        console.print(table)
    sys.stdout.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))


def _figure(value: float, decimals: int) -> str:
    if value and abs(value) < 0.1:
        decimals += min(-1 - math.floor(math.log10(abs(value))), 10)
    return f"{value:.{decimals}f}"


def _print_intervals(column: "ColumnResult", unit: str) -> None:
    def width(value: float) -> str:
        return f"±{_figure(value, 3)}{unit}"

    def percent(probability: float) -> str:
        return f"{100 * probability:.{max(2, -1 - math.floor(math.log10(1 - probability)))}f} %"

    if exact := column.exact:
        line = f"  Exact: {width(exact.expanded)} holds {percent(exact.probability)}, by {exact.method}"
        line += f" (k × combined is {width(column.expanded)})"
        print(line + (f"; {width(exact.total)} with the systematic rows" if column.systematic else ""))
        caveat = "" if exact.bounded else f", with the rows that have no limit taken at {percent(exact.probability)}"
        print(f"  Worst case: {width(exact.worst_case)}{caveat}")
    if run := column.monte_carlo:
        details = f"standard deviation {_figure(run.combined, 3)}{unit}, {run.draws} draws, seed {run.seed}"
        print(f"  Monte Carlo: {width(run.expanded)} holds {percent(run.probability)} ({details})")


def _print_carried(result: "Result") -> None:
    if result.budget.carry_over and any(column.failed_checks for column in result.columns):
        print("A rule is not met, so there is nothing to carry over.")
        return
    for carried, figure in zip(result.budget.carry_over, result.carry_over, strict=True):
        each = (
            f"{value:.{carried.decimals}f} {carried.unit}".rstrip() + f" ({column.name})" * bool(column.name)
            for value, column in zip(figure["value"], result.columns, strict=True)
        )
        print(f"Carry over {', '.join(each)} to {carried.to}.")


def print_totals(result: "Result") -> None:
    _print_carried(result)
    unit = f" {result.budget.unit}".rstrip()
    count = len(result.examples)
    for column in result.columns:
        parts = [f"k = {column.k:.4g}", f"combined {_figure(column.combined, 3)}{unit}"]
        if column.effective_dof is not None and column.effective_dof < 1e6:
            parts.append(f"{column.effective_dof:.1f} effective degrees of freedom")
        parts += [f"systematic {_figure(column.systematic, 3)}{unit}"] if column.systematic else []
        line = f"±{_figure(column.total, 2)}{unit} ({', '.join(parts)})"
        line += f" at about {min(100 * column.confidence, 99.9):.1f} %"
        if column.limit is not None:
            verdict = "EXCEEDS" if not column.within_limit else "provisionally within" if count else "within"
            line += f", {verdict} the limit of ±{column.limit:g}{unit}"
        print(f"{column.name}: {line}" if column.name else line)
        for rule in column.failed_checks:
            print(f"  NOT MET: {rule}")
        _print_intervals(column, unit)
    if result.budget.measured:
        from xlmu.budget.measured.worst_frequency import NOTE

        # The last of them is about the workbook.
        print(*[note for note in result.budget.notes if note.startswith(NOTE)][:-1], sep="\n")
    if count:
        examples = f"{count} values are still examples" if count > 1 else "1 value is still an example"
        print(f"{examples}, so the result is provisional.")


def _values(value: object) -> str:
    if isinstance(value, list | tuple):
        shown = [_values(item) for item in value] or ["empty"]
        return f"{len(value)} values" if len(value) > 8 else shown[0] if len(set(shown)) == 1 else "; ".join(shown)
    if isinstance(value, float) and 1000 <= abs(value) < 1e9:
        return f"{value:.10g}" if value == round(value, 2) else f"{value:.0f}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _print_paths(result: "Result", paths: dict[str, "Table"]) -> None:
    from xlmu.budget.paths import part_name

    for name, path in paths.items():
        print(f"\n{path.name}: {path.title}" + ("" if path.table else " (no parts)"))
        bands = result.values[name]
        figures = ([_values([band[at][c] for band in bands]) for c in range(3)] for at in range(len(path.table)))
        if rows := [[part_name(path, at), *each] for at, each in enumerate(figures)]:
            print_table(["Part", "Γ in", "Γ out", "Loss (dB)"], rows, (1, 2, 3))


def print_budget(result: "Result") -> None:
    budget, examples = result.budget, set(result.examples)
    print(f"{budget.title}\n{budget.standard}".strip() + "\n")
    if budget.carry_over:
        _print_carried(result)
        print()

    def marked(name: str) -> str:
        return f"{name} *" if name in examples else name

    headings = [
        "Name",
        "Source",
        "Value",
        "Distribution",
        "ci",
        *(f"{stem} {name}".strip() for stem in ("u", "Share") for name in budget.columns),
    ]
    rows = [
        [
            *(marked(row.id), row.source, f"{_values(row.value)} {row.unit}"),
            row.distribution + (f" ÷{_values(row.divisor)}" if given.divisor else ""),
            *(_values(row.ci), *(f"{u:.3f}" if not 0 < u < 1e-3 else f"{u:.2e}" for u in row.standard)),
            *(f"{share:.0%}" for share in row.share),
        ]
        for row, given in zip(result.rows, budget.rows, strict=True)
    ]
    print_table(headings, rows, (2, *range(4, len(headings))))
    from xlmu.budget.paths import Bench

    paths = Bench(budget).paths
    entries = [entry for entry in budget.inputs if not entry.working and entry.name.lower() not in paths]
    if entries:
        print()
        shown = ((_values(result.values[entry.name.lower()]), entry.unit) for entry in entries)
        values = (f"{text} {unit * (text != 'empty')}".strip() for text, unit in shown)
        print_table(
            ["Name", "Input", "Value"],
            ([marked(e.name), e.title, v] for e, v in zip(entries, values, strict=True)),
            [2],
        )
    _print_paths(result, paths)
    print("\n* an example, for the lab to replace\n" if examples else "")
    print_totals(result)
