"""Public docstrings are complete, and their examples run and print what they show."""

import doctest
import importlib
import inspect
import pkgutil
import re

import pytest

import cormodels as cm
from cormodels.sklearn import MCATransformer

NAMES = [module.name for module in pkgutil.walk_packages(cm.__path__, "cormodels.")]

MODELS = [cm.CA, cm.MCA, cm.MFA, cm.CanCorr, cm.Choice, cm.Conjoint]
CLASSES = [*MODELS, MCATransformer]
EXPORTED = [getattr(cm, name) for name in cm.__all__]
FUNCTIONS = [
    *filter(inspect.isroutine, EXPORTED),  # which include each model's from_formula
    cm.datasets.names,
    cm.datasets.load,
    cm.datasets.describe,
    *(model.fit for model in CLASSES),
]


def qualified_name(public):
    return public.__qualname__


def sections(public):
    """Return the underlined headings of a docstring."""
    return set(re.findall(r"^(\w[\w ]*)\n-{3,}$", inspect.getdoc(public), re.MULTILINE))


def parameters(public):
    signature = inspect.signature(public)
    return [parameter for name, parameter in signature.parameters.items() if name != "self"]


def with_examples():
    for name in NAMES:
        if name != "cormodels.__main__":
            docstrings = doctest.DocTestFinder().find(importlib.import_module(name))
            yield from (docstring for docstring in docstrings if docstring.examples)


@pytest.mark.parametrize("docstring", list(with_examples()), ids=lambda docstring: docstring.name)
def test_an_example_prints_what_it_shows(docstring, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(docstring).failed == 0


@pytest.mark.parametrize("public", FUNCTIONS + CLASSES, ids=qualified_name)
def test_a_docstring_has_its_parameters_its_result_and_an_example(public):
    needed = {"Examples"}
    if parameters(public):
        needed.add("Parameters")
    if not inspect.isclass(public):
        needed.add("Returns")
    assert not needed - sections(public)


@pytest.mark.parametrize("model", MODELS, ids=qualified_name)
def test_a_model_cites_its_sources(model):
    assert "References" in sections(model) | sections(model.from_formula)


@pytest.mark.parametrize("public", FUNCTIONS + CLASSES, ids=qualified_name)
def test_a_signature_spells_out_its_keywords(public):
    # A class's own signature is that of `Stamped.__new__`, on some versions of Python.
    function = public.__init__ if inspect.isclass(public) else public
    kinds = {parameter.kind for parameter in parameters(function)}
    assert inspect.Parameter.VAR_KEYWORD not in kinds
