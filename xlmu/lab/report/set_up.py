"""What the picture of a budget's set-up shows: the signal's way, as its mismatch formulas describe it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from xlmu.budget.model import Input, PerColumn, Table
from xlmu.budget.paths import CHAIN, COMBINER, TWO_STAGE, SetUp, linked_name, part_name, part_words, set_up_title
from xlmu.budget.result import Result
from xlmu.formula.nodes import Call, Node, Num, Op, Ref
from xlmu.formula.parse import is_formula, names_in, parse
from xlmu.wording import counted

_PAIRS = ("MU_MISMATCH", "MU_MISMATCH_LIMIT")


@dataclass(frozen=True)
class Box:
    name: str
    details: tuple[str, ...] = ()
    is_end: bool = False


@dataclass(frozen=True)
class Chain:
    caption: str
    boxes: tuple[Box, ...]
    """From the source to the load."""
    branch: tuple[Box, ...] = ()
    """From a combiner's third port outwards."""
    fork: int = 0
    """Which box is the combiner."""


def _span(values: list[float]) -> str:
    """Over the bands."""
    return "–".join(dict.fromkeys(f"{value:.3g}" for value in (min(values), max(values))))


def _instrument(link: str) -> str:
    return link.rpartition(":")[0].strip() or link


class _Bench:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.entries = {entry.name.lower(): entry for entry in result.budget.inputs}
        self._found: dict[str, list[SetUp]] = {}
        for name in result.values:  # Each comes after all that it needs.
            if isinstance(entry := self.entries.get(name), Input):
                self._found[name] = self.of_value(entry.value, name)

    def _figure(self, node: Node | None, form: str) -> str:
        values = self.result.values[node.text.lower()] if isinstance(node, Ref) else ()
        values = (node.value,) if isinstance(node, Num) else values
        return form.format(_span(list(values))) if values and all(isinstance(v, float) for v in values) else ""

    def port(self, node: Node, otherwise: str, loss: Node | None = None) -> Box:
        """An input labelled "Generator, Γ" gives a box called "Generator"."""
        entry = self.entries.get(next(iter(names_in(node)), ""))
        if isinstance(entry, Input) and entry.working and is_formula(formula := entry.value[0]):
            entry = self.entries.get(next(iter(names_in(parse(str(formula)))), ""), entry)
        name = re.sub(r",? *(Γ|VSWR).*|^gamma_", "", entry.title).strip() if entry else ""
        details = _instrument(entry.equipment) if entry else "", self._figure(node, "Γ {}"), self._figure(loss, "{} dB")
        return Box(name or otherwise, tuple(filter(None, details)), loss is None)

    def parts(self, node: Node | None) -> list[Box]:
        table = self.entries.get(node.text.lower()) if isinstance(node, Ref) else None
        if not isinstance(table, Table) or table.width != 3:
            return [Box("Parts")] * (node is not None)
        boxes = []
        for at in range(len(table.table)):
            columns = [each[at] for each in self.result.values[table.name.lower()]]
            into, out, loss = (_span(list(values)) for values in zip(*columns, strict=True))
            inputs = (self.entries.get(linked_name(cell)) for cell in table.table[at])
            names = (part_words(table, at, "equipment"), *(entry.equipment for entry in inputs if entry))
            name = next(filter(None, names), "")
            details = _instrument(name), f"Γ {into}" if into == out else f"Γ {into} / {out}", f"{loss} dB"
            boxes.append(Box(part_name(table, at), tuple(filter(None, details))))
        return boxes

    def connections(self, node: Node, feeds: str) -> list[SetUp]:
        """The mismatch calls that a formula's result comes from, those in its working figures too.

        Two kinds of call join no ports. One that is divided by is only a scale. A pair whose Γ is itself worked out
        from a mismatch only converts that, as from a standard uncertainty to a limit.
        """
        match node:
            case Ref(text):
                return self._found.get(text.lower(), [])
            case Op("/", (top, _)):
                return self.connections(top, feeds)
            case Call(name, _) if name in (CHAIN, COMBINER, TWO_STAGE):
                return [set_up] if (set_up := SetUp(node, feeds)).is_real else []
            case Call(name, arguments) | Op(name, arguments):
                inner = [each for argument in arguments for each in self.connections(argument, feeds)]
                if isinstance(node, Call) and name in _PAIRS and not inner:
                    return [SetUp(node, feeds)]
                return list(dict.fromkeys(inner))
        return []

    def of_value(self, value: PerColumn, feeds: str) -> list[SetUp]:
        trees = (parse(str(setting)) for setting in value if is_formula(setting))
        return [each for tree in trees for each in self.connections(tree, feeds)]

    def chains(self, set_up: SetUp) -> Iterator[Chain]:
        call, given, caption = set_up.call, set_up.arguments, set_up_title(self.result.budget, set_up.feeds)
        if call.name in _PAIRS:
            loss = self._figure(given.get("loss_db"), "{} dB")
            between = [Box("Loss between them", (loss,))] * (loss not in ("", "0 dB"))
            yield Chain(caption, (self.port(given["gamma_1"], "Source"), *between, self.port(given["gamma_2"], "Load")))
            return
        source, load = self.port(given["gamma_source"], "Source"), self.port(given["gamma_load"], "Load")
        before, after = self.parts(given.get("source_parts")), self.parts(given.get("load_parts"))
        if call.name == CHAIN:
            yield Chain(caption, (source, *self.parts(given.get("parts")), load))
        elif call.name == COMBINER:
            combiner = self.port(given["gamma_combiner"], "Combiner", given["loss_db"])
            third = self.parts(given.get("third_parts"))[:: -1 if set_up.third_runs_inwards else 1]
            branch = (*third, self.port(given["gamma_third"], "Third port"))
            yield Chain(caption, (source, *before, combiner, *after, load), branch, 1 + len(before))
        else:
            own = self.parts(given.get("calibration_parts"))
            yield Chain(f"{caption}: calibration", (source, *before, *own, *after, load))
            source, load = (
                self.port(given[key], old.name) if (key := f"gamma_measurement_{end}") in given else old
                for end, old in (("source", source), ("load", load))
            )
            own = self.parts(given.get("measurement_parts"))
            yield Chain(f"{caption}: measurement", (source, *before, *own, *after, load))


def signal_chains(result: Result) -> list[Chain]:
    """Each set-up that counts, once. A combiner's is the same whichever of its generators a row is about."""
    bench, chains = _Bench(result), dict[object, Chain]()
    for row in (row for row in result.budget.rows if not result.is_idle(row.id)):
        for chain in (chain for set_up in bench.of_value(row.value, row.id) for chain in bench.chains(set_up)):
            boxes = sorted(map(str, chain.boxes + chain.branch))
            chains.setdefault(tuple(boxes) if chain.branch else chain.boxes, chain)
    return list(chains.values())


def stage_chain(result: Result) -> Chain:
    """For a budget that describes no signal path: its stages, each with its standard uncertainty."""
    unit, boxes = result.budget.unit, []
    for stage in dict.fromkeys(row.stage for row in result.rows):
        rows = [row for row in result.rows if row.stage == stage]
        sums = [sum(row.standard[at] ** 2 for row in rows) ** 0.5 for at in range(len(result.columns))]
        name = stage or ("Other rows" if result.stages else "All rows")
        boxes.append(Box(name, (counted(len(rows), "row"), f"u = {_span(sums)} {unit}")))
    combined = _span([column.combined for column in result.columns])
    return Chain("The stages of the measurement", (*boxes, Box("Combined", (f"u = {combined} {unit}",), True)))
