"""The sheets and cells that a user names."""

from xlmu.errors import InputError, suggest
from xlmu.formula.references import Range, range_of, split_sheet
from xlmu.legacy.grid import TURNED, At, OldBook


def named_sheet(book: OldBook, name: str) -> str:
    if not (sheet := book.sheet(name) or book.sheet(name + TURNED)):
        raise InputError(f'there is no sheet "{name}". {suggest(name, book.sheets)}')
    return sheet.name


def _block(book: OldBook, text: str) -> Range | None:
    """Its sheet is "" if the text names none."""
    owner, rest = split_sheet(text.strip())
    if "!" in rest:  # A sheet's name with a space in it, typed without quotes.
        owner, _, rest = rest.rpartition("!")
    block = book.range(rest, owner) if book.name(rest, owner) else range_of(rest, owner)
    return block._replace(sheet=named_sheet(book, block.sheet)) if block and block.sheet else block


def named_cell(book: OldBook, text: str, sheet: str | None) -> At:
    """The cell that a user names, as C35, Budget!C35 or a name of the file's own."""
    block = _block(book, text)
    if not block or block.shape != (1, 1):
        raise InputError(f'"{text}" is not one cell. Name it as C35 or as Sheet1!C35.')
    if wanted := block.sheet or sheet:
        return At(named_sheet(book, wanted), block.top, block.left)
    filled = [at for name in book.sheets if book.filled(at := At(name, block.top, block.left))]
    found = [at for at in filled if book.cell(at).formula] or filled
    if len(found) > 1:
        raise InputError(f'"{text}" may be {" or ".join(map(str, found))}. Name the sheet too.')
    return found[0] if found else At(next(iter(book.sheets)), block.top, block.left)


def named_range(book: OldBook, text: str, sheets: list[str]) -> list[Range]:
    """The cells on the sheet that the text names, or else on each of `sheets`."""
    block = _block(book, text)
    if not block or block.shape[1] == 1:
        raise InputError(f'"{text}" is not the range of a table. Give its corners, as in A5:F30 or Sheet1!A5:F30.')
    return [block] if block.sheet else [block._replace(sheet=sheet) for sheet in sheets]
