"""The drawing of each set-up on the Bench sheet, and the hidden Drawing sheet from which it follows the parts.

The mismatch of a pair of ports is (Γ out / transmission so far) × (Γ in × transmission so far). So the outputs go down
a column and the inputs along a row, and their products are all the pairs, of which the largest are picked.
"""

from dataclasses import dataclass

from xlmu.budget.paths import CHAIN, COMBINER, SetUp
from xlmu.formula.nodes import Ref, render
from xlmu.terms.general.basics import PERCENT_PER_DB
from xlmu.workbook.write.bench_sheet import PAIRS, BenchSheet
from xlmu.workbook.write.charts import Diagram
from xlmu.workbook.write.layout import Block, Layout
from xlmu.workbook.write.mismatch_sheet import GAMMA_IN, GAMMA_OUT, NAME, TRANSMISSION, Slots
from xlmu.workbook.write.page import NAVY, PALE, PLAIN, ROW_HEIGHT, Formula, Page, span
from xlmu.workbook.write.validation import quoted

_NAME, _PLACE, _X, _Y, _LABEL, _SO_FAR, _SHORT = range(1, 8)
_WEIGHT, _BOX, _FROM, _TO, _PORT = range(8, 13)
_OUTSIDE, _LOWER = -99, -1.55
_PAIR_COLOURS = ("C2410C", "E08E2B", "98A2B3")
_WIDEST = 140
"""Of a drawing, in characters, so that it is not cut off when a fourth band is folded away."""
_CM_PER_CHARACTER, _CM_PER_POINT = 0.194, 2.54 / 72
_USUAL_NAMES = {"gamma_source": "Source", "gamma_load": "Load", "gamma_third": "Third port's end"}


@dataclass
class _Box:
    """A part or an end. Its figures are formulas."""

    name: str
    gamma_in: str = ""
    gamma_out: str = ""
    transmission: str = "1"
    is_part: bool = False
    row: int = 0


@dataclass(frozen=True)
class _Port:
    box: _Box
    weight: str
    words: str
    partners: range = range(0)
    """For an output: the numbers of the inputs that it is paired with."""


def write_drawings(layout: Layout, bench: BenchSheet, slots: dict[str, Slots]) -> None:
    if not bench.drawings:
        return
    page, row = layout.page("Drawing"), 1
    page.sheet.sheet_state = "hidden"
    layout.define("xlmu_drawing", page.address(1, 1))
    for number, (set_up, rows) in enumerate(bench.drawings):
        drawing = _Drawing(layout, page, slots, set_up, row, f"drawing_{number + 1}")
        drawing.write(bench, rows)
        row = drawing.row + 2


class _Drawing:
    """It shows the band with the largest uncertainty."""

    def __init__(self, layout: Layout, page: Page, slots: dict[str, Slots], set_up: SetUp, top: int, key: str) -> None:
        self.layout, self.page, self.slots, self.set_up, self.row, self.key = layout, page, slots, set_up, top, key
        self.lines: list[list[_Box]] = []
        self.outputs: list[_Port] = []
        self.inputs: list[_Port] = []
        self.count, self.shift = (span(top, column, fixed=True) for column in (1, 2))
        """The most boxes side by side, and how far the first line is moved to the right."""
        self.top = top

    def _put(self, row: int, column: int, formula: str) -> str:
        self.page.put(row, column, Formula(f"={formula}"))
        return span(row, column, fixed=True)

    def _argument(self, parameter: str, otherwise: str = "") -> str:
        """The cell that holds an argument in the band that is drawn."""
        node = self.set_up.arguments.get(parameter)
        if node is None:
            return otherwise
        self.row += 1
        block = Block(f"{self.key}_{parameter}", parameter, "", "", (f"={render(node)}",), self.set_up.feeds)
        self.page.line(self.row, [(cell, PLAIN) for cell in self.layout.cells(block)], 2)
        return self._put(
            self.row, 1, f"IFERROR(INDEX({span(self.row, 2, 0, 1 + len(self.layout.bands))},xlmu_worst)+0,0)"
        )

    def _named(self, parameter: str, usual: str) -> str:
        """An end is called by the start of its input's label, so it follows a label that is typed over."""
        node = self.set_up.arguments[parameter]
        entry = self.layout.entries.get(node.text.lower()) if isinstance(node, Ref) else None
        if entry is None or entry.working:
            return quoted(entry.title.split(",")[0] if entry else usual)
        label = self.layout.of_column(f"xlmu_label_{entry.name}", 0)
        return f'LEFT({label},FIND(",",{label}&",")-1)'

    def _end(self, parameter: str) -> _Box:
        gamma = self._argument(parameter)
        return _Box(self._named(parameter, _USUAL_NAMES[parameter.replace("_measurement", "")]), gamma, gamma)

    def _parts(self, parameter: str, turned: bool = False) -> list[_Box]:
        slots = self.slots.get(self.set_up.paths.get(parameter, ""))
        if slots is None:
            return []

        def figure(column: int, slot: int) -> str:
            cells = span(slots.tops[0], column, slots.tops[-1] + slots.path.room, fixed=True)
            return f"INDEX(Mismatch!{cells},(xlmu_worst-1)*{slots.stride}+{slot + 1})"

        entry, leaving = (GAMMA_OUT, GAMMA_IN) if turned else (GAMMA_IN, GAMMA_OUT)
        names = (f"Mismatch!{span(slots.tops[0] + slot, NAME)}" for slot in range(slots.path.room))
        boxes = [
            _Box(name, figure(entry, slot), figure(leaving, slot), figure(TRANSMISSION, slot), is_part=True)
            for slot, name in enumerate(names)
        ]
        return boxes[::-1] if turned else boxes

    def _lay(self, boxes: list[_Box], y: float, first: str, step: str = "+") -> None:
        """A line of boxes. `first` is the place before its first box, and an empty slot takes no place."""
        self.lines.append(boxes)
        place, so_far = first, "1"
        for box in boxes:
            box.row = self.row = self.row + 1
            name = self._put(box.row, _NAME, f'IFERROR({box.name}&"","?")')
            place = self._put(box.row, _PLACE, f'{place}{step}({name}<>"")' if box.is_part else f"{place}{step}1")
            self._put(box.row, _X, f"({place}+{self.shift}-0.5)/{self.count}")
            self._put(box.row, _Y, f'IF({name}="",{_OUTSIDE},{y})')
            words = f'SUBSTITUTE(TRIM({name})," ",CHAR(10))'
            short = self._put(
                box.row,
                _SHORT,
                f"IF({self.count}>11,LEFT({words},8),IF({self.count}*LEN({name})>95,LEFT({words},26),{name}))",
            )
            loss = f'&CHAR(10)&FIXED(-10*LOG10({box.transmission}),1)&" dB"' * (box.transmission != "1")
            gamma = f'&CHAR(10)&"Γ "&FIXED(MAX({box.gamma_in},{box.gamma_out}),3)'
            padded = f'IF({self.count}>9,{short},"\xa0"&{short}&"\xa0")'
            self._put(box.row, _LABEL, f'IF({name}="","",IFERROR({padded}{gamma}{loss},{short}))')
            so_far = self._put(box.row, _SO_FAR, f"IFERROR({so_far}*{box.transmission},1)")

    def _so_far(self, box: _Box) -> str:
        return span(box.row, _SO_FAR, fixed=True)

    def _add_inputs(self, boxes: list[_Box], scale: str = "") -> None:
        for box in boxes:
            weight = f"{box.gamma_in}*{self._so_far(box)}/{box.transmission}{scale}"
            self.inputs.append(_Port(box, weight, " input" * (box.transmission != "1")))

    def _add_output(self, box: _Box, first: int, last: int) -> None:
        words = " output" * (box.transmission != "1")
        self.outputs.append(_Port(box, f"{box.gamma_out}/{self._so_far(box)}", words, range(first, last + 1)))

    def _chain(self) -> None:
        boxes = [self._end("gamma_source"), *self._parts("parts"), self._end("gamma_load")]
        self._lay(boxes, 0, "0")
        self._add_inputs(boxes[1:])
        for at, box in enumerate(boxes[:-1], 1):
            self._add_output(box, at, len(self.inputs))

    def _combiner(self) -> None:
        loss, gamma = self._argument("loss_db"), self._argument("gamma_combiner")
        direct, from_source, from_load = (
            f"10^(-{cell}/10)"
            for cell in (loss, self._argument("source_third_db", loss), self._argument("load_third_db", loss))
        )
        middle = _Box(
            self._named("gamma_combiner", "Combiner"), gamma, self._argument("gamma_combiner_out", gamma), direct
        )
        before = [self._end("gamma_source"), *self._parts("source_parts")]
        after = [*self._parts("load_parts"), self._end("gamma_load")]
        third = [*self._parts("third_parts", self.set_up.third_runs_inwards), self._end("gamma_third")]
        self._lay([*before, middle, *after], 0, "0")
        self._lay(third, _LOWER, span(middle.row, _PLACE, fixed=True), "-")
        self._add_inputs([*before[1:], middle, *after])
        main, reach = len(self.inputs), f"({self._so_far(before[-1])}*{from_source})"
        self._add_inputs(third, f"*{reach}")
        aside = range(main + 1, len(self.inputs) + 1)
        for at, box in enumerate([*before, middle, *after[:-1]], 1):
            self._add_output(box, at, len(self.inputs) if at <= len(before) else main)
        for port in self.inputs[len(before) : main]:
            weight = f"{port.weight}/{self._so_far(middle)}*{from_load}/{reach}"
            self.outputs.append(_Port(port.box, weight, port.words, aside))
        by_third = f"SQRT({from_source}*{from_load}/{direct})/{reach}"
        self.outputs.append(_Port(middle, by_third, "'s third port", aside))

    def _two_stages(self) -> None:
        given = self.set_up.arguments
        differ = "calibration_parts" in given or "measurement_parts" in given
        new_source, new_load = (f"gamma_measurement_{end}" in given for end in ("source", "load"))
        for y, stage in ((0, "calibration"), (_LOWER, "measurement")):
            source, load = (
                f"gamma_{stage}_{end}" if f"gamma_{stage}_{end}" in given else f"gamma_{end}"
                for end in ("source", "load")
            )
            before, own = [self._end(source), *self._parts("source_parts")], self._parts(f"{stage}_parts")
            boxes = [*before, *own, *self._parts("load_parts"), self._end(load)]
            self._lay(boxes, y, "0")
            start = len(self.inputs)
            self._add_inputs(boxes[1:])
            last = len(self.inputs)
            for at, box in enumerate(boxes[:-1]):
                first = last if new_load else last + 1  # A pair that is the same in both stages cancels.
                if differ and at < len(before) + len(own):
                    first = start + max(at + 1, len(before))
                self._add_output(box, start + 1 if new_source and not at else first, last)

    def write(self, bench: BenchSheet, rows: range) -> None:
        name = self.set_up.call.name
        (self._chain if name == CHAIN else self._combiner if name == COMBINER else self._two_stages)()
        places = span(self.lines[0][0].row, _PLACE, self.lines[-1][-1].row)
        self._put(self.top, 1, f"MAX({places})+{self.shift}")
        self._put(self.top, 2, f"1-MIN({places})")
        width, height = min(sum(bench.page.widths[: bench.rows.status]), _WIDEST), len(rows) * ROW_HEIGHT
        bottom = -0.55 if len(self.lines) == 1 else _LOWER - 0.55
        diagram = Diagram(width * _CM_PER_CHARACTER, height * _CM_PER_POINT, bottom, 1.3)
        self._draw_wires(diagram)
        sentences = self._draw_pairs(diagram)
        for box in (box for line in self.lines for box in line):
            label, x, y = (self.page.address(box.row, column) for column in (_LABEL, _X, _Y))
            diagram.box(label, x, y, "FFFFFF" if box.is_part else PALE, NAVY)
        bench.page.sheet.add_chart(diagram.chart, f"A{rows.start}")
        for row, sentence in enumerate(sentences, rows.stop):
            bench.page.across(row, 1, bench.rows.status, Formula(f"=Drawing!{sentence}"), PLAIN)

    def _points(self, xs: list[str], ys: list[str]) -> tuple[str, str]:
        self.row += 1
        for column, formula in enumerate([*xs, *ys], 1):
            self._put(self.row, column, formula)
        return self.page.address(self.row, 1, 0, len(xs)), self.page.address(self.row, len(xs) + 1, 0, 2 * len(xs))

    def _draw_wires(self, diagram: Diagram) -> None:
        for at, line in enumerate(self.lines):
            ends = [line[0], line[-1]]
            xs, ys = ([span(box.row, column) for box in ends] for column in (_X, _Y))
            if at and self.set_up.call.name == COMBINER:
                middle = span(self.outputs[-1].box.row, _X)
                xs, ys = [middle, middle, xs[1]], ["0", ys[1], ys[1]]
            diagram.line(*self._points(xs, ys), NAVY, 2.25)

    def _draw_pairs(self, diagram: Diagram) -> list[str]:
        """A bracket over each of the largest pairs. Gives the cells that say which they are."""
        page, top = self.page, self.row + 1
        # The tiny factors put equal pairs in a fixed order.
        for number, port in enumerate(self.outputs, 1):
            self._put(top + number, _WEIGHT, f"IFERROR({port.weight}*(1-{number}E-7),0)")
            facts = (port.box.row, port.partners.start, port.partners.stop - 1, port.words)
            page.line(top + number, [(fact, PLAIN) for fact in facts], _BOX)
        left = _PORT + 1
        for number, port in enumerate(self.inputs, 1):
            self._put(top, left + number - 1, f"IFERROR({port.weight}*(1-{number}E-9),0)")
            for row, fact in enumerate((number, port.box.row, port.words), top + 1):
                page.put(row, left + number - 1, fact)
        self.row = top + max(len(self.outputs), 3)
        weights, boxes, firsts, lasts, words = (
            span(top + 1, column, top + len(self.outputs), fixed=True) for column in range(_WEIGHT, _PORT + 1)
        )
        across, numbers, their_boxes, their_words = (
            span(row, left, row, left + len(self.inputs) - 1, fixed=True) for row in range(top, top + 4)
        )
        pairs = f"{weights}*{across}*({numbers}>={firsts})*({numbers}<={lasts})"

        def of_box(column: int, row: str) -> str:
            return f"INDEX({span(1, column, top - 1, fixed=True)},{row})"

        sentences = []
        for rank, colour in enumerate(_PAIR_COLOURS[:PAIRS], 1):
            row = self.row = self.row + 1
            size = self._put(row, 1, f"IFERROR(SUMPRODUCT(LARGE({pairs},{rank})),0)")
            code = self._put(
                row, 2, f"IF({size}>0,SUMPRODUCT(MAX(({pairs}={size})*((ROW({weights})-{top})*100+{numbers}))),0)"
            )
            out, to = f"MAX(1,INT({code}/100))", f"MAX(1,MOD({code},100))"
            one, other = self._put(row, 3, f"INDEX({boxes},{out})"), self._put(row, 4, f"INDEX({their_boxes},{to})")
            names = (
                f'{of_box(_NAME, one)}&INDEX({words},{out})&" and "&{of_box(_NAME, other)}&INDEX({their_words},{to})'
            )
            figure = f"FIXED({size}*100/SQRT(2)/{PERCENT_PER_DB['voltage']},3)"
            remark = '&". These pairs of ports matter most"&SUBSTITUTE(INDEX(xlmu_suffixes,xlmu_worst),","," in",1)&"."'
            remark *= rank == 1
            sentences.append(self._put(row, 5, f'IF({size}>0,"{rank}.  "&{names}&": "&{figure}&" dB"{remark},"")'))
            is_below = f"MIN({of_box(_Y, one)},{of_box(_Y, other)})<0"
            level = f"IF({is_below},{round(-0.45 - 0.16 * rank, 2)},{round(1.36 - 0.24 * rank, 2)})"
            height = self._put(row, 6, f"IF({size}>0,{level},{_OUTSIDE})")
            nudge = (rank - 2) * 0.008
            x1, x2 = f"{of_box(_X, one)}+{nudge}", f"{of_box(_X, other)}-{nudge}"
            y1, y2 = (f"IF({size}>0,{of_box(_Y, box)},{_OUTSIDE})" for box in (one, other))
            diagram.line(*self._points([x1, x1, x2, x2], [y1, height, height, y2]), colour, 1.5, dashed=True)
            centre = self._put(row, 7, f"({of_box(_X, one)}+{of_box(_X, other)})/2")
            page.put(row, 8, f"\xa0{rank}\xa0")
            diagram.box(page.address(row, 8), f"Drawing!{centre}", f"Drawing!{height}", "FFFFFF", colour)
        return sentences
