"""The variances and the bootstrap of a stratified cluster sample, against the formula itself."""

import numpy as np
import pandas as pd
import pytest

import cormodels as cm
from cormodels.inference.sampling import SamplingDesign
from cormodels.tables.preparation import SamplingArguments, prepare_rows

DESIGNS = [{"psu": "psu", "strata": "stratum"}, {"psu": "psu"}, {"strata": "stratum"}]


def survey(seed=0, n=240):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "stratum": rng.choice(["north", "south", "west"], n),
            "psu": rng.integers(1, 5, n),
            "weight": rng.uniform(0.5, 3, n),
            "x": rng.normal(1, 1, n),
            "y": rng.normal(0, 2, n),
            "a": rng.choice(list("abc"), n),
            "b": rng.choice(list("uv"), n),
        }
    )


def covariance_of_totals(frame, is_used, design):
    """Wolter's formula, in which the rows that are not used add 0 to their PSU."""
    values = frame[["x", "y"]].mul(frame["weight"] * is_used, axis=0)
    strata = frame["stratum"] if "strata" in design else np.zeros(len(frame))
    psus = frame["psu"] if "psu" in design else frame.index
    totals = values.groupby([strata, psus]).sum()
    return sum(len(part) * part.cov().to_numpy() for _, part in totals.groupby(level=0))


def design_of(frame, is_used, design):
    columns = SamplingArguments(weights="weight", **design).read(frame)
    return prepare_rows(columns, [("x", ~is_used.to_numpy())]).sampling


def meat(sampling, rows, n_blocks):
    influences = rows[["x", "y"]].to_numpy() * rows[["weight"]].to_numpy()
    return sum(a.T @ a for a in sampling.sum_by_unit(np.array_split(influences, n_blocks)))


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("n_blocks", [1, 7])
def test_the_meat_is_the_variance_between_psus_within_strata(design, n_blocks):
    frame = survey()
    is_used = (frame["x"] > 0) & (frame["psu"] != 2)  # some PSUs lose every row
    sampling = design_of(frame, is_used, design)
    expected = covariance_of_totals(frame, is_used, design)
    np.testing.assert_allclose(meat(sampling, frame[is_used], n_blocks), expected)


@pytest.mark.parametrize("design", DESIGNS)
def test_chunks_give_the_same_design_even_if_one_has_no_usable_row(design):
    frame = survey().sort_values("psu")
    is_used = frame["psu"] != 1
    chunks = [frame[start : start + 40] for start in range(0, len(frame), 40)]
    parts = [design_of(chunk, is_used[chunk.index], design) for chunk in chunks]
    assert parts[0].n_rows == 0
    merged = SamplingDesign.merge(parts)
    expected = covariance_of_totals(frame, is_used, design)
    np.testing.assert_allclose(meat(merged, frame[is_used], 3), expected)
    assert merged.df == design_of(frame, is_used, design).df


@pytest.mark.parametrize("design", DESIGNS)
def test_rao_and_wu_replicates_have_the_variance_of_the_design(design):
    frame = survey()
    is_used = frame["psu"] != 2
    sampling = design_of(frame, is_used, design)
    rng = np.random.default_rng(1)
    x = frame.loc[is_used, "x"].to_numpy()
    totals = np.array([sampling.draw_weights(rng) @ x for _ in range(4000)])
    variance = covariance_of_totals(frame, is_used, design)[0, 0]
    assert totals.var() == pytest.approx(variance, rel=0.08)
    assert totals.mean() == pytest.approx(sampling.weights @ x, abs=0.06 * np.sqrt(variance))


def test_the_degrees_of_freedom_count_the_psus_and_strata_in_use():
    frame = survey()
    is_used = (frame["stratum"] != "west") & (frame["psu"] != 2)
    sampling = design_of(frame, is_used, DESIGNS[0])
    assert (sampling.n_units, sampling.df) == (6, 4)


def test_whole_weights_of_a_complex_sample_are_not_frequencies():
    frame = survey().assign(weight=lambda d: (100 * d["weight"]).round())
    sampling = design_of(frame, frame["x"].notna(), DESIGNS[0])
    assert sampling.nobs == len(frame)
    assert not sampling.is_weight_type_guessed


def test_a_stratum_with_one_psu_is_named_with_the_ways_out():
    frame = survey()
    frame.loc[frame["stratum"] == "south", "psu"] = 1
    with pytest.raises(ValueError, match="stratum 'south' of 'stratum' has only one.*merge"):
        cm.ca("a ~ b", frame, psu="psu", strata="stratum")


def test_a_subset_may_leave_a_stratum_one_psu():
    frame = survey()
    subset = (frame["stratum"] != "south") | (frame["psu"] == 1)
    model = cm.ca("a ~ b", frame, psu="psu", strata="stratum", subset=subset)
    assert model._data.provenance.sampling.df == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"psu": np.ones(240)}, "single primary sampling unit"),
        ({"psu": "psu", "strata": "psu"}, "cannot name both"),
        ({"psu": "psu", "groups": "stratum"}, "3 respondents in more than one"),
        ({"strata": "stratum", "groups": "psu"}, "4 respondents in more than one"),
        ({"strata": "stratum", "weights": "psu", "weight_type": "frequency"}, "strata alone"),
        ({"psu": "psu", "strata": "stratum", "subset": "psu == 1"}, "no degrees of freedom"),
    ],
)
def test_a_design_that_gives_no_errors_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        cm.ca("a ~ b", survey(), **options)


def test_the_ways_out_do_not_join_psus_that_share_a_number():
    frame = survey()
    frame.loc[frame["stratum"] == "south", "psu"] = 1
    with pytest.raises(ValueError, match="give each a label of its own"):
        cm.ca("a ~ b", frame, psu="psu", strata="stratum")
    with pytest.warns(cm.DesignWarning, match="only 4 primary sampling units.*strata="):
        cm.ca("a ~ b", frame, psu="psu")


@pytest.mark.parametrize("model", [cm.ca, cm.cancorr])
@pytest.mark.parametrize("column", ["psu", "strata"])
def test_labels_that_are_text_in_one_chunk_only_are_refused(model, column):
    frame = survey().rename(columns={"psu": "number"})
    chunks = [frame[:120], frame[120:].astype({"number": str})]
    with pytest.raises(ValueError, match="as numbers and as text"):
        model("a ~ b", chunks, **{column: "number"})
