"""The rules of the source's layout: its imports, files, classes and warnings."""

import ast
import graphlib
import re
from collections import Counter
from pathlib import Path

import grimp
import pytest

import cormodels as cm

PACKAGE = Path(cm.__file__).parent
MODELS = sorted(path.parent.name for path in PACKAGE.glob("models/*/__init__.py"))
FILES_OF_A_MODEL = {"model", "data", "fit", "inference", "diagnostics", "display", "results"}


@pytest.fixture(scope="module")
def syntax():
    """Every node of the package's source, with the file that it is in."""
    nodes = []
    for path in PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        nodes.extend((path, node) for node in ast.walk(tree))
    return nodes


def imports(**options):
    graph = grimp.build_graph("cormodels", cache_dir=None, **options)
    return {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}


def test_imports_have_no_circle_but_for_results_that_name_their_model():
    every, at_run_time = imports(), imports(exclude_type_checking_imports=True)
    for name, imported in every.items():
        if model := re.fullmatch(r"(cormodels\.models\.\w+)\.results", name):
            imported -= {f"{model[1]}.model"} - at_run_time[name]
    assert len(list(graphlib.TopologicalSorter(every).static_order())) == len(every) > 100


def test_no_module_name_has_a_leading_underscore():
    assert not [name for name in imports() if re.search(r"\._[a-z]", name)]


def test_no_two_classes_share_a_name(syntax):
    counts = Counter(node.name for _, node in syntax if isinstance(node, ast.ClassDef))
    assert len(counts) > 100
    assert not [name for name, count in counts.items() if count > 1]


def test_every_model_has_the_same_files():
    assert len(MODELS) >= 5
    for model in MODELS:
        files = {path.stem for path in (PACKAGE / "models" / model).glob("*.py")}
        inherited = {"inference"} if model == "mfa" else set()  # it has MCA's tests
        assert files | inherited >= FILES_OF_A_MODEL, model


def test_every_warning_has_a_literal_code_in_kebab_case(syntax):
    n_calls = 0
    for path, node in syntax:
        if not isinstance(node, ast.Call) or path == PACKAGE / "notices.py":
            continue
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        if name == "warn":
            code = ast.unparse(node.args[0])
            assert re.fullmatch(r"'[a-z0-9]+(-[a-z0-9]+)*'", code), f"{path}:{node.lineno}"
            n_calls += 1
    assert n_calls > 50
