"""Turning the measured parts of a merged document into ordinary inputs and tables."""

from collections.abc import Callable, Iterator
from typing import Any

from xlmu.budget.file.document import SECTIONS, Document, as_list
from xlmu.budget.measured.parts import Figure, MeasuredPart, Quantity
from xlmu.errors import InputError, located
from xlmu.formula.nodes import OMITTED, Call, Node, Ref, render, rewrite, walk
from xlmu.formula.parse import is_formula, parse
from xlmu.registry.arguments import Kind, Number, Rows
from xlmu.terms.catalogue import all_terms
from xlmu.wording import counted

_GROUP = "Measured parts"
_COMBINER = "MU_MISMATCH_COMBINER"
_ENDS = ("gamma_source", "gamma_load", "gamma_third")


def _cells(document: Document) -> Iterator[tuple[Any, Any]]:
    """The container and the key of everything that may be a formula or a measured part."""

    def within(holder: Any, key: Any) -> Iterator[tuple[Any, Any]]:
        if isinstance(holder[key], list):
            for at in range(len(holder[key])):
                yield from within(holder[key], at)
        else:
            yield holder, key

    for item in (*(entry for section in SECTIONS for entry in document[section].values()), *document["rows"]):
        for key in ("value", "table", "ci"):
            if key in item:
                yield from within(item, key)


def parts_in(document: Document) -> list[MeasuredPart]:
    return [holder[key] for holder, key in _cells(document) if isinstance(holder[key], MeasuredPart)]


def _formulas(document: Document) -> Iterator[tuple[Any, Any, Node]]:
    for holder, key in _cells(document):
        if is_formula(holder[key]):
            try:
                yield holder, key, parse(holder[key])
            except InputError:  # It is reported later, with its row.
                continue


def _quantity(kind: Kind) -> Quantity | None:
    """What a term's argument is, told from its unit and its range."""
    if not isinstance(kind, Number):
        return None
    if kind.unit == "dB" and "loss" in kind.help.lower():
        return "return loss" if "return loss" in kind.help.lower() else "loss"
    if kind.at_least == 1 and not kind.whole:
        return "VSWR"
    return "gamma" if 1 in (kind.at_most, kind.below) else None


class MeasuredInputs:
    """Rewrites a document in place. Afterwards `figures` says what to read off the files for each measured input."""

    def __init__(self, document: Document, ports_of: Callable[[MeasuredPart], int]) -> None:
        self.document, self.ports_of = document, ports_of
        self.figures: dict[str, Figure] = {}
        self.entries = {name.lower(): entry for section in SECTIONS for name, entry in document[section].items()}
        self.uses = self._uses()

    def _calls(self) -> Iterator[dict[str, tuple[Kind, Node]]]:
        for _, _, tree in _formulas(self.document):
            for node in walk(tree):
                if isinstance(node, Call) and (term := all_terms().get(node.name)):
                    yield {p.name: (p.kind, arg) for p, arg in zip(term.parameters, node.args, strict=False)}

    def _uses(self) -> dict[str, list[Kind]]:
        """The kinds of argument as which the terms take each name, directly or as a cell of a table."""
        uses: dict[str, list[Kind]] = {}
        for kind, arg in (pair for arguments in self._calls() for pair in arguments.values()):
            if isinstance(arg, Ref):
                uses.setdefault(arg.text.lower(), []).append(kind)
                table = self.entries.get(arg.text.lower(), {}).get("table", [])
                for row in as_list(table) if isinstance(kind, Rows) else ():
                    for cell, column in zip(as_list(row), getattr(kind, "columns", ()), strict=False):
                        for setting in as_list(cell):
                            uses.setdefault(str(setting).lstrip("= ").strip().lower(), []).append(column)
        return uses

    def resolve(self) -> dict[str, Figure]:
        for section in SECTIONS:
            for name, entry in list(self.document[section].items()):
                with located(f'input "{name}"'):
                    self._resolve(section, name, entry)
        for row in self.document["rows"]:
            if any(isinstance(item, MeasuredPart) for item in as_list(row.get("value"))):
                raise InputError(
                    f'row "{row["id"]}" is an uncertainty, so it cannot be a Touchstone file. '
                    "Give the file to a Γ, a loss or a table of parts."
                )
        return self.figures

    def _resolve(self, section: str, name: str, entry: Document) -> None:
        measured = any(isinstance(item, MeasuredPart) for item in as_list(entry.get("value")))
        if measured and any(isinstance(kind, Rows) for kind in self.uses.get(name.lower(), ())):
            entry["table"] = entry.pop("value")
        if any(isinstance(row, MeasuredPart) for row in as_list(entry.get("table"))):
            if all(isinstance(row, MeasuredPart) for row in as_list(entry["table"])):
                self.document["working"][name] = self.document[section].pop(name)
            self._table(name, entry)
        elif isinstance(part := entry.get("value"), MeasuredPart):
            self.document["inputs"][name] = self.document[section].pop(name) if section == "working" else entry
            is_combiner = not part.parameter and self.ports_of(part) > 2 and self._combiner(name, entry, part)
            self.figures[name] = figure = self._single(name, entry, part, is_combiner)
            entry |= {"value": 1, "unit": figure.unit, "example": False}
        elif any(isinstance(item, MeasuredPart) for item in as_list(entry.get("value"))):
            raise InputError('for a file in each band, write touchstone = ["low.s1p", "high.s1p"].')

    def _add(self, name: str, figure: Figure, label: str, origin: Document) -> str:
        if name.lower() in self.entries and self.entries[name.lower()].get("group") != _GROUP:
            raise InputError(f'it needs the name "{name}" for a measured figure, but that is taken. Rename that input.')
        self.figures[name] = figure
        entry = {"value": 1, "label": label, "unit": figure.unit, "group": _GROUP}
        self.document["inputs"][name] = entry | {key: origin[key] for key in ("evidence",) if key in origin}
        return name

    def _single(self, name: str, entry: Document, part: MeasuredPart, is_combiner: bool) -> Figure:
        """An input that is one number: a reflection in the form that its terms take, or a loss."""
        count, unit = self.ports_of(part), str(entry.get("unit", "")).strip()
        if unit.lower() not in ("", "db", ":1"):
            raise InputError(f"it is in {unit}, but a Touchstone file gives a Γ, a VSWR or a loss in dB.")
        wanted = {quantity for kind in self.uses.get(name.lower(), ()) if (quantity := _quantity(kind))}
        if len(wanted) > 1:
            raise InputError(f"it is used as both a {' and a '.join(sorted(wanted))}. Make it two inputs.")
        quantity = wanted.pop() if wanted else None
        ports = part.parameter or (() if is_combiner else self._numbered(part))
        if part.parameter and ports[0] != ports[1]:
            if quantity not in (None, "loss"):
                raise InputError(f'it is used as a {quantity}, but S{ports[0]}{ports[1]} gives a loss. Take "S11".')
            return Figure(part, "loss", ports[::-1])
        if quantity == "loss" and count == 2 and not part.parameter:
            return Figure(part, "loss", (1, 2))
        if quantity == "loss" or (quantity is None and unit and not part.parameter):
            advice = 'Name the path, as in parameter = "S21".' if count > 1 else "It needs a file with two ports."
            raise InputError(
                f"it is {f'in {unit}' if unit else 'a loss'}, and {part} has {counted(count, 'port')}. {advice}"
            )
        quantity = quantity or (
            "return loss" if unit.lower() == "db" else "VSWR" if entry.get("minimum") == 1 else "gamma"
        )
        return Figure(part, quantity, tuple(dict.fromkeys(ports)) or tuple(range(1, count + 1)))

    @staticmethod
    def _numbered(part: MeasuredPart) -> tuple[int, ...]:
        if isinstance(part.ports, dict):
            raise InputError(f"only the gamma_combiner of {_COMBINER} has named ports. Give a list: ports = [1, 2].")
        return part.ports

    def _table(self, name: str, entry: Document) -> None:
        """Each measured row becomes three inputs."""
        rows = as_list(entry["table"])
        own = [row.paths[0].stem if isinstance(row, MeasuredPart) else f"Part {n}" for n, row in enumerate(rows, 1)]
        labels = as_list(entry.setdefault("labels", own))
        for at, part in enumerate(rows):
            if not isinstance(part, MeasuredPart):
                continue
            count = self.ports_of(part)
            ports = self._numbered(part) or ((1, 2) if count == 2 else ())
            if len(ports) != 2 or ports[0] == ports[1] or part.parameter:
                advice = "Name the two in use, from the source: ports = [1, 2]." if count > 1 else "Give it to a Γ."
                raise InputError(f"row {at + 1} is a part with two ports, and {part} has {count}. {advice}")
            evidence = entry.get("evidence", "")  # A list has a text for each row.
            origin = {"evidence": next(iter(evidence[at:]), "") if isinstance(evidence, list) else evidence}
            label, stem = labels[at] if at < len(labels) else own[at], f"{name}_{at + 1}"
            rows[at] = [
                "=" + self._add(f"{stem}_gamma_in", Figure(part, "gamma", ports[:1]), f"{label}, Γ in", origin),
                "=" + self._add(f"{stem}_gamma_out", Figure(part, "gamma", ports[1:]), f"{label}, Γ out", origin),
                "=" + self._add(f"{stem}_loss", Figure(part, "loss", ports), f"{label}, loss", origin),
            ]
        entry["table"] = rows

    def _combiner(self, name: str, entry: Document, part: MeasuredPart) -> bool:
        """Give every call that takes `name` as its combiner the file's own reflections and losses, port by port."""
        names = [parameter.name for parameter in all_terms()[_COMBINER].parameters]
        stem, label = name.removeprefix("gamma_"), str(entry.get("label", "Combiner")).split(",")[0]
        set_ups: set[tuple[str, ...]] = set()

        def gamma(port: int) -> Node:
            return Ref(
                self._add(f"{stem}_gamma_{port}", Figure(part, "gamma", (port,)), f"{label}, Γ at port {port}", entry)
            )

        def loss(*ports: int) -> Node:
            low, high = sorted(ports)
            figure, title = Figure(part, "loss", (low, high), True), f"{label}, loss between ports {low} and {high}"
            return Ref(self._add(f"{stem}_loss_{low}_{high}", figure, title, entry))

        def measured(node: Node) -> Node:
            given = (
                dict(zip(names, node.args, strict=False)) if isinstance(node, Call) and node.name == _COMBINER else {}
            )
            if render(given.get("gamma_combiner", OMITTED)).lower() != name.lower():
                return node
            ends = tuple(render(given[end]).lower() for end in _ENDS)
            set_ups.add(ends)
            source, load, third = _ports_of_ends(part, ends, len(set_ups))
            given |= {"gamma_combiner": gamma(source), "gamma_combiner_out": gamma(load), "loss_db": loss(source, load)}
            given |= {"source_third_db": loss(source, third), "load_third_db": loss(load, third)}
            return Call(_COMBINER, tuple(given.get(key, OMITTED) for key in names))

        for holder, key, tree in list(_formulas(self.document)):
            if (changed := rewrite(tree, measured)) != tree:
                holder[key] = f"={render(changed)}"
        inputs = self.document["inputs"]
        for added in sorted(added for added, figure in self.figures.items() if figure.part is part):
            inputs[added] = inputs.pop(added)  # Port by port, whichever the formulas met first.
        return bool(set_ups)


def _ports_of_ends(part: MeasuredPart, ends: tuple[str, ...], set_ups: int) -> tuple[int, ...]:
    """The ports at which the source, the load and the third branch are."""
    if isinstance(part.ports, dict):
        if missing := [end for end in ends if end not in part.ports]:
            raise InputError(f'ports does not say at which port "{missing[0]}" is. Add it.')
        ports = tuple(part.ports[end] for end in ends)
    else:
        ports = part.ports if set_ups == 1 else ()
    if len(ports) != 3 or len(set(ports)) != 3:
        example = ", ".join(f"{end} = {port}" for port, end in enumerate(ends, 1))
        listed = "ports = [1, 2, 3] for the source, the load and the third branch"
        named = len(set(ends)) == 3 and all(end.isidentifier() for end in ends)
        raise InputError(
            f"say what is at which port of {part}, as in {f'ports = {{ {example} }}' if named else listed}."
        )
    return ports
