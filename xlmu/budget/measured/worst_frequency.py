"""Finding the worst frequency of each band, for a budget with measured parts."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlmu.budget.bands import frequency_text
from xlmu.budget.combine import combine
from xlmu.budget.model import (
    Budget,
    Input,
    PerColumn,
    Readings,
    Sweep,
    Table,
    describe,
    in_column,
    one_if_same,
    standard_name,
)
from xlmu.budget.result import Result
from xlmu.engine.vectorised import evaluate_swept
from xlmu.errors import InputError, located
from xlmu.formula.parse import is_formula, names_in, parse
from xlmu.terms.general.convolution import Floats
from xlmu.terms.general.distributions import SYSTEMATIC

WORST_FREQUENCY = "worst_frequency"
NOTE = "Measured parts: "
"""How each note about them starts."""
_PLOTTED = re.compile(r"sweep_\d+_\w+")
_MOST_POINTS, _MOST_LINES = 200, 6


class ColumnSweep:
    """One column of a budget at every frequency of its band. Only what depends on a measured part is worked again."""

    def __init__(self, result: Result, column: int, sweep: Sweep) -> None:
        self.result, self.column, self.count = result, column, len(sweep.frequencies)
        self.swept: dict[str, Any] = {name: trace.values for name, trace in sweep.traces.items()}
        self.rows: dict[str, Floats] = {}
        """The standard uncertainty, or the systematic amount, of each row that varies, by its id."""
        self._ci: dict[str, Any] = {}
        budget = result.budget
        entries = {entry.name.lower(): entry for entry in budget.inputs}
        rows = {row.id.lower(): row for row in budget.rows}
        standards = {standard_name(name): at for at, name in enumerate(rows)}
        for name in result.values:  # They are in working order.
            item = entries.get(name) or rows.get(name)
            if name in standards:
                self._row(name, standards[name])
            elif isinstance(item, Table):
                with located(describe(item)):
                    cells = [[self._varying((cell,)) for cell in row] for row in item.in_column(column)]
                if any(cell is not None for row in cells for cell in row):
                    pairs = zip(cells, self._fixed(name), strict=True)
                    self.swept[name] = [[b if a is None else a for a, b in zip(*pair, strict=True)] for pair in pairs]
            elif item and not isinstance(item, Readings):
                with located(describe(item)):
                    value = self._varying(item.value)
                if value is not None:
                    self.swept[name] = value

    def _fixed(self, name: str) -> Any:
        return self.result.value_in(name, self.column)

    def _varying(self, settings: PerColumn | None) -> Any:
        """The value at each frequency, or None if it does not depend on a measured part."""
        setting = in_column(settings, self.column) if settings else None
        if not is_formula(setting) or self.swept.keys().isdisjoint(names_in(tree := parse(str(setting)))):
            return None
        return evaluate_swept(tree, self._fixed, self.swept, self.count)

    def _row(self, name: str, at: int) -> None:
        row, worked = self.result.budget.rows[at], self.result.rows[at]
        with located(describe(row)):
            found = self.swept.get(row.id.lower()), self._varying(row.ci), self._varying(row.divisor)
        fixed = (worked.value, worked.ci, worked.divisor)
        value, ci, divisor = (b[self.column] if a is None else a for a, b in zip(found, fixed, strict=True))
        self._ci[row.id.lower()] = ci
        if any(each is not None for each in found):
            systematic = row.distribution == SYSTEMATIC
            self.rows[row.id] = np.broadcast_to(ci * value if systematic else abs(ci) * value / divisor, self.count)
            self.swept |= {} if systematic else {name: self.rows[row.id]}

    def _value(self, name: str) -> Any:
        return self.swept[name] if name in self.swept else self._fixed(name)

    def totals(self) -> Floats:
        variance, systematic = np.zeros(self.count), np.zeros(self.count)
        for row in self.result.rows:
            if row.distribution == SYSTEMATIC:
                systematic += self.rows.get(row.id, row.systematic[self.column])
            else:
                variance += self.rows.get(row.id, row.standard[self.column]) ** 2
        for entry in self.result.budget.correlations:
            one, other = (np.sign(self._ci[n]) * self._value(standard_name(n)) for n in map(str.lower, entry.between))
            variance += 2 * self._value(entry.name.lower()) * one * other
        return np.asarray(self.result.columns[self.column].k * np.sqrt(np.maximum(variance, 0)) + systematic)


def at_worst_frequency(budget: Budget, fixed: Collection[str] = ()) -> Budget:
    """The budget with its measured inputs taken, in each column, at the frequency where the total is largest.

    `fixed` names inputs that have just been given a value of their own, and so no longer follow their file.
    """
    if not budget.measured:
        return budget
    budget = _released(_without_report(budget), {name.lower() for name in fixed})
    if not budget.measured:
        return budget
    result, worked = combine(budget), []
    for column, sweep in enumerate(budget.measured):
        with located(f"within {sweep.band}"):
            worked.append(ColumnSweep(result, column, sweep))
    totals = [each.totals() for each in worked]
    worst = [int(np.argmax(total)) for total in totals]
    plots = [run for each, total in zip(worked, totals, strict=True) for run in _plot(budget, each, total)]
    return _with_report(with_values_at(budget, worst), worst, plots)


def _figure(value: float) -> float:
    return float(f"{value:.7g}")


def with_values_at(budget: Budget, points: Sequence[int]) -> Budget:
    """The budget with its measured inputs taken at one point of each column's sweep."""
    sweeps, inputs = list(zip(budget.measured, points, strict=True)), list(budget.inputs)
    for at, entry in enumerate(inputs):
        if isinstance(entry, Input) and (name := entry.name.lower()) in budget.measured[0].traces:
            places: dict[str, dict[str, None]] = {}
            for sweep, point in sweeps:
                places.setdefault(sweep.traces[name].source, {})[frequency_text(sweep.frequencies[point])] = None
            evidence = [f"{source}, at {' and '.join(frequencies)}" for source, frequencies in places.items()]
            evidence += filter(None, [budget.measured[0].traces[name].evidence])
            value = one_if_same([_figure(sweep.traces[name].values[point]) for sweep, point in sweeps])
            inputs[at] = replace(entry, value=value, evidence="; ".join(evidence))
    return replace(budget, inputs=tuple(inputs))


def _released(budget: Budget, names: set[str]) -> Budget:
    names = names & budget.measured[0].traces.keys()
    inputs = tuple(replace(entry, evidence="") if entry.name.lower() in names else entry for entry in budget.inputs)
    sweeps = tuple(replace(s, traces={n: t for n, t in s.traces.items() if n not in names}) for s in budget.measured)
    return replace(budget, inputs=inputs, measured=sweeps if sweeps[0].traces else ())


def _without_report(budget: Budget) -> Budget:
    """Less the frequency, the plots and the notes of an earlier search."""

    def is_reported(entry: Input | Table | Readings) -> bool:
        plotted = isinstance(entry, Readings) and _PLOTTED.fullmatch(entry.name)
        return entry.working and bool(plotted or entry.name == WORST_FREQUENCY)

    inputs = tuple(entry for entry in budget.inputs if not is_reported(entry))
    if WORST_FREQUENCY in (name.lower() for name in (*(e.name for e in inputs), *(row.id for row in budget.rows))):
        raise InputError(f'"{WORST_FREQUENCY}" is the name of what the Touchstone files give. Rename yours.')
    return replace(budget, inputs=inputs, notes=tuple(note for note in budget.notes if not note.startswith(NOTE)))


def _with_report(budget: Budget, worst: list[int], plots: list[Readings]) -> Budget:
    frequencies = [sweep.frequencies[point] for sweep, point in zip(budget.measured, worst, strict=True)]
    frequency = Input(
        name=WORST_FREQUENCY,
        # As formulas, they do not look editable.
        value=one_if_same([f"={hertz / 1e6:.10G}" for hertz in frequencies]),
        unit="MHz",
        label="Worst frequency of the measured parts",
        working=True,
    )
    notes = []
    for name, sweep, hertz in zip(budget.columns, budget.measured, frequencies, strict=True):
        where = f"within {sweep.band}" + (f" ({name})" if name and "hz" not in name.lower() else "")
        notes.append(f"{where} the total is largest at {frequency_text(hertz)}, so the magnitudes are taken there.")
        notes += [trace.remark for trace in sweep.traces.values() if trace.remark]
    notes.append(
        "the magnitudes are ordinary inputs, but the frequency and the plots are not live. After changing another "
        "input of the mismatch, build again from the budget file that names the Touchstone files."
    )
    notes = [NOTE + note[0].lower() + note[1:] for note in dict.fromkeys(notes)]
    return replace(budget, inputs=(*budget.inputs, frequency, *plots), notes=(*budget.notes, *notes))


def _plot(budget: Budget, worked: ColumnSweep, totals: Floats) -> list[Readings]:
    """The rows that vary, against frequency. A long sweep is thinned to the worst point of each stretch."""
    sweep, name = budget.measured[worked.column], budget.columns[worked.column]
    if worked.count < 2 or not worked.rows:
        return []
    width = -(-worked.count // _MOST_POINTS)
    stretches = np.pad(totals, (0, -worked.count % width), constant_values=-np.inf).reshape(-1, width)
    points = np.unique(np.r_[0, stretches.argmax(axis=1) + width * np.arange(len(stretches)), worked.count - 1])
    stem, group = f"sweep_{worked.column + 1}", f"Mismatch against frequency, {name or sweep.band}"

    def run(suffix: str, label: str, unit: str, values: Floats, decimals: int, against: str = "") -> Readings:
        readings = tuple(np.round(values[points], decimals).tolist())
        return Readings(
            name=f"{stem}_{suffix}",
            label=label,
            unit=unit,
            group=group,
            readings=readings,
            against=against,
            working=True,
        )

    across = run("frequency", f"Frequency, {name or sweep.band}", "MHz", sweep.frequencies / 1e6, 6)
    largest = sorted(worked.rows, key=lambda row_id: -np.abs(worked.rows[row_id]).max())[:_MOST_LINES]
    rows = [row for row in budget.rows if row.id in largest]
    return [across, *(run(f"u_{r.id}", r.source, budget.unit, worked.rows[r.id], 6, across.name) for r in rows)]
