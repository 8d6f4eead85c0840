"""Unfolding the bands that `--set columns=…` has named and the rows that `--set` has filled, as a user would."""

import re

from xlmu.workbook.bands import Bands
from xlmu.workbook.format import DEEPEST_OUTLINE
from xlmu.workbook.read.parts import part_lines, path_area
from xlmu.xlsx.package import Parts, sheet_parts
from xlmu.xlsx.sheet_xml import attributes

_COLUMN = re.compile(r"<((?:\w+:)?col)\s([^>]*?)/>")
_ROW = re.compile(r"<((?:\w+:)?row)\s([^>]*?)/?>")
_COLLAPSED = re.compile(r"""(<(?:\w+:)?(?:col|row)\s[^>]*?)\scollapsed=["'](?:1|true)["']""")
_HIDDEN = re.compile(r"""\shidden=["']\w+["']""")


def unfold_parts(parts: Parts, bands: Bands) -> None:
    names = (name.removeprefix("xlmu_path_") for _, name in bands.book.names if name.startswith("xlmu_path_"))
    for area in (path_area(bands, name) for name in names):
        part, lines = sheet_parts(parts)[area.sheet], {str(line) for line in part_lines(bands, area)}
        parts[part] = _without_hiding(parts[part].decode(), _ROW, "r", lines).encode()


def unfold_bands(parts: Parts, bands: Bands) -> None:
    """Show the bands up to the last that counts, and fold the others. The running sums have theirs in rows."""
    last = min(max(bands.counted), DEEPEST_OUTLINE)
    sums = {
        area.sheet
        for _, name in bands.book.names
        if name.startswith("xlmu_parts_1_") and (area := bands.book.range(name))
    }
    ours = {area.sheet for _, name in bands.book.names if name.startswith("xlmu_") and (area := bands.book.range(name))}
    for sheet, part in sheet_parts(parts).items():
        if sheet in ours:
            text = _COLLAPSED.sub(r"\1", parts[part].decode())
            cuts = bands.book.range("xlmu_readings_band")  # Beside a table of cuts, empty angles are folded too.
            start = cuts.left + bands.built * bands.run_step if cuts and cuts.sheet == sheet else 0
            text = _shown(_COLUMN.sub(_one_by_one, text), _COLUMN, "min", last, start)
            parts[part] = (_shown(text, _ROW, "r", last) if sheet in sums else text).encode()


def _one_by_one(match: re.Match[str]) -> str:
    """A program may have saved a folded group as one element."""
    about = attributes(match[2])
    if about.get("outlineLevel", "0") == "0" or int(about["max"]) - int(about["min"]) > 1000:
        return match[0]
    rest = re.sub(r"""\b(min|max)=["']\d+["']\s*""", "", match[2])
    return "".join(
        f'<{match[1]} min="{at}" max="{at}" {rest}/>' for at in range(int(about["min"]), int(about["max"]) + 1)
    )


def _shown(text: str, elements: re.Pattern[str], number: str, last: int, start: int = 0) -> str:
    def by_level(match: re.Match[str]) -> str:
        about = attributes(match[2])
        if not (level := int(about.get("outlineLevel", "0"))) or int(about[number]) < start:
            return match[0]
        shown = _HIDDEN.sub("", match[0])
        return shown if level <= last else shown.replace(" outlineLevel=", ' hidden="1" outlineLevel=', 1)

    return elements.sub(by_level, text)


def _without_hiding(text: str, elements: re.Pattern[str], number: str, wanted: set[str]) -> str:
    return elements.sub(lambda m: _HIDDEN.sub("", m[0]) if attributes(m[2]).get(number) in wanted else m[0], text)
