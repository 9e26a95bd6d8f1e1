"""The examples in docstrings run, and print what they show."""

import doctest
import importlib
import pkgutil

import pytest

import cormodels as cm

NAMES = [module.name for module in pkgutil.walk_packages(cm.__path__, "cormodels.")]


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
