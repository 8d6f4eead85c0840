"""How entries are guarded: validation as they are typed, and a status formula for whatever gets in anyway."""

from collections.abc import Sequence

from openpyxl.worksheet.datavalidation import DataValidation

from xlmu.budget.matches import FORMS
from xlmu.formula.nodes import Array, Text, number_text, render
from xlmu.formula.references import column_letters, range_of
from xlmu.registry.arguments import Choice, Number
from xlmu.workbook.write.layout import Guard, Layout
from xlmu.workbook.write.page import BAD, BLUE, GREY, WARNING, Formula, Page, span

FIX, CAUSE, EXAMPLE, NOT_MET, UNUSED = "Fix: ", "Cause: ", "example", "NOT MET", "not used"
CONFIRM, NOTE = "Confirm: ", "Note: "
"""They start the status of an entry that counts, but may be a slip: before it has evidence, and after."""
REPLACED = "its formula is replaced, and the new value counts"
TYPED_OVER = CONFIRM + REPLACED
CUT = f"{FIX}a cell was cut and pasted, or deleted. Undo that, and copy values instead"
FILLED_RIGHT = f"{FIX}one band's formula is copied over that of another. Undo that: each has its own"
BESIDE = 4
"""How many columns to the right of a table are watched for figures that would not count."""
Case = tuple[str, str]
"""A condition, and the status when it holds."""
_MOST_WATCHED, MOST_WATCHED_BANDS = 60, 12
"""Of cells and of bands, in tests that would otherwise make a formula longer than Excel takes."""
_MATCH_PROMPT = (
    "A Γ such as 0.2. Or write VSWR 1.5:1 or RL 14 dB in full. Without the :1, AutoComplete can turn VSWR 1.1 into "
    "the VSWR 1.15 of another cell."
)


def quoted(text: str) -> str:
    """Text inside a formula, where Excel allows 255 characters."""
    return render(Text(text if len(text) <= 250 else text[:249] + "…"))


def first_of(cases: Sequence[Case], otherwise: str = "ok", on_error: str = CUT) -> Formula:
    formula = quoted(otherwise)
    for condition, status in reversed(cases):
        formula = f"IF({condition},{quoted(status)},{formula})"
    return Formula(f"=IFERROR({formula},{quoted(on_error)})" if on_error else f"={formula}")


def any_of(conditions: Sequence[str]) -> str:
    return conditions[0] if len(conditions) == 1 else f"OR({','.join(conditions)})"


def is_typed(cell: str) -> str:
    return f"NOT(_xlfn.ISFORMULA({cell}))"


def formulas_in(cells: str) -> str:
    """Use it only where the name xlmu_sees_formulas holds: some programs test just a range's first cell."""
    return f"SUMPRODUCT(--_xlfn.ISFORMULA({cells}))"


def moved(row: int, columns: Sequence[int], header: int) -> str:
    """Whether a formula's references have followed a cell that was cut from its place and pasted elsewhere."""
    cells = ((span(row, column), span(header, column, fixed=True)) for column in columns[:_MOST_WATCHED])
    return f"OR({','.join(f'ROW({cell})<>ROW(),COLUMN({cell})<>COLUMN({top})' for cell, top in cells)})"


def as_gamma(cell: str) -> str:
    """The Γ of a cell that holds one, or text such as VSWR 1,5:1 or RL 14 dB. It reads alike in every language."""

    def number(*words: str) -> str:
        text = f"UPPER({cell})"
        for word in words:
            text = f'SUBSTITUTE({text},"{word}","")'
        return f'_xlfn.NUMBERVALUE(SUBSTITUTE({text},",","."),".",",")'

    return_loss = f'IF(COUNT(SEARCH("RL",{cell}),SEARCH("dB",{cell}))>0,10^(-ABS({number("RL", "DB")})/20),NA())'
    text = f'IF(ISNUMBER(SEARCH("VSWR",{cell})),1-2/({number("VSWR", ":1")}+1),{return_loss})'
    return f"IF(ISNUMBER({cell}),{cell},{text})"


def no_match(entered: str, gamma: str) -> str:
    """Whether `as_gamma` could not read it. "RL" with no figure would pass for 0 dB, and so for a Γ of 1.

    A VSWR that is typed as 2:1, 1:2 or 1:1.5 is stored as a time of day, which is a number from 0 to 1 too.
    """
    is_time = f"OR(ROUND(MOD({gamma}*1440,60),6)=1,ROUND({gamma}*1440,6)=62,INT({gamma}*86400)=61)"
    return f"IF(ISNUMBER({gamma}),OR({gamma}<0,{gamma}>1,IF(ISTEXT({entered}),{gamma}=1,{is_time})),TRUE)"


def typed_as_per_cent(cells: Sequence[str], has_unit: str = "") -> Case:
    """A typed 3% is stored as 0.03. Only its format gives it away.

    The programs that cannot see a range's formulas cannot read a format either, and some of them stop if asked to.
    """
    codes = "&".join(f'IF(_xlfn.ISFORMULA({cell}),"",CELL("format",{cell}))' for cell in cells[:MOST_WATCHED_BANDS])
    applies = f"AND(xlmu_sees_formulas,{has_unit})" if has_unit else "xlmu_sees_formulas"
    advice = "3% counts as 0.03. Set the cell's format to General, type 3, and see that its unit is right"
    return f"IF({applies},ISNUMBER(FIND(xlmu_per_cent,{codes})),FALSE)", FIX + advice


def doubted(condition: str, words: str, evidence: str) -> list[Case]:
    """The verdict is provisional while the condition holds and there is no evidence."""
    return [(f'AND({condition},TRIM({evidence})="")', CONFIRM + words), (condition, NOTE + words)]


def filled_right(layout: Layout, cells: Sequence[str], built: Sequence[str]) -> str:
    """Whether one band's formula has been copied over that of another, which then takes the wrong band's inputs.

    `built` has each cell's formula. That of a later band starts with the band's own name. That of the first is not
    taken for a copy if it was itself replaced, and gives another value.
    """
    texts = [f"_xlfn.FORMULATEXT({cell})" for cell in cells[:MOST_WATCHED_BANDS]]
    stem = layout.is_named(0).removesuffix("1")
    foreign = [
        f'ISNUMBER(FIND("{stem}",{text}))>ISNUMBER(FIND("{layout.is_named(b)}",{text}))' for b, text in enumerate(texts)
    ]
    same = [f"IFERROR({text}={texts[0]},FALSE)" for text, own in zip(texts, built, strict=False) if own != built[0]]
    is_intact = f"IFERROR({cells[0]}=({built[0].removeprefix('=')}),FALSE)"
    return any_of([*foreign, f"IF({any_of(same)},{is_intact},FALSE)"]) if same else "FALSE"


def out_of_range(cells: str, kind: Number) -> list[Case]:
    """For references that are known to hold numbers, or text in a band that does not count."""
    opposite = {">=": "<", ">": "<=", "<=": ">", "<": ">="}
    broken = [f"{'MIN' if '>' in s else 'MAX'}({cells}){opposite[s]}{number_text(bound)}" for s, bound in kind.bounds]
    return [(any_of(broken), f"{FIX}must be {kind.valid}")] if broken else []


def lacks_a_number(layout: Layout, cells: Sequence[str]) -> str:
    """`cells` has one for each band, or one for all."""
    later = (f"{layout.is_named(band)}>ISNUMBER({cell})" for band, cell in enumerate(cells) if band)
    return any_of([f"COUNT({cells[0]})=0", *later])


def joined(cells: Sequence[str]) -> str:
    """Cells that lie side by side, as one range."""
    return cells[0] if len(cells) == 1 else f"{cells[0]}:{cells[-1]}"


def faults(layout: Layout, cells: Sequence[str], kind: Number | Choice) -> list[Case]:
    """What can be wrong with an entry that has a cell for each band."""
    if isinstance(kind, Choice):
        options = render(Array((tuple(map(Text, kind.options)),)))
        unlisted = [f"ISERROR(MATCH({cell},{options},0))" for cell in cells]
        return [(layout.in_any_band(unlisted), f"{FIX}choose from the list")]
    every = ",".join([joined(cells[: layout.count]), *cells[layout.count :]])
    cases = [(lacks_a_number(layout, cells), f"{FIX}enter a number"), *out_of_range(every, kind)]
    if kind.whole:
        cases.append((layout.in_any_band([f"{cell}<>INT({cell})" for cell in cells]), f"{FIX}must be {kind.valid}"))
    return cases


def still_example(layout: Layout, cells: Sequence[str], examples: Sequence[str], evidence: str) -> Case:
    """`examples` has a cell for each built band."""
    same = layout.in_any_band([f"{cell}={examples[layout.origin(band)]}" for band, cell in enumerate(cells)])
    return f'IF(AND(TRIM({evidence})="",{examples[0]}<>""),{same},FALSE)', EXAMPLE


def guard_sheet(layout: Layout, page: Page, entries: tuple[int, int, int, int], tables: Sequence[str] = ()) -> None:
    """Stop the result if something is typed in a new row among `entries`, outside `tables`, or beside the sheet."""
    top, left, bottom, right = entries
    bottom, last = bottom + 200, len(page.widths)
    in_tables = sum(page.filled(*area[1:]) for table in tables if (area := range_of(table)))
    built = page.filled(top, left, bottom, right) - in_tables
    extra = "-".join([f"COUNTA({page.address(top, left, bottom, right)})", *(f"COUNTA({t})" for t in tables)])
    advice = (
        f"{page.name} sheet: a value is typed in a cell that no formula reads. Move it to a yellow cell, or clear it."
    )
    layout.guards.append(Guard(f"{page.name} sheet: nothing is typed in a new row", f"{extra}-{built}", advice))
    guard_surroundings(layout, page, last, page.address(top, last + 1, bottom, last + BESIDE))


def guard_surroundings(layout: Layout, page: Page, last: int, beside: str) -> None:
    """Stop the result unless the sheet keeps its columns up to `last`, and has no figure in the ranges `beside`."""
    columns = f"{page.name}!$A:${column_letters(last + 1)}"
    advice = f"{page.name} sheet: a column is inserted or deleted. Undo that. If one is in your way, hide it instead."
    layout.structure.append(Guard(f"{page.name} sheet: its columns", f"ABS(COLUMNS({columns})-{last + 1})", advice))
    advice = f"{page.name} sheet: a figure is typed beside the table, where it would not count. Move it, or clear it."
    layout.guards.append(Guard(f"{page.name} sheet: nothing is typed beside it", f"COUNT({beside})", advice))


def _is_provisional(status: str) -> str:
    return f"OR({status}={quoted(EXAMPLE)},LEFT({status},{len(CONFIRM)})={quoted(CONFIRM)})"


def colour_statuses(page: Page, cells: str) -> None:
    first = cells.split(":")[0]
    for word in (FIX, CAUSE, NOT_MET):
        page.highlight(cells, f"LEFT({first},{len(word)})={quoted(word)}", BAD)
    page.highlight(cells, _is_provisional(first), WARNING)


def colour_entries(page: Page, cells: str, status: str, fill: str = "") -> None:
    """Colour values by their row's status, and make one that is typed over a following cell look entered."""
    first = cells.split(":")[0].split()[0]
    page.highlight(cells, f"LEFT({status},{len(FIX)})={quoted(FIX)}", BAD)
    page.highlight(cells, _is_provisional(status), WARNING)
    page.highlight(cells, f"{status}={quoted(UNUSED)}", (GREY, "F2F4F7"))
    page.highlight(cells, f'AND({first}<>"",{is_typed(first)})', (BLUE, fill))


def validate(layout: Layout, page: Page, cells: str, kind: Number | Choice) -> None:
    """Have Excel refuse a bad entry as it is typed."""
    if isinstance(kind, Choice):
        listed = ",".join(kind.options)
        if len(listed) > 250 or any("," in option or '"' in option for option in kind.options):
            source = layout.lists.setdefault(kind.options, f"xlmu_list_{len(layout.lists) + 1}")
        else:
            source = f'"{listed}"'
        add_validation(page, cells, DataValidation("list", formula1=source), "Choose from the list.")
        return
    low = next((bound for sign, bound in kind.bounds if ">" in sign), -1e300)
    high = next((bound for sign, bound in kind.bounds if "<" in sign), 1e300)
    rule = DataValidation("decimal", operator="between", formula1=number_text(low), formula2=number_text(high))
    if kind.above is not None and len(kind.bounds) == 1:
        rule.operator, rule.formula2 = "greaterThan", None
    rule.type = "whole" if kind.whole else "decimal"
    add_validation(page, cells, rule, f"It must be {kind.valid}.")


def validate_match(page: Page, cells: str) -> None:
    first = cells.split(":")[0].split()[0]
    rule = DataValidation("custom", formula1=f"IF(ISNUMBER({first}),AND({first}>=0,{first}<=1),TRUE)")
    rule.showInputMessage, rule.prompt = True, _MATCH_PROMPT
    add_validation(page, cells, rule, FORMS)


def add_validation(page: Page, cells: str, rule: DataValidation, message: str) -> None:
    """With no `message`, the rule only offers its list or its prompt."""
    rule.allow_blank, rule.showErrorMessage = True, bool(message)
    if message:
        rule.errorTitle, rule.error = "Not a valid entry", message[:250]
    for block in cells.split():
        rule.add(block)
    page.sheet.add_data_validation(rule)
