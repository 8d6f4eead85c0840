"""Rows that give an upper and a lower limit, as CISPR 16-4-2 does. Their value is half the distance between the two."""

import re
from dataclasses import replace

from xlmu.audit.figures import read_figure
from xlmu.legacy.figures import figure_at
from xlmu.legacy.reading import Line, Reading
from xlmu.legacy.tables.column_roles import Header
from xlmu.legacy.values import Values

_IN_ONE_CELL = re.compile(r"\+ ?([\d.,]+)(?: ?dB)? ?[/;]? ?[-−–] ?([\d.,]+)(?: ?dB)?")
_UPPER = re.compile(r"(?i)\b(upper|max\w*|pos\w*|plus)\b|(?<!\S)\+(?!/)")
_LOWER = re.compile(r"(?i)\b(lower|min\w*|neg\w*)\b|(?<!\S)[-−–](?= ?(dB|%|\(|$))")


def with_half_widths(values: Values, header: Header, reading: Reading) -> Reading | None:
    """The reading with a value given for each row whose limits differ. None if no row's do."""
    if len(header.bands) > 1:
        return None
    upper, lower = ([c for c, text in header.headings.items() if words.search(text)] for words in (_UPPER, _LOWER))
    is_pair = len(upper) == len(lower) == 1 and abs(upper[0] - lower[0]) == 1
    if is_pair:
        cases = (replace(case, columns={**case.columns, "value": upper[0]}) for case in reading.cases)
        reading = replace(reading, cases=tuple(cases))
    # A column of lower limits has their minus signs, or else it has their sizes.
    is_signed = is_pair and any(figure_at(values, line.at.in_column(lower[0])).value < 0 for line in reading.lines)

    def halved(line: Line) -> Line:
        if not (at := reading.cases[0].cell_of(line, "value")) or line.systematic:
            return line
        if match := _IN_ONE_CELL.fullmatch(values.book.text(at)):
            high, low = (read_figure(text, values.book.decimal) for text in match.groups())
        elif is_pair:
            high, low = figure_at(values, at), figure_at(values, at.in_column(lower[0]))
        else:
            return line
        half = (high.value - low.value if is_signed and not match else high.value + low.value) / 2
        is_new = high.is_number and low.is_number and (match or half != high.value)
        return replace(line, given={**line.given, "value": f"{half:.12g}"}) if is_new else line

    lines = tuple(map(halved, reading.lines))
    return replace(reading, lines=lines) if lines != reading.lines else None
