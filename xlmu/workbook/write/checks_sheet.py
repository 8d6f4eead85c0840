"""The hidden Checks sheet. It gathers every fault for the line beside the result, and holds what the other sheets
share: which bands count, each band's sums, and the ranked shares for the chart."""

import functools
import itertools
from collections.abc import Callable

from xlmu.budget.model import BASE_UNITS, EFFECTIVE_DOF, MOST_DOF
from xlmu.formula.nodes import Node
from xlmu.terms.general.distributions import SYSTEMATIC
from xlmu.workbook.format import NOTES_GONE
from xlmu.workbook.write.budget_guards import budget_guards, conversion, structure_guards
from xlmu.workbook.write.budget_sheet import BudgetSheet
from xlmu.workbook.write.layout import ENTRY_SHEETS, Guard, Layout, Watched
from xlmu.workbook.write.page import CENTRED, HEADING, QUIET, TEXT, Formula, Page, span
from xlmu.workbook.write.remarks import Remark, remarks
from xlmu.workbook.write.validation import (
    CAUSE,
    CONFIRM,
    EXAMPLE,
    FIX,
    NOT_MET,
    NOTE,
    formulas_in,
    is_typed,
    quoted,
)

_LABEL, _FAULTS, _EXAMPLES, _TYPED, _FIRST = range(1, 6)
_MOST_BARS, _LONGEST_LABEL = 8, 60


def write_checks(layout: Layout, budget_sheet: BudgetSheet) -> Page:
    checks = _Checks(layout, budget_sheet)
    checks.write_bands()
    checks.write_probes()
    checks.write_usage()
    checks.write_remarks()
    checks.write_faults()
    checks.write_ranking()
    return checks.page


def _first(watched: Watched, prefix: str) -> str:
    found = f'MATCH("{prefix}*",{watched.statuses},0)'
    status = f"MID(INDEX({watched.statuses},{found}),{len(prefix) + 1},250)"
    label = f"INDEX({watched.labels},{found})"
    label = f'IF({label}="","row "&ROW({label}),{label})' if watched.sheet == "Budget" else label
    return f'"{watched.sheet} sheet, "&{label}&": "&{status}&"."'


class _Checks:
    def __init__(self, layout: Layout, sheet: BudgetSheet) -> None:
        self.layout, self.sheet, self.table, self.row = layout, sheet, sheet.table, 1
        self.page = layout.page("Checks")
        self.page.sheet.sheet_state = "hidden"
        self.page.set_widths([72, *[14] * (len(layout.bands) + 3)])
        self.page.put(1, 1, "Any fault here stops the result. Nothing is entered here.", HEADING)

    def _heading(self, *texts: str) -> None:
        self.row += 2
        self.page.line(self.row, [(text, HEADING) for text in texts])

    def _single(self, label: str, formula: str, name: str) -> None:
        self.row += 1
        self.page.line(self.row, [(label, TEXT), (Formula(f"={formula}"), CENTRED)])
        self.layout.define(name, self.page.address(self.row, 2))

    def _by_band(self, label: str, name: str, formula: Callable[[int], str]) -> str:
        """Gives the cells."""
        self.row += 1
        bands = self.layout.bands
        self.page.line(
            self.row, [(label, TEXT), *((Formula(f"={formula(b).removeprefix('=')}"), CENTRED) for b in bands)]
        )
        self.layout.define_bands(name, self.page, [(self.row, 2 + band) for band in bands])
        return self.page.address(self.row, 2, 0, 1 + len(bands))

    def write_bands(self) -> None:
        layout, table, of = self.layout, self.table, self.layout.of_column
        self._heading("Bands")
        self._by_band("It counts", "xlmu_counts", lambda b: f'TRIM({of("xlmu_columns", b)})<>""' if b else "TRUE")
        for band in layout.bands[1:]:
            layout.define(layout.is_named(band), self.page.address(self.row, 2 + band))
        self._single(
            "Bands that count", f"COUNTIF({span(self.row, 2, 0, 1 + len(layout.bands))},TRUE)", "xlmu_band_count"
        )
        layout.define("xlmu_sees_formulas", f"{formulas_in(self.page.address(self.row - 1, 2, self.row))}=2")

        def suffix(band: int) -> str:
            name = of("xlmu_columns", band)
            return f'IF(TRIM({name})="",{quoted(f", band {band + 1}" * bool(band))},", "&{name})'

        def variance(band: int) -> str:
            covariance = f"+{of('xlmu_covariance', band)}" * bool(layout.budget.correlations)
            return layout.while_named(f"SUMSQ({table.down('standard', band)}){covariance}", band)

        def systematic(band: int) -> str:
            factors = [f'--({table.down("distribution")}="{SYSTEMATIC}")', conversion(table)]
            added = f"SUMPRODUCT({','.join(factors)},{table.down('value', band)},{table.down('ci', band)})"
            return f'IF(COUNTIF({table.down("distribution")},"{SYSTEMATIC}")=0,0,{added})'

        def dof(band: int) -> str:
            weight, most = f"SUM({table.down('weight', band)})", f"{MOST_DOF:.0f}"
            return layout.while_named(f"IF({weight}=0,{most},MIN({of('xlmu_variance', band)}^2/{weight},{most}))", band)

        def intact(band: int) -> str:
            combined, expanded, added = (
                of(f"{word}_uncertainty", band) for word in ("combined", "expanded", "systematic")
            )
            tests = [f"_xlfn.ISFORMULA({cell})" for cell in (combined, expanded, added)]
            tests += [f"{combined}=SQRT({of('xlmu_variance', band)})", f"{expanded}={of('k', band)}*{combined}"]
            return f"IFERROR(AND({','.join(tests)},{added}={of('xlmu_systematic', band)}),FALSE)"

        layout.define("xlmu_suffixes", self._by_band("Its name, as it ends a heading", "xlmu_suffix", suffix))
        self._by_band(
            "And on a line of its own",
            "xlmu_second_line",
            lambda b: f'SUBSTITUTE({of("xlmu_suffix", b)},", ",CHAR(10),1)',
        )
        variances = self._by_band("Sum of the squares", "xlmu_variance", variance)
        self._single("The band with the largest", f"IFERROR(MATCH(MAX({variances}),{variances},0),1)", "xlmu_worst")
        self._by_band("Sum of the systematic rows", "xlmu_systematic", systematic)
        self._by_band(
            f"Effective degrees of freedom ({MOST_DOF:.0f} stands for ∞)",
            EFFECTIVE_DOF,
            dof if table.columns["dof"] else lambda _: f"{MOST_DOF:.0f}",
        )
        self._single("A check sum of the Budget sheet, and not of a copy", table.check_sum(), "xlmu_check_sum")
        self._by_band("Its results still have their formulas", "xlmu_intact", intact)
        laboratory, number, revision, date = (
            f"xlmu_document_{key}" for key in ("laboratory", "number", "revision", "date")
        )
        parts = [(laboratory, ""), (number, ""), (revision, "revision "), (date, "")]
        joined = "&".join(f'IF(TRIM({cell})="","",", {words}"&{cell})' for cell, words in parts)
        self._single("The document", f'IFERROR(MID({joined},3,250),"")', "xlmu_document")
        self._single(
            "With the title", 'IFERROR(xlmu_title&IF(xlmu_document="","",". "&xlmu_document),"")', "xlmu_reference"
        )

    def write_probes(self) -> None:
        """What other sheets hold their own formats and places against."""
        layout, page = self.layout, self.page
        self._heading("For comparison")
        self.row += 1
        page.line(self.row, [("A per cent, and a number", TEXT), (1, CENTRED.but(number_format="0%")), (1, CENTRED)])
        per_cent, number = (f'LEFT(CELL("format",{page.address(self.row, column)}),1)' for column in (2, 3))
        # Each language of Excel has its own letter for a format, and some programs have none.
        layout.define("xlmu_per_cent", f"IF({per_cent}={number},NA(),{per_cent})")
        unit = "LOWER(TRIM(xlmu_result_unit))"
        each = "&".join(f'{unit}&"{base}|"' for base in sorted(BASE_UNITS))
        self._single(
            "Units that only start like the result's", f'IF(OR({unit}="m",{unit}="k"),"|"&{each},"")', "xlmu_prefixed"
        )
        for name in (name for name in ENTRY_SHEETS if name in layout.workbook):
            self._single(f"Place of the {name} sheet", f"_xlfn.SHEET({name}!$A$1)", f"xlmu_place_of_{name.lower()}")

    def write_usage(self) -> None:
        """Whether the chosen set-up uses each input, and the examples that stand among a path's parts."""
        layout = self.layout
        self._heading("Inputs that count only in some set-ups")
        cells: dict[Node, str] = {}
        for name, test in layout.conditions.items():
            if test not in cells:
                text = f"IFERROR({layout.text_of(test)},TRUE)"
                each = self._by_band(name, f"xlmu_test_{len(cells) + 1}", functools.partial(layout.in_band, text))
                self.page.put(self.row, 2 + len(layout.bands), Formula(f"=COUNTIF({each},TRUE)>0"), CENTRED)
                cells[test] = self.page.address(self.row, 2 + len(layout.bands))
            layout.place(f"xlmu_used_{name}", [cells[test]])
        self._heading("Examples among the parts", "Row, or 0")
        top = self.row
        for label, formula in layout.examples:
            self.row += 1
            self.page.line(self.row, [(label, TEXT), (Formula(f"={formula}"), CENTRED)])
        layout.define("xlmu_example_rows", self.page.address(top, 2, self.row))

    def _fault(self, label: str, faults: str, first: str, examples: str = "", typed: str = "") -> None:
        self.row += 1
        counts = [(formula and Formula(f"={formula}"), CENTRED) for formula in (faults, examples, typed)]
        self.page.line(self.row, [(label, TEXT), *counts, (Formula(f"={first}"), QUIET)])

    def _watch(self, watched: Watched) -> None:
        first = f'IFERROR({_first(watched, FIX)},"")'
        if watched.sheet == "Working":
            first = f"IFERROR({_first(watched, CAUSE)},{first})"
        faults, examples, typed = (
            f'COUNTIF({watched.statuses},"{word}")' for word in (f"{FIX}*", EXAMPLE, f"{CONFIRM}*")
        )
        if watched.examples:
            examples = f'SUMPRODUCT(({watched.statuses}="{EXAMPLE}")*({watched.examples}<>""))'
        self._fault(
            f"Entries on the {watched.sheet} sheet", f"IFERROR({faults},1)", first, f"IFERROR({examples},0)", typed
        )

    def write_faults(self) -> None:
        """A fault in an entry is named before the faults that follow from it."""
        layout, page = self.layout, self.page
        self._heading("What is checked", "Faults", "Examples", "To confirm", "First fault")
        top = self.row + 1
        rows = Watched("Budget", self.table.down("status"), self.table.down("source"))
        working = [watched for watched in layout.watched if watched.sheet == "Working"]
        items: list[Guard | Watched] = [Guard("The Notes sheet is there", "0*ROWS(xlmu_distributions)", NOTES_GONE)]
        for name in (name for name in (*ENTRY_SHEETS, "Working", "Mismatch") if name in layout.workbook):
            advice = f"The {name} sheet is deleted. Undo that. If a sheet is in your way, hide it instead."
            items.append(Guard(f"The {name} sheet is there", f"0*ROWS({name}!$A:$Z)", advice))
        items += [*structure_guards(layout, self.sheet), *layout.structure]
        items += [watched for watched in layout.watched if watched not in working]
        items += [*layout.guards, rows, *working, *budget_guards(layout, self.sheet)]
        for item in items:
            if isinstance(item, Watched):
                self._watch(item)
            else:
                first = f'IF({span(self.row + 1, _FAULTS)}>0,{quoted(item.advice)},"")'
                self._fault(item.label, f"IFERROR(MAX(0,{item.faults}),1)", first)
        self._fault("Values that give an error", "0", f'IFERROR({_first(rows, CAUSE)},"")')
        sums = [f"SUM({span(top, column, self.row)})" for column in (_FAULTS, _EXAMPLES, _TYPED)]
        firsts = page.address(top, _FIRST, self.row)
        self._heading("In all")
        self._single("Faults", sums[0], "xlmu_faults")
        self._single("Examples", f'{sums[1]}+COUNTIF(xlmu_example_rows,">0")', "xlmu_examples")
        self._single("Entries to confirm", f"{sums[2]}+SUM(xlmu_doubts)", "xlmu_typed_over")
        self._single("The verdict is provisional", "xlmu_examples+xlmu_typed_over>0", "xlmu_provisional")
        self._single("The line below the result", self._message(firsts, working), "xlmu_message")
        self._single("The line below that", self._reminder([*layout.watched, rows]), "xlmu_examples_message")

    def _message(self, firsts: str, working: list[Watched]) -> str:
        layout, valid = self.layout, '"All entries are valid."'
        for watched in working:
            unmet = f'INDEX({watched.labels},MATCH("{NOT_MET}",{watched.statuses},0))'
            valid = f'IFERROR("This rule is not met: "&{unmet}&".",{valid})'
        verdicts = [layout.of_column("xlmu_verdict", band) for band in layout.bands]
        stopped = layout.in_any_band([f'OR({v}="NO RESULT",{is_typed(v)})' for v in verdicts])
        worked = layout.in_any_band([f"ISERROR({layout.of_column('xlmu_variance', band)})" for band in layout.bands])
        broken = (
            f'IF({worked},"A formula gives an error: look for it on each sheet.","A result is typed over. Undo that.")'
        )
        first = f'"No result. "&IFERROR(INDEX({firsts},MATCH("?*",{firsts},0)),{broken})'
        return f"IF(IFERROR({stopped},TRUE),{first},{valid})"

    def _reminder(self, watched: list[Watched]) -> str:
        advice = "Replace each value marked “example”, or confirm it by entering its evidence."
        counted = (
            f'IF(xlmu_examples=1,"1 value is still an example",xlmu_examples&" values are still examples")&". {advice}"'
        )
        note = 'IFERROR(INDEX(xlmu_remarks,MATCH("?*",xlmu_remarks,0))&" ","")'
        for (prefix, more), each in itertools.product(
            ((NOTE, " "), (CONFIRM, " Undo that, or enter evidence. ")), watched
        ):
            note = f'IFERROR({_first(each, prefix)}&"{more}",{note})'
        return f'{note}&IF(xlmu_examples>0,{counted},IF(xlmu_typed_over>0,"","No example values are left."))'

    def write_remarks(self) -> None:
        self._heading("Remarks")
        top = self.row + 1
        for words, holds, is_doubt in list(remarks(self.layout)) or [Remark("", "0")]:
            self.row += 1
            doubt = Formula(f'=0+({span(self.row, 1)}<>"")') if is_doubt else None
            self.page.line(self.row, [(Formula(f'=IF({holds},{quoted(words)},"")'), QUIET), (doubt, CENTRED)])
        self.layout.define("xlmu_remarks", self.page.address(top, 1, self.row))
        self.layout.define("xlmu_doubts", self.page.address(top, 2, self.row))

    def write_ranking(self) -> None:
        page, rows = self.page, self.layout.budget.rows
        repeats = len({row.source for row in rows}) < len(rows) and all(row.stage for row in rows)
        bars = min(len(rows) + 2, _MOST_BARS)
        self._heading("Largest shares, for the chart", "Position")
        top = self.row
        page.put(top, 3, Formula('="Largest shares of the variance"&INDEX(xlmu_suffixes,xlmu_worst)'), HEADING)
        for rank in range(1, bars + 1):
            row, position = top + rank, span(top + rank, 2)
            source = f"INDEX(xlmu_source,{position})"
            longest = _LONGEST_LABEL - 16 * repeats
            short = f'IF(LEN({source})>{longest},LEFT({source},{longest - 1})&"…",{source})'
            stage = f'&" ("&LEFT(INDEX(xlmu_stage,{position}),15)&")"' * repeats
            page.put(row, 1, Formula(f'=IF({position}=""," ",{short}{stage}&"")'))
            page.put(row, 2, Formula(f'=IFERROR(MATCH(LARGE(xlmu_rank,{rank}),xlmu_rank,0),"")'), CENTRED)
            share = Formula(f'=IF({position}="",0,INDEX(xlmu_share,{position},xlmu_worst))')
            page.put(row, 3, share, CENTRED.but(number_format="0.0%;;"))
        self.sheet.finish(
            page.address(top + 1, 1, top + bars), page.address(top, 3), page.address(top + 1, 3, top + bars), bars
        )
