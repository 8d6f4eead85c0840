"""A formula as a pattern and its operands. Formulas that differ only in their operands are parsed once."""

import functools
import math
import re

from xlmu.errors import InputError
from xlmu.formula.grammar import Pattern, Unreadable, tree_of
from xlmu.formula.nodes import Node, Num, Ref, Text, Word
from xlmu.formula.references import QUOTED

_OTHER_FILE = r"(?:'(?:[^']|'')+(?:\.xl\w+|\])'!|\[\d+\]!|[\w.]+\.xl\w+!)"
ADDIN_PREFIX = rf"{_OTHER_FILE}?(?:_xll\.|_xludf\.|_xldudf_)?"
"""What Excel may put in front of MU_ when it saves a call to an add-in."""
_BRACKETS = r"\[(?:[^\[\]']|'.|\[(?:[^\[\]']|'.)*+\])*+\]"
_ERRORS = r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!)"
_OPERAND = r"""(?<![\w.])([\d.]++[eE][-+]\d++|(?:ATOM)++(?!\()(?::(?:ATOM)++(?!\())*+|(?:"[^"]*+")++LIST)"""
_USUAL_OPERAND = re.compile(_OPERAND.replace("(?:ATOM)", r"[\w$.!]").replace("LIST", ""), re.ASCII)
"""It is twice as quick, and does for a formula that, outside its quotes, is in ASCII and has nothing `_UNUSUAL`."""
_UNUSUAL = re.compile(r"['\[{#\\?]")
TERM_CALL = re.compile(rf"(?<![\w.])({ADDIN_PREFIX})(MU_\w+)\(|{QUOTED}", re.IGNORECASE)
"""Matches an MU_ call, with what Excel put before it in group 1 and its name in group 2, or else quoted text."""
_PREFIXED = re.compile(r"![\w.]+\(")
NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
ERROR = re.compile(rf"(?:.*!)?({_ERRORS})(?:\$?\w+\$?\d*(?::\$?\w+\$?\d*)?)?", re.IGNORECASE)


@functools.cache
def _any_operand() -> re.Pattern[str]:
    atom, in_braces = rf"[\w$.!\\?]++|'[^']*+'|{_BRACKETS}|{_ERRORS}|#", r"""|\{(?:"[^"]*+"|[^"}])*+\}"""
    return re.compile(_OPERAND.replace("ATOM", atom).replace("LIST", in_braces), re.DOTALL)


@functools.lru_cache(maxsize=8192)
def split(formula: str) -> tuple[Pattern, tuple[str, ...]]:
    """The operands are numbers, text, lists in braces, references and names."""
    if "!" in formula and _PREFIXED.search(formula):
        outside = rf"(?i)(?<![\w.])(?={_OTHER_FILE}){ADDIN_PREFIX}([\w.]+\()|{QUOTED}"
        formula = re.sub(outside, lambda match: f"_xll.{match[1]}" if match[1] else match[0], formula)
    unquoted = "".join(formula.split('"')[::2]) if '"' in formula else formula
    operand = _USUAL_OPERAND if unquoted.isascii() and not _UNUSUAL.search(unquoted) else _any_operand()
    pieces = operand.split(formula.strip())
    return tuple(pieces[::2]), tuple(pieces[1::2])


@functools.cache
def _slots(count: int) -> list[Ref]:
    return [Ref(str(at)) for at in range(count)]


def pattern_tree(pattern: Pattern) -> Node:
    """The tree with Ref("0"), Ref("1") and so on for the operands."""
    return tree_of(pattern, _slots(len(pattern)))


def slot(node: Ref) -> int:
    return int(node.text)


@functools.lru_cache(maxsize=4096)
def operand_node(operand: str) -> Node:
    if NUMBER.fullmatch(operand):
        if math.isinf(float(operand)):
            raise InputError("the formula holds a number that is too large.", "#NUM!")
        return Num(float(operand))
    if operand[0] == '"':
        return Text(operand[1:-1].replace('""', '"'))
    if operand[0] == "{":
        return exact_tree(operand[1:-1], in_braces=True)
    if operand.upper() in ("TRUE", "FALSE"):
        return Word(operand.upper())
    if operand[0] == "'" and "'!" not in operand:
        raise Unreadable
    error = ERROR.fullmatch(operand) if "#" in operand else None
    return Word(error[1].upper()) if error else Ref(operand)


def exact_tree(formula: str, in_braces: bool = False) -> Node:
    """The tree of a saved formula, with every reference spelled just as it was."""
    pattern, operands = split(formula)
    return tree_of(pattern, list(map(operand_node, operands)), in_braces)


def has_term_call(formula: str) -> bool:
    may_have = "MU_" in formula.upper().replace("XLMU_", "")  # Our own workbooks' names all start so.
    return may_have and any(match[2] for match in TERM_CALL.finditer(formula))
