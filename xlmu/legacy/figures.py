"""The figure in a cell of an old file."""

import functools
import re

from xlmu.audit.figures import Figure, decimals_of, read_figure
from xlmu.engine.book import CellError
from xlmu.legacy.grid import At
from xlmu.legacy.values import Values

_QUALIFIED = re.compile(r"\s*(\[?[-+±]?\d[\d.,]*\]?(?: ?dB| ?%)?|N/A|TBD|FFS)\s*(\([^()]+\))[,;/]?")
_IN_WORDS = re.compile(
    r"(?<![kK<>])(?<![kK] )(?:[:=≈]|\b(?:is|of|ist|beträgt|est|es)\b)\s*(?:U ?= ?)?"
    r"(±? ?\d+(?:[.,]\d+)?)(?![\d.,]*\d| ?(?:σ|sigma|[*·×]? ?u_?c\b))\s?([^\s\d(),;.]*)"
)


def figure_at(values: Values, at: At) -> Figure:
    book = values.book
    value, formula, style = book.cell(at)
    if formula:
        value = values.at(at)
    if isinstance(value, float):
        return _number(value, book.shown_decimals(at) or 0 if style else 0)
    if isinstance(value, CellError | bool):
        shown = value.code if isinstance(value, CellError) else str(value).upper()
        return Figure("unreadable", text=shown, remark=f"it is {shown}")
    return read_figure(value or "", book.decimal)


@functools.lru_cache(maxsize=4096)
def _number(value: float, shown: int) -> Figure:
    return Figure("number", value, "", max(decimals_of(value), shown))


def parts_in(text: str) -> list[tuple[str, str]]:
    """Each figure with its brackets, if a cell holds several, as "0.1 (NOTE 1) 0.2 (NOTE 2)" does."""
    found = _QUALIFIED.findall(text[:300]) if text.count("(") > 1 else []
    return found if len(found) > 1 and not _QUALIFIED.sub("", text).strip() else []


def total_at(values: Values, at: At) -> Figure:
    """A total may stand within its label, as in "Expanded uncertainty (k = 2): 0.60 dB"."""
    figure = figure_at(values, at)
    if figure.kind != "unreadable":
        return figure
    for match in _IN_WORDS.finditer(figure.text[:400]):
        is_a_factor = re.search(r"(?i)fa[ck]t(o|eu)r\W*$", figure.text[: match.start()])
        if not is_a_factor and "Hz" not in match[2] and not re.fullmatch(r"(9[59]|68)([.,]\d+)?%", match[1] + match[2]):
            for text in (f"{match[1]} {match[2]}", match[1]):
                if (found := read_figure(text, values.book.decimal)).is_number:
                    return found
    return figure
