"""workbooks/equipment.xlsx: a register to start from, with made-up instruments."""

import datetime

from openpyxl.worksheet.datavalidation import DataValidation

from xlmu.budget.rows import PER_CENT_UNITS
from xlmu.formula.references import column_letters
from xlmu.lab.register.model import DAYS_OF_NOTICE, MATCH_UNITS
from xlmu.lab.register.table import HEADINGS
from xlmu.terms.general.distributions import ROW_DISTRIBUTION
from xlmu.workbook.write.page import BAD, ENTERED, HEADING, TEXT, WARNING, Page, empty_workbook, saved
from xlmu.xlsx.package import pack, unpack

_K2, _LIMIT = "normal, k=2", "rectangular"
_INSTRUMENTS = {
    ("SG-01", "Signal generator", "C-4471", "2027-03-01"): (
        ("level", 0.5, "dB", _K2, "10 MHz", "3 GHz"),
        ("level", 0.8, "dB", _K2, "3 GHz", "6 GHz"),
        ("match", 1.5, "VSWR", "", "", ""),
    ),
    ("SA-03", "Spectrum analyser", "C-5120", "2027-05-14"): (
        ("frequency response", 0.6, "dB", _LIMIT, "9 kHz", "3 GHz"),
        ("frequency response", 1.5, "dB", _LIMIT, "3 GHz", "13 GHz"),
        ("log fidelity", 0.2, "dB", _LIMIT, "", ""),
        ("match", 14, "dB return loss", "", "", ""),
    ),
    ("PM-04", "Power meter", "C-6034", "2027-09-20"): (
        ("calibration factor", 2.3, "% of power", _K2, "10 MHz", "18 GHz"),
        ("match", 0.07, "Γ", "", "10 MHz", "18 GHz"),
    ),
    ("CB-02", "Cable", "C-2207", "2027-06-30"): (
        ("loss", 0.4, "dB", "", "", ""),
        ("loss uncertainty", 0.1, "dB", _K2, "", ""),
        ("match", 1.2, "VSWR", "", "", ""),
    ),
    ("AT-07", "10 dB attenuator", "C-3310", "2027-06-30"): (
        ("loss", 10.1, "dB", "", "", ""),
        ("loss uncertainty", 0.08, "dB", _K2, "", ""),
        ("match in", 1.15, "VSWR", "", "", ""),
        ("match out", 1.2, "VSWR", "", "", ""),
    ),
}
_LISTS = {
    "figure": ("level", "linearity", "match", "match in", "match out", "loss", "loss uncertainty", "gain uncertainty"),
    "unit": ("dB", *PER_CENT_UNITS, *MATCH_UNITS, "dBi", "K", "V", "Hz", "ppm", "%"),
    "distribution": ROW_DISTRIBUTION.options,
}
_HELP = {
    "equipment": "The instrument's number in your lab. A budget names it in an Equipment cell, as in SG-01: level.",
    "description": "What it is.",
    "figure": "What the value is, in any words. A Γ looks for match, match in and match out, and a part also for loss.",
    "value": "One number, without ±.",
    "unit": "A per cent that is to become dB must say whether it is of power or of voltage.",
    "distribution": "For an uncertainty only. A certificate usually gives normal, k=2, and a data sheet rectangular. "
    "Any other k may be typed.",
    "from": "Where the line's frequency range starts, with its unit, as in 10 MHz. Blank for no lower end.",
    "to": "Where it ends. Leave both blank for every frequency.",
    "certificate": "The certificate's number.",
    "due": "The last day on which the certificate holds, or none. "
    f"It turns amber {DAYS_OF_NOTICE} days before, and red after.",
}
_WIDTHS = (12, 22, 20, 9, 15, 14, 10, 10, 13, 12)
_HEADER, _PRINTED, _LAST = 3, 30, 2000


def starter_bytes() -> bytes:
    workbook = empty_workbook()
    register, notes = Page(workbook, "Equipment"), Page(workbook, "Help")
    _write_register(register)
    _write_help(notes)
    for column, (heading, options) in enumerate(_LISTS.items(), 2):
        top = len(_HELP) + _HEADER + 2
        notes.put(top, column, f"Drop-down: {heading}", HEADING)
        for row, option in enumerate(options, top + 1):
            notes.put(row, column, option)
        _validate(register, heading, "list", notes.address(top + 1, column, top + len(options), column))
    return pack(unpack(saved(workbook)))


def _letter(heading: str) -> str:
    return column_letters(list(HEADINGS).index(heading) + 1)


def _validate(page: Page, heading: str, kind: str, formula: str) -> None:
    """Each list only offers its words, since a lab has others too."""
    rule = DataValidation(kind, formula1=formula, allow_blank=True, showInputMessage=True)  # type: ignore[arg-type]
    rule.promptTitle, rule.prompt = heading.capitalize(), _HELP[heading]
    if kind != "list":
        rule.operator, rule.showErrorMessage, rule.errorStyle, rule.error = "greaterThan", True, "warning", rule.prompt
    rule.add(f"{_letter(heading)}{_HEADER + 1}:{_letter(heading)}{_LAST}")
    page.sheet.add_data_validation(rule)


def _write_register(page: Page) -> None:
    page.set_widths(_WIDTHS)
    remark = "A line for each figure and frequency range. These instruments are made up: replace them with your own."
    page.headed("Equipment register", remark, len(_WIDTHS))
    page.header(_HEADER, [heading.capitalize() for heading in HEADINGS], left=(1, 2, 3))
    words = ENTERED.but(number_format="@")  # So that Excel keeps 007 and 3-1 as they are typed.
    styles = [*[words.but(align="left")] * 3, ENTERED, *[words] * 5, ENTERED.but(number_format="yyyy\\-mm\\-dd")]
    lines = [
        (name, description, *line, certificate, datetime.date.fromisoformat(due))
        for (name, description, certificate, due), own in _INSTRUMENTS.items()
        for line in own
    ]
    for row in range(_HEADER + 1, _HEADER + 1 + _PRINTED):
        values = lines.pop(0) if lines else [None] * len(styles)
        page.line(row, list(zip(values, styles, strict=True)))
    for letter, style in zip(map(_letter, HEADINGS), styles, strict=True):
        page.sheet.column_dimensions[letter].number_format = style.number_format
    _validate(page, "value", "decimal", "-1000000")
    _validate(page, "due", "date", "36526")  # The first day of 2000
    due = f"{_letter('due')}{_HEADER + 1}"
    for days, colours in (("", BAD), (f"+{DAYS_OF_NOTICE}", WARNING)):
        page.highlight(f"{due}:{_letter('due')}{_LAST}", f"AND(ISNUMBER({due}),{due}<TODAY(){days})", colours)
    page.print_one_page_wide()


def _write_help(page: Page) -> None:
    page.set_widths((14, 28, 28, 28))
    remark = "xlmu update equipment.xlsx budgets -o updated    You may add columns and sheets of your own."
    page.headed("How to fill in the register", remark, 4)
    page.header(_HEADER, ["Column", "What it holds", "", ""], left=(1, 2))
    for row, (heading, text) in enumerate(_HELP.items(), _HEADER + 1):
        page.put(row, 1, heading.capitalize())
        page.across(row, 2, 4, text, TEXT)
    page.print_one_page_wide()
