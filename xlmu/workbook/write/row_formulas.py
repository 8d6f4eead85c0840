"""The formulas that are the same in every row of the Budget sheet's table."""

from collections.abc import Mapping

from xlmu.budget.model import in_column
from xlmu.terms.general.distributions import SYSTEMATIC
from xlmu.workbook.write.layout import Layout, following
from xlmu.workbook.write.page import Formula, span
from xlmu.workbook.write.row_changes import Change
from xlmu.workbook.write.validation import (
    CAUSE,
    CUT,
    FILLED_RIGHT,
    FIX,
    REPLACED,
    UNUSED,
    Case,
    any_of,
    doubted,
    first_of,
    is_typed,
    joined,
    lacks_a_number,
    moved,
    still_example,
    typed_as_per_cent,
)


class RowFormulas:
    """Those of one row. `columns` has the columns of each field: one, or one for each band."""

    def __init__(self, layout: Layout, columns: Mapping[str, range], header: int, row: int) -> None:
        self.layout, self.columns, self.header, self.row = layout, columns, header, row
        self.distribution, self.unit = self.cell("distribution"), self.cell("unit")
        self.lookup = f"VLOOKUP({self.distribution},xlmu_distributions,2,FALSE)"
        self.begun = f"COUNTA({self.cell('source')}:{self.cell('value')})"

    def cell(self, field: str, band: int = 0) -> str:
        return span(self.row, in_column(tuple(self.columns[field]), band))

    def cells(self, field: str) -> list[str]:
        return [span(self.row, column) for column in self.columns[field]]

    def by_field(self) -> dict[str, list[Formula]]:
        """The cells that are worked out."""
        layout, bands = self.layout, self.layout.bands
        shares = joined(self.cells("share"))
        worst = f"INDEX({shares},xlmu_worst)"
        watched = [c for f in ("value", "unit", "distribution", "divisor", "ci", "dof") for c in self.columns[f]]
        formulas = {
            "divisor": [Formula(f'=IF({self.distribution}="","",{self.lookup})')] * len(self.columns["divisor"]),
            "standard": [layout.while_named(self._standard(band), band) for band in bands],
            "share": [
                Formula(f'=IFERROR({self.cell("standard", band)}^2/{layout.of_column("xlmu_variance", band)},"")')
                for band in bands
            ],
            "status": [first_of(self._cases())],
            "rank": [Formula(f'=IFERROR(IF({worst}>0,ROUND({worst}*1E6,0)-ROW()/1E5,""),"")')],
            "moved": [Formula(f"=IFERROR(IF({moved(self.row, watched, self.header)},1,0),1)")],
        }
        if self.columns["dof"]:
            cells = ((self.cell("standard", band), self.cell("dof", band)) for band in bands)
            formulas["weight"] = [Formula(f"=IF(COUNT({u},{dof})=2,{u}^4/{dof},0)") for u, dof in cells]
        return formulas

    def for_a_new_row(self) -> dict[str, list[Formula | None]]:
        """The entries that a row has until they are typed over."""

        def once_begun(value: str) -> Formula:
            return Formula(f'=IF({self.begun}=0,"",{value})')

        def followers(field: str) -> list[Formula | None]:
            return [following(self.cell(field)) for _ in self.columns[field][1:]]

        return {
            "value": [None, *followers("value")],
            "unit": [once_begun('xlmu_result_unit&""')],
            "ci": [once_begun("1"), *followers("ci")],
            "dof": [None, *followers("dof")][: len(self.columns["dof"])],
            "type": [once_begun('"B"')],
        }

    def _standard(self, band: int) -> str:
        value, divisor, ci = (self.cell(field, band) for field in ("value", "divisor", "ci"))
        per_db = f"/IFERROR(VLOOKUP({self.unit},xlmu_units,2,FALSE),1)"
        worked = f'IF({self.distribution}="{SYSTEMATIC}",0,ABS({ci})*{value}/{divisor}{per_db})'
        unused = f'AND({self.cell("source")}="",{value}="",{self.distribution}="")'
        return f'IF(COUNT({value},{divisor},{ci})=3,{worked},IF({unused},"",NA()))'

    def _was(self, change: Change) -> str:
        return f"{self.cell('typed')}={change}"

    def _cases(self) -> list[Case]:
        layout, distribution, values, standards = (
            self.layout,
            self.distribution,
            self.cells("value"),
            self.cells("standard"),
        )
        divisors, evidence = joined(self.cells("divisor")), self.cell("evidence")
        empty = f"{self.begun}+COUNTA({distribution})+COUNT({joined(values)},{joined(standards)})=0"
        unknown = any_of([lacks_a_number(layout, self.cells("divisor")), f"ISERROR({self.lookup})"])
        retyped = any_of([lacks_a_number(layout, standards), *map(is_typed, standards)])
        cases = [
            (f"{self.cell('moved')}=1", CUT),
            (empty, ""),
            (self._was(Change.FILLED_RIGHT), FILLED_RIGHT),
            (
                self._was(Change.HALF_COPIED),
                f"{FIX}it is a copy of a worked row. Type its value and its ci in every band",
            ),
            (
                layout.in_any_band([f"ISERROR({value})" for value in values]),
                f"{CAUSE}its value gives an error. If you deleted what it uses, undo that",
            ),
            (
                lacks_a_number(layout, values),
                f"{FIX}the value must be a number{' in every band' * (len(values) > 1)}, with no unit",
            ),
            typed_as_per_cent(values, f'TRIM({self.unit}&xlmu_result_unit)<>""'),
            (unknown, f"{FIX}choose a distribution from its list"),
            (f"MIN({divisors})<=0", f"{FIX}the divisor must be above 0"),
            (lacks_a_number(layout, self.cells("ci")), f"{FIX}ci must be a number, usually 1"),
            (f'AND(MIN({joined(values)})<0,{distribution}<>"{SYSTEMATIC}")', f"{FIX}the value must not be negative"),
            (retyped, f"{FIX}copy the standard uncertainty's formula from another row"),
            *self._unit_cases(),
            (
                self._was(Change.DIVIDED_AGAIN),
                f"{FIX}its value is a standard uncertainty already. Choose standard, with the divisor 1",
            ),
        ]
        if dofs := self.cells("dof"):
            wrong = [f'IF(ISNUMBER({dof}),{dof}<1,IFERROR(AND({dof}<>"",{dof}<>"∞"),TRUE))' for dof in dofs]
            cases.append((layout.in_any_band(wrong), f"{FIX}degrees of freedom must be at least 1, or blank for ∞"))
        kind, ratio = self.cell("type"), f"{self.cell('divisor')}/{self.lookup}"
        signed = ",".join(f"{end}({joined(values)})*{self.cell('ci')}" for end in ("MIN", "MAX"))
        lowers = f'IF({distribution}="{SYSTEMATIC}",MIN({signed})<0,FALSE)'
        unlike = f'AND({is_typed(self.cell("divisor"))},{distribution}<>"normal",ABS({ratio}-1)>0.01)'
        return [
            *cases,
            (f'AND({kind}<>"",{kind}<>"A",{kind}<>"B")', f"{FIX}the type must be A or B"),
            *doubted(self._was(Change.REPLACED), REPLACED, evidence),
            *doubted(self._was(Change.SCALED), "its ci is changed, which scales what was worked out", evidence),
            *doubted(lowers, "it is systematic and negative, so it lowers the total", evidence),
            *doubted(unlike, "its divisor is not that of its distribution", evidence),
            (f"{self.cell('unused')}=1", UNUSED),
            still_example(layout, values, self.cells("example"), evidence),
            (f"ABS({ratio}-1)>1E-9", "own divisor"),
        ]

    def _unit_cases(self) -> list[Case]:
        shown, ci, kept = self.unit, self.cell("ci"), self.cell("kept_unit")
        if self.layout.unconverted:
            return []
        unlike = f"LEFT(TRIM({shown}),LEN(TRIM(xlmu_result_unit)))<>TRIM(xlmu_result_unit)"
        unlike = f'OR({unlike},ISNUMBER(FIND("|"&LOWER(TRIM({shown}))&"|",xlmu_prefixed)))'  # as in is_other_unit
        counts = f"SUMSQ({joined(self.cells('value'))})>0"
        other = f'AND(TRIM({shown})<>"",{unlike},{ci}=1,{counts},ISNA(VLOOKUP({shown},xlmu_units,2,FALSE)))'
        changed = f'AND({kept}<>"",TRIM({shown})<>{kept},OR({ci}<>1,_xlfn.ISFORMULA({self.cell("value")})))'
        return [
            (other, f"{FIX}its unit is not the result's. Choose one from the list, or give the ci that converts it"),
            (changed, f"{FIX}its value or its ci is worked out for the unit that it had. Restore that unit"),
        ]
