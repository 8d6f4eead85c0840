"""The Bench sheet: each set-up with its drawing, its ends, and a table of parts for each signal path.

No formula refers to a part's own cell. They find the parts by position, so parts may be inserted, moved and cleared.
"""

from dataclasses import dataclass, field

from xlmu.budget.model import Input, Table, is_example, per_column_of
from xlmu.budget.paths import (
    CHAIN,
    COMBINER,
    TWO_STAGE,
    SetUp,
    linked_name,
    only_in_parts,
    part_name,
    part_words,
    set_up_title,
)
from xlmu.formula.nodes import Ref, number_text
from xlmu.formula.parse import is_formula
from xlmu.terms.signal_path.reflection import LOSS as LOSS_KIND
from xlmu.workbook.part_cells import LOSS, MATCH_IN, MATCH_OUT, column_of, follower, on_this_row
from xlmu.workbook.write.input_rows import InputRows
from xlmu.workbook.write.layout import Block, Layout, Watched
from xlmu.workbook.write.page import (
    BLUE,
    ENTERED,
    ENTERED_TEXT,
    FOLLOWING,
    GREY,
    HEADING,
    QUIET,
    YELLOW,
    Formula,
    Style,
    span,
)
from xlmu.workbook.write.validation import (
    EXAMPLE,
    FIX,
    colour_entries,
    colour_statuses,
    guard_sheet,
    validate,
    validate_match,
)

_HEADER, _FIRST = 4, 2
_MAIN_PATH, _BRANCH, _ALWAYS_FREE = 12, 6, 2
"""Rows for parts."""
_SHOWN_IF_EMPTY = 4
"""The other rows of a main path that has no parts yet are folded away."""
PAIRS = 3
MOST_DRAWN = _MOST_LINKS = 30
_FIELDS = ("Match in", "Match out", "Loss (dB)")
_BANNER = HEADING.but(size=12)


@dataclass
class Path:
    """Where a table of parts is."""

    table: Table
    room: int
    heading: int = 0
    hosted: dict[tuple[int, int], Input] = field(default_factory=dict)
    """The inputs that are entered in it, by part and field."""

    @property
    def end(self) -> int:
        """The thin row below it. Ranges run from the heading to it, so that they take in any inserted row."""
        return self.heading + self.room + 1


class BenchSheet:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.page = layout, layout.page("Bench")
        self.rows = InputRows(layout, self.page, _HEADER, column_of(len(layout.bands), 0))
        self.paths: dict[str, Path] = {}
        for set_up in layout.ranges.bench.set_ups:
            for name in set_up.paths.values():
                table, least = layout.paths[name], _BRANCH if set_up.call.name in (COMBINER, TWO_STAGE) else _MAIN_PATH
                room = max(least, len(table.table) + _ALWAYS_FREE, self.paths[name].room if name in self.paths else 0)
                self.paths[name] = Path(table, room)
        self.drawings: list[tuple[SetUp, range]] = []
        """Each set-up that is drawn, with the rows of its drawing. The pairs that matter most follow them."""
        self._row = _HEADER
        self._only_in = only_in_parts(layout.budget, layout.paths)
        self._links: dict[str, list[str]] = {name: [] for name in self._only_in}
        """For each of those inputs, the cells of parts that repeat it."""

    def write(self) -> None:
        layout, page, rows = self.layout, self.page, self.rows
        values = range(_FIRST, rows.evidence)
        first, each, *words = (23, 9, 19, 10.5, 10) if layout.count == 4 else (27, 10.5, 26, 12, 15)  # to fit a page
        page.set_widths([first, *[each] * len(values), *words, 24, *[9] * layout.count])
        page.hide_columns(rows.examples)
        remark = "Give a match as on its data sheet: 0.2, VSWR 1.5:1 or RL 14 dB. Grey cells follow until typed over."
        headings = self._headings() if layout.count == 1 else [""] * len(values)  # Or each table has its own.
        page.header(
            _HEADER, ["Part", *headings, "Evidence", "Equipment", "Check", "Name"], (1, *range(rows.evidence, 999))
        )
        if layout.count == 1:
            layout.fit_headings(page, _HEADER, _FIRST, "Match out")
        page.hide_columns(values[3 * layout.count :])
        layout.headed(page, "Bench", remark, rows.status)
        for section in self._sections():
            self._write_section(section)
        last = self._row
        layout.fold_spare(page, values, (_HEADER, last))
        colour_statuses(page, span(_HEADER + 1, rows.status, last))
        statuses, labels = (page.address(_HEADER, column, last) for column in (rows.status, 1))
        layout.watched.append(Watched(page.name, statuses, labels, page.address(_HEADER, rows.examples[0], last)))
        rows.define("bench", last)
        for name, cells in self._links.items():  # Once they are all typed over, the input is not used.
            still = ",".join(f"IFERROR(_xlfn.ISFORMULA({cell}),FALSE)" for cell in cells[:_MOST_LINKS])
            layout.place(f"xlmu_linked_{name}", [f"OR({still})" if 0 < len(cells) <= _MOST_LINKS else "TRUE"])
        tables = [page.address(path.heading, _FIRST, path.end, values[-1]) for path in self.paths.values()]
        guard_sheet(layout, page, (_HEADER, _FIRST, last, values[-1]), tables)
        page.print_legibly(rows.status, last, may_grow=999)

    def _headings(self) -> list[str]:
        return [self.layout.heading(stem, band) for band in self.layout.bands for stem in _FIELDS]

    def _sections(self) -> list[list[SetUp]]:
        """Set-ups that share a path stand together."""
        sections: list[list[SetUp]] = []
        for set_up in self.layout.ranges.bench.set_ups:
            own = set(set_up.paths.values())
            sharing = [section for section in sections if any(own & set(each.paths.values()) for each in section)]
            sections = [section for section in sections if section not in sharing[1:]]
            if sharing:
                sharing[0] += [*(each for section in sharing[1:] for each in section), set_up]
            else:
                sections.append([set_up])
        return sections

    def _write_section(self, section: list[SetUp]) -> None:
        first, *others = [set_up for set_up in section if set_up.is_real] or section[:1]
        self._leave_room_to_draw(first)
        names = dict.fromkeys(name for each in section for name in each.paths.values())
        paths = [self.paths[name] for name in sorted(names, key=list(self.layout.entries).index)]
        for path in paths:
            self._host(path)
        ends = [node.text.lower() for each in section for node in each.ends if isinstance(node, Ref)]
        linked = [linked_name(cell) for path in paths for row in path.table.table for cell in row]
        self._write_inputs(list(filter(None, map(self._hostable, dict.fromkeys([*ends, *linked])))))
        for path in paths:
            self._write_path(path)
        for set_up in others:
            self._leave_room_to_draw(set_up)

    def _write_inputs(self, entries: list[Input]) -> None:
        """A name covers its built bands, so where there are several they lie side by side, under their own headings."""
        layout, page = self.layout, self.page
        side_by_side = [_FIRST + band if band < layout.count else column_of(band, 0) for band in layout.bands]
        if entries and layout.count > 1:
            self._row += 1
            self._heading_row(
                "Input", {at: layout.heading("Value", band) for band, at in enumerate(side_by_side)}, "Value"
            )
        for entry in entries:
            self._row += 1
            cell = MATCH_IN if layout.is_match(entry) else LOSS
            columns = side_by_side if layout.count > 1 else [column_of(band, cell) for band in layout.bands]
            self.rows.write(self._row, entry, columns, only_linked=entry.name.lower() in self._links)
            cells = " ".join(span(self._row, column) for column in columns)
            colour_entries(page, cells, f"${span(self._row, self.rows.status)}")
            layout.on_bench.add(entry.name.lower())

    def _heading_row(self, label: str, headings: dict[int, str], longest: str) -> None:
        self.page.line(self._row, [(label, HEADING), *[(None, HEADING)] * (self.rows.name - 1)])
        for column, heading in headings.items():
            self.page.put(self._row, column, heading, HEADING.but(align="center"))
        self.layout.fit_headings(self.page, self._row, _FIRST, longest)

    def _leave_room_to_draw(self, set_up: SetUp) -> None:
        top = self._row = self._row + 1
        self.page.across(top, 1, self.rows.status, set_up_title(self.layout.budget, set_up.feeds), _BANNER)
        if set_up.is_real and sum(self.paths[name].room for name in set_up.paths.values()) <= MOST_DRAWN:
            rows = range(top + 1, top + 1 + (7 if set_up.call.name == CHAIN else 12))
            self.drawings.append((set_up, rows))
            self._row = rows.stop + PAIRS
            self.page.set_height(self._row, 6)
        self.page.keep_together(top, self._row)

    def _hostable(self, name: str) -> Input | None:
        entry = self.layout.entries.get(name)
        return entry if isinstance(entry, Input) and not entry.working and name not in self.layout.on_bench else None

    def _host(self, path: Path) -> None:
        """An input that only fills cells of one path, such as gamma_cable, is entered in the first of those cells.

        That takes a single built band, since a name's cells must lie side by side and a part's do not.
        """
        for part, at in ((part, at) for part in range(len(path.table.table)) for at in range(3)):
            name = linked_name(path.table.table[part][at])
            entry = self._hostable(name) if self._only_in.get(name) == {path.table.name.lower()} else None
            is_plain = entry and not is_formula(entry.value[0]) and entry.minimum is None and entry.maximum is None
            if entry and is_plain and self.layout.count == 1:
                path.hosted[part, at] = entry
                self.layout.on_bench.add(name)
                self.layout.in_parts.append(name)

    def _write_path(self, path: Path) -> None:
        layout, page, rows, table = self.layout, self.page, self.rows, path.table
        self._row += 1
        page.set_height(self._row, 6)
        if layout.count > 1:  # Its bands have other columns than those of the inputs above it.
            self._row += 1
            self._heading_row("Part", dict(enumerate(self._headings(), _FIRST)), "Match out")
        path.heading = top = self._row + 1
        page.keep_together(top - (layout.count > 1), top + min(len(table.table) + 1, _MAIN_PATH))
        page.line(top, [(None, HEADING)] * rows.name)
        page.across(top, 1, rows.evidence + 1, f"{table.title}: up to {path.room} parts, one to a row", HEADING)
        page.put(
            top, rows.status, Formula(f"={layout.of_column(f'xlmu_status_{table.name}', 0)}"), HEADING.but(bold=False)
        )
        page.put(top, rows.name, table.name, HEADING.but(bold=False))
        for part in range(path.room):
            self._write_part(path, part)
            if not table.table and path.room > _BRANCH and part >= _SHOWN_IF_EMPTY:
                page.fold(top + 1 + part)
        self._row = path.end
        page.set_height(path.end, 4)
        first, last = top + 1, path.end - 1
        layout.define(table.name, page.address(first, _FIRST, last, _FIRST + 2))
        layout.define(f"xlmu_path_{table.name}", page.address(top, 1, path.end, rows.evidence + 1))
        validate_match(page, " ".join(span(first, column_of(b, 0), last, column_of(b, 1)) for b in layout.bands))
        validate(layout, page, " ".join(span(first, column_of(b, LOSS), last) for b in layout.bands), LOSS_KIND)
        values, status = span(first, _FIRST, last, rows.evidence - 1), f"${span(first, rows.status)}"
        in_use = f'OR($A{first}<>"",OFFSET($A{first},-1,0)<>"")'
        colour_entries(page, values, status, YELLOW)
        page.highlight(values, in_use, (GREY, YELLOW))
        words = f"{span(first, 1, last)} {span(first, rows.evidence, last, rows.evidence + 1)}"
        page.highlight(words, in_use, (BLUE, YELLOW))
        self._note_examples(path)

    def _write_part(self, path: Path, part: int) -> None:
        """A spare row has no lines and no colour until the row above it is used, so that no empty grid is printed."""
        layout, table, row = self.layout, path.table, path.heading + 1 + part
        is_built = part < len(table.table)

        def put(column: int, content: object, style: Style) -> None:
            self.page.put(row, column, content, style.but(fill="" if part or is_built else YELLOW, ruled=is_built))

        put(1, part_name(table, part) if is_built else None, ENTERED_TEXT.but(number_format="@"))
        for at in (MATCH_IN, MATCH_OUT, LOSS):
            contents = self._built_cells(path, part, at) if is_built else [None] * len(layout.bands)
            for band, content in enumerate(contents):
                content = Formula(f"={text}") if content is None and (text := follower(band, at)) else content
                put(column_of(band, at), content, FOLLOWING if isinstance(content, Formula) else ENTERED)
            if entry := path.hosted.get((part, at)):
                layout.define_bands(entry.name, self.page, [(row, column_of(band, at)) for band in layout.bands])
        hosted = [entry for (at, _), entry in path.hosted.items() if at == part]
        for column, key in enumerate(("evidence", "equipment"), self.rows.evidence):
            put(column, part_words(table, part, key, hosted) if is_built else None, ENTERED_TEXT)
        places, statuses = (layout.of_column(f"xlmu_{what}_{table.name}", 0) for what in ("places", "statuses"))
        stray = f'IF({on_this_row(_FIRST)}&{on_this_row(_FIRST + LOSS)}="","","{FIX}give the part a name")'
        example = f'IF(COUNTIF(xlmu_example_rows,ROW())>0,"{EXAMPLE}","ok")'
        status = f"INDEX({statuses},MATCH(ROW(),{places},0))"
        put(self.rows.status, Formula(f'=IFERROR(IF({status}="",{example},{status}),{stray})'), QUIET)
        put(self.rows.name, ", ".join(entry.name for entry in hosted), QUIET)

    def _built_cells(self, path: Path, part: int, at: int) -> list[object]:
        """For each band, or None where the cell only follows another."""
        layout, table = self.layout, path.table
        cell, cells = table.table[part][at], table.table[part]
        if at == MATCH_OUT and cell == cells[MATCH_IN]:
            return [None] * len(layout.bands)
        settings = path.hosted[part, at].value if (part, at) in path.hosted else per_column_of(cell)
        link = layout.entries.get(linked_name(settings[0])) if len(settings) == 1 else None
        if isinstance(link, Input):  # It shows what was entered, such as VSWR 1.5, and a blank stays a blank.
            self._links.get(link.name.lower(), []).append(span(path.heading + 1 + part, column_of(0, at), fixed=True))
            each = (layout.of_column(link.name, band) for band in layout.bands)
            contents: list[object] = [layout.while_named(f'IF({c}="","",{c})', band) for band, c in enumerate(each)]
        else:
            title = f"{table.title}: {part_name(table, part)}, {_FIELDS[at].lower()}"
            key = f"{table.name}_{part + 1}_{at + 1}"
            contents = list(layout.cells(Block(key, title, "", table.clause, settings, table.name)))
        for band in layout.bands[1:]:
            if band in layout.spare or len(settings) == 1:
                contents[band] = self._until_typed_over(contents[0], contents[band], at, band)
        return contents

    def _until_typed_over(self, first: object, own: object, at: int, band: int) -> Formula | None:
        """A band works its own formula while the first band does. Once that is typed over, it follows."""
        if not isinstance(first, Formula):
            return None
        return Formula(f"=IF({on_this_row(column_of(0, at))}={first[1:]},{str(own)[1:]},{follower(band, at)})")

    def _note_examples(self, path: Path) -> None:
        layout, table = self.layout, path.table
        for entry in (entry for entry in path.hosted.values() if is_example(entry)):
            assert entry.example
            cells = [layout.of_column(entry.name, band) for band in layout.bands]
            example = entry.example[0]
            value = f'"{example}"' if isinstance(example, str) else number_text(example)
            same = layout.in_any_band([f'AND({cell}<>"",{cell}={value})' for cell in cells])
            unproven = f'TRIM({on_this_row(self.rows.evidence, "Bench!", f"ROW({cells[0]})")})=""'
            layout.examples.append((entry.title, f"IFERROR(IF(AND({unproven},{same}),ROW({cells[0]}),0),0)"))
        if is_example(table):
            numbers = layout.from_result(lambda result: result.values[table.name.lower()][0])
            squares = number_text(sum(number**2 for row in numbers for number in row))
            unchanged = f"ABS(SUMSQ({layout.of_column(table.name, 0)})-{squares})<1E-9"
            names, proofs = (self.page.address(path.heading, c, path.end) for c in (1, self.rows.evidence))
            unproven = f'SUMPRODUCT(({names}<>"")*(TRIM({proofs})=""))>1'
            heading = f"ROW({self.page.address(path.heading, 1)})"
            layout.examples.append((table.title, f"IFERROR(IF(AND({unproven},{unchanged}),{heading},0),0)"))
