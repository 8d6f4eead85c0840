"""Checks that are run on every template or function take minutes. A user's run takes a few, and CI more or all."""

import os
import re

import pytest

import xlmu

only_in_ci = pytest.mark.skipif(not os.environ.get("CI"), reason="it is slow: set CI=true to run it")


def all_in_ci(items, few=4):
    """Every item if CI is set, and otherwise `few` of them, evenly spread."""
    items = list(items)
    return items if os.environ.get("CI") else items[:: -(-len(items) // few)]


def covering_templates():
    """Templates that between them use every function, kind of entry, distribution and unit that any template does.

    Most templates differ only in their figures. With XLMU_TEST_ALL set, these are all of them.
    """

    def features(budget):
        words = re.findall(r"\b[A-Z][\w.]+(?=\()", repr(budget))
        return {*words, *(row.distribution for row in budget.rows), budget.unit, len(budget.columns) > 1}

    ids = [template.id for template in xlmu.list_templates()]
    if os.environ.get("XLMU_TEST_ALL"):
        return ids
    if not os.environ.get("CI"):
        return all_in_ci(ids, few=2)
    has, chosen = {template: features(xlmu.load(template)) for template in ids}, []
    missing = set().union(*has.values())
    while missing:
        chosen.append(max(ids, key=lambda template: len(has[template] & missing)))
        missing -= has[chosen[-1]]
    return chosen
