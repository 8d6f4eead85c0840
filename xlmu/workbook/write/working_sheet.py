"""The Working sheet: every worked figure with its equation, and in a native workbook each step of each term."""

import re

from xlmu.budget.model import Input, Readings, in_column
from xlmu.budget.names import working_order
from xlmu.budget.paths import SetUp
from xlmu.budget.valid_ranges import ANY
from xlmu.engine.strict import evaluate
from xlmu.errors import InputError, located
from xlmu.formula.nodes import Call, Node, Num, Op, Ref, Step, Text, call, render, steps_of
from xlmu.formula.parse import calls_terms, is_formula, names_in
from xlmu.formula.references import column_letters
from xlmu.plain.expand import Expander, placed
from xlmu.plain.symbols import NoPlainForm
from xlmu.workbook.write.equations import equation
from xlmu.workbook.write.layout import Block, Guard, Layout, Watched, following
from xlmu.workbook.write.page import (
    CALCULATED,
    CENTRED,
    ENTERED,
    FOLLOWING,
    HEADING,
    QUIET,
    TEXT,
    WIDEST_PAGE,
    Formula,
    Style,
    span,
)
from xlmu.workbook.write.set_up_steps import SUM_NAMES, set_up_formula
from xlmu.workbook.write.validation import (
    CAUSE,
    FIX,
    NOT_MET,
    TYPED_OVER,
    Case,
    as_gamma,
    colour_statuses,
    faults,
    first_of,
    is_typed,
    joined,
)

_HEADER, _NUMBER, _LABEL, _FIRST = 4, 1, 2, 3
_REMARK = "(7) is the figure on line 7, and [a name] is an entry. Tests, rules and unused steps are folded away."
_FIGURE = CALCULATED.but(number_format="0.0000")
_TRUTH = '"TRUE";"TRUE";"FALSE"'  # LibreOffice would borrow the format of a number that the test looks at.
_TEST = QUIET.but(align="center", number_format=_TRUTH)
_DOES_NOT_HOLD = f"{CAUSE}this does not hold. See the entries that it uses, or undo your last change"
_FEWEST_SHARED = 20
"""A figure repeats fewer steps than this, so that its working can be read in one place."""
_OWN_COLUMN = "\ue003"


def write_working(layout: Layout) -> None:
    """Written after the other sheets, which move their formulas here."""
    inputs = [entry for entry in layout.budget.inputs if isinstance(entry, Input)]
    figures = [Block(e.name, e.title, e.unit, e.clause, e.value, e.name) for e in inputs if e.working]
    blocks = [*layout.blocks.values(), *figures]
    matches = [e for e in inputs if layout.is_match(e) and e.name.lower() not in layout.in_parts]
    if blocks or matches:
        order = {name: position for position, name in enumerate(working_order(layout.budget))}
        _Working(layout).write(matches, sorted(blocks, key=lambda block: order[block.feeds.lower()]))


class _Working:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.page, self.row = layout, layout.page("Working"), _HEADER
        self.values = range(_FIRST, _FIRST + len(layout.bands))
        self.unit, self.equation, self.clause, self.status, self.name, self.is_step = range(
            self.values.stop, self.values.stop + 6
        )
        self.lines: dict[str | Step, int] = {}
        """The number by which equations refer to a step, or to a figure by its name in lower case."""
        self.expander = Expander(layout.area)
        self.shared: dict[Step, int] = {}
        """The row of each step that is on view and worked in every band, and so may serve a later figure too."""
        self.numbered = self.step_cells = 0
        self.sources = {row.id.lower(): row.source for row in layout.budget.rows}
        self.set_ups = {render(set_up.call).lower() for set_up in layout.ranges.bench.set_ups}

    def write(self, matches: list[Input], blocks: list[Block]) -> None:
        layout, page = self.layout, self.page
        words = max(WIDEST_PAGE - 22 - 9 * max(layout.count, 3), 80)
        page.set_widths([5, 0.4 * words, *[9] * len(self.values), 6, 0.6 * words, 11, 24, 30, 5])
        layout.fold_spare(page, self.values)
        page.hide_columns([self.is_step])
        layout.headed(page, "Working", _REMARK, self.clause)
        headings = ["", "Step", *(layout.heading("Value", band) for band in layout.bands), "Unit", "Equation", "Clause"]
        page.header(_HEADER, [*headings, "Check", "Name"], left=(_LABEL, *range(self.equation, self.name + 1)))
        layout.fit_headings(page, _HEADER, _FIRST, "Value")
        self._write_matches(matches)
        for block in blocks:
            with located(f'"{block.feeds}"'):
                self._write_block(block)
        page.show_small_figures(span(_HEADER + 1, _FIRST, self.row, self.values[-1]))
        page.show_large_figures(span(_HEADER + 1, _FIRST, self.row, self.values[-1]))
        colour_statuses(page, span(_HEADER + 1, self.status, self.row))
        statuses, labels, steps = (page.address(_HEADER, c, self.row) for c in (self.status, _LABEL, self.is_step))
        layout.watched.append(Watched(page.name, statuses, labels))
        values = page.address(_HEADER, _FIRST, self.row, self.values[-1])
        lost = f"IF(xlmu_sees_formulas,{self.step_cells}-SUMPRODUCT(({steps}=1)*_xlfn.ISFORMULA({values})),0)"
        advice = "A step on the Working sheet is typed over or deleted. Undo that."
        layout.guards.append(Guard("The Working sheet has its formulas", lost, advice))
        page.print_legibly(self.clause, repeated=_LABEL, may_grow=999)

    def _heading(self, title: str) -> None:
        self.row += 1
        self.page.line(self.row, [(None, HEADING)] * self.name)
        self.page.across(self.row, _NUMBER, self.equation, title, HEADING)

    def _line(self, key: str | Step | None, label: str, cells: list[tuple[object, Style]], unit: str) -> None:
        """A line with a `key` has a number."""
        self.row += 1
        if key is not None:
            self.lines[key] = self.numbered = self.numbered + 1
        style = QUIET if key is None else TEXT
        number = (None if key is None else self.numbered, QUIET.but(number_format="(0)"))
        self.page.line(self.row, [number, (label, style), *cells, (unit, CENTRED), *[(None, TEXT)] * 4])

    def _step(self, key: str | Step | None, label: str, cells: list[tuple[object, Style]], unit: str = "") -> None:
        self._line(key, label, cells, unit)
        self.page.put(self.row, self.is_step, 1)
        self.step_cells += sum(isinstance(content, Formula) for content, _ in cells)

    def _write_matches(self, matches: list[Input]) -> None:
        layout = self.layout
        if matches:
            self._heading("Each match as a Γ: (VSWR − 1) / (VSWR + 1), or 10^(−RL / 20)")
        for entry in matches:
            formulas = (layout.while_named(as_gamma(layout.of_column(entry.name, band)), band) for band in layout.bands)
            self._step(f"xlmu_gamma_{entry.name.lower()}", entry.title, [(formula, _FIGURE) for formula in formulas])
            places = [(self.row, column) for column in self.values]
            layout.define_bands(f"xlmu_gamma_{entry.name}", self.page, places, by_name=False)

    def _name_of(self, node: Ref | Step) -> str:
        if isinstance(node, Step):
            return f"({self.lines[node]})" if node in self.lines else equation(node.formula, self._name_of)
        name, _, index = node.text.lower().partition("[")
        entries, bench = self.layout.entries, self.layout.ranges.bench
        if line := self.lines.get(f"xlmu_gamma_{name}") or self.lines.get(name):
            return f"({line})"
        if (found := re.fullmatch(r"xlmu_([a-z]+)_(.+)", name)) and found[1] in SUM_NAMES:
            several = any(found[2] in each.paths.values() and len(each.paths) > 1 for each in bench.set_ups)
            return f"[{SUM_NAMES[found[1]]}{f': {entries[found[2]].title}' * several}]"
        if name.startswith("u_") and name[2:] in self.sources:
            return f"u[{self.sources[name[2:]]}]"
        title = entries[name].title if name in entries else self.sources.get(name, name.replace("_", " "))
        place = ", ".join(str(int(at) + 1) for at in index.rstrip("]").split(",")) if index else ""
        return f"[{re.sub(r' [(][^()]*[)]$', '', title)}{f': {place}' * bool(place)}]"

    def _trees(self, block: Block) -> list[Node | None]:
        """Each band's formula, or None where it has a plain value."""
        layout, expander, trees = self.layout, self.expander, {}

        def plain(node: Node) -> Node:
            if isinstance(node, Call) and render(node).lower() in self.set_ups:
                return set_up_formula(SetUp(node, block.feeds), expander)
            if isinstance(node, Call | Op):
                arguments = tuple(map(plain, node.args))
                return Call(node.name, arguments) if isinstance(node, Call) else Op(node.symbol, arguments)
            return node

        for formula in filter(is_formula, dict.fromkeys(block.settings)):
            tree = layout.tree(str(formula))
            try:
                trees[formula] = expander.expand(plain(tree)) if layout.formulas == "native" else tree
            except NoPlainForm as error:
                raise InputError(f"{error} Build with --formulas addin, or enter the value.") from None
        return [trees.get(in_column(block.settings, layout.origin(band))) for band in layout.bands]

    def _write_block(self, block: Block) -> None:
        self.expander.asked.clear()
        layout, page, trees = self.layout, self.page, self._trees(block)
        needed = {id(tree): set(steps_of(tree)) if tree else set() for tree in trees}
        steps = sorted(set().union(*needed.values()), key=lambda step: self.expander.asked.get(step, step.serial))
        earlier = {step: self.shared[step] for step in steps if step in self.shared}
        earlier = earlier if len(earlier) >= _FEWEST_SHARED else {}
        steps, top = [step for step in steps if step not in earlier], self.row + 1
        if any(map(_is_shown, steps)):
            self._heading(block.title)
        rows = earlier | {step: number for number, step in enumerate(steps, self.row + 1)}
        results = [span(self.row + len(steps) + 1, column) for column in self.values]
        failed = f"SUMPRODUCT(--ISERROR({joined(results)}))>0"
        texts: dict[int, str] = {}

        def formula(node: Node, band: int) -> Formula:
            if id(node) not in texts:
                texts[id(node)] = layout.text_of(placed(node, lambda step: (_OWN_COLUMN, rows[step])))
            return layout.in_band(texts[id(node)].replace(_OWN_COLUMN, column_letters(_FIRST + band)), band)

        waits = self._waits_for(block)
        is_idle = waits is not None and all(self._holds(waits, column) for column in range(layout.count))
        is_idle |= layout.from_result(lambda result: result.is_idle(block.feeds))
        is_rule = getattr(layout.entries.get(block.name.lower()), "check", False)
        is_idle |= is_rule  # The Budget sheet lists the rules.
        for step in steps:
            self.shared.pop(step, None)  # Its line's number is about to change.
        self.shared |= {} if is_idle or waits or len(block.settings) > 1 else {step: rows[step] for step in steps}
        guarded = {s: call("IF", waits, Text(""), s.formula) if waits else s.formula for s in steps}
        if is_idle and self.row == top:
            page.fold(top)
        for step in steps:
            style = _TEST if step.role == "check" else CENTRED if _is_exact(step) else _FIGURE
            cells: list[tuple[object, Style]] = [
                (formula(guarded[step], band) if step in needed[id(tree)] else None, style)
                for band, tree in enumerate(trees)
            ]
            self._step(step if _is_shown(step) else None, step.label, cells, step.unit)
            if is_idle or not _is_shown(step):
                page.fold(self.row)
            if _is_shown(step) and not isinstance(step.formula, Num):
                page.put(self.row, self.equation, equation(step.formula, self._name_of), QUIET)
            if step.role == "check":
                own = span(self.row, self.values[0], self.row, self.values[-1])
                broken = f"AND({failed},COUNTIF({own},FALSE)+SUMPRODUCT(--ISERROR({own}))>0)"
                page.put(self.row, self.status, first_of([(broken, _DOES_NOT_HOLD)], "", ""), QUIET)

        is_test = layout.from_result(lambda result: isinstance(result.values.get(block.name.lower(), (0,))[0], bool))
        style = (CENTRED.but(number_format=_TRUTH) if is_test else _FIGURE).but(bold=True)
        cells = [
            (formula(t, band), style) if t else self._constant(block, band, results[0]) for band, t in enumerate(trees)
        ]
        self._line(block.name.lower(), block.title, cells, block.unit)
        worded = dict.fromkeys(equation(tree, self._name_of) for tree in {id(t): t for t in trees if t}.values())
        name = block.name if block.name.lower() in layout.entries else None
        notes = ["  |  ".join(worded), block.clause, self._status(block, results, failed), name]
        page.line(self.row, [(note, QUIET) for note in notes], self.equation)
        page.keep_together(top, self.row)
        if is_rule:
            page.fold(self.row)
        layout.define_bands(block.name, page, [(self.row, column) for column in self.values])

    def _waits_for(self, block: Block) -> Node | None:
        """The test of IF(COUNT(cut)=0, 0, …), on readings that may be empty. While it holds, the steps stay blank."""
        is_one = len(block.settings) == 1 and is_formula(block.settings[0])
        match self.layout.tree(str(block.settings[0])) if is_one else None:
            case Call("IF", (test, Num(), _)) if not calls_terms(test):
                entries = (self.layout.entries.get(name) for name in names_in(test))
                return test if any(isinstance(entry, Readings) for entry in entries) else None
        return None

    def _holds(self, test: Node, column: int) -> bool:
        return self.layout.from_result(lambda result: bool(evaluate(test, lambda name: result.value_in(name, column))))

    def _constant(self, block: Block, band: int, first: str) -> tuple[object, Style]:
        if band and (band in self.layout.spare or len(block.settings) == 1):
            return following(first), FOLLOWING
        return in_column(block.settings, band), ENTERED

    def _status(self, block: Block, cells: list[str], failed: str) -> Formula:
        """An error here stops the result only by reaching a row, so it is a cause and not a fault of its own."""
        layout, entry = self.layout, self.layout.entries.get(block.name.lower())
        is_rule = isinstance(entry, Input) and entry.check
        cases: list[Case] = [(failed, f"{FIX if is_rule else CAUSE}it cannot be worked out")]
        if entry and not is_rule and (kind := layout.ranges.of(entry.name)) != ANY:
            cases += [] if isinstance(entry, Input) and layout.is_match(entry) else faults(layout, cells, kind)
        worked = [is_formula(in_column(block.settings, layout.origin(band))) for band in layout.bands]
        if any(worked):
            blank = layout.in_any_band([f"ISBLANK({cell})" for cell in cells])
            typed = layout.in_any_band(
                [is_typed(c) if each else "FALSE" for c, each in zip(cells, worked, strict=True)]
            )
            cases += [(blank, f"{FIX}its formula has been deleted. Undo that"), (typed, TYPED_OVER)]
        if is_rule:
            cases.append((f"NOT(AND({joined(cells)}))", NOT_MET))
        return first_of(cases, "met" if is_rule else "")


def _is_shown(step: Step) -> bool:
    """Tests, and the numbering of a choice's options, are folded away."""
    return step.role != "check" and not step.label.startswith("Number of the option")


def _is_exact(step: Step) -> bool:
    is_count = isinstance(step.formula, Call) and step.formula.name in ("COUNT", "MATCH", "INDEX")
    return is_count or isinstance(step.formula, Num)
