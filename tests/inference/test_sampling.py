"""The sampling design: its sums, its units, and its bootstrap weights."""

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import close

import cormodels as cm
from cormodels.formula import encode
from cormodels.inference.grouping import Grouping
from cormodels.inference.sampling import SamplingDesign

COUNTS = np.array([1.0, 3, 2, 2])
IDS = ["b", "a", "b", "c"]


def grouping(ids):
    return Grouping.of(encode(pd.Series(ids), "id"))


DESIGNS = {
    "plain": SamplingDesign.of(4),
    "frequencies": SamplingDesign.of(4, COUNTS),
    "sampling weights": SamplingDesign.of(4, COUNTS, weight_type="sampling"),
    "respondents": SamplingDesign.of(4, COUNTS, respondents=grouping(IDS)),
}


@pytest.mark.parametrize(
    ("name", "nobs", "effective_n", "n_units", "is_simple"),
    [
        ("plain", 4, 4, 4, True),
        ("frequencies", 8, 8, 8, True),
        ("sampling weights", 4, 64 / 18, 4, False),
        ("respondents", 8, 8, 3, False),
    ],
)
def test_each_kind_of_design_has_its_own_sizes(name, nobs, effective_n, n_units, is_simple):
    design = DESIGNS[name]
    assert (design.nobs, design.n_units, design.is_simple) == (nobs, n_units, is_simple)
    close(design.effective_n, effective_n)


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("as_matrix", [np.asarray, scipy.sparse.csr_array])
def test_influences_are_summed_by_unit_in_any_blocks(name, as_matrix):
    design = DESIGNS[name]
    influences = np.random.default_rng(0).normal(size=(4, 2))
    weighted = influences * design.weights_or_ones[:, None]
    of_units = {
        "plain": influences,
        "frequencies": influences.repeat(COUNTS.astype(int), axis=0),
        "sampling weights": weighted,
        "respondents": pd.DataFrame(weighted).groupby(np.array(IDS)).sum().to_numpy(),
    }[name]
    blocks = design.sum_by_unit(as_matrix(block) for block in (weighted[:1], weighted[1:]))
    meat = sum(block.T @ block for block in blocks)
    close(scipy.sparse.csr_array(meat).toarray(), of_units.T @ of_units)
    close(design.squares_by_unit([influences[:3], influences[3:]]), (of_units**2).sum(axis=0))


def test_a_replicate_draws_whole_units():
    rng = np.random.default_rng(0)
    for _ in range(10):
        assert DESIGNS["frequencies"].draw_weights(rng).sum() == 8
        assert (DESIGNS["sampling weights"].draw_weights(rng) / COUNTS).sum() == 4
        times = DESIGNS["respondents"].draw_weights(rng) / COUNTS
        assert times[0] == times[2]
        assert times[1:].sum() == 3


def test_chunks_merge_into_the_design_of_the_whole():
    parts = [
        SamplingDesign.of(2, np.array([1.0, 3]), respondents=grouping(["c", "b"]), n_incomplete=1),
        SamplingDesign.of(0, n_weightless=2),
        SamplingDesign.of(2, np.array([0.5, 2]), respondents=grouping(["a", "c"])),
    ]
    merged = SamplingDesign.merge(parts)
    assert merged.weights.tolist() == [1, 3, 0.5, 2]
    assert merged.respondents.labels[merged.respondents.codes].tolist() == ["c", "b", "a", "c"]
    assert (merged.n_units, merged.n_incomplete, merged.n_weightless) == (3, 1, 2)

    of_sums = SamplingDesign.merge([part.sums_only() for part in parts])
    assert of_sums.weights is None
    assert of_sums.has_sampling_weights
    close(of_sums.effective_n, 6.5**2 / 14.25)


def test_a_respondent_without_weight_is_listed_but_is_no_unit():
    design = SamplingDesign.of(3, np.array([1.0, 0, 2, 2]), respondents=grouping(IDS))
    assert design.respondents.labels.tolist() == ["a", "b", "c"]
    assert design.n_units == 2


def test_the_rows_of_a_table_take_fractions_as_frequencies_if_told_to(survey):
    table = cm.double(survey[["a", "b", "c"]].isin(["a1", "b1", "c1"]))
    counts = 1 + np.arange(len(table)) % 3
    whole = cm.CA(table, weights=counts).fit()
    nearly_whole = cm.CA(table, weights=counts + 1e-9, weight_type="frequency").fit()
    close(nearly_whole.column_se, whole.column_se, 1e-6)
