"""Numbers that were typed or pasted as text. Excel leaves them out of a total without a word."""

import re
import unicodedata

from xlmu.engine.calculation import Calculation
from xlmu.errors import warn
from xlmu.formula.references import address
from xlmu.wording import listed

_LIKE_A_NUMBER = re.compile(r"['(]?[-+−–±]?(?=[.,]?\d)[\d.,'’]+(e[-+]?\d+)?[-)]?(%|dB)?", re.IGNORECASE)


def note_numbers_as_text(calculation: Calculation) -> None:
    cells = [
        f'{address(sheet.name, *place)} ("{text}")'
        for sheet in calculation.scope.sheets.values()
        for place in sorted(sheet.text_passed_over())
        if _LIKE_A_NUMBER.fullmatch(_cleaned(text := str(sheet.values[place])))
    ]
    if cells:
        warn(f"SUM and its like leave out text, as in Excel. These do not count: {listed(cells)}. Retype each one.")


def _cleaned(text: str) -> str:
    return re.sub(r"[\s\u200b\ufeff]", "", unicodedata.normalize("NFKC", text))
