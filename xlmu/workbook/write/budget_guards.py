"""The tests that no edit of the Budget sheet gives a wrong total in silence."""

from collections.abc import Iterator

from xlmu.budget.model import Input, standard_name
from xlmu.budget.paths import all_names_used, names_used, rows_of_bench
from xlmu.budget.rows import PER_CENT_UNITS
from xlmu.budget.valid_ranges import factor_kind
from xlmu.terms.general.distributions import SYSTEMATIC
from xlmu.workbook.format import row_gone
from xlmu.workbook.write.budget_sheet import BudgetSheet
from xlmu.workbook.write.budget_table import BudgetTable
from xlmu.workbook.write.layout import Guard, Layout
from xlmu.workbook.write.validation import BESIDE, formulas_in

_MOST_IN_A_FORMULA = 20


def conversion(table: BudgetTable) -> str:
    """What each row's unit multiplies its value by, as an argument of SUMPRODUCT."""
    units = range(1, len(PER_CENT_UNITS) + 1)
    excess = "+".join(f"({table.down('unit')}=INDEX(xlmu_units,{n},1))*(INDEX(xlmu_units,{n},2)-1)" for n in units)
    return f"1/(1+{excess})"


def structure_guards(layout: Layout, sheet: BudgetSheet) -> Iterator[Guard]:
    """That no row or column which the formulas count on is inserted, deleted or moved."""
    table, results = sheet.table, sheet.results
    widths = (f"ABS(COLUMNS(xlmu_{field})-{len(columns)})" for field, columns in table.columns.items() if columns)
    advice = "Budget sheet: a column is deleted, or inserted among the bands. Undo that. A column may be hidden."
    yield Guard("The budget has its columns", "+".join(widths), advice)
    first, fields = layout.of_column("total_uncertainty", 0), {"k": "k", "limit": "limit", "name": "xlmu_columns"}
    tops = {field: sheet.page.address(results.first - 1, results.columns[field][0]) for field in fields}
    places = [
        f"ROW({cell})<>ROW({first})+{band},COLUMN({cell})<>COLUMN({tops[field]})"
        for field, name in fields.items()
        for band, cell in enumerate(layout.of_column(name, band) for band in layout.bands[:_MOST_IN_A_FORMULA])
    ]
    changed = f"ABS(ROWS(xlmu_bands)-{len(layout.bands)})+OR({','.join(places)})"
    advice = "A band's row is inserted or deleted, or its cell cut and pasted. Undo that. To drop one, clear its name."
    yield Guard("The results are in their places", changed, advice)
    advice = "The thin row at the foot of the budget is deleted. Undo that. Spare rows may stay, and do not print."
    yield Guard("The table has its foot", f"0*ROW({sheet.page.address(table.end, 1)})", advice)
    yield from _of_order(layout, table)
    fed, built = rows_of_bench(layout.budget), layout.budget.rows
    needed = layout.from_result(lambda result: tuple(row.id for row in fed if not result.is_idle(row.id)))
    rules = (entry for entry in layout.budget.inputs if isinstance(entry, Input) and entry.check)
    tested, used = {name for rule in rules for name in names_used(rule.value)}, all_names_used(layout.budget)
    for row in built:
        names, gone = {row.id.lower(), standard_name(row.id).lower()}, f"0*ROW({layout.of_column(row.id, 0)})"
        if row.id in needed:
            yield Guard(f"The row {row.id} is there", gone, row_gone(row.source))
        elif names & used:  # Unless a rule tests it, it may go if all that uses it has gone too.
            advice = row_gone(row.source, "a formula that uses it fails")
            harms = "1" if names & tested else f"0+ISERROR({layout.of_column('xlmu_variance', 0)})"
            yield Guard(f"The row {row.id} is there", f"IFERROR({gone},{harms})", advice)


def budget_guards(layout: Layout, sheet: BudgetSheet) -> Iterator[Guard]:
    yield from _of_results(layout)
    yield from _of_rows(layout, sheet.table)
    yield from _of_surroundings(layout, sheet)
    for band, ranges in layout.spare_cells.items():
        typed = "+".join(f"COUNTA({cells})-{formulas_in(cells)}" for cells in ranges if "Readings!" not in cells)
        typed += "".join(f"+COUNT({cells})" for cells in ranges if "Readings!" in cells)
        advice = f"Band {band + 1} has values but no name. Name it above, or clear its values on every sheet."
        faults = f"IF(OR({layout.is_named(band)},NOT(xlmu_sees_formulas)),0,{typed})"
        yield Guard(f"Band {band + 1} has a name if it has values", faults, advice)


def _of_results(layout: Layout) -> Iterator[Guard]:
    kind = factor_kind(layout.budget)
    ks, limits = ([layout.of_column(name, band) for band in layout.bands] for name in ("k", "limit"))
    within = [",".join(f"{k}{sign}{bound:g}" for sign, bound in kind.bounds) for k in ks]
    wrong = [f"NOT(AND(ISNUMBER({k}),{bounds}))" for k, bounds in zip(ks, within, strict=True)]
    yield Guard("k is in its range", f"0+{layout.in_any_band(wrong)}", f"k must be a number {kind.valid}.")
    wrong = [f'IF(ISNUMBER({limit}),{limit}<=0,{limit}<>"")' for limit in limits]
    advice = "The limit must be a number above 0, or blank."
    yield Guard("The limit is above 0, or blank", f"0+{layout.in_any_band(wrong)}", advice)
    # COUNTIF and MATCH would take a name such as "1-4" for a date, and "*" for a wildcard.
    names = [f"TRIM(INDEX(xlmu_bands,{band + 1}))" for band in layout.bands]
    for start in range(0, len(names), _MOST_IN_A_FORMULA):
        twice = (
            f'(SUMPRODUCT(--(TRIM(xlmu_bands)={name}))*({name}<>"")>1)' for name in names[start:][:_MOST_IN_A_FORMULA]
        )
        yield Guard("Each band has its own name", "+".join(twice), "Two bands have the same name. Give each its own.")


def _of_rows(layout: Layout, table: BudgetTable) -> Iterator[Guard]:
    page, status = table.page, table.down("status")
    filled = "+".join(f'({table.down(field)}<>"")' for field in ("source", "value", "standard"))
    filled += "".join(f"+ISNUMBER({table.down('value', band)})" for band in layout.bands[1:_MOST_IN_A_FORMULA])
    used = f"({filled}>0)*(ROW({status})>ROW({page.address(table.header, 1)}))"
    bare = f'SUMPRODUCT({used}*({table.down("standard")}=""))'
    unchecked = f"IF(xlmu_sees_formulas,SUMPRODUCT({used}*(1-_xlfn.ISFORMULA({status}))),0)"
    advice = (
        "A row of the budget has no standard uncertainty or no check. Copy a spare row over it, then enter its values."
    )
    yield Guard("Every row has its formulas", f"{bare}+{unchecked}", advice)
    advice = "A cell of the budget was cut and pasted. Undo that, and copy values instead."
    yield Guard("No cell of the table has been moved", f"SUM({table.down('moved')})", advice)
    for band in layout.bands:
        # The same sum by two routes. Weighting each row by its number shows up rows that take each other's cells.
        u, divisor, value, ci = (table.down(field, band) for field in ("standard", "divisor", "value", "ci"))
        worked = f"SUMPRODUCT({u},{u},{divisor},{divisor},ROW({u}))"
        factors = [f'--({table.down("distribution")}<>"{SYSTEMATIC}")', *[value, ci, conversion(table)] * 2]
        differs = f"IFERROR(ABS({worked}/SUMPRODUCT({','.join(factors)},ROW({u}))-1)>1E-9,0)"
        advice = "A standard uncertainty does not follow from its row. Copy its formula from another row."
        faults = f"IF({layout.is_named(band)},0+{differs},0)" if band else f"0+{differs}"
        yield Guard(f"Each u of band {band + 1} follows from its row", faults, advice)
    if layout.budget.correlations:
        built = (len(layout.budget.correlations) + 1) * len(layout.bands)
        lost = f"IF(xlmu_sees_formulas,{built}-{formulas_in('xlmu_correlations')},0)"
        yield Guard("The correlations have their formulas", lost, "A correlation's formula is typed over. Undo that.")


def _of_surroundings(layout: Layout, sheet: BudgetSheet) -> Iterator[Guard]:
    table, page = sheet.table, sheet.page
    left, right = table.at("value"), table.columns["ci"][-1]
    above = page.address(sheet.results.last + 1, left, table.header, right)
    below = page.address(table.end, left, table.end + 200, right)
    inside = page.address(table.end, left, table.end, right)
    advice = "A row is typed above or below the table, where it would not count. Move it into the table."
    yield Guard("Nothing is typed above or below the table", f"COUNT({above},{below})-COUNT({inside})", advice)
    whole = page.address(table.header, 1, table.end, len(table.headings) + BESIDE)
    known = ",".join(f"xlmu_{field}" for field, columns in table.columns.items() if columns)
    advice = "A figure is typed beside the table or in a new column, where it would not count. Move it, or clear it."
    yield Guard("Nothing is typed beside the table", f"COUNT({whole})-COUNT({known})", advice)


def _of_order(layout: Layout, table: BudgetTable) -> Iterator[Guard]:
    """Sorting the table moves its values, and leaves behind the references that other sheets have to them.

    If only some columns are sorted, several rows come to have the words that others were built with.
    """
    budget = layout.budget
    referred = all_names_used(budget)
    referred |= {standard_name(name).lower() for entry in budget.correlations for name in entry.between}
    header = table.page.address(table.header, 1)
    moved = [
        f'IFERROR(INDEX(xlmu_name,ROW({layout.of_column(row.id, 0)})-ROW({header})+1)<>"{row.id}",0)'
        for row in budget.rows
        if {row.id.lower(), standard_name(row.id).lower()} & referred or names_used(row.value)
    ]
    advice = "The rows were sorted, so formulas now take the wrong ones. Undo the sort, or build the workbook again."
    for start in range(0, len(moved), _MOST_IN_A_FORMULA):
        faults = "0+" + "+".join(moved[start : start + _MOST_IN_A_FORMULA])
        yield Guard("Rows that formulas use are where they were", faults, advice)
    now, built = table.down("source"), table.down("built_source")
    changed = f'({built}<>"")*({now}<>{built})'
    swapped = f"IF(SUMPRODUCT({changed})<2,0,SUMPRODUCT({changed}*ISNUMBER(MATCH({now},{built},0)))-1)"
    advice = "Only some columns of the budget were sorted, so its rows are mixed up. Undo the sort."
    yield Guard("The columns of a row are still together", swapped, advice)
