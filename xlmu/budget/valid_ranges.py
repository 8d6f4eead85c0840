"""The valid range of each input: what it declares, narrowed by the terms that take it as an argument."""

from collections.abc import Iterator
from dataclasses import replace

from xlmu.budget.model import Budget, Input, Readings, Table, per_column_of
from xlmu.budget.paths import Bench
from xlmu.errors import InputError
from xlmu.formula.nodes import Call, Node, Op, Ref
from xlmu.formula.parse import is_formula, is_term_call, parse
from xlmu.registry.arguments import Choice, Kind, Number, Numbers, Rows
from xlmu.registry.term import Parameter
from xlmu.terms.catalogue import term_named
from xlmu.terms.general.distributions import SYSTEMATIC
from xlmu.terms.signal_path.mismatch import PARTS
from xlmu.typed import same_unit

ANY = Number("")
POSITIVE = Number("", above=0)
TYPED_K = Number("", at_least=1, at_most=20, hint=lambda _: "Give the factor, such as 2 or 1.96, not the probability.")
_CONVERTIBLE = (
    "m",
    "cm",
    "mm",
    "in",
    "ft",
    "Hz",
    "kHz",
    "MHz",
    "GHz",
    "K",
    "F",
    "°F",
    "V",
    "mV",
    "°",
    "rad",
    "dB",
    "%",
)
"""Units that people mix up. Any other is taken for a remark."""
DOF = Number("", at_least=1)
ROW_VALUE = Number("", at_least=0, hint=lambda _: "Enter a ± limit without its sign.")


def factor_kind(budget: Budget) -> Number:
    """The range of k. One that is worked out from few degrees of freedom can be far larger than any that is typed."""
    return POSITIVE if any(map(is_formula, budget.k)) else TYPED_K


def holds_match(column: Number) -> bool:
    """Whether a column of a table holds a Γ."""
    return column.help.startswith("Γ")


def _narrowed(one: Number, other: Number) -> Number:
    def tighter(pick: object, name: str) -> float | None:
        bounds = [bound for kind in (one, other) if (bound := getattr(kind, name)) is not None]
        return (max(bounds) if pick is max else min(bounds)) if bounds else None

    at_least, above = tighter(max, "at_least"), tighter(max, "above")
    at_most, below = tighter(min, "at_most"), tighter(min, "below")
    if at_least is not None and above is not None:
        at_least, above = (at_least, None) if at_least > above else (None, above)
    if at_most is not None and below is not None:
        at_most, below = (at_most, None) if at_most < below else (None, below)
    whole, hint = one.whole or other.whole, one.hint or other.hint
    return replace(one, at_least=at_least, above=above, at_most=at_most, below=below, whole=whole, hint=hint)


def _uses(node: Node, always: bool = True) -> Iterator[tuple[str, Parameter, bool]]:
    """Each name that a term takes as a whole argument, and whether that call is always made."""
    if isinstance(node, Call) and is_term_call(node):
        parameters = term_named(node.name).parameters
        for position, arg in enumerate(node.args):
            if isinstance(arg, Ref):
                yield arg.text.lower(), parameters[min(position, len(parameters) - 1)], always
    if isinstance(node, Call | Op):
        branches = isinstance(node, Call) and node.name in ("IF", "CHOOSE", "IFERROR")
        for arg in node.args:
            yield from _uses(arg, always and not branches)


class Ranges:
    def __init__(self, budget: Budget) -> None:
        self._single: dict[str, Number | Choice] = {"k": POSITIVE, "limit": POSITIVE}
        self._columns: dict[str, tuple[Number, ...]] = {}
        self._tables = {entry.name.lower(): entry for entry in budget.inputs if isinstance(entry, Table)}
        self._units = {entry.name.lower(): (entry.name, entry.unit) for entry in budget.inputs}
        for row in budget.rows:
            self._single[row.id.lower()] = ANY if row.distribution == SYSTEMATIC else ROW_VALUE
        for entry in budget.inputs:
            if isinstance(entry, Input):
                self._declare(entry)
            elif isinstance(entry, Readings):
                self._single[entry.name.lower()] = ANY
        self.bench = Bench(budget)
        self._matches = {name for name, (_, unit) in self._units.items() if name.startswith("gamma_") and not unit}
        for name in self.bench.paths:
            self._narrow(name, PARTS)
        for _, _, values in budget.settings():
            for formula in filter(is_formula, dict.fromkeys(values)):
                for name, parameter, always in _uses(parse(str(formula))):
                    self._check_unit(name, parameter.kind)
                    self._matches |= {name} if parameter.name.startswith("gamma") else set()
                    if always or isinstance(parameter.kind, Choice):
                        self._narrow(name, parameter.kind)
        self._matches &= {entry.name.lower() for entry in budget.inputs if isinstance(entry, Input)}

    def _declare(self, entry: Input) -> None:
        declared = Number("", at_least=entry.minimum, at_most=entry.maximum)
        if entry.between:
            declared = _narrowed(declared, Number("", at_least=-1, at_most=1))
        self._single[entry.name.lower()] = Choice("", entry.choices) if entry.choices else declared

    def _check_unit(self, name: str, kind: Kind) -> None:
        (name, unit), needed = self._units.get(name, (name, "")), getattr(getattr(kind, "item", kind), "unit", "")
        if needed in _CONVERTIBLE and any(same_unit(unit, u) for u in _CONVERTIBLE) and not same_unit(unit, needed):
            raise InputError(f'"{name}" is in {unit}, but a function takes it in {needed}. Convert it.')

    def _narrow(self, name: str, kind: Kind) -> None:
        known = self._single.get(name)
        if table := self._tables.get(name):
            each = (kind.item,) * table.width if isinstance(kind, Numbers) else ()
            columns = kind.columns if isinstance(kind, Rows) else each
            if len(columns) == table.width:
                self._columns[name] = columns
                for cell, column in (pair for row in table.table for pair in zip(row, columns, strict=True)):
                    for ref in (parse(str(setting)) for setting in per_column_of(cell) if is_formula(setting)):
                        if isinstance(ref, Ref) and ref.text.lower() in self._single:
                            self._narrow(ref.text.lower(), column)
                            self._matches |= {ref.text.lower()} if holds_match(column) else set()
        elif isinstance(known, Number) and not isinstance(kind, Rows):
            item = kind.item if isinstance(kind, Numbers) else kind
            self._single[name] = _narrowed(known, item) if isinstance(item, Number) else item if known == ANY else known

    def of(self, name: str) -> Number | Choice:
        """The range of an input, of a row's value, or of each of some readings."""
        return self._single.get(name.lower(), ANY)

    def columns_of(self, table: Table) -> tuple[Number, ...]:
        return self._columns.get(table.name.lower(), (ANY,) * table.width)

    def is_match(self, name: str) -> bool:
        """Whether an input is a Γ, and so may be given as a VSWR or a return loss."""
        return name.lower() in self._matches and isinstance(self.of(name), Number)


def with_choices_of(before: Budget, budget: Budget) -> Budget:
    """An input that holds a word stays a choice when the only formula that took it as one is replaced."""
    worded = [e for e in budget.inputs if isinstance(e, Input) and not e.choices and _is_word(e.value[0])]
    if not worded:
        return budget
    old, new = Ranges(before), Ranges(budget)
    kinds = {e.name: old.of(e.name) for e in worded if not isinstance(new.of(e.name), Choice)}
    lost = {name: kind.options for name, kind in kinds.items() if isinstance(kind, Choice)}
    inputs = (replace(e, choices=lost[e.name]) if isinstance(e, Input) and e.name in lost else e for e in budget.inputs)
    return replace(budget, inputs=tuple(inputs))


def _is_word(setting: float | str) -> bool:
    return isinstance(setting, str) and not is_formula(setting)


def case_inputs(budget: Budget) -> list[Input]:
    """What the bands differ in, if that includes a choice. They are then kinds of receiver or test, not frequencies."""
    inputs = [e for e in budget.inputs if isinstance(e, Input) and not e.working and len(set(e.value)) > 1]
    ranges = Ranges(budget) if inputs else None
    return inputs if ranges and any(isinstance(ranges.of(entry.name), Choice) for entry in inputs) else []
