"""The Readings sheet, a column for each run of measured values in each band, and the Plots sheet that draws them."""

import math

from xlmu.budget.model import Readings, in_column
from xlmu.formula.nodes import number_text
from xlmu.registry.arguments import Number
from xlmu.workbook.format import stored_name
from xlmu.workbook.write.charts import line_chart
from xlmu.workbook.write.layout import Layout, Watched
from xlmu.workbook.write.page import BLUE, CALCULATED, ENTERED, ENTERED_TEXT, QUIET, YELLOW, Formula, Page, span
from xlmu.workbook.write.validation import (
    BESIDE,
    EXAMPLE,
    FIX,
    UNUSED,
    Case,
    colour_statuses,
    first_of,
    guard_surroundings,
    out_of_range,
    quoted,
    validate,
)

_LABEL, _NAME, _UNIT, _COUNT, _CHECK, _EVIDENCE, _TOP = range(4, 11)
_WATCHED_BELOW = 2000
_NOTE = QUIET.but(align="center")
_READING = ENTERED.but(fill="", ruled=False)


def write_readings(layout: Layout) -> None:
    runs = [entry for entry in layout.budget.inputs if isinstance(entry, Readings)]
    if not runs:
        return
    page, columns = layout.page("Readings"), _columns(layout, runs)
    last = max(each[-1] for each in columns.values())
    width = max(13, min(max(len(run.name) for run in runs) + 1, 22)) if len(runs) > 4 else 22
    width = 10 if layout.cut_tables else width
    page.set_widths([10, *[width] * max(last - 1, 4 * len(layout.bands))])
    headings: list[str] = ["Reading", *[""] * (last - 1)]
    for run in runs:
        for band, column in enumerate(columns[run.name]):
            suffix = layout.of_column("xlmu_suffix", band)
            headings[column - 1] = run.title if run.working else Formula(f"={quoted(run.title)}&{suffix}")
        page.fit(_LABEL, columns[run.name][0], f"{run.title}, {max(layout.budget.columns, key=len):8}.")
    page.header(_LABEL, headings, left=())
    for row, label in enumerate(("Name", "Unit", "Count", "Check", "Evidence"), _NAME):
        page.put(row, 1, label, _NOTE)
    for run in runs:
        _write_run(layout, page, columns, run)
    _fold(layout, page, columns, runs)
    remark = "Clear a column, then paste its values from the top, with no gap. An empty band follows the first."
    if layout.cut_tables:
        remark = (
            "Clear the table, then paste yours: the angles, and beside them each cut that was made. A cut with other "
            "angles takes them in its own column, folded away to the right. A band with no table follows the first."
        )
    shown = [column for column, each in enumerate(page.widths, 1) if each]
    layout.headed(page, "Readings", remark, shown[min(4 if width > 16 else 7 if width > 10 else 10, len(shown) - 1)])
    page.sheet.freeze_panes = f"B{_TOP}"
    colour_statuses(page, span(_CHECK, 2, 0, last))
    layout.watched.append(Watched(page.name, page.address(_CHECK, 1, 0, last), page.address(_LABEL, 1, 0, last)))
    layout.define("xlmu_readings_evidence", page.address(_EVIDENCE, 1, 0, last))
    bottom = _TOP + max(map(layout.room_for, runs)) + _WATCHED_BELOW
    beside = f"{page.address(_EVIDENCE, 1, bottom)},{page.address(_EVIDENCE, last + 1, bottom, last + BESIDE)}"
    guard_surroundings(layout, page, last, beside)
    page.print_legibly(last, last_row=-1)
    _write_plots(layout, page, runs, {name: each[0] for name, each in columns.items()})


def _columns(layout: Layout, runs: list[Readings]) -> dict[str, range]:
    """A run's bands lie side by side. With a table of cuts, a band's runs do, so that the table is pasted at once."""
    entered, bands = [run for run in runs if not run.working], len(layout.bands)
    along, step = (1, len(entered)) if layout.cut_tables else (bands, 1)
    columns = {run.name: range(2 + at * along, 2 + at * along + bands * step, step) for at, run in enumerate(entered)}
    worked = enumerate((run for run in runs if run.working), 2 + len(entered) * bands)
    return columns | {run.name: range(at, at + 1) for at, run in worked}  # For a plot, and the same in every band.


def _fold(layout: Layout, page: Page, columns: dict[str, range], runs: list[Readings]) -> None:
    entered = [run for run in runs if not run.working]
    if not layout.cut_tables:
        for run in entered:
            layout.fold_spare(page, columns[run.name], (_EVIDENCE, _TOP + layout.room_for(run) - 1))
        return
    layout.define("xlmu_readings_band", page.address(_LABEL, 2, 0, 1 + len(entered)))
    for band in range(layout.count):
        unused = [columns[run.name][band] for run in entered if run.otherwise and not in_column(run.runs, band)]
        page.hide_columns(unused, level=1)
    bottom = _TOP + max(map(layout.room_for, entered)) - 1
    layout.fold_spare(page, range(2, 2 + len(entered) * len(layout.bands)), (_EVIDENCE, bottom))


def _entered(layout: Layout, page: Page, columns: dict[str, range], run: Readings, band: int) -> str:
    """How much is entered in a band: in the run's own column, or in the whole of its table of cuts."""
    if table := layout.cut_tables.get(run.within.lower()):
        places = [columns[each.name][band] for each in table]
        return f"SUM({page.address(_COUNT, min(places), 0, max(places))})"
    return f"COUNTA({page.address(_TOP, columns[run.name][band], _TOP + layout.room_for(run) - 1)})"


def _in_use(layout: Layout, page: Page, columns: dict[str, range], run: Readings, band: int) -> str:
    """The name of the cells that a band's formulas take."""
    own, name = columns[run.name], f"xlmu_run_{band + 1}_{run.name}"
    if not band and not run.otherwise:
        return stored_name(run.name)
    shift = f"IF({_entered(layout, page, columns, run, band)}>0,{own[band] - own[0]},0)" if band else "0"
    if run.otherwise:
        count = f"OFFSET({page.address(_COUNT, own[0])},0,{shift})" if band else page.address(_COUNT, own[0])
        shift += f"+IF(SUM({count})>0,0,{columns[run.otherwise][0] - own[0]})"
    layout.define(name, f"OFFSET({page.address(_TOP, own[0], _TOP + layout.room_for(run) - 1)},0,{shift})")
    return name


def _write_run(layout: Layout, page: Page, every: dict[str, range], run: Readings) -> None:
    """Empty cells get their colour from a rule and not a format, so that no empty grid is printed."""
    columns, bottom = every[run.name], _TOP + layout.room_for(run) - 1
    layout.define(run.name, page.address(_TOP, columns[0], bottom))
    in_use = [stored_name(run.name)] * len(layout.bands)
    together = layout.cut_tables.get(run.within.lower(), [run])
    for band, column in enumerate(columns):
        in_use[band], origin = _in_use(layout, page, every, run, band), layout.origin(band)
        is_own = not band or any(in_column(each.runs, origin) != each.readings for each in together)
        for row, reading in enumerate(in_column(run.runs, origin) if is_own else (), _TOP):
            page.put(row, column, reading, CALCULATED if run.working else _READING)
        count = Formula(f"=COUNT({span(_TOP, column, bottom) if band else stored_name(run.name)})")
        follows = f"{_entered(layout, page, every, run, band)}=0" if band and run.within else ""
        status = first_of(_cases(layout, run, band, column, in_use[band], follows))
        for row, value in enumerate((None if band else run.name, run.unit, count, status), _NAME):
            page.put(row, column, value, _NOTE)
    layout.place(run.name, in_use)
    page.put(_EVIDENCE, columns[0], run.evidence, ENTERED_TEXT)
    if not run.working:
        apart = " ".join(span(_TOP, column, bottom) for column in columns)
        cells = apart if columns.step > 1 else span(_TOP, columns[0], bottom, columns[-1])
        validate(layout, page, cells, layout.ranges.of(run.name))
        page.highlight(cells, "TRUE", (BLUE, YELLOW))


def _cases(layout: Layout, run: Readings, band: int, column: int, in_use: str, follows: str) -> list[Case]:
    """`follows` tells whether a table of cuts follows the first band's."""
    room, kind = layout.room_for(run), layout.ranges.of(run.name)
    cells, count = span(_TOP, column, _TOP + room - 1) if band else stored_name(run.name), span(_COUNT, column)
    around = f"COUNTA({span(_EVIDENCE, column, _TOP + room + _WATCHED_BELOW)})-COUNTA({span(_EVIDENCE, column)})"
    cases = [
        (f"{around}<>COUNTA({cells})", f"{FIX}a value lies above or below its yellow cells. They have room for {room}"),
        (f"COUNTBLANK({cells})+{count}<ROWS({cells})", f"{FIX}it holds text or an error"),
        (follows, "as the first"),
    ]
    across, follows_alone = layout.entries.get(run.against.lower()), band and not run.within
    unlike = ("", "")
    if isinstance(across, Readings) and not run.working and (run.within or len(across.readings) == len(run.readings)):
        other = f"COUNT({layout.of_column(across.name, band)})"
        shared = f", or else “{layout.entries[across.otherwise.lower()].title}”" if across.otherwise else ""
        advice = f"{FIX}it needs as many values as “{across.title}”{shared}"
        unlike = (f"AND({other}>0,COUNT({in_use})<>{other})", advice)
        cases.append((f"AND({count}=0,{unlike[0]})", advice) if follows_alone else ("", ""))
    empty = "empty" if run.may_be_empty else f"{FIX}enter the readings"
    cases += [
        (f"{count}=0", "as the first" if follows_alone else empty),
        (f"COUNT(OFFSET({cells},0,0,{count},1))<{count}", f"{FIX}it has a gap"),
        *(out_of_range(cells, kind) if isinstance(kind, Number) else ()),
        unlike,
    ]
    if isinstance(kind, Number) and kind.whole:
        cases.append((f"SUMPRODUCT(ABS({cells}-INT({cells})))>0", f"{FIX}must be {kind.valid}"))
    if run.example and not band:
        squares = number_text(math.fsum(reading**2 for reading in run.readings))
        unchanged = f"{count}={len(run.readings)},ABS(SUMSQ({cells})-{squares})<=1E-12*{squares}"
        cases.append((f'AND(TRIM({span(_EVIDENCE, column)})="",{unchanged})', EXAMPLE))
        if run.name.lower() in layout.conditions:
            cases.insert(-1, (f"NOT({layout.of_column(f'xlmu_used_{run.name}', 0)})", UNUSED))
    return [case for case in cases if case[0]]


def _write_plots(layout: Layout, readings: Page, runs: list[Readings], columns: dict[str, int]) -> None:
    """A chart for each group of readings that names what to plot them against."""
    groups: dict[str, list[Readings]] = {}
    for run in runs:
        if run.against:
            groups.setdefault(run.group or run.title, []).append(run)
    if not groups:
        return

    def cells(run: Readings) -> str:
        name = run.name if run.readings else run.otherwise or run.name
        return readings.address(_TOP, columns[name], _TOP + layout.room_for(run) - 1)

    page, by_name, rows_each = layout.page("Plots"), {run.name: run for run in runs}, 24
    page.set_widths([70, 70])
    layout.define("xlmu_plots", page.address(1, 1))
    layout.headed(page, "Plots", "Drawn from the Readings sheet, where an added band has no plot.", 2)
    for number, (title, group) in enumerate(groups.items()):
        across = by_name[group[0].against]
        series = [(readings.address(_LABEL, columns[r.name]), cells(by_name[r.against]), cells(r)) for r in group]
        x_title = ", ".join(filter(None, (across.title.split(",")[0], across.unit)))
        page.sheet.add_chart(line_chart(title, x_title, group[0].unit, series), f"A{4 + number * rows_each}")
        if number and any(run.readings for run in group):
            page.break_before(3 + number * rows_each)
    filled = (number for number, group in enumerate(groups.values(), 1) if any(run.readings for run in group))
    page.print_one_page_wide(2, 3 + max(filled, default=1) * rows_each)
