"""Data flows one way, and the public interface changes only on purpose."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import certres

PACKAGE = Path(certres.__file__).parent


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


def imports():
    """Each module's imports from the package, lazy ones included."""
    modules = {module_name(path): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}
    return {
        name: {
            full if (full := f"{node.module}.{alias.name}") in modules else node.module
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom) and node.module.startswith("certres")
            for alias in node.names
        }
        for name, tree in modules.items()
    }


def test_modules_have_no_import_cycle():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_subpackages_have_no_import_cycle():
    graph = {}
    for name, imported in imports().items():
        top = name.split(".")[:2][-1]
        graph.setdefault(top, set()).update({other.split(".")[:2][-1] for other in imported} - {top})
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_the_manual_lists_the_public_names():
    manual = (PACKAGE.parent / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in certres.__all__ if f"`{name}" not in manual] == []
