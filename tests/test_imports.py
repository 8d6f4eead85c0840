"""Imports run one way, as docs/architecture.md lays out."""

import ast
import graphlib
from pathlib import Path

import xlmu

ROOT = Path(__file__).parent.parent
LAYERS = (
    *("errors", "versions", "files", "typed", "wording", "registry", "terms", "formula", "engine", "plain", "xlsx"),
    *("budget", "workbook", "recalculation", "audit", "legacy", "lab", "addin", "commands", "cli"),
)


def imports_of(path):
    """The modules that a file imports: at its top, inside a function, or for types alone."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (
                f"{node.module}.{a.name}" if f"{node.module}.{a.name}" in MODULES else node.module for a in node.names
            )
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "xlmu").rglob("*.py")
    if path.parent != ROOT / "xlmu" or not path.name.startswith("__")  # the front door, which reaches everything
}
GRAPH = {module: {name for name in imports_of(path) if name in MODULES} for module, path in MODULES.items()}


def layer(module):
    return LAYERS.index(module.split(".")[1])


def test_no_layer_imports_a_later_one():
    assert [(module, name) for module, names in GRAPH.items() for name in names if layer(name) > layer(module)] == []
    assert "xlmu.registry.term" in GRAPH["xlmu.plain.expand"]


def test_no_modules_import_each_other():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(MODULES)


def test_no_package_hides_a_public_function():
    """Importing a package xlmu/check/ would put it in the place of the function xlmu.check."""
    assert {module.split(".")[1] for module in MODULES}.isdisjoint(dir(xlmu))
