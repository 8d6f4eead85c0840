"""What the sheets of a budget's workbook share: its bands, its names, and the turning of settings into cells.

A band is a column of the budget. After those that were built come the spare ones. Each band but the first counts only
while it has a name.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from openpyxl.utils import FORMULAE
from openpyxl.workbook.defined_name import DefinedName

from xlmu.budget.file.cut_tables import tables_of
from xlmu.budget.model import Input, PerColumn, Readings, Setting, Table, in_column
from xlmu.budget.result import Result
from xlmu.budget.usage import conditions
from xlmu.budget.valid_ranges import Ranges
from xlmu.errors import InputError
from xlmu.formula.newer_functions import NEWER_THAN_2016
from xlmu.formula.nodes import Call, Node, Ref, render, rewrite
from xlmu.formula.parse import calls_terms, is_formula, names_in, parse
from xlmu.formula.references import range_of
from xlmu.plain.area import Area
from xlmu.workbook import Formulas
from xlmu.workbook.format import stored_name
from xlmu.workbook.write.page import (
    BAD,
    CALCULATED,
    ENTERED,
    FOLLOWING,
    HEADER,
    Formula,
    Page,
    Style,
    empty_workbook,
    span,
)
from xlmu.workbook.write.save import sheets_of
from xlmu.workbook.write.trace import Trace, derived

Answer = TypeVar("Answer")

FIRST_SHEETS = ("Budget", "Bench", "Inputs", "Readings", "Plots", "Tables", "Working", "Mismatch")
LAST_SHEETS = ("Notes", "Checks", "Drawing", "xlmu")
"""The sheets of a budget, in order. Any extra ones go between the two groups."""
ENTRY_SHEETS = ("Bench", "Inputs", "Readings", "Tables")
_A_COPY = "This sheet is a copy, and nothing on it counts. For another bench, copy the whole file."

# A formula may be written before the cells that it needs have a place. It then holds a marker, which `finish` replaces.
_OPEN, _CLOSE, _ANY_BAND = "\ue000", "\ue001", "\ue002"
_MARKER = re.compile(f"{_OPEN}([^{_CLOSE}]*){_CLOSE}")
_MOST_ARGUMENTS = 255
# Functions of Excel 2007 that openpyxl's list lacks or misspells. Later ones are stored behind "_xlfn.".
_UNPREFIXED = FORMULAE | {"STDEV", "STDEVA", "STDEVP", "STDEVPA", "FIXED", "DOLLAR", "DATEDIF", "NUMBERSTRING"}


@dataclass(frozen=True)
class Block:
    """A figure that the Working sheet is to work out."""

    name: str
    title: str
    unit: str
    clause: str
    settings: PerColumn
    feeds: str
    """The name in the budget that it belongs to."""


@dataclass(frozen=True)
class Watched:
    """Cells that say "Fix: …" or "example", and the cells beside them that say of what."""

    sheet: str
    statuses: str
    labels: str
    examples: str = ""
    """If only some of the statuses count their own examples: the column that is filled on those rows."""


@dataclass(frozen=True)
class Guard:
    """A test of the workbook's own structure."""

    label: str
    faults: str
    """A formula that is above 0, or an error, if the test fails."""
    advice: str


class Layout:
    def __init__(self, trace: Trace, formulas: Formulas, spare: int) -> None:
        self.trace, self.budget, self.formulas = trace, trace.budget, formulas
        self.count = len(self.budget.columns)
        self.bands = range(self.count + spare)
        self.spare = self.bands[self.count :]
        self.ranges = Ranges(self.budget)
        self.paths = self.ranges.bench.paths
        self.cut_tables = tables_of(self.budget)
        self.conditions = conditions(self.budget)
        self.unconverted = self.budget.unconverted
        self.workbook = empty_workbook()
        self.entries = {entry.name.lower(): entry for entry in self.budget.inputs}
        self.blocks: dict[str, Block] = {}
        """Formulas that were moved to the Working sheet, by the name that stands for them."""
        self.watched: list[Watched] = []
        self.guards: list[Guard] = []
        self.structure: list[Guard] = []
        """Guards against deleting and inserting. They are named first, since many other faults follow from those."""
        self.spare_cells: dict[int, list[str]] = {band: [] for band in self.spare}
        """The ranges in which each spare band's values are typed."""
        self.examples: list[tuple[str, str]] = []
        """Examples that have no status of their own: a label, and a formula that gives their row or else 0."""
        self.on_bench: set[str] = set()
        """The inputs that are entered on the Bench sheet."""
        self.in_parts: list[str] = []
        """Those of them that are entered among the parts of a path."""
        self.lists: dict[tuple[str, ...], str] = {}
        """The name of each drop-down list that needs cells of its own."""
        self._homes: dict[str, str] = {}
        """What each marker stands for."""

    def from_result(self, question: Callable[[Result], Answer]) -> Answer:
        """What the layout takes from the worked figures. Cases of a batch share a layout if the answer is the same."""
        return self.trace.ask(lambda given: question(given.result))

    @property
    def result(self) -> Result:
        """A layout that takes the whole of it serves one case only."""
        self.from_result(id)
        return self.trace.given.result

    def page(self, name: str) -> Page:
        return Page(self.workbook, name)

    def headed(self, page: Page, title: str, remark: str, last: int) -> None:
        """A sheet's title, and under it the budget that it belongs to. A copy of the sheet says that it is one."""
        line = f'xlmu_reference&"{". " * bool(remark)}{remark}"'
        if page.name in ENTRY_SHEETS:
            line = f'IF(IFERROR(_xlfn.SHEET()<>xlmu_place_of_{page.name.lower()},FALSE),"{_A_COPY}",{line})'
            page.highlight("A2", f'A2="{_A_COPY}"', BAD)
        like = derived(lambda text: f"{text}. {remark} {' ' * 40}.", self.budget.title)
        page.headed(title, Formula(f"={line}"), last, like)

    # Names, and the cells that they stand for in each band.

    def define(self, name: str, address: str) -> None:
        stored = stored_name(name)
        self.workbook.defined_names[stored] = DefinedName(stored, attr_text=address)
        area = range_of(address)
        if area and area.shape[0] * area.shape[1] == self.count:
            self.place(name, [f"{area.sheet}!{span(*at, fixed=True)}" for at in area.places()], by_name=True)

    def define_bands(self, name: str, page: Page, places: Sequence[tuple[int, int]], by_name: bool = True) -> None:
        """Give a cell for each band. The name covers the built ones only, so with one column it is one cell."""
        self.define(name, page.address(*places[0], *places[self.count - 1]))
        self.place(name, [page.address(*at) for at in places], by_name)

    def place(self, name: str, references: Sequence[str], by_name: bool = False) -> None:
        """Say what `of_column` gives for each band. With `by_name`, a name that is one cell is written as itself."""
        self._homes |= {f"{name.lower()}|{band}": reference for band, reference in enumerate(references)}
        if by_name and self.count == 1:
            self._homes[f"{name.lower()}|0"] = stored_name(name)

    def of_column(self, name: str, band: int | str) -> str:
        """How a formula refers to a name's cell in one band."""
        return f"{_OPEN}{name.lower()}|{band}{_CLOSE}"

    def finish(self) -> None:
        """Replace every marker, now that all cells have their places."""
        for sheet in sheets_of(self.workbook):
            own = f"{sheet.title}!"

            def home(marker: re.Match[str], own: str = own) -> str:
                return self._homes[marker[1]].removeprefix(own)

            for column in (column for table in sheet.tables.values() for column in table.tableColumns):
                if formula := column.calculatedColumnFormula:
                    formula.attr_text = _MARKER.sub(home, formula.attr_text)
            for cell in (cell for cell in sheet.entries.values() if cell.data_type == "f"):
                if _OPEN in (text := cell.value):
                    cell.value = Formula(_MARKER.sub(home, text))

    # Bands.

    def origin(self, band: int) -> int:
        """The column of the budget from which a band takes its settings."""
        return band if band < self.count else 0

    def is_named(self, band: int) -> str:
        """The name that is TRUE while a band after the first counts."""
        return f"xlmu_band_{band + 1}"

    def in_any_band(self, conditions: Sequence[str]) -> str:
        """Whether one of the conditions, which are by band, holds in a band that counts."""
        each = [f"IF({self.is_named(b)},{c},FALSE)" if b else c for b, c in enumerate(conditions)]
        return each[0] if len(each) == 1 else f"OR({','.join(each)})"

    def while_named(self, formula: str, band: int) -> Formula:
        """A band with no name is not worked out. With the add-in it is, since "" would reach its calls."""
        if band and self.formulas == "native":
            return Formula(f'=IF({self.is_named(band)},{formula.removeprefix("=")},"")')
        return Formula(f"={formula.removeprefix('=')}")

    def heading(self, stem: str, band: int) -> Formula:
        """A heading that follows its band's name."""
        return Formula(f'="{stem}"&{self.of_column("xlmu_second_line", band)}')

    def headings(self, stem: str) -> list[str]:
        """A fixed heading for each built column."""
        return [f"{stem}, {name}" if name else stem for name in self.budget.columns]

    def fit_headings(self, page: Page, row: int, column: int, stem: str) -> None:
        """Size a row of headings for the bands' names, or for names that may yet be typed."""
        for name in (*self.budget.columns, *["2.4 to 2.5 GHz"] * bool(self.spare)):
            page.fit(row, column, f"{stem}\n{name}".strip(), HEADER)

    def fold_spare(self, page: Page, columns: Sequence[int], entered: tuple[int, int] | None = None) -> None:
        """Fold the spare bands of `columns`, which has as many for each band. `entered` are rows that are typed in."""
        each = len(columns) // len(self.bands)
        for band in self.bands[1:]:
            fold = page.hide_columns if band in self.spare else page.group_columns
            fold(columns[band * each : (band + 1) * each], band)
        for band in self.spare if entered else ():
            assert entered
            cells = page.address(entered[0], columns[band * each], entered[1], columns[band * each + each - 1])
            self.spare_cells[band].append(cells)

    # Formulas.

    def room_for(self, readings: Readings) -> int:
        """The columns of a table of cuts all have the same."""
        alike = self.cut_tables.get(readings.within.lower(), [readings])
        return max(2, *(size for each in alike for size in (*map(len, each.runs), each.capacity)))

    def area(self, ref: Ref) -> Area | None:
        """Tables and readings, for the expander. Their sheets say where "name[row,column]" is."""
        entry = self.entries.get(ref.text.lower())
        if isinstance(entry, Table):
            shape, labels = (len(entry.table), entry.width), entry.labels
            return Area(shape, shape, lambda r, c: Ref(f"{ref.text}[{r},{c}]", _owner(labels[r]) if labels else ""))
        if isinstance(entry, Readings):
            return Area((self.room_for(entry), 1), (len(entry.readings), 1), lambda r, c: Ref(f"{ref.text}[{r},0]"))
        return None

    def tree(self, formula: str) -> Node:
        """A formula whose names know what they belong to: "Generator A" for an input labelled "Generator A, Γ"."""

        def own(node: Node) -> Node:
            entry = self.entries.get(node.text.lower()) if isinstance(node, Ref) else None
            if entry is None:
                return node
            return Ref(entry.name, entry.title if isinstance(entry, Readings) else _owner(entry.title))

        return rewrite(parse(formula), own)

    def text_of(self, node: Node) -> str:
        """A formula for any band. `in_band` makes it that of one."""

        def local(part: Node) -> Node:
            if isinstance(part, Call):
                if len(part.args) > _MOST_ARGUMENTS:
                    raise InputError(f"{part.name} would have more than Excel's {_MOST_ARGUMENTS} arguments. Split it.")
                return Call(_stored_function(part.name), part.args)
            if not isinstance(part, Ref):
                return part
            name, _, index = part.text.partition("[")
            entry = self.entries.get(name.lower())
            if index and isinstance(entry, Readings):
                return Ref(f"INDEX({self.of_column(name, _ANY_BAND)},{int(index.partition(',')[0]) + 1})")
            if isinstance(entry, Input) and self.is_match(entry):
                return Ref(self.of_column(f"xlmu_gamma_{name}", _ANY_BAND))
            is_ours = name.lower() in self.trace.given.result.values or name.startswith("xlmu_")
            return Ref(self.of_column(part.text, _ANY_BAND)) if is_ours else part

        return render(rewrite(node, local))

    def in_band(self, text: str, band: int) -> Formula:
        return self.while_named(text.replace(_ANY_BAND, str(band)), band)

    def is_match(self, entry: Input) -> bool:
        """Whether its cell may hold text such as VSWR 1.5. Formulas then take its Γ from the Working sheet."""
        return self.ranges.is_match(entry.name) and not (entry.working and all(map(is_formula, entry.value)))

    def cells(self, block: Block) -> list[Setting | Formula]:
        """What each band's cell holds. In a native workbook, a formula with MU_ calls goes to the Working sheet."""
        name, texts = f"working_{block.name}", {}
        trees = {setting: parse(str(setting)) for setting in block.settings if is_formula(setting)}
        if self.formulas == "native" and any(map(calls_terms, trees.values())):
            while name.lower() in self.blocks:
                name += "_"
            self.blocks[name.lower()] = Block(name, block.title, block.unit, block.clause, block.settings, block.feeds)
            texts = {setting: self.of_column(name, _ANY_BAND) for setting, tree in trees.items() if calls_terms(tree)}
        texts |= {setting: self.text_of(tree) for setting, tree in trees.items() if setting not in texts}
        settings = (in_column(block.settings, self.origin(band)) for band in self.bands)
        return [self.in_band(texts[each], band) if is_formula(each) else each for band, each in enumerate(settings)]

    def entered(self, block: Block, first_cell: str) -> list[tuple[object, Style]]:
        """Cells with their styles. A value is entered once, and the other bands follow `first_cell`."""
        cells: list[tuple[object, Style]] = [
            (cell, CALCULATED if isinstance(cell, Formula) else ENTERED) for cell in self.cells(block)
        ]
        if not varies(block.settings[:1]):
            followers = self.bands[1:] if len(block.settings) == 1 else self.spare
            cells[followers.start :] = [(following(first_cell), FOLLOWING)] * len(followers)
        return cells


def varies(settings: PerColumn | None) -> bool:
    """Whether the bands can differ in it without anything being typed over it."""
    return len(settings or ()) > 1 or any(is_formula(s) and names_in(parse(str(s))) for s in settings or ())


def following(cell: str) -> Formula:
    """A blank stays a blank. The column is fixed, so the formula may be copied to another band."""
    cell = f"${cell.removeprefix('$')}"
    return Formula(f'=IF({cell}="","",{cell})')


def _owner(label: str) -> str:
    """The start of a label, as it reads in the middle of a sentence."""
    thing = label.split(",")[0].strip()
    return thing[0].lower() + thing[1:] if thing[1:2].islower() else thing


def _stored_function(function: str) -> str:
    bare = function.rpartition("_xlfn.")[2].removeprefix("_xlws.")
    if bare in NEWER_THAN_2016:
        raise InputError(
            f"{bare} is not in Excel 2016, so not every reader could open it. Write the formula without it."
        )
    return bare if bare in _UNPREFIXED or bare.startswith("MU_") else f"_xlfn.{bare}"
