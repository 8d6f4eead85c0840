"""The limit that an old sheet sets for its total."""

from xlmu.budget.spellings import LIMIT, conversion
from xlmu.formula.nodes import Op, walk
from xlmu.legacy.calculations.trace import Total, Tracer
from xlmu.legacy.draft import Draft
from xlmu.legacy.formula_tree import ref
from xlmu.legacy.grid import FRACTION, At


def may_be_limit_of(tracer: Tracer, draft: Draft, limit: At) -> bool:
    """Not if it is in another unit than the total, or follows a conversion of it, such as the relative figure."""
    values, at = tracer.values, draft.at
    if (unit := tracer.labels.unit(limit)) and draft.unit:
        return conversion(unit, draft.unit) == 1 or {unit, draft.unit} == {"%", FRACTION}
    later = values.dependents([at]) - values.dependents([limit])
    sizes = (values.at(cell) for cell in later if cell.sheet == at.sheet and at.row < cell.row < limit.row)
    total = tracer.size_at(at)
    return all(total / 2 <= abs(size) <= 2 * total for size in sizes if isinstance(size, float))


def find_limit(tracer: Tracer, draft: Draft, total: Total) -> None:
    """A limit is a figure near the result, in its unit, that no term uses. It is so labelled, or a verdict tests it."""
    values, labels, at = tracer.values, tracer.labels, total.at
    near = [cell for row in range(at.row - 4, at.row + 7) for cell in values.book.row_of(at.in_row(row))]
    cells = [cell for cell in near if cell not in draft.used and isinstance(values.at(cell), float)]
    tests = (node for cell in near if (tree := values.tree(cell)) for node in walk(tree) if isinstance(node, Op))
    pairs = [test.args for test in tests if test.symbol in ("<", "<=", ">", ">=")]
    tested = [c for c in cells if not values.tree(c) and any({ref(c), ref(at)} == set(pair) for pair in pairs)]
    found = [c for c in cells if LIMIT.search(labels.of(c)) and may_be_limit_of(tracer, draft, c)] or tested
    found = [cell for cell in found if cell.column == at.column] or found
    if len(found) == 1 and (size := values.number(ref(found[0])) or 0) > 0:
        draft.limit = size
        draft.used.add(found[0])
