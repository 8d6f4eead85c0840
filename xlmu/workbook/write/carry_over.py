"""The figures that a budget hands on to another: a headline above its results, and their cells below its table."""

from xlmu.budget.model import CarryOver
from xlmu.workbook.write.layout import Layout
from xlmu.workbook.write.page import NAVY, TEXT, Formula, Page
from xlmu.workbook.write.validation import NOT_MET, quoted

HEADLINE = TEXT.but(size=13, bold=True, colour=NAVY, ruled=False)
_LONGEST = 6000
"""Of the headline's formula, before its names are put in. A cell takes 8192 characters."""


def _figure(layout: Layout, carried: CarryOver, band: int) -> str:
    """It stops with the total, so that no figure is copied from a workbook that has a fault."""
    figure = layout.of_column(carried.figure, band) + f"/{carried.divisor:g}" * (carried.divisor != 1)
    return f"IF(ISNUMBER({layout.of_column('total_uncertainty', band)}),{figure},NA())"


def carried_figure(layout: Layout, carried: CarryOver, band: int) -> str:
    formula = _figure(layout, carried, band)
    return f'=IF({layout.is_named(band)},{formula},"")' if band else f"={formula}"


def write_headline(layout: Layout, page: Page, row: int, last: int) -> None:
    """It takes each figure from where it is worked out, so nothing that is typed below the table changes it."""
    sentences, like, room = [], [], len(layout.bands) if len(layout.budget.carry_over) == 1 else layout.count + 1
    for carried in layout.budget.carry_over:
        each = []
        for band in layout.bands:
            name, unit = f"INDEX(xlmu_bands,{band + 1})", quoted(f" {carried.unit}".rstrip())
            number = f"FIXED({_figure(layout, carried, band)},{carried.decimals},TRUE)"
            text = '", "&' * bool(band) + f'{number}&{unit}&IF({name}="",""," ("&{name}&")")'
            each.append(f'IF({layout.is_named(band)},{text},"")' if band else text)
        sentences.append("&".join([quoted("Carry over "), *each, quoted(f" to {carried.to}.")]))
        like.append(f"Carry over {'0.000 dB (Band 1), ' * room} to {carried.to}.")
    joined = "&CHAR(10)&".join(sentences)
    if len(joined) > _LONGEST:
        joined = quoted("The figures to carry over stand below the table.")
    unmet = layout.in_any_band([f'{layout.of_column("xlmu_verdict", b)}="RULE {NOT_MET}"' for b in layout.bands])
    joined = f'IF({unmet},"A rule is not met, so there is nothing to carry over.",{joined})'
    headline = Formula(f'=IFERROR({joined},"There is nothing to carry over until the fault below is mended.")')
    page.across(row, 1, last, headline, HEADLINE, "\n".join(like))
