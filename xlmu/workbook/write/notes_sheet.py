"""The Notes sheet: the budget's own notes, how to use the workbook, and the list of distributions."""

from xlmu import __version__
from xlmu.budget.rows import PER_CENT_UNITS
from xlmu.formula.nodes import Num, render
from xlmu.plain.symbols import node_of
from xlmu.terms.general.distributions import DIVISORS, SYSTEMATIC, split_distribution
from xlmu.workbook.frozen_sheet import NEEDS_ADDIN
from xlmu.workbook.write.budget_results import UNFOLD
from xlmu.workbook.write.budget_table import distribution_label
from xlmu.workbook.write.layout import Guard, Layout
from xlmu.workbook.write.page import CALCULATED, CENTRED, HEADING, TEXT, Formula, span
from xlmu.workbook.write.validation import quoted

_USE = (
    "Blue on yellow is entered; black on white is worked out. Grey on yellow follows another cell until you type over "
    "it. A blank, text or out-of-range entry stops the result, and the line below the result says where it is.",
    "A value marked “example” comes from a standard's worked example or stands in for your own. Replace it, or keep it "
    "and enter its evidence. Until then the verdict is provisional. So it is while a value's formula is typed over and "
    "has no evidence.",
    f"To add a band, name it in a yellow cell at the top of the Budget sheet. {UNFOLD} Then type the values that "
    "differ from the first band.",
    "To add a contribution, fill in the yellow row at the foot of the table. Click + at the left for more rows. If you "
    "insert a row and it has no formulas, copy a spare row over it. Do not cut cells or sort the table.",
    "Where the unit is %, enter 5 for 5 %, without the sign. A typed 5% is stored as 0.05, and stops the result.",
    "For a divisor that is not in the list below, insert a row in the list. Or type the divisor over its formula, "
    "and enter evidence.",
    "Keep calculations of your own on a sheet of your own. A figure beside a table stops the result. For another "
    "bench, copy the whole file and not a sheet.",
)
_BENCH = (
    "On the Bench sheet, list each part from the source to the load, with its name, its match and its loss. Parts may "
    "be inserted, moved and cleared. They give the mismatch only: the uncertainty of a loss is a row of the budget."
)
_MOST_GUARDED = 50
_NEEDS = {
    "native": "Its formulas are plain Excel. It needs no add-in and has no macros.",
    "addin": NEEDS_ADDIN,
}


def write_notes(layout: Layout) -> None:
    page, budget = layout.page("Notes"), layout.budget
    page.set_widths([26, 12, 76])
    layout.headed(page, "Notes", "", 3)
    made = f"Made with xlmu {__version__}, which is independent of ETSI, CTIA and 3GPP. {_NEEDS[layout.formulas]}"
    row = 2
    for heading, notes in (
        ("About this budget", budget.notes),
        ("Using the workbook", (*_USE[:2], *[_BENCH] * bool(layout.paths), *_USE[2:], made)),
    ):
        if notes:
            row += 2
            page.across(row, 1, 3, heading, HEADING)
            if notes is budget.notes:
                layout.define("xlmu_notes", page.address(row, 1, row + len(notes) + 1))
        for note in notes:
            row += 1
            page.across(row, 1, 3, note, TEXT)

    row += 2
    page.line(row, [("Distribution", HEADING), ("Divisor", HEADING.but(align="center")), (None, HEADING)])
    labels = dict.fromkeys([*DIVISORS, "normal, k=1.96", "normal, k=2", *map(distribution_label, budget.rows)])
    remarks = {
        "normal": "One standard deviation. For a certificate's expanded uncertainty, choose “normal, k=2”.",
        "standard": "Already a standard uncertainty.",
        SYSTEMATIC: "Not root-sum-squared: ci × value is added to the expanded uncertainty.",
    }
    listed = [label for label in labels if label != SYSTEMATIC] + [SYSTEMATIC]
    changed = [
        f"ABS(INDEX(xlmu_units,{at},2)/{per_db:g}-1)>1E-9" for at, per_db in enumerate(PER_CENT_UNITS.values(), 1)
    ]
    for number, label in enumerate(listed, row + 1):
        shape, stated = split_distribution(label)
        divisor = node_of(stated or DIVISORS.get(shape, 1.0))
        found = f"VLOOKUP({quoted(label)},xlmu_distributions,2,FALSE)"
        changed.append(f"IFERROR(ABS({found}/({render(divisor)})-1)>1E-9,FALSE)")
        cell = divisor.value if isinstance(divisor, Num) else Formula(f"={render(divisor)}")
        page.line(number, [(label, TEXT), (cell, CALCULATED), (remarks.get(label), TEXT)])
    layout.define("xlmu_distributions", page.address(row + 1, 1, row + len(listed), 2))
    layout.define("xlmu_distribution_names", page.address(row + 1, 1, row + len(listed)))
    page.keep_together(row, row + len(listed))
    row += len(listed) + 2
    page.line(row, [("Unit of a row", HEADING), ("Divided by", HEADING.but(align="center")), (None, HEADING)])
    page.line(row + 1, [(Formula('=xlmu_result_unit&""'), TEXT), (1, CENTRED), ("The unit of the result.", TEXT)])
    for number, (unit, per_db) in enumerate(PER_CENT_UNITS.items(), row + 2):
        offered = Formula(f'=IF(EXACT(TRIM(xlmu_result_unit),"dB"),"{unit}","-")')
        page.line(number, [(offered, TEXT), (per_db, CENTRED), ("For a result in dB (TR 100 028-2 annex E).", TEXT)])
    page.shown_as(span(row + 2, 1, row + 1 + len(PER_CENT_UNITS), 3), f'$A{row + 2}="-"', ";;;")
    layout.define("xlmu_units", page.address(row + 2, 1, row + 1 + len(PER_CENT_UNITS), 2))
    layout.define("xlmu_unit_names", page.address(row + 1, 1, row + 1 + len(PER_CENT_UNITS)))
    advice = "A divisor on the Notes sheet is changed, or its list is sorted. Undo that, and add a row of your own."
    layout.guards.append(
        Guard("The listed divisors are as built", f"0+OR({','.join(changed[:_MOST_GUARDED])})", advice)
    )
    page.print_one_page_wide()
