"""The function reference, docs/functions.md."""

import re

from xlmu.addin.examples import constant, rows_of
from xlmu.addin.functions import default_text
from xlmu.engine.strict import evaluate
from xlmu.formula.nodes import render
from xlmu.formula.parse import parse
from xlmu.registry.arguments import Choice, Number
from xlmu.registry.term import Parameter, Term
from xlmu.terms.catalogue import all_terms

_SUBJECTS = {
    "Standard uncertainties and budgets": ("basics", "table_totals", "coverage", "interval"),
    "Limits and verdicts": ("maximum", "decisions", "tolerance"),
    "Conversions": ("decibels", "reflection"),
    "Mismatch": ("mismatch", "mismatch_changes", "relay"),
    "Influence quantities": ("influence", "dependencies"),
    "Receiver tests": ("ber", "messages"),
    "Over the air: range and quiet zone": ("ripple", "distance", "flatness"),
    "Over the air: calibration and equipment": ("calibration", "noise", "fixed_values"),
    "Over the air: sampling and repeatability": ("sampling", "repeatability"),
    "Phantoms": ("phantom", "phantom_material"),
    "Radiated tests: TR 100 028-2 annex A": ("annex_a",),
}
"""The modules of xlmu/terms/ under each heading. One that is not here gets a heading of its own name."""
_MOST_NEEDED = {
    "Turn a ± limit into a standard uncertainty": 'MU_STANDARD(1, "rectangular")',
    "Get the uncertainty of the mean of repeated readings": "MU_TYPE_A({10.1, 10.4, 9.9, 10.2})",
    "Combine standard uncertainties": "MU_RSS(0.3, 0.4)",
    "Get the expanded uncertainty of a budget's table": 'MU_EXPANDED({1, 0.4}, {"rectangular", "normal, k=2"})',
    "Convert per cent to dB": 'MU_TO_DB(5, "power")',
    "Convert a VSWR to Γ": "MU_GAMMA_FROM_VSWR(1.5)",
    "Convert a return loss to Γ": "MU_GAMMA_FROM_RETURN_LOSS(14)",
    "Get the mismatch between two ports": "MU_MISMATCH(0.2, 0.2)",
    "Get the mismatch along a cable and an attenuator": "MU_MISMATCH_CHAIN(0.2, {0.1, 0.1, 1; 0.05, 0.05, 10}, 0.2)",
    "Get the effect of ±3 K on a transmitter's power": 'MU_TEMPERATURE(3, "power")',
    "Get the ripple in a quiet zone from a cut": "MU_SSD({-40.1, -40.6, -39.8, -40.3})",
    "Get the level uncertainty of a bit error test": 'MU_BER_LEVEL(0.01, 2500, "non-coherent")',
}
_LONGEST_EXAMPLE = 120
_MOST_OPTIONS = 12

_TOP = """# Functions

<!-- Made by scripts/refresh.py from xlmu/terms/. Edit the terms, not this page. -->

`MU_MISMATCH` in Excel and in [budget files](budget-files.md) is `xlmu.mismatch` in Python, and so for each of these
{count} functions. [xlmu in Excel](excel.md) says how to get them into your Excel, and
[Words](budget-files.md#words) explains the terms.

- A function gives a **standard uncertainty**, unless its name ends in `_LIMIT` or it says otherwise.
- An argument in % is 5 for 5 %, and one that says "fraction" is 0.05. Angles are in degrees, and a loss is positive.
- Some valid arguments look like a mistake, such as a k in the place of ci, the sensitivity coefficient. You still get
  the result. Python and the commands also give a warning, but a cell cannot.
- An argument in [brackets] may be left out. Words may be in any letter case.
- Click a description for the arguments and an example.
"""


def _subject(term: Term) -> str:
    module = term.function.__module__.split(".")[3]
    named = (subject for subject, modules in _SUBJECTS.items() if module in modules)
    return next(named, module.replace("_", " ").capitalize())


def _escaped(text: str) -> str:
    return re.sub(r"([|*])", r"\\\1", text.replace("<", "&lt;"))


def _argument(parameter: Parameter) -> str:
    kind = parameter.kind
    unit = getattr(getattr(kind, "item", kind), "unit", "")
    notes = [unit] if unit else []
    if isinstance(kind, Number) and (kind.bounds or kind.whole):
        notes.append(kind.valid)
    if isinstance(kind, Choice):
        many = len(kind.options) > _MOST_OPTIONS and len(kind.valid) > 300
        notes.append(" / ".join((*kind.options[:3], "…", kind.options[-1]) if many else kind.options))
    if default := default_text(parameter):
        notes.append(f"default {default}")
    return f"`{parameter.name}`: " + _escaped(kind.help.rstrip(".") + (f" ({'; '.join(notes)})" if notes else ""))


def _example(term: Term) -> str:
    """The worked example, if it is short enough to type."""
    arguments = ", ".join(render(constant(value)) for value in term.example.arguments)
    (first, *across), *down = rows_of(term(*term.example.arguments))
    if across or down or len(arguments) + len(str(first)) > _LONGEST_EXAMPLE:
        return ""
    result = render(constant(first)) if isinstance(first, str | bool) else f"{first:.4g}"
    return f"`={term.excel_name}({arguments})` gives {_escaped(result)}"


def _row(term: Term) -> str:
    details = "<br>".join(filter(None, [*map(_argument, term.parameters), _example(term)]))
    summary = term.summary.replace("<", "&lt;").replace("|", r"\|")
    described = f"<details><summary>{summary}</summary>{details}</details>" if details else summary
    name, _, arguments = term.usage.partition("(")
    return f"| **{name}**({arguments} | {described} | {term.unit} | {_escaped(term.clause)} |"


def terms_by_subject() -> dict[str, list[Term]]:
    """The terms under each heading, in the order of the page."""
    order = [module for modules in _SUBJECTS.values() for module in modules]

    def position(term: Term) -> tuple[int, str]:
        module = term.function.__module__.split(".")[3]
        return order.index(module) if module in order else len(order), term.name if module == "annex_a" else ""

    subjects: dict[str, list[Term]] = {}
    for term in sorted(all_terms().values(), key=position):
        subjects.setdefault(_subject(term), []).append(term)
    return subjects


def _most_needed() -> list[str]:
    lines = ["## The twelve that most people need", "", "In a sheet, a range takes the place of {a, b}.", ""]
    lines += ["| To | Type | It gives |", "|---|---|---|"]
    lines += [f"| {job} | `={call}` | {evaluate(parse(call), float):.3g} |" for job, call in _MOST_NEEDED.items()]
    return [*lines, ""]


def reference_text() -> str:
    subjects = terms_by_subject()
    anchors = {subject: re.sub(r"[^\w -]", "", subject).replace(" ", "-").lower() for subject in subjects}
    lines = [_TOP.format(count=len(all_terms())), *_most_needed(), "## All functions", ""]
    lines += [" · ".join(f"[{s}](#{anchor})" for s, anchor in anchors.items())]
    for subject, terms in subjects.items():
        lines += [
            "",
            f"## {subject}",
            "",
            "| Function | Gives | Unit | Clause |",
            "|---|---|---|---|",
            *map(_row, terms),
        ]
    return "\n".join([*lines, ""])
