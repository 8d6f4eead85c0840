"""The Mismatch sheet: the running sums along each signal path, for each band.

It follows `terms/signal_path/running_sum.py`. The Working sheet joins each path's four sums to the ends of its set-up.
"""

from dataclasses import dataclass

from xlmu.workbook.part_cells import LOSS, MATCH_IN, MATCH_OUT, column_of, on_this_row
from xlmu.workbook.write.bench_sheet import BenchSheet, Path
from xlmu.workbook.write.input_rows import NO_MATCH
from xlmu.workbook.write.layout import Guard, Layout, Watched
from xlmu.workbook.write.page import CALCULATED, CENTRED, HEADING, QUIET, REMARK, TEXT, Formula, Page, span
from xlmu.workbook.write.validation import EXAMPLE, FIX, as_gamma, first_of, formulas_in, no_match

_HEADER = 5
NAME, PLACE, _IN, _OUT, GAMMA_IN, GAMMA_OUT, _LOSS, TRANSMISSION, _BEHIND, _THROUGH, _STATUS = range(1, 12)
_FILLED, _FAULT = 12, 13
"""Hidden: how many cells of a part's row are filled, and its first fault in any band."""
_HEADINGS = ("Part", "Row on Bench", "Match in", "Match out", "Γ in", "Γ out", "Loss (dB)", "T", "B", "P", "Check")
_METHOD = (
    "Every output forms a pair with every input after it (TR 100 028-2 G.2). These running sums add up the squares of "
    "all pairs in one step for each part. T = 10^(−loss / 10) is a part's transmission there and back. "
    "B = B above × T² + Γ out² gathers the reflections behind it, and P = P above × T² the transmission so far."
)
_SUMS = {
    "pairs": ("Pairs within it, Σ (B above × Γ in²)", 1, NAME, _OUT),
    "behind": ("Reflections from its end, the last B", 1, GAMMA_IN, _THROUGH),
    "ahead": ("Reflections from its start, Σ (P above × Γ in²)", 2, NAME, _OUT),
    "through": ("Transmission squared, the last P", 2, GAMMA_IN, _THROUGH),
}
"""A path's four sums: the label, the row below the parts, and the columns of the label and of the figure."""
_OTHER_ROWS, _MOST_COMPARED = 5, 60
_FIGURE = CALCULATED.but(number_format="[>=0.001]0.00000;[=0]0;0.00E+00", ruled=False)
_WORDS = CENTRED.but(ruled=False)


@dataclass(frozen=True)
class Slots:
    """Where a path's parts are, with the empty rows closed up: the row of its first part in each band."""

    path: Path
    tops: list[int]

    @property
    def stride(self) -> int:
        return self.path.room + _OTHER_ROWS


def write_mismatch(layout: Layout, bench: BenchSheet) -> dict[str, Slots]:
    page = layout.page("Mismatch")
    page.set_widths([27, 7, 11, 11, 9, 9, 9, 9, 9, 9, 30, 9, 9])
    page.hide_columns([_FILLED, _FAULT])
    layout.headed(page, "Mismatch", "", _THROUGH)
    page.across(3, 1, _THROUGH, _METHOD, REMARK)
    page.set_height(4, 4)
    page.header(_HEADER, _HEADINGS, left=(NAME, _STATUS))
    placed, top = {}, _HEADER + 3
    for name, path in bench.paths.items():
        stride = Slots(path, []).stride
        placed[name] = slots = Slots(path, [top + band * stride for band in layout.bands])
        for band in layout.bands:
            _write_band(layout, page, slots, band)
        _write_totals(layout, page, bench, slots)
        top += stride * len(layout.bands)
    last = top - 3
    layout.watched.insert(0, Watched("Bench", page.address(_HEADER, _STATUS, last), page.address(_HEADER, NAME, last)))
    cells = page.address(_HEADER, 1, last, _FAULT)
    built = sum(cell.data_type == "f" for (row, _), cell in page.sheet._cells.items() if row > _HEADER)
    lost = f"IF(xlmu_sees_formulas,{built}-{formulas_in(cells)},0)"
    advice = (
        "A formula on the Mismatch sheet is typed over or deleted. Undo that. Parts are entered on the Bench sheet."
    )
    layout.guards.append(Guard("The Mismatch sheet has its formulas", lost, advice))
    page.print_legibly(_THROUGH)
    return placed


def _write_band(layout: Layout, page: Page, slots: Slots, band: int) -> None:
    path, top, name = slots.path, slots.tops[band], slots.path.table.name
    bottom, suffix = top + path.room - 1, layout.of_column("xlmu_suffix", band)
    title = path.table.title.replace('"', "")[:200]
    page.across(top - 2, 1, _THROUGH, Formula(f'="{title}"&{suffix}'), HEADING)
    page.line(top - 1, [("At the start", QUIET.but(ruled=False))])
    page.line(top - 1, [(Formula("=0"), _FIGURE), (Formula("=1"), _FIGURE)], _BEHIND)
    for slot in range(path.room):
        _write_slot(layout, page, slots, band, slot)
    page.shown_as(span(top, GAMMA_IN, bottom, _THROUGH), f'${span(top, PLACE)}=""', ";;;")
    gammas = span(top, GAMMA_IN, bottom)
    sums = {
        "pairs": f"=SUMPRODUCT({span(top - 1, _BEHIND, bottom - 1)},{gammas},{gammas})",
        "ahead": f"=SUMPRODUCT({span(top - 1, _THROUGH, bottom - 1)},{gammas},{gammas})",
        "behind": f"={span(bottom, _BEHIND)}",
        "through": f"={span(bottom, _THROUGH)}",
    }
    for key, (label, below, left, column) in _SUMS.items():
        page.across(bottom + below, left, column - 1, label, TEXT.but(align="right"))
        page.put(bottom + below, column, Formula(sums[key]), _FIGURE.but(bold=True, ruled=True))
    page.set_height(top - 1, 12.5)
    page.set_height(bottom + 3, 3)
    page.keep_together(top - 2, bottom + 2)
    layout.define(f"xlmu_parts_{band + 1}_{name}", page.address(top, GAMMA_IN, bottom, _LOSS))
    for row in range(top - 2, top - 2 + slots.stride) if band else ():
        page.fold(row, band, hidden=band in layout.spare)


def _write_slot(layout: Layout, page: Page, slots: Slots, band: int, slot: int) -> None:
    """A slot with no part is a perfect through connection, so it changes no sum."""
    path, row, first = slots.path, slots.tops[band] + slot, slots.tops[0] + slot
    at = {column: span(row, column) for column in range(1, _FILLED)}
    place = at[PLACE]

    def if_used(formula: str, otherwise: str = '""') -> Formula:
        return Formula(f'=IF({place}="",{otherwise},{formula})')

    def entry(cell: int, if_blank: str = '""') -> str:
        typed = on_this_row(column_of(band, cell), "Bench!", place)
        return f'IF({typed}="",{if_blank},{typed})'

    if band:
        found = layout.while_named(span(first, PLACE), band)
        name = f"{span(first, NAME)}&{layout.of_column('xlmu_suffix', band)}"
        first_in, first_out = span(first, _IN), span(first, _OUT)
        blank_out = f"IF({first_out}={first_in},{at[_IN]},{first_out})"
    else:
        names, heading = (
            f"Bench!{span(path.heading, 1, path.end, fixed=True)}",
            f"Bench!{span(path.heading, 1, fixed=True)}",
        )
        rows = f'ROW({names})+(({names}="")+(ROW({names})=ROW({heading})))*1E7'
        found = Formula(
            f'=IF({span(slots.tops[0] - 1, _FILLED, fixed=True)}<{slot + 1},"",SUMPRODUCT(SMALL({rows},{slot + 1})))'
        )
        name, blank_out = f"INDEX({names},{place}-ROW({heading})+1)", at[_IN]
        width = column_of(len(layout.bands), 1)
        blank = f"COUNTBLANK(INDEX(xlmu_path_{path.table.name},{place}-ROW({heading})+1,0))"
        page.put(row, _FILLED, if_used(f"{width}-{blank}", "0"))
    cases = [
        (f'{place}=""', ""),
        (f"OR({no_match(at[_IN], at[GAMMA_IN])},{no_match(at[_OUT], at[GAMMA_OUT])})", NO_MATCH),
        (f"IF(ISNUMBER({at[_LOSS]}),{at[_LOSS]}<0,TRUE)", f"{FIX}enter its loss as a positive number of dB, or 0"),
    ]
    cells = [
        (if_used(name), TEXT.but(ruled=False)),
        (found, _WORDS),
        (if_used(entry(MATCH_IN)), _WORDS),
        (if_used(entry(MATCH_OUT, blank_out)), _WORDS),
        (if_used(as_gamma(at[_IN]), "0"), _FIGURE),
        (if_used(f"IF({at[_OUT]}={at[_IN]},{at[GAMMA_IN]},{as_gamma(at[_OUT])})", "0"), _FIGURE),
        (if_used(entry(LOSS), "0"), _WORDS),
        (Formula(f"=10^(-{at[_LOSS]}/10)"), _FIGURE),
        (Formula(f"={span(row - 1, _BEHIND)}*{at[TRANSMISSION]}^2+{at[GAMMA_OUT]}^2"), _FIGURE),
        (Formula(f"={span(row - 1, _THROUGH)}*{at[TRANSMISSION]}^2"), _FIGURE),
        (first_of(cases, ""), QUIET.but(ruled=False)),
    ]
    page.line(row, cells)
    page.set_height(row, 12)


def _write_totals(layout: Layout, page: Page, bench: BenchSheet, slots: Slots) -> None:
    """The count of the parts, the test that nothing typed in the table is left out, and what other sheets refer to."""
    path, top, name = slots.path, slots.tops[0], slots.path.table.name
    area, names = f"xlmu_path_{name}", bench.page.address(path.heading, 1, path.end)
    heading, count = bench.page.address(path.heading, 1), span(top - 1, _FILLED)
    page.put(top - 1, _FILLED, Formula(f'=IFERROR(SUMPRODUCT(--({names}<>""))-({heading}<>""),0)'))
    filled = f"(ROWS({area})-1)*COLUMNS({area})-COUNTBLANK({area})+COUNTBLANK(INDEX({area},1,0))"
    counted = f"SUM({span(top, _FILLED, top + path.room - 1)})"
    columns = (bench.page.address(path.heading, at, path.end) for at in range(1, bench.rows.evidence)[:_MOST_COMPARED])
    heights = ",".join(f"ROWS({column})" for column in columns)
    cases = [
        (
            f"MIN({heights})<>MAX({heights})",
            f"{FIX}cells are inserted or deleted in only some columns. Undo that, and take whole rows",
        ),
        (f"{count}>{path.room}", f"{FIX}there is room for {path.room} parts"),
        (
            f"{filled}<>{counted}",
            f"{FIX}a row has a figure or evidence, but no name. Name its part, or clear the whole row",
        ),
    ]
    status = first_of(cases, "")
    page.put(top - 2, _STATUS, status, QUIET.but(ruled=False))
    example = f'IF(COUNTIF(xlmu_example_rows,ROW({heading}))>0,"{EXAMPLE}",{span(top - 2, _STATUS)})'
    page.put(top - 2, _FILLED, Formula(f"={example}"))
    layout.place(f"xlmu_status_{name}", [page.address(top - 2, _FILLED)])
    layout.place(f"xlmu_places_{name}", [page.address(top, PLACE, top + path.room - 1)])
    for slot in range(path.room):  # A part's first fault in any band, for its row on the Bench sheet.
        page.put(top + slot, _FAULT, Formula(f"={_first_text([span(t + slot, _STATUS) for t in slots.tops])}"))
    layout.place(f"xlmu_statuses_{name}", [page.address(top, _FAULT, top + path.room - 1)])
    layout.place(name, [f"xlmu_parts_{band + 1}_{name}" for band in layout.bands])
    for key, (_, below, _, column) in _SUMS.items():
        layout.place(f"xlmu_{key}_{name}", [page.address(each + path.room - 1 + below, column) for each in slots.tops])


def _first_text(cells: list[str]) -> str:
    """The first of some statuses that is not empty. Those past the sixth are only joined on, to keep it short."""
    formula = "&".join(cells[6:]) or '""'
    for cell in reversed(cells[:6]):
        formula = f'IF({cell}<>"",{cell},{formula})'
    return formula
