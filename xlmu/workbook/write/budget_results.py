"""The top of the Budget sheet: a line for each band, with its name, its total and its verdict."""

import math

from openpyxl.worksheet.datavalidation import DataValidation

from xlmu.budget.model import EFFECTIVE_DOF, MOST_DOF, Input
from xlmu.budget.result import Result
from xlmu.budget.valid_ranges import POSITIVE, factor_kind
from xlmu.workbook.write.budget_table import BudgetTable
from xlmu.workbook.write.layout import Block, Layout, following
from xlmu.workbook.write.page import (
    BAD,
    BLUE,
    CALCULATED,
    CENTRED,
    ENTERED,
    ENTERED_TEXT,
    FOLLOWING,
    GOOD,
    GREY,
    HEADING,
    NAVY,
    REMARK,
    TEXT,
    UNSIGNED,
    WARNING,
    YELLOW,
    Formula,
    Page,
    Style,
    span,
)
from xlmu.workbook.write.validation import NOT_MET, add_validation, first_of, is_typed, quoted, validate

NAME, TOTAL, _HEADER = 1, 2, 3
_UNSIGNED = CALCULATED.but(number_format=UNSIGNED)
UNFOLD = "To unfold it, click the number of your bands among the upper small numbers at the top left of each sheet."
_A_COPY = "No result. This sheet is a copy, and the other sheets do not work from it. Copy the whole file instead."
PROVISIONAL = "Provisional: "
_WITHIN, _MET, _NO_LIMIT = "Within the limit", "Rules met; no limit", "No limit set"


def _decimals(result: Result) -> int:
    """Of the totals, as they are shown."""
    smallest = min(abs(column.total) for column in result.columns) or 1
    return min(max(2, 1 - math.floor(math.log10(smallest))), 4)


class Results:
    """They stand above the table, in those of its columns that are never folded away."""

    def __init__(self, layout: Layout, page: Page) -> None:
        self.layout, self.page = layout, page
        self.first, self.last = _HEADER + 1, _HEADER + len(layout.bands)
        self.rules = [entry for entry in layout.budget.inputs if isinstance(entry, Input) and entry.check]
        self.columns: dict[str, tuple[int, int]] = {}
        """The first and the last column of each field."""
        self.is_a_copy = ""
        """Whether the formula stands on a copy of the sheet, whose figures have since been changed."""

    def cell(self, field: str, band: int) -> str:
        return span(self.first + band, self.columns[field][0])

    def fixed(self, field: str) -> str:
        """The first band's cell, for those below it to follow."""
        return span(self.first, self.columns[field][0], fixed=True)

    def down(self, field: str) -> str:
        return self.page.address(self.first, self.columns[field][0], self.last)

    def write(self, table: BudgetTable, narrow: int) -> None:
        layout, page, budget, at = self.layout, self.page, self.layout.budget, table.at
        self.is_a_copy = f"IFERROR({table.check_sum('')}<>xlmu_check_sum,ISNUMBER(xlmu_check_sum))"
        places = {
            "name": ("Band", NAME, NAME),
            "total": ("Total uncertainty", TOTAL, TOTAL),
            "verdict": ("Verdict", at("value"), at("distribution")),
            "limit": ("Limit", at("divisor"), at("divisor")),
            "k": ("k", at("ci"), at("ci")),
            "combined": ("Combined", at("standard"), at("standard")),
            "expanded": ("Expanded", at("type"), at("clause")),
            "confidence": ("Confidence", at("evidence"), at("evidence")),
            "systematic": ("Systematic", at("share"), at("share")),
        }
        self.columns = {field: (first, last) for field, (_, first, last) in places.items()}
        page.line(_HEADER, [(None, HEADING)] * table.printed)
        for field, (heading, first, _) in places.items():
            self._put(_HEADER, field, heading, HEADING if first <= TOTAL else HEADING.but(align="center"))
        built = f"EXACT(xlmu_result_unit,{quoted(budget.unit)})"
        heading = Formula(f'="Total uncertainty"&IF({built},""," ("&xlmu_result_unit&")")')
        page.put(_HEADER, TOTAL, heading, HEADING)
        ks = layout.entered(Block("k", "Coverage factor k", "", "", budget.k, "k"), self.fixed("k"))
        limits: list[tuple[object, Style]] = [(None, ENTERED)]
        limits += [(following(self.fixed("limit")), FOLLOWING)] * (len(layout.bands) - 1)
        if budget.limit:
            block = Block("limit", "Limit", budget.unit, budget.limit_clause, budget.limit, "limit")
            limits = layout.entered(block, self.fixed("limit"))
        for band in layout.bands:
            is_spare, row = band in layout.spare, self.first + band
            page.line(row, [(None, TEXT)] * table.printed * (not is_spare))
            for field, (content, style) in (self._line(band) | {"k": ks[band], "limit": limits[band]}).items():
                bare = style.but(ruled=False, fill=style.fill * (field == "name"))
                self._put(row, field, content, bare if is_spare else style)
            page.set_height(row, 27 if layout.count == 1 and not is_spare else 18)
        names = {f"{word}_uncertainty": word for word in ("total", "combined", "expanded", "systematic")}
        names |= {"k": "k", "limit": "limit", "xlmu_verdict": "verdict", "xlmu_columns": "name"}
        for name, field in names.items():
            layout.define_bands(name, page, [(self.first + band, self.columns[field][0]) for band in layout.bands])
        layout.define("xlmu_bands", self.down("name"))
        for band in layout.spare:
            layout.spare_cells[band] += [page.address(self.first + band, self.columns[f][0]) for f in ("k", "limit")]
        self._dress(narrow)

    def _put(self, row: int, field: str, content: object, style: Style) -> None:
        first, last = self.columns[field]
        if first == last:
            self.page.put(row, first, content, style)
        else:
            self.page.across(row, first, last, content, style)

    def _line(self, band: int) -> dict[str, tuple[object, Style]]:
        layout, is_spare = self.layout, band in self.layout.spare
        total, limit, k, combined, expanded, systematic = (
            self.cell(field, band) for field in ("total", "limit", "k", "combined", "expanded", "systematic")
        )

        def worked(formula: str, otherwise: str = '""') -> Formula:
            bare = formula.removeprefix("=")
            return Formula(f"=IF({layout.is_named(band)},{bare},{otherwise})" if band else f"={bare}")

        def while_valid(formula: str) -> Formula:
            return worked(f"IF(AND(xlmu_faults=0,NOT({self.is_a_copy})),{formula},NA())")

        decimals, unit = layout.from_result(_decimals), layout.budget.unit.replace('"', "")
        shown = (
            f'[=0]"± 0 {unit}";[<{10 ** (1 - decimals) / 2:.5f}]"± "0.0E+00" {unit}";"± "0.{"0" * decimals}" {unit}"'
        )
        size = 18 if layout.count == 1 and not is_spare else 12
        style = TEXT if layout.budget.carry_over else TEXT.but(size=size, bold=True, colour=NAVY)
        hint = 'IF(xlmu_examples>0,"← Name a band to add it","")' if band == layout.count else '""'
        intact = layout.of_column("xlmu_intact", band)
        cases = [(f"OR(ISERROR({total}),{is_typed(total)})", "NO RESULT")]
        cases += [(f"{total}<>{expanded}+{systematic}", "NO RESULT"), (f"{total}<0", "NEGATIVE TOTAL")]
        if self.rules:
            met = ",".join(layout.of_column(rule.name, band) for rule in self.rules)
            cases.append((f"NOT(AND({met}))", f"RULE {NOT_MET}"))
        cases.append((f'IF({limit}="",FALSE,ROUND({total}-{limit},12)>0)', "EXCEEDS THE LIMIT"))
        for condition, verdict in ((f'{limit}=""', _MET if self.rules else _NO_LIMIT), ("TRUE", _WITHIN)):
            cases += [(f"AND({condition},xlmu_provisional)", PROVISIONAL + verdict.lower()), (condition, verdict)]
        verdicts = first_of(cases[:-1], _WITHIN, "NO RESULT").replace("AND(TRUE,xlmu_provisional)", "xlmu_provisional")
        return {
            "name": (None if is_spare else self._name(band), ENTERED_TEXT.but(bold=True, number_format="@")),
            "total": (
                worked(f"IF({intact},{expanded}+{systematic},NA())", hint),
                style.but(number_format=shown),
            ),
            "verdict": (worked(verdicts), CENTRED.but(bold=True)),
            "combined": (while_valid(f"SQRT({layout.of_column('xlmu_variance', band)})"), _UNSIGNED),
            "expanded": (worked(f"{k}*{combined}"), _UNSIGNED),
            "systematic": (while_valid(layout.of_column("xlmu_systematic", band)), CALCULATED),
            "confidence": (worked(self._confidence(band)), CENTRED),
        }

    def _name(self, band: int) -> str:
        """A band after the first needs one, or it would not count."""
        name = self.layout.budget.columns[band]
        return name if name.strip() or not band else f"Band {band + 1}"

    def _confidence(self, band: int) -> str:
        k = self.cell("k", band)
        probability, dof = f"2*NORMSDIST({k})-1", '""'
        if any(row.dof for row in self.layout.budget.rows):
            nu = self.layout.of_column(EFFECTIVE_DOF, band)
            probability = f"IF({nu}<{MOST_DOF:.0f},1-TDIST({k},INT({nu}+1E-9),2),{probability})"
            dof = f'IF({nu}<{MOST_DOF:.0f},", ν = "&FIXED({nu},1,TRUE),"")'
        return f'IFERROR("about "&FIXED(MIN(100*({probability}),99.9),1)&" %"&{dof},"")'.replace('&"",', ",")

    def _dress(self, narrow: int) -> None:
        layout, page = self.layout, self.page

        def cells(field: str, top: int = self.first) -> str:
            return span(top, self.columns[field][0], self.last)

        validate(layout, page, cells("limit"), POSITIVE)
        validate(layout, page, cells("k"), factor_kind(layout.budget))
        prompt = f"Name a band, such as 2.4 to 2.5 GHz. {UNFOLD}"
        add_validation(page, cells("name"), DataValidation(showInputMessage=True, prompt=prompt), "")
        page.show_small_figures(cells("systematic"))
        verdict = self.cell("verdict", 0)
        page.highlight(cells("verdict"), f"OR({verdict}={quoted(_WITHIN)},{verdict}={quoted(_MET)})", GOOD)
        page.highlight(cells("verdict"), f"LEFT({verdict},{len(PROVISIONAL)})={quoted(PROVISIONAL)}", WARNING)
        page.highlight(cells("verdict"), f'AND({verdict}<>"",EXACT({verdict},UPPER({verdict})))', BAD)
        if layout.bands[1:]:
            top = self.first + 1
            entries, unnamed = f"{cells('limit', top)} {cells('k', top)}", f'TRIM($A{top})=""'
            page.shown_as(entries, unnamed, ";;;")
            page.highlight(entries, f"NOT({unnamed})", (BLUE, YELLOW))
            page.highlight(cells("total", top), unnamed, (GREY, ""))
        page.shown_as(cells("total"), f'{verdict}="NEGATIVE TOTAL"', "0.00#")
        page.shown_as(
            cells("total"),
            f"NOT(EXACT(xlmu_result_unit,{quoted(layout.budget.unit)}))",
            '[<0.001]"± "0.0E+00;"± "0.00##',
        )
        message = f"IF({self.is_a_copy},{quoted(_A_COPY)},xlmu_message)"
        for row, text, colours, calm in ((1, message, BAD, "All"), (2, "xlmu_examples_message", WARNING, "No ")):
            page.across(self.last + row, 1, narrow, Formula(f"={text}"), REMARK, "x " * 75)
            page.highlight(span(self.last + row, 1), f'LEFT(A{self.last + row},3)<>"{calm}"', colours)
        page.set_height(self.last + 3, 4)
