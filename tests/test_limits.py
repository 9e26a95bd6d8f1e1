"""Requests that are too large are refused, and ordinary ones are not."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from oversized import REQUESTS, fitted_choices, frame, joined

import cormodels as cm
from cormodels.cli import main
from cormodels.formula import parse

MOST_BYTES = 200e6  # each request would take 800 MB or more, or else hours


@pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")  # the data are noise
@pytest.mark.parametrize("name", REQUESTS)
def test_a_request_past_a_limit_is_refused_before_its_memory_is_taken(name):
    make, ask = REQUESTS[name]
    made = make()
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"the limit is \d.*\. [A-Z]"):
            ask(made)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < MOST_BYTES


@pytest.mark.parametrize(
    ("right", "count"),
    [
        ("(.)**2", 465),
        (joined("*", 12), 4095),
        (f"({joined('+', 3)})**1000", 7),
        ("(.):a1 - .", 29),
    ],
)
def test_large_formulas_within_the_limit_expand(right, count):
    assert len(parse(f"a0 ~ {right}", list(frame(10, 31))).right) == count


@pytest.mark.parametrize("scale", ["nominal", "metric"])
def test_respondents_in_batches_give_the_same_errors(monkeypatch, scale):
    rng = np.random.default_rng(0)
    data = frame(900, 2).assign(person=rng.integers(70, size=900))
    data["rating"] = data["a0"].cat.codes + rng.integers(3, size=900)

    def inferences():
        res = cm.conjoint("rating ~ a0 + a1", data, groups="person", best=4).fit(scale=scale)
        return [res.bse, res.test_dimensions(), res.marginal_means()]

    all_at_once = inferences()
    monkeypatch.setattr("cormodels.models.conjoint.data._BATCH_CELLS", 100)
    for in_batches, expected in zip(inferences(), all_at_once, strict=True):
        np.testing.assert_allclose(in_batches, expected, rtol=1e-8)


@pytest.mark.parametrize(("model", "formula"), [(cm.ca, "a0 ~ a1"), (cm.cancorr, "a0 ~ a1")])
def test_large_tables_of_chunks_are_merged_and_checked_at_once(monkeypatch, model, formula):
    monkeypatch.setattr("cormodels.tables.source._MOST_HELD_CELLS", 100)
    monkeypatch.setattr("cormodels.models.cancorr.sums.MOST_COLUMNS", 300)
    monkeypatch.setattr("cormodels.tables.limits.MAX_CELLS", 20_000)
    chunks = iter([frame(2000, 2, 50).astype(str) + f"/{k}" for k in range(10)])
    with pytest.raises(ValueError, match="the limit is"):
        model(formula, chunks)
    assert list(chunks), "Every chunk was counted first."


def test_the_command_says_in_one_line_that_the_memory_ran_out(monkeypatch, capsys):
    monkeypatch.setattr(cm.CA, "fit", lambda *_, **__: np.empty(2**55))
    assert main(["ca", "juice"]) == 1
    assert "cormodels: error: Unable to allocate" in capsys.readouterr().err


def test_too_many_alternatives_for_individual_utilities(monkeypatch):
    monkeypatch.setattr("cormodels.models.choice.individual.MOST_NUMBERS", 3999)
    with pytest.raises(ValueError, match="attributes would hold 4,000 numbers"):
        fitted_choices(2000, 3, rows_each=20).individual()


def test_a_long_and_narrow_sparse_table_is_refused_before_it_is_made_dense():
    table = scipy.sparse.coo_array(([1.0, 2.0], ([0, 1], [0, 1])), shape=(10**9, 20))
    with pytest.raises(ValueError, match="narrow a sparse table"):
        cm.CA(table)
