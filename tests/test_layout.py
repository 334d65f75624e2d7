"""Imports point one way, and a design's private attributes stay in _spec."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

import lamafd
from lamafd import Design
from manual import DOCS

PACKAGE = Path(lamafd.__file__).parent
LAYERS = [
    {"__init__", "__main__"},
    {"_cli"},
    {"_commands"},
    {"_reports"},
    {"_verify", "_synth", "_dumps"},
    {"_codegen", "_vectors"},
    {"_studies"},
    {"_sionna", "_receive"},
    {"_equalize", "_whitening"},
    {"_saturation"},
    {"_clipping", "_models"},
    {"_engine", "_bittrue", "_reference", "_receiver", "_channels"},
    {"_spec"},
    {"_system"},
    {"_arrays", "_caller", "_errors", "_progress"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
PRIVATE = {name for name in vars(Design) if name.startswith("_") and not name.endswith("__")}


def sources():
    for path in PACKAGE.rglob("*.py"):
        yield path.relative_to(PACKAGE).parts[0].removesuffix(".py"), path.read_text()


def imported_parts(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for package, *inside in (name.split(".") for name in names):
            if package == "lamafd":
                yield inside[0] if inside and inside[0] in DEPTH else "__init__"


def upward_imports(files):
    return {
        (part, other)
        for part, source in files
        for other in imported_parts(source)
        if DEPTH[other] < DEPTH[part]
    }


def private_reads(source):
    nodes = ast.walk(ast.parse(source))
    return {node.attr for node in nodes if isinstance(node, ast.Attribute)} & PRIVATE


def test_imports_point_down_the_layers():
    assert not upward_imports(sources())


def test_the_manual_lists_the_layers():
    rows = re.findall(r"(?m)^\| (`_.*?) \|", (DOCS / "development.md").read_text())
    assert [set(re.findall(r"`(\w+)", row)) for row in rows] == LAYERS[1:]


def test_the_folders_of_one_layer_form_no_cycle():
    graph = {part: set() for part in DEPTH}
    for part, source in sources():
        graph[part] |= set(imported_parts(source)) - {part}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(DEPTH)


@pytest.mark.parametrize(
    "line", ["from lamafd._cli.app import main", "import lamafd._cli", "from lamafd import _cli"]
)
def test_an_upward_import_is_seen(line):
    assert upward_imports([("_spec", f"def late():\n    {line}")]) == {("_spec", "_cli")}


def test_only_the_spec_reads_a_designs_private_attributes():
    readers = {part for part, source in sources() if private_reads(source)}
    assert readers == {"_spec"}
