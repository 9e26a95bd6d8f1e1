"""Multiple factor analysis and question weights, against FactoMineR on simulated data."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import close, signs

import cormodels as cm

REFERENCE = Path(__file__).parents[2] / "reference"
R = json.loads((REFERENCE / "blocks.json").read_text())
SURVEY = pd.read_csv(REFERENCE / "survey.csv")
TOLERANCE = 1e-7

BOTH = {"first": "a + b + c", "second": "linear(y1) + linear(y2) + linear(y3)", "third": "d + e"}
BLOCKS = {
    "categorical": {"first": "a + b + c + d", "second": ["e", "f"]},
    "numeric": {"first": "linear(y1) + linear(y2)", "second": "linear(y3) + linear(age)"},
    "both": BOTH,
    "mixed": {"first": "a + b + c", "second": "linear(y1) + linear(y2) + d"},
    "weighted": BOTH,
}


def fitted(case):
    """Return our results, R's, and the signs that turn our axes to R's."""
    weights = "w" if case == "weighted" else None
    res = cm.mfa(BLOCKS[case], SURVEY, weights=weights).fit(n_dims=3)
    return res, R[case], signs(res.individuals.coordinates, R[case]["individuals"])


@pytest.mark.parametrize("case", BLOCKS)
def test_the_axes_and_the_blocks_are_factominers(case):
    res, expected, sign = fitted(case)
    close(res.eigenvalues, expected["eigenvalues"][: len(res.eigenvalues)], TOLERANCE)
    close(res.total_inertia, sum(expected["eigenvalues"]), TOLERANCE)
    close(res.blocks["eigenvalue"], expected["own"], TOLERANCE)
    close(res.blocks[[1, 2, 3]], expected["inertias"], TOLERANCE)
    close(res.rv, expected["rv"], TOLERANCE)
    close(res.individuals.coordinates * sign, expected["individuals"], TOLERANCE)
    close(res.individuals.cos2, expected["cos2"], TOLERANCE)
    # R has a row for each individual and block.
    close(res.partial.head(20).to_numpy().reshape(-1, 3) * sign, expected["partial"], TOLERANCE)


@pytest.mark.parametrize("case", ["numeric", "both", "weighted"])
def test_the_correlations_are_factominers(case):
    res, expected, sign = fitted(case)
    close(res.correlations * sign, expected["correlations"], TOLERANCE)


@pytest.mark.parametrize("case", ["categorical", "both", "weighted"])
def test_the_categories_are_factominers(case):
    res, expected, sign = fitted(case)
    is_category = res.categories.mass.index.get_level_values("level") != "+1 sd"
    mean_points = res.categories.principal[is_category] * res.singular_values.head(3)
    close(mean_points * sign, expected["mean_points"], TOLERANCE)
    close(100 * res.categories.contributions[is_category], expected["contributions"], TOLERANCE)
    if case != "weighted":  # FactoMineR takes any weights for frequencies
        close(res.test_values[is_category] * sign, expected["test_values"], TOLERANCE)


@pytest.mark.parametrize("factor", ["a", SURVEY["a"]], ids=["counted", "given"])
@pytest.mark.parametrize("case", ["both", "weighted"])
def test_the_map_of_groups_draws_factominers_partial_mean_points(case, factor):
    res, expected, sign = fitted(case)
    n_categories = SURVEY["a"].nunique()
    of_a = np.reshape(expected["partial_means"], (-1, 3, 3))[:n_categories]
    markers = res.plot_partial(factor).axes[0].collections[-3:]
    for b, layer in enumerate(markers):
        close(layer.get_offsets() * sign[:2], of_a[:, b, :2], TOLERANCE)


def test_supplementary_rows_are_factominers():
    res = cm.mfa(BOTH, SURVEY, supplementary_rows=range(115, 120)).fit(n_dims=3)
    expected = R["held_out"]
    placed = res.individuals.supplementary.coordinates
    close(res.eigenvalues.head(3), expected["eigenvalues"][:3], TOLERANCE)
    close(placed * signs(placed, expected["supplementary"]), expected["supplementary"], TOLERANCE)


def test_question_weights_give_the_ca_of_the_weighted_indicator_table():
    question_weights = {"a": 2.5, "b": 0.3, "d": 1.7}
    res = cm.mca("~ a + b + c + d", SURVEY, question_weights=question_weights).fit(n_dims=3)
    expected = R["question_weights"]
    sign = signs(res.individuals.coordinates, expected["individuals"])
    close(res.eigenvalues.head(3), expected["eigenvalues"], TOLERANCE)
    close(res.individuals.coordinates * sign, expected["individuals"], TOLERANCE)
    close(res.categories.coordinates * sign, expected["categories"], TOLERANCE)
    close(100 * res.categories.contributions, expected["contributions"], TOLERANCE)
