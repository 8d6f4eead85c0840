"""What a user does to a workbook, as LibreOffice Basic for `programs.edit_in_libreoffice`.

A place is a sheet, a row and a column, from 1.
"""

from tests.support.sheets import named_cells, opened


class Hands:
    def __init__(self, path):
        self.path, self.book = path, opened(path, values=False)

    def at(self, name, down=0, right=0):
        """Counted from a name's first cell."""
        cell = named_cells(self.book, name)[0]
        return cell.parent.title, cell.row + down, cell.column + right

    def field(self, row, field, down=0, band=0):
        """A cell of the budget's table, by its row's id."""
        return "Budget", self.at(row)[1] + down, self.at(f"xlmu_{field}")[2] + band

    def part(self, path, number, name, *bands):
        """Type a part: for each band its match and its loss, or both its matches and its loss. None leaves a cell."""
        actions = typed(self.at(path, number, -1), name)
        for band, figures in enumerate(bands):
            for offset, figure in zip((0, 1, 2) if len(figures) == 3 else (0, 2), figures, strict=True):
                actions += typed(self.at(path, number, 3 * band + offset), figure) if figure is not None else ""
        return actions


def _sheet(place):
    return f'doc.Sheets.getByName("{place[0]}")'


def _cells(place, rows=1, columns=1):
    _, row, column = place
    return f"{_sheet(place)}.getCellRangeByPosition({column - 1}, {row - 1}, {column + columns - 2}, {row + rows - 2})"


def _cell(place):
    return f"{_sheet(place)}.getCellByPosition({place[2] - 1}, {place[1] - 1})"


def typed(place, *values):
    """Along the row. None leaves a cell as it is."""
    lines = []
    for at, value in enumerate(values):
        cell = _cell((*place[:2], place[2] + at))
        if isinstance(value, str):
            lines.append(f'{cell}.{"Formula" if value.startswith("=") else "String"} = "{value}"\n')
        elif value is not None:
            lines.append(f"{cell}.Value = {value}\n")
    return "".join(lines)


def as_per_cent(place):
    """The format that a cell gets when a figure is typed with its sign."""
    locale = 'CreateUnoStruct("com.sun.star.lang.Locale")'
    return f"{_cell(place)}.NumberFormat = doc.NumberFormats.getStandardFormat(128, {locale})\n"


def sheet_deleted(name):
    return f'doc.Sheets.removeByName("{name}")\n'


def cleared(place, columns=1):
    return f"{_cells(place, 1, columns)}.clearContents(23)\n"


def row_inserted(place):
    """Above the place."""
    return f"{_sheet(place)}.Rows.insertByIndex({place[1] - 1}, 1)\n"


def cells_inserted(place, columns):
    """Those below them shift down."""
    down = "com.sun.star.sheet.CellInsertMode.DOWN"
    return f"{_sheet(place)}.insertCells({_cells(place, 1, columns)}.RangeAddress, {down})\n"


def row_deleted(place):
    return f"{_sheet(place)}.Rows.removeByIndex({place[1] - 1}, 1)\n"


def column_inserted(place):
    return f"{_sheet(place)}.Columns.insertByIndex({place[2] - 1}, 1)\n"


def column_deleted(place):
    return f"{_sheet(place)}.Columns.removeByIndex({place[2] - 1}, 1)\n"


def cut(source, target, columns=1):
    return f"{_sheet(source)}.moveRange({_cell(target)}.CellAddress, {_cells(source, 1, columns)}.RangeAddress)\n"


def copied(source, target, rows=1, columns=1):
    return f"{_sheet(source)}.copyRange({_cell(target)}.CellAddress, {_cells(source, rows, columns)}.RangeAddress)\n"


def row_copied(source, target):
    return copied((*source[:2], 1), (*target[:2], 1), columns=80)
