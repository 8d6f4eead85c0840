"""Old formulas as a budget's: each cell becomes a named input or working figure."""

import functools
import math
import re
from dataclasses import replace
from typing import Any

from xlmu.budget.model import Input, Readings, Row, Setting, Table
from xlmu.budget.names import make_name
from xlmu.engine.strict import evaluate
from xlmu.errors import InputError
from xlmu.formula.newer_functions import NEWER_THAN_2016
from xlmu.formula.nodes import Array, Call, Node, Num, Op, Ref, Text, Word, call, literal, op, render, walk
from xlmu.legacy.calculations.factors import Parts
from xlmu.legacy.calculations.trace import Factor, Tracer, is_literal
from xlmu.legacy.draft import Draft, OldFigure, conversion_name
from xlmu.legacy.formula_tree import OF_MANY, Block, CellRef, arguments, cells_in, ref
from xlmu.legacy.grid import At
from xlmu.legacy.options import Options
from xlmu.legacy.values import close
from xlmu.terms.general.distributions import DIVISORS

_OF_READINGS = {"STDEV", "STDEVP", "VAR", "VARP", "AVERAGE", "MEDIAN", "COUNT", "MAX", "MIN"}
_MOST_CHOICES = 50
_PER_PERCENT = "dB for each per cent of {}"


class _CannotCarry(InputError):
    def __init__(self) -> None:
        super().__init__("a formula behind the total gives no number that a budget can hold. Mend it first.")


class Translator:
    def __init__(self, tracer: Tracer, draft: Draft, options: Options, column: int = 0) -> None:
        self.tracer, self.values, self.labels = tracer, tracer.values, tracer.labels
        self.draft, self.options = draft, options
        self.suffix = f" {column + 1}" if column else ""
        """For readings and tables, which cannot differ from one column of a budget to the next."""
        self.taken: set[str] = set()
        self.names: dict[object, str] = {}
        """What each cell, range or shared formula is called."""
        self.known: dict[str, Any] = {}
        """The value of each name, against which translations are tested."""
        self._open: set[At] = set()

    def name_for(self, label: str, at: At) -> tuple[str, str]:
        """A new name, and the label with whatever tells it from others."""
        defined = self.labels.names.get(at)
        section, heading = self.labels.section(at), self.labels.heading(at)
        more = ((section, f"{section}: {label}"), (heading, f"{label}, {heading}"))
        for text in (label, *(longer for extra, longer in more if extra and extra != label)):
            if make_name(defined or text, set()) not in self.taken:
                return make_name(defined or text, self.taken), text
        return make_name(label, self.taken), label

    def claim(self, at: At, name: str, value: float) -> None:
        """Let a row's value stand for a cell."""
        self.names[at], self.known[name] = name, value

    def setting(self, node: Node, home: At) -> Setting:
        """A number, or a formula over names. `home` is the cell that the node is a part of."""
        try:
            new = self._checked(node, home)
        except _CannotCarry:
            if (number := self.values.number(node)) is None:
                raise
            new = self._frozen(node, number, home)
        return new.value if isinstance(new, Num) else f"={render(new)}"

    def content(self, at: At) -> Setting:
        """What a cell holds, as the value of a row or of a working figure."""
        self.draft.used.add(at)
        formula = self.values.tree(at)
        return self.setting(formula, at) if formula else self._constant(at)

    def coverage(self, k: Node, home: At) -> Setting:
        """The coverage factor in a total's formula, as the new budget's k."""
        if not isinstance(k, CellRef) or k.at in self.names:
            return self.setting(k, home)
        label = self.labels.of(k.at) or "Coverage factor"
        self.draft.figures.append(OldFigure(k.at, label, self.values.number(k) or 1.0, "k"))
        return self.content(k.at)

    def product(self, factors: list[Factor], home: At, more: tuple[Node, ...] = ()) -> Setting:
        above: list[Node] = []
        below: list[Node] = []
        for node, power in factors:
            if (self.values.number(node) or 0) < 0 and power % 2:
                node = Num(-node.value) if isinstance(node, Num) else call("ABS", node)
            new = self._checked(node, home)
            raised = {1: new, 0.5: call("SQRT", new)}.get(abs(power), op("^", new, Num(abs(power))))
            (above if power > 0 else below).append(raised)
        whole = functools.reduce(lambda a, b: op("*", a, b), [*above, *more] or [Num(1)])
        whole = functools.reduce(lambda a, b: op("/", a, b), below, whole)
        return whole.value if isinstance(whole, Num) else f"={render(whole)}"

    def row(self, blank: Row, parts: Parts, home: At, value: Setting | None = None) -> Row:
        """`blank` with the value, the divisor and the ci of a term."""
        divisor: Setting | None = None
        if parts.divisor and not math.isclose(parts.divisor_size, DIVISORS[parts.shape], rel_tol=1e-13):
            node, power = parts.divisor
            beside = isinstance(node, CellRef) and parts.subject and self.labels.are_in_line(node.at, parts.subject)
            if is_literal(node) or (beside and not self.tracer.formula(node)):
                divisor = float(f"{parts.divisor_size:.15g}")
                self.draft.used.update(cells_in(node))
            else:
                divisor = self.product([(node, -power)], home)
        elif parts.divisor:
            self.draft.used |= self.values.precedents(cells_in(parts.divisor[0]))
        more = [self._dependency(*pair, home) for pair in parts.dependencies]
        more += [self._conversion(quantity) for quantity in parts.quantities]
        self.draft.used.update(parts.cells)
        row = replace(
            blank,
            value=(self.product(parts.value, home) if value is None else value,),
            distribution=parts.shape,
            divisor=(divisor,) if divisor else None,
            ci=(self.product(parts.ci, home, tuple(more)),),
        )
        gammas = {self.names.get(at) for at in parts.gammas if (self.values.number(ref(at)) or 0) >= 0}
        for position, entry in enumerate(self.draft.inputs):
            if entry.name in gammas and isinstance(entry, Input) and not entry.working and entry.maximum is None:
                self.draft.inputs[position] = replace(entry, minimum=0.0, maximum=1.0)
        return row

    def _shared(self, formula: Node, name: str, label: str, unit: str, clause: str) -> Ref:
        if formula not in self.names:
            self.names[formula] = name = make_name(name, self.taken)
            self.known[name] = evaluate(formula, self.known.__getitem__)
            value = (f"={render(formula)}",)
            self.draft.inputs.append(Input(name=name, label=label, unit=unit, clause=clause, value=value, working=True))
        return Ref(self.names[formula])

    def _conversion(self, quantity: str) -> Ref:
        formula, label = call("MU_TO_DB", Num(1), Text(quantity)), _PER_PERCENT.format(quantity)
        return self._shared(formula, conversion_name(quantity), label, "dB/%", "TR 100 028-2 table A.1")

    def _dependency(self, mean: Node, sd: Node, home: At) -> Ref:
        at = next(cells_in(mean), home)
        sd = call("ABS", sd) if (self.values.number(sd) or 0) < 0 else sd
        formula = call("MU_INFLUENCE", Num(1), self._checked(mean, home), self._checked(sd, home))
        about = self.labels.section(at)
        label = f"Dependency function: {about}" if about else "Dependency function"
        unit = "" if at == home else self.labels.unit(at)
        return self._shared(formula, f"dependency {about}", label, unit, "TR 100 028-1 formula 5.2")

    def _checked(self, node: Node, home: At) -> Node:
        """The translation, if it gives the old value. If not, that value is entered in its place."""
        node = self.tracer.unguarded(node)
        if isinstance(node, CellRef):
            return self._cell(node.at)
        if isinstance(node, Block):
            rows = node.rows
            while rows[1:] and all(self.values.at(at) is None for at in rows[-1]):  # Room for more.
                rows.pop()
            return self._table(rows)
        if isinstance(node, Array | Num | Text):
            return node
        old = self.values.of(node)
        draft = self.draft
        named, inputs, figures, slips = map(len, (self.names, draft.inputs, draft.figures, draft.slips))
        try:
            new = self._translated(node, home)
            value = evaluate(new, self.known.__getitem__) if isinstance(new, Call | Op) else old
            if close(value, old) if isinstance(value, float) and isinstance(old, float) else value == old:
                return new
        except InputError:
            pass
        while len(self.names) > named:
            self.names.popitem()
        del draft.inputs[inputs:], draft.figures[figures:], draft.slips[slips:]
        if not isinstance(old, float):
            raise _CannotCarry
        return self._frozen(node, old, home)

    def _translated(self, node: Node, home: At) -> Node:
        match node:
            case Call("N", (CellRef(),)):
                return Num(0)
            case Call("VLOOKUP" | "HLOOKUP" as name, (key, Block() as block, which, exact)) if (
                isinstance(self.values.of(key), str) and self.values.number(exact) == 0
            ):
                lines = block.rows if name == "VLOOKUP" else [list(each) for each in zip(*block.rows, strict=True)]
                return self._looked_up(key, lines, which, home)
            case Call(name) if name in OF_MANY:
                kept = []
                for arg in arguments(node):
                    if isinstance(arg, CellRef) and not isinstance(self.values.at(arg.at), float):
                        self._text_in_range(arg.at, home)
                    else:
                        kept.append(arg)
                name = "SUM" if name == "SUMPRODUCT" else name
                readings = self._readings(kept) if name in _OF_READINGS else None
                return Call(name, (readings,) if readings else tuple(self._checked(arg, home) for arg in kept))
            case Call(name, args):
                if name in ("ISBLANK", "COUNTA") or name in NEWER_THAN_2016:
                    raise _CannotCarry
                return Call(name, tuple(self._checked(arg, home) for arg in args))
            case Op(symbol, args):
                new = Op(symbol, tuple(self._checked(arg, home) for arg in args))
                self._offer_words(new, [part.value for part in new.args if isinstance(part, Text)])
                return new
            case Word(text) if text.startswith("#"):
                raise _CannotCarry
        return node

    def _looked_up(self, key: Node, lines: list[list[At]], which: Node, home: At) -> Node:
        """A look-up by a word, as a choice among the words and a table of their figures."""
        column = int(self.values.number(which) or 0) - 1
        if not (is_literal(which) and 0 <= column < len(lines[0])):
            raise _CannotCarry
        lines = [line for line in lines if self.values.book.text(line[0])]
        lines = [line for line in lines if isinstance(self.values.at(line[column]), float)]
        words, word = [self.values.book.text(line[0]) for line in lines], self._checked(key, home)
        if not 0 < len(words) <= _MOST_CHOICES:
            raise _CannotCarry
        self._offer_words(word, words)
        table = self._table([[line[column]] for line in lines], tuple(words))
        return call("INDEX", table, call("MATCH", word, literal(words), Num(0)), Num(1))

    def _offer_words(self, node: Node, words: list[str]) -> None:
        """A word that a text input is compared with is one of its choices."""
        names = [part.text for part in walk(node) if isinstance(part, Ref)]
        for position, entry in enumerate(self.draft.inputs if words else ()):
            if isinstance(entry, Input) and entry.choices and entry.name in names:
                new = [
                    word for word in words if word.strip() and word.casefold() not in map(str.casefold, entry.choices)
                ]
                self.draft.inputs[position] = replace(entry, choices=(*entry.choices, *new))

    def _text_in_range(self, at: At, home: At) -> None:
        text = self.values.book.text(at)
        if self.values.as_number(text) is not None:
            self.draft.note("error", "number-as-text", at, f'"{text}" is stored as text, so {home} passes over it.')
            self.draft.left[at] = "It is stored as text, so the old formula passed over it."

    def _frozen(self, node: Node, value: float, home: At) -> Ref:
        if node not in self.names:
            what = node.name if isinstance(node, Call) else "a part"
            label = f"{self.labels.of(home) or home}: result of {what}"
            self.names[node] = name = make_name(label, self.taken)
            self.known[name] = value
            self.draft.inputs.append(Input(name=name, label=label, value=(value,), evidence=f"Fixed value from {home}"))
            message = f"{what} in its formula cannot be carried over. Its value, {value:.6g}, is now the input {name}."
            self.draft.note("warning", "not-followed", home, message[0].upper() + message[1:])
            self.draft.left[home] = (
                f"Its formula was ={self.values.book.cell(home).formula}. Only the value of {what} is kept."
            )
        return Ref(self.names[node])

    def _readings(self, cells: list[Node]) -> Ref | None:
        places = tuple(cell.at for cell in cells if isinstance(cell, CellRef))
        if len(places) < max(len(cells), 3) or any(self.values.tree(at) or at in self.names for at in places):
            return None
        if len({at.row for at in places}) > 1 and len(set(map(self.labels.of, places))) == len(places) < 5:
            return None
        if places not in self.names:
            first = places[0]
            label = re.sub(r"[\s#]*\d+$", "", self.labels.of(first)) or "Readings"
            self.names[places] = name = make_name(label + self.suffix, self.taken)
            numbers = tuple(self.values.number(cell) or 0.0 for cell in cells)
            self.known[name] = [[number] for number in numbers]
            self.draft.inputs.append(Readings(name=name, label=label, unit=self.labels.unit(first), readings=numbers))
            self.draft.used.update(places)
        return Ref(self.names[places])

    def _table(self, rows: list[list[At]], labels: tuple[str, ...] = ()) -> Ref:
        cells = tuple(at for row in rows for at in row)
        if not all(isinstance(self.values.at(at), float) for at in cells):
            raise _CannotCarry
        if (key := ("table", cells)) not in self.names:
            first = cells[0]
            label = self.labels.section(first) or self.labels.heading(first) or f"Table at {first}"

            def entry(at: At) -> Setting:
                entered = not self.values.tree(at) and at not in self.names
                return (self.values.number(ref(at)) or 0.0) if entered else self.setting(ref(at), first)

            table = tuple(tuple(map(entry, row)) for row in rows)
            self.names[key] = name = make_name(label + self.suffix, self.taken)
            self.known[name] = [[self.values.at(at) for at in row] for row in rows]
            self.draft.inputs.append(Table(name=name, label=label, table=table, labels=labels))
            self.draft.used.update(cells)
        return Ref(self.names[key])

    def _cell(self, at: At) -> Node:
        if at in self.names:
            return Ref(self.names[at])
        value, is_worked = self.values.at(at), self.values.tree(at) is not None
        if not isinstance(value, float | None) and self.values.as_number(value) is None:
            if isinstance(value, bool) and not is_worked:
                return Word(str(value).upper())
            if not isinstance(value, str | bool) or (not is_worked and not str(value).strip()):
                raise _CannotCarry
        if at in self._open:  # A circle through a branch that is not taken today.
            raise _CannotCarry
        self._open.add(at)
        try:
            setting = self.content(at)
        finally:
            self._open.remove(at)
        label = self.labels.of(at) or f"Cell {at}"
        name, label = self.name_for(label + self.suffix * (is_worked and self.options.working_apart), at)
        is_word = isinstance(setting, str) and not is_worked
        if is_word and setting != self.values.book.text(at).lstrip("="):
            raise _CannotCarry
        self.names[at] = name
        self.known[name] = setting if not is_worked else value
        group = self.labels.section(at) or (self.labels.title(at.sheet) if at.sheet != self.draft.at.sheet else "")
        entry = Input(name=name, label=label, unit=self.labels.unit(at), group=group, value=(setting,))
        working = is_worked and isinstance(setting, str)
        self.draft.inputs.append(replace(entry, working=working, choices=(str(setting),) if is_word else ()))
        if isinstance(old := self.values.old(at), float):
            self.draft.figures.append(OldFigure(at, label, old, name))
        return Ref(name)

    def _constant(self, at: At) -> Setting:
        value = self.values.at(at)
        if isinstance(value, str) and (number := self.values.as_number(value)) is not None:
            self.draft.note(
                "warning", "number-as-text", at, f'"{value}" is stored as text. A range would pass over it.'
            )
            return number
        if value is None and self.labels.is_a_count(at):
            message = f"{self.labels.of(at) or 'A row'} has a blank count, which switches it off. It is entered as 0."
            self.draft.note("note", "not-applicable", at, message)
            return 0.0
        if value is None:
            label = self.labels.of(at)
            message = f"{label or 'The cell'} is blank, and the old formulas take it as 0."
            self.draft.note("error", "missing-value", at, message, blocks=not self.options.skip_blanks)
            self.draft.left[at] = "It was blank, and the old formulas took it as 0. Enter its value."
            return 0.0
        return value if isinstance(value, float) else str(value)
