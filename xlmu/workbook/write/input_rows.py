"""The row of one input, on the Inputs sheet or on the Bench sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from xlmu.budget.model import Input, in_column
from xlmu.budget.usage import is_default
from xlmu.formula.parse import is_formula
from xlmu.registry.arguments import Number
from xlmu.terms.signal_path.reflection import GAMMA
from xlmu.workbook.write.layout import Block, Guard, Layout, following, varies
from xlmu.workbook.write.page import ENTERED_TEXT, FOLLOWING, QUIET, TEXT, Formula, Page, span
from xlmu.workbook.write.validation import (
    CUT,
    FILLED_RIGHT,
    FIX,
    REPLACED,
    UNUSED,
    Case,
    doubted,
    faults,
    filled_right,
    first_of,
    is_typed,
    moved,
    no_match,
    out_of_range,
    still_example,
    typed_as_per_cent,
    validate,
    validate_match,
)

NO_MATCH = f"{FIX}enter a Γ from 0 to 1, or write VSWR 1.5 or RL 14 dB"
_MOST_IN_A_FORMULA = 100


@dataclass(frozen=True)
class InputRows:
    """The last columns are the same on both sheets: evidence, equipment, check, name, and the hidden examples."""

    layout: Layout
    page: Page
    header: int
    evidence: int
    written: list[str] = field(default_factory=list)

    @property
    def status(self) -> int:
        return self.evidence + 2

    @property
    def name(self) -> int:
        return self.evidence + 3

    @property
    def examples(self) -> range:
        return range(self.name + 1, self.name + 1 + self.layout.count)

    def write(self, row: int, entry: Input, columns: Sequence[int], only_linked: bool = False) -> None:
        """`columns` are those of its value in each band. `only_linked` is for one that only cells of parts repeat."""
        layout, page = self.layout, self.page
        cells = [span(row, column) for column in columns]
        block = Block(entry.name, entry.title, entry.unit, entry.clause, entry.value, entry.name)
        page.line(row, [(entry.title, TEXT), *[(None, TEXT)] * (self.evidence - 2)])
        built = []
        for band, (content, style) in enumerate(layout.entered(block, cells[0])):
            if is_default(entry):  # Each band takes its own default, until the first is typed over.
                until = f"=IF(_xlfn.ISFORMULA({cells[0]}),{str(content)[1:]},{following(cells[0])[1:]})"
                content, style = Formula(until) if band else content, FOLLOWING
            page.put(row, columns[band], content, style)
            built.append(content if isinstance(content, Formula) else "")
        cases = [(moved(row, columns, self.header), CUT)]
        if is_formula(entry.value[0]) and varies(entry.value[:1]) and layout.formulas == "native":
            cases.append((filled_right(layout, cells, built), FILLED_RIGHT))
        status = first_of([*cases, *self._cases(row, entry, cells, only_linked)])
        words = [(entry.evidence, ENTERED_TEXT), (entry.equipment, ENTERED_TEXT), (status, QUIET), (entry.name, QUIET)]
        examples = [(entry.example and in_column(entry.example, band), QUIET) for band in range(layout.count)]
        page.line(row, [*words, *examples], self.evidence)
        every = " ".join(cells) if columns[-1] - columns[0] >= len(columns) else span(row, columns[0], row, columns[-1])
        if layout.is_match(entry):
            validate_match(page, every)
        else:
            validate(layout, page, every, layout.ranges.of(entry.name))
        layout.place(f"xlmu_evidence_of_{entry.name}", [page.address(row, self.evidence)])
        self.written.append(entry.name)
        layout.place(f"xlmu_label_{entry.name}", [page.address(row, 1)])
        layout.define_bands(entry.name, page, [(row, column) for column in columns])

    def _cases(self, row: int, entry: Input, cells: list[str], only_linked: bool) -> list[Case]:
        layout, kind, evidence = self.layout, self.layout.ranges.of(entry.name), span(row, self.evidence)
        if layout.is_match(entry) and isinstance(kind, Number):
            gammas = [layout.of_column(f"xlmu_gamma_{entry.name}", band) for band in layout.bands]
            wrong = list(map(no_match, cells, gammas)) if kind.at_most == 1 else [f"COUNT({g})=0" for g in gammas]
            cases = [(layout.in_any_band(wrong), NO_MATCH)]
            cases += out_of_range(",".join(gammas), kind) if kind.bounds != GAMMA.bounds else []
        else:
            cases = faults(layout, cells, kind)
            cases[1:1] = [typed_as_per_cent(cells)] if entry.unit.strip() and isinstance(kind, Number) else []
        if only_linked:
            cases.append((f"NOT({layout.of_column(f'xlmu_linked_{entry.name}', 0)})", UNUSED))
        if entry.name.lower() in layout.conditions:
            cases.append((f"NOT({layout.of_column(f'xlmu_used_{entry.name}', 0)})", UNUSED))
        if all(map(is_formula, entry.value)) and varies(entry.value) and not is_default(entry):
            cases += doubted(layout.in_any_band(list(map(is_typed, cells))), REPLACED, evidence)
        if entry.example:
            cases.append(still_example(layout, cells, [span(row, column) for column in self.examples], evidence))
        return cases

    def define(self, stem: str, last_row: int, **more: int) -> None:
        """Name the columns, by which they are read back, and see that no input's row is deleted."""
        fields = {"label": 1, "evidence": self.evidence, "equipment": self.evidence + 1, **more}
        for key, column in fields.items():
            self.layout.define(f"xlmu_{stem}_{key}", self.page.address(self.header, column, last_row))
        examples = self.page.address(self.header, self.examples[0], last_row, self.examples[-1])
        self.layout.define(f"xlmu_{stem}_example", examples)
        sheet, rows = self.page.name, [f"ROW({self.layout.of_column(name, 0)})" for name in self.written]
        advice = f"{sheet} sheet: the row of an input is deleted. Undo that. An input that is not used may stay."
        for start in range(0, len(rows), _MOST_IN_A_FORMULA):
            gone = f"0*SUM({','.join(rows[start : start + _MOST_IN_A_FORMULA])})"
            self.layout.structure.append(Guard(f"{sheet} sheet: each input is there", gone, advice))
